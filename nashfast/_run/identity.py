"""Which game and method a checkpoint belongs to, in values that JSON can hold."""

from dataclasses import fields
from typing import Any

import numpy as np

from .. import _core
from ..games.base import DenseGame, Game
from ..games.labels import Labels
from ..games.simulator import SimulatorGame
from .run import Method, Problem

_ENTRIES_AT_ONCE = 1 << 20


def describe(problem: Problem, method: Method) -> dict[str, Any]:
    game = problem.game
    kind, simulator = type(method), game if isinstance(game, SimulatorGame) else None
    public = kind.__module__ == "nashfast" or not kind.__module__.startswith("nashfast.")
    settings = _plain(method._pickle_state())
    defaults = {field.name: field.default for field in fields(method)}  # type: ignore[arg-type]
    return {
        "game": {
            "shape": list(game.shape),
            "counts": list(game.counts),
            "name": simulator and simulator.name,
            "noisy": simulator is not None and simulator.noisy,
            "payoffs": None if simulator else _digest(game, problem.threads),
            "bounds": game.bounds and _plain(game._kernel.ranges),
        },
        "method": {"kind": kind.__name__ if public else "default", **settings},
        "defaults": [name for name, value in settings.items() if value == defaults[name]],
    }


def difference(stored: dict[str, Any], call: dict[str, Any]) -> str | None:
    """A setting that both left at its default agrees, even if that default is new or changed."""
    for kind in ("game", "method"):
        for name, value in call[kind].items():
            by_default = name in stored["defaults"] or name not in stored[kind]
            if kind == "method" and by_default and name in call["defaults"]:
                continue
            if (found := stored[kind].get(name)) != value:
                return f"{kind}: it has {name}={found!r}, and not {value!r}"
    return None


def _digest(game: Game, threads: int) -> str:
    """Of every payoff, in whatever type it is stored, and of no label."""
    import hashlib

    if isinstance(game, DenseGame):
        return f"{_core.table_digest(game._kernel, threads):016x}"
    digest = hashlib.sha256()

    def add(value: Any) -> None:
        if isinstance(value, dict):
            value = [item for name, item in value.items() if name not in Labels.KEYWORDS]
        if isinstance(value, list | tuple):
            for item in value:
                add(item)
        elif (numbers := np.ravel(value)).dtype.kind in "fiub":
            if np.ndim(value) > 2:  # a Bayesian game's shapes say which axes its payoffs use
                digest.update(str(value.shape).encode())
            for first in range(0, len(numbers), _ENTRIES_AT_ONCE):
                digest.update((numbers[first : first + _ENTRIES_AT_ONCE].astype("<f8") + 0.0).data)

    add(game._pickle_state())
    return digest.hexdigest()[:16]


def _plain(value: Any) -> Any:
    import json

    def convert(own: object) -> object:
        return own.tolist() if isinstance(own, np.ndarray | np.generic) else repr(own)

    return json.loads(json.dumps(value, default=convert))
