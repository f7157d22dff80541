"""Follow the regularised leader."""

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._run.run import Problem
from .baseline import DEFAULT_STEPS, Baseline


@dataclass(frozen=True)
class FTRL(Baseline):
    """Each role plays a smoothed best response to the sum of its deviation payoffs so far.

    The average of play converges in two-player zero-sum games, and elsewhere may not.

    Args:
        learning_rate: in the game's own units. None adapts each role's to the payoffs that it sees.
        samples: as for `SGD`.
        estimator: as for `SGD`.
        geometry: "mirror" regularises by entropy (multiplicative weights), "euclidean" by distance.
        optimistic: count the latest payoffs twice, as a forecast of the next.
        average: answer with the average of play, and not its last profile.
        steps: the most that it takes. Left out, it spends the budget, or takes 10,000 without one.

    Example:
        >>> game = nf.DenseGame.zero_sum([[3, 0], [0, 2]])
        >>> nf.solve(game, nf.FTRL()).profile[0].round(1)
        array([0.4, 0.6])

    References:
        Rakhlin and Sridharan, "Optimization, Learning, and Games with Predictable Sequences", 2013.
    """

    learning_rate: float | None = None
    samples: int | None = None
    estimator: str | None = None
    geometry: str = "mirror"
    optimistic: bool = True
    average: bool = True
    steps: int = DEFAULT_STEPS

    def _solver(self, problem: Problem, shared: tuple[Any, ...]) -> _core.Solver:
        own = self.learning_rate, self.geometry == "mirror", self.optimistic, self.average
        return _core.ftrl(problem.kernel, shared, *own)
