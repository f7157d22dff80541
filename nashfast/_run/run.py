"""The contract between the driver and a method."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.pickling import Picklable
from .._base.types import Floats, Rng
from .._results.solution import Status
from ..games.base import Game


class Tolerance(NamedTuple):
    """Limits on each player's gain, all of which must hold."""

    of_range: float = math.inf
    absolute: float = math.inf
    of_payoffs_in_play: float = math.inf


TO_ROUNDING_ERROR = Tolerance(of_range=1e-9, of_payoffs_in_play=1e-12)

# Exploitability, whether that meets the tolerance, and each role's payoff.
Verdict = tuple[float, bool, Floats]
State = dict[str, NDArray[Any]]


@dataclass
class Problem:
    """The checked arguments of one call of `solve`."""

    game: Game
    kernel: _core.Game
    tolerance: Tolerance
    start: Floats | None
    rng: Rng
    threads: int
    max_queries: int  # on a simulator, a method sees only its own share
    targeted: bool = False  # whether the tolerance is the caller's

    @cached_property
    def key(self) -> int:
        """The key of the run's random stream."""
        return checks.stream_key(self.rng)


class Chunk(NamedTuple):
    """Where a run stands after some steps."""

    status: Status | None  # why it cannot go on, if so; never CONVERGED, which the driver decides
    x: Floats  # the flat profile that it would answer with now
    iterations: int
    queries: int
    verdict: Verdict | None = None  # if `judge` has already seen x
    cells: Any = None


class Run(Protocol):
    def advance(self, seconds: float, max_queries: int) -> Chunk:
        """Runs one chunk, within `seconds`, and never lets the total queries pass `max_queries`."""

    def state(self) -> State:
        """All that a new run of the same problem needs to go on with the same bits."""

    def restore(self, state: State) -> None: ...


class Method(Picklable, ABC):
    """A frozen dataclass of settings, which begins a run."""

    _tolerance: ClassVar[Tolerance] = Tolerance(of_range=1e-3)
    # Whether it goes on past its own tolerance, when the caller names none.
    _spends_budget: ClassVar[bool] = False

    @abstractmethod
    def _begin(self, problem: Problem) -> Run: ...


class CompiledRun:
    """The run of a solver that is written in C++."""

    def __init__(self, solver: _core.Solver, problem: Problem) -> None:
        self._solver = solver
        self._problem = problem

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        outcome, x, iterations, queries, verdict = self._solver.advance(
            seconds, max_queries, self._problem.tolerance, self._problem.threads
        )
        return Chunk(
            None if outcome == "running" else Status(outcome), x, iterations, queries, verdict
        )

    def state(self) -> State:
        return self._solver.state()

    def restore(self, state: State) -> None:
        self._solver.restore(state)
