"""Stochastic gradient descent on the loss."""

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._base import checks
from .._base.types import Eta
from .._run.run import Problem
from .baseline import DEFAULT_SAMPLES, Baseline

_FEWEST_EXACT_STEPS = 100


@dataclass(frozen=True)
class SGD(Baseline):
    """Stochastic gradient descent on `loss`. It may stall at a saddle, and then says so.

    Args:
        learning_rate: in the game's own units. With it and `tau`, this is the paper's algorithm.
            None chooses a step for each action as it goes, and makes more of each query.
        samples: the minibatch. None sizes it from the budget, or is 10 with a `learning_rate`.
        estimator: "exact", "others" or "all". None is "others" if `samples` is given, and otherwise
            exact if the game allows it. Without a `learning_rate`, it is plain play on a simulator,
            and where `max_queries` pays for fewer than 100 exact steps.
        tau: a fixed temperature. If positive, the answer is a logit equilibrium, and the tolerance
            is on its residual. None lowers it as the run goes, which reaches pure equilibria too.
        eta: the weight of a role's residual in the loss: a number, or `(roles,)`.
        geometry: "mirror" descent, or "euclidean" projection onto the simplex.
        steps: the most that it takes. None spends the budget, or takes 10,000 without one.

    Example:
        >>> game = nf.DenseGame.zero_sum([[3, 0], [0, 2]])
        >>> nf.solve(game, nf.SGD()).profile[0].round(1)
        array([0.4, 0.6])

    References:
        Gemp, Marris and Piliouras, "Approximating Nash Equilibria in Normal-Form Games via
        Stochastic Optimization", 2024.
    """

    learning_rate: float | None = None
    samples: int | None = None
    estimator: str | None = None
    tau: float | None = None
    eta: Eta = 1.0
    geometry: str = "mirror"
    steps: int | None = None

    _pulls_back = True
    _state_version = 2

    @property
    def _tau(self) -> float:
        return float(self.tau or 0)

    def _solver(self, problem: Problem, shared: tuple[Any, ...]) -> _core.Solver:
        kernel, own = problem.kernel, (self.geometry == "mirror", self.tau, checks.eta(self.eta))
        if self.learning_rate is not None:
            return _core.sgd(kernel, shared, self.learning_rate, *own)
        if self._is_exact(problem):
            return _core.searching_descent(kernel, shared, *own)
        # Time alone sets no size.
        budget = problem.max_queries if problem.max_queries < checks.LARGEST_COUNT else None
        return _core.sampled_descent(kernel, shared, self._look(), budget, *own)

    def _look(self) -> _core.Look:
        return _core.Look.__members__[self.estimator or ("others" if self.samples else "play")]

    def _is_exact(self, problem: Problem) -> bool:
        exact = super()._is_exact(problem)
        if not exact or self.estimator or self.learning_rate:
            return exact
        return _FEWEST_EXACT_STEPS * problem.kernel.exact_queries <= problem.max_queries

    def _minibatch(self, problem: Problem) -> tuple[int, int]:
        if self.learning_rate or self._is_exact(problem):
            return super()._minibatch(problem)
        if self._look() == _core.Look.play:
            return 0, 0  # it steps on a single query
        # A sample is two draws. Without a budget, minibatches that grow would never end.
        samples = int(self.samples or (0 if problem.budgeted else DEFAULT_SAMPLES))
        each = _core.step_queries(problem.kernel, self.estimator == "all", 1, False)
        return samples, samples * each or each // 2

    def _default_samples(self, affordable: int) -> int:
        """A given rate was chosen for a minibatch, which therefore shrinks only to fit."""
        return min(max(affordable, 1), DEFAULT_SAMPLES)
