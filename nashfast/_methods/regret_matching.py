"""Regret matching."""

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._run.run import Problem
from .baseline import DEFAULT_STEPS, Baseline


@dataclass(frozen=True, kw_only=True)
class RegretMatching(Baseline):
    """Each role plays its actions in proportion to their positive regret.

    The average of play converges in two-player zero-sum games, and elsewhere may not.
    `plus=False, optimistic=False` is the original algorithm.

    Args:
        samples: as for `SGD`.
        estimator: as for `SGD`.
        plus: keep regrets from falling below zero, and weigh round t by t in the average.
        optimistic: count the latest regret twice, as a forecast of the next.
        average: answer with the average of play, and not its last profile.
        steps: the most that it takes. Left out, it spends the budget, or takes 10,000 without one.

    Example:
        >>> game = nf.DenseGame.zero_sum([[3, 0], [0, 2]])
        >>> nf.solve(game, nf.RegretMatching()).profile[0].round(1)
        array([0.4, 0.6])

    References:
        Hart and Mas-Colell, "A Simple Adaptive Procedure Leading to Correlated Equilibrium", 2000.
    """

    samples: int | None = None
    estimator: str | None = None
    plus: bool = True
    optimistic: bool = True
    average: bool = True
    steps: int = DEFAULT_STEPS

    def _solver(self, problem: Problem, shared: tuple[Any, ...]) -> _core.Solver:
        own = self.optimistic, self.average, self.plus
        return _core.regret_matching(problem.kernel, shared, *own)
