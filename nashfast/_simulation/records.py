"""Observations in a run: their place in a checkpoint, and the game that they describe."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.notices import notify
from .._base.types import Ints
from .._run.run import State
from ..games.base import Game
from ..games.observations import Observations
from ..games.simulator import SimulatorGame
from ..games.tally import Tally, count_joints

_STAND_IN = "the observations of a study"
_ROWS = ("repeats", "gaps", "means", "squares")


def stand_in(data: Observations) -> SimulatorGame:
    """The simulator that the data came from, for what needs its sizes and bounds alone."""
    settings: dict[str, Any] = {
        "counts": data.counts,
        "bounds": data._bounds or None,
        "noisy": data.noisy,
    }
    return SimulatorGame(
        _unreachable, data.shape, name=_STAND_IN, **settings, **data._labels.given()
    )


def is_stand_in(game: Game) -> bool:
    return isinstance(game, SimulatorGame) and game.name == _STAND_IN


def _unreachable(*_: object) -> NoReturn:
    raise TypeError("observations cannot be asked for more payoffs")


def check_fit(data: object, game: Game, method: object) -> None:
    """Before any query is paid for."""
    if not isinstance(data, Observations):
        raise TypeError(
            f"data: expected Observations, got {type(data).__name__}; read_observations reads a log"
        )
    if not isinstance(game, SimulatorGame):
        raise TypeError(
            f"data: it is for a SimulatorGame, and not for a {type(game).__name__}; leave it out, "
            "or call solve(data)"
        )
    if method is not None:
        raise ValueError("data: only the default method learns from it, so leave out method")
    if (data.shape, data.counts) != (game.shape, game.counts):
        raise ValueError(
            f"data: it has shape {data.shape} and counts {data.counts}, but the game has "
            f"{game.shape} and {game.counts}; if the game has grown, call data.add_action"
        )
    if game.noisy and not data.noisy:
        raise ValueError(
            "data: it has noisy=False, but the simulator is noisy; give both the same noisy="
        )
    labels = (own._labels.given()["action_labels"] for own in (data, game))
    for ours, theirs in zip(*(own or () for own in labels), strict=False):
        if set(ours) == set(theirs) and list(ours) != list(theirs):
            raise ValueError(
                f"data: its actions are in the order {tuple(ours)}, and the game's in the order "
                f"{tuple(theirs)}; read the log with action_labels=game.action_labels"
            )


def state(data: Observations) -> State:
    stored = data._pickle_state()
    return {
        name: np.asarray(stored[name]) for name in ("joint_actions", *_ROWS, "extremes", "failures")
    }


def catch_up(data: Observations, saved: State) -> None:
    """Gives the data what a state of them has seen and they have not, and nothing twice.

    They may be empty, or as they were when the run began, or as they were when it was ended.
    """
    data._widen(saved["extremes"])
    data._failures = max(data._failures, int(saved["failures"]))
    tally = data._tally
    rows = tally.rows_of(saved["joint_actions"])
    behind = tally.repeats[rows] < saved["repeats"]
    for name in _ROWS:
        vars(tally)[name][rows[behind]] = saved[name][behind]


def ordered(tally: Tally, joints: NDArray[Any]) -> NDArray[Any]:
    return np.take_along_axis(joints, tally.order(joints), axis=1)


def some_joints(tally: Tally, count: int, rng: "np.random.Generator") -> Ints:
    """At random: so many that differ, or all there are. In a huge game they differ by chance."""
    total = count_joints(tally.shape, tally.counts)
    if total > 1e15:
        return rng.integers(np.repeat(tally.shape, tally.counts), size=(count, sum(tally.counts)))
    ranks = rng.choice(int(total), min(count, int(total)), replace=False)
    return _core.Ranking(tally.shape, tally.counts).unrank(ranks).astype(np.int64)


def warn_of_failures(data: Observations) -> None:
    """And of noise where none was expected."""
    tally = data._tally
    if data._varies() and not data.noisy:
        notify(
            "the observations have noisy=False, but repeats of a joint action disagree, so they "
            "are taken as noisy; check the simulator, or say noisy=True"
        )
    if gaps := len(tally.gaps) and int(tally.gaps.max(axis=1).sum()):
        notify(
            f"{data.failures:,} of the {len(data):,} queries failed, with NaN for every player"
            + (", and others for some players" if gaps > data.failures else "")
            + ". A NaN is not used, so failures that depend on the payoff bias the bound; "
            "if they may, give such a query a payoff, such as the lowest"
        )
