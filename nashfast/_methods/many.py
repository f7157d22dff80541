"""A stack of small games in one call."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, profiles
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, Profile
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Steps


@dataclass(frozen=True, eq=False)
class Solutions(Picklable):
    """One equilibrium for each game. Every array has the games along its first axis."""

    profile: Profile
    payoffs: Floats
    exploitability: Floats
    converged: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.converged)


def solve_many(payoffs: ArrayLike, *, threads: int | None = None) -> Solutions:
    """Solves games of shape (games, players, m_1, ..., m_n), each as `solve` would.

    `profile[k][game]` is player k's strategy in that game.
    """
    stack = checks.real_array(payoffs, "payoffs")
    if stack.ndim < 3 or stack.shape[1] != stack.ndim - 2 or 0 in stack.shape[1:]:
        raise ValueError(
            "payoffs: expected shape (games, players, m_1, ..., m_n), with one axis of at least "
            f"one action for each player, got shape {stack.shape}"
        )
    # The kernel shares the games among its threads and judges each, in one chunk.
    run = Steps(map(_core.solve_many, [stack], [checks.threads(threads)]))
    x, values, gains, converged = iterate(run, Criterion(), Budget())[0].x
    if not converged.all():
        missed = np.flatnonzero(~converged)
        notify(
            f"{len(missed)} of {len(stack)} games were not solved; the first is game {missed[0]}",
            ConvergenceWarning,
        )
    return Solutions(profiles.split(stack.shape[2:], x), values, gains, converged)
