"""The settings that SGD and its baselines share."""

from abc import abstractmethod
from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from .. import _core
from .._base import checks
from .._base.notices import ConvergenceWarning, notify
from .._loss.estimators import ESTIMATORS
from .._results.solution import Status
from .._run.run import Chunk, CompiledRun, Method, Problem, Run

GEOMETRIES = ("mirror", "euclidean")
DEFAULT_SAMPLES = 10
# A default minibatch shrinks until the budget pays for this many.
_WANTED_STEPS = 10


class _Unless(int):
    """A default that yields to a budget, which the same number does not when it is given."""


DEFAULT_STEPS = _Unless(10_000)


class Baseline(Method):
    """A subclass is a dataclass with at least these three fields."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    samples: int | None
    estimator: str | None
    steps: int | None
    _pulls_back: ClassVar[bool] = False  # whether a step needs the Jacobian

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if field.type is bool:
                checks.flag(value, name)
            elif name in ("samples", "steps"):
                checks.count(value, name, least=int(name == "samples"))
            elif name in ("estimator", "geometry"):
                checks.choice(value, name, ESTIMATORS if name == "estimator" else GEOMETRIES)
            elif name == "eta":
                weights = checks.eta(value)
                object.__setattr__(self, name, tuple(weights) if np.ndim(value) else value)
            else:
                checks.number(value, name, positive=name not in ("tau", "threshold"))
        if self.estimator == "exact" and self.samples is not None:
            raise ValueError('samples: estimator="exact" takes no samples; leave one of them out')

    def _pickle_state(self) -> dict[str, Any]:
        return {
            name: own for name, own in super()._pickle_state().items() if own is not DEFAULT_STEPS
        }

    @abstractmethod
    def _solver(self, problem: Problem, shared: tuple[Any, ...]) -> _core.Solver:
        """`shared` has the settings that every one of these kernels takes."""

    def _begin(self, problem: Problem) -> Run:
        if self.estimator == "exact":
            problem.game._exact('estimator="exact"', instead='estimator="others"')
        samples, queries = self._minibatch(problem)
        steps = int(DEFAULT_STEPS if self.steps is None else self.steps)
        if problem.budgeted and (self.steps is None or self.steps is DEFAULT_STEPS):
            steps = checks.LARGEST_COUNT
        # An exact run draws only its restarts, and is repeatable unless asked otherwise.
        key = 0 if self._is_exact(problem) and problem.rng is None else problem.key
        shared = self.estimator == "all", samples, steps, problem.start, key, problem.tolerance
        solver = self._solver(problem, shared)
        if queries <= problem.max_queries or not steps:
            return CompiledRun(solver, problem)
        notify(
            f"max_queries: one step of {type(self).__name__} takes {queries:,} queries, and only "
            f"{problem.max_queries:,} are left for steps, so none is spent. Raise max_queries, "
            "lower samples, or use SGD() or the default method, which step on any budget",
            ConvergenceWarning,
        )
        return _Idle(solver, problem)

    def _is_exact(self, problem: Problem) -> bool:
        return problem.kernel.exact and not self.samples and self.estimator in (None, "exact")

    def _minibatch(self, problem: Problem) -> tuple[int, int]:
        """The samples in a step, or 0 for exact payoffs, and the queries that the first takes."""
        exact, kernel = self._is_exact(problem), problem.kernel
        each = _core.step_queries(kernel, self.estimator == "all", not exact, self._pulls_back)
        if exact:
            return 0, each
        samples = int(self.samples or self._default_samples(problem.max_queries // each))
        # Without bounds, a method that needs the payoffs' range first measures it.
        measuring = _core.MEASURING_QUERIES * (self._pulls_back and problem.game.bounds is None)
        return samples, samples * each + measuring

    def _default_samples(self, affordable: int) -> int:
        return min(max(affordable // _WANTED_STEPS, 1), DEFAULT_SAMPLES)


class _Idle(CompiledRun):
    """A run that cannot pay for its first step."""

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        chunk = super().advance(seconds, 0)
        chunk.status, chunk.idle = Status.MAX_QUERIES, chunk.iterations == 0
        return chunk
