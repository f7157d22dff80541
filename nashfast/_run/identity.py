"""Which game and method a checkpoint belongs to, in values that JSON can hold."""

from dataclasses import fields
from typing import Any

import numpy as np

from .._base import profiles
from ..games.base import Game
from ..games.simulator import SimulatorGame
from .run import Method


def describe(game: Game, method: Method) -> dict[str, Any]:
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
            "payoffs": None if simulator else sample_digest(game),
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


def sample_digest(game: Game) -> str:
    import hashlib

    uniform = profiles.flatten(game.shape, [np.full(m, 1 / m) for m in game.shape])
    payoffs = game._kernel.payoffs(game._kernel.sample_actions(uniform, 32, 0, 1), 0, 1)
    return hashlib.sha256(payoffs.astype("<f8").tobytes()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    import json

    def convert(own: object) -> object:
        return own.tolist() if isinstance(own, np.ndarray | np.generic) else repr(own)

    return json.loads(json.dumps(value, default=convert))
