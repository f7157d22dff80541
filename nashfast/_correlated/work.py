"""What the programs of one call share: its budget, its threads, and how they ended."""

from typing import NamedTuple

from .. import _core
from .._base import checks
from .._base.types import Floats
from .._results.solution import Status
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Chunk, Run

# Of a player's payoff range.
GAP_TOLERANCE = 1e-9


class Candidate(NamedTuple):
    """A run's last distribution, and whether the run has shown that none is better."""

    joint: Floats
    optimal: bool


class CorrelatedGap(Criterion):
    """How far the best deviation's gain, recomputed from the distribution, passes its bound."""

    def __init__(self, constraints: _core.Constraints, bounds: Floats, threads: int) -> None:
        self._constraints, self._bounds, self._threads = constraints, bounds, threads

    def judge(self, chunk: Chunk) -> None:
        if chunk.x is not None:
            gains = self._constraints.gains(chunk.x.joint, self._threads)
            gap = float((gains - self._bounds).max())
            chunk.verdict = gap, chunk.x.optimal and gap <= GAP_TOLERANCE, None


class Work:
    def __init__(self, budget: Budget, threads: int) -> None:
        self.budget, self.threads = budget, threads
        self.status = Status.CONVERGED  # or the first miss
        self.iterations = 0

    @classmethod
    def given(cls, max_time: float | None, threads: int | None) -> "Work":
        return cls(Budget(max_time), checks.threads(threads))

    @property
    def missed(self) -> bool:
        return self.status is not Status.CONVERGED

    def record(self, status: Status | None, iterations: int) -> None:
        self.iterations += iterations
        if status is not None and not self.missed:
            self.status = status

    def finish(self, run: Run, constraints: _core.Constraints, bounds: Floats) -> Floats:
        """The distribution that a run ends on, which should meet these bounds."""
        chunk, _ = iterate(run, CorrelatedGap(constraints, bounds, self.threads), self.budget)
        self.record(chunk.status, chunk.iterations)
        candidate: Candidate = chunk.x
        return candidate.joint
