"""The pure equilibria alone, kept as actions rather than as probabilities."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Steps
from ..games.base import Game
from .search import DOUBTS, Effort

_MOST_ACTIONS = 2**22
_SECONDS_TO_LIST_ONE = 1e-7  # for each role


def pure_equilibria(
    game: Game, key: int, budget: Budget
) -> tuple[tuple[NDArray[Any], ...], Effort, str]:
    """Their (actions, payoffs, exploitabilities), what that took, and why some may be missing."""
    search, roles = _core.PureSearch(game._kernel, key), len(game.shape)
    parts: list[tuple[Floats, Floats, Floats]] = [(np.zeros(0),) * 3]
    held = 0

    def steps() -> Iterator[None]:
        nonlocal held
        while not search.finished and held <= _MOST_ACTIONS:
            parts.append(search.advance())
            held += len(parts[-1][0])
            if budget.seconds_left() < _SECONDS_TO_LIST_ONE * held:
                return
            yield

    iterate(Steps(steps()), Criterion(), budget)
    actions, payoffs, gains = map(np.concatenate, zip(*parts, strict=True))
    actions = actions.astype(np.int32).reshape(-1, roles)
    order = np.lexsort(actions.T[::-1])
    order = order[np.diff(actions[order], axis=0, prepend=-1).any(axis=1)]
    doubt = "none" if search.finished else "too_many" if held > _MOST_ACTIONS else "unfinished"
    arrays = actions[order], payoffs.reshape(-1, roles)[order], gains[order]
    return arrays, Effort(0, search.queries, budget.elapsed), DOUBTS[doubt]
