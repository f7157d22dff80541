"""The contract between the loop and what it runs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.pickling import Picklable
from .._base.types import Floats, Rng
from .._results.solution import Status
from ..games.base import Game
from ..games.observations import Observations


class Tolerance(NamedTuple):
    """Limits on each player's gain, all of which must hold."""

    of_range: float = math.inf
    absolute: float = math.inf
    of_payoffs_in_play: float = math.inf

    @classmethod
    def given(cls, tol: object, atol: object, prefix: str = "") -> "Tolerance":
        return cls(
            math.inf if tol is None else checks.number(tol, prefix + "tol"),
            math.inf if atol is None else checks.number(atol, prefix + "atol"),
        )


TO_ROUNDING_ERROR = Tolerance(of_range=1e-9, of_payoffs_in_play=1e-12)

# A candidate's gap, whether that is small enough, and what else was learnt on the way. For Nash
# equilibria these are exploitability and each role's payoff, or on samples a `Bound`.
Verdict: TypeAlias = tuple[float, bool, Any]
State: TypeAlias = dict[str, NDArray[Any]]


class Bound(NamedTuple):
    """What samples show of a profile, beside an estimate of its exploitability."""

    payoffs: Floats
    upper: float
    rigorous: bool
    note: str = ""  # why the bound is no lower, if that can be said


@dataclass
class Problem:
    """The checked arguments of one call of `solve`."""

    game: Game
    kernel: _core.Game
    tolerance: Tolerance
    start: Floats | None
    rng: Rng
    threads: int
    max_queries: int = checks.LARGEST_COUNT  # on a simulator, a method sees only its own share
    targeted: bool = False  # whether the tolerance is the caller's
    timed: bool = False  # whether max_time is a budget to spend
    tau: float = 0.0  # if positive, the aim is a logit equilibrium
    data: Observations | None = None  # what is known of a simulator, and gets its answers
    certificate_share: float | None = None

    @property
    def budgeted(self) -> bool:
        return self.timed or self.max_queries < checks.LARGEST_COUNT

    @cached_property
    def key(self) -> int:
        """The key of the run's random stream."""
        return checks.stream_key(self.rng)


@dataclass(slots=True)
class Chunk:
    """Where a run stands after some steps."""

    status: Status | None  # why it cannot go on, if so; CONVERGED is for the loop to say
    x: Any  # the candidate: for Nash equilibria, a flat profile
    iterations: int
    queries: int
    verdict: Verdict | None = None  # if the run has it at hand
    cells: Any = None
    idle: bool = False  # whether it could pay for no step, so that nothing else should be spent
    forked: bool = False


class Run(Protocol):
    """Only a run that is given a checkpoint needs a state."""

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        """Runs one chunk, within `seconds`, and never lets the total queries pass `max_queries`.

        With no seconds left, it says MAX_TIME, or offers a candidate that can be judged.
        """

    def state(self) -> State:
        """All that a new run of the same problem needs to go on with the same bits."""
        return {}

    def restore(self, state: State) -> None:
        return


class Method(Picklable, ABC):
    """A frozen dataclass of settings, which begins a run."""

    _tolerance: ClassVar[Tolerance] = Tolerance(of_range=1e-3)
    # Whether it goes on past its own tolerance, when the caller names none.
    _spends_budget: ClassVar[bool] = False
    _takes_start: ClassVar[bool] = True
    # Raise it when the run's state changes: see resumable.py.
    _state_version: ClassVar[int] = 1

    @property
    def _tau(self) -> float:
        """The temperature of the logit equilibrium that it aims at, or 0 for Nash."""
        return 0.0

    @abstractmethod
    def _begin(self, problem: Problem) -> Run: ...

    def _salvage(self, run: Run, state: State, version: int) -> None:
        """Gives a new run what an older version's state holds beyond a profile, such as payoffs."""
        return


_OUTCOMES = {"running": None, **{status.value: status for status in Status}}


class CompiledRun:
    """The run of a solver that is written in C++."""

    __slots__ = ("_problem", "_solver")

    def __init__(self, solver: _core.Solver, problem: Problem) -> None:
        self._solver = solver
        self._problem = problem

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        outcome, x, iterations, queries, verdict = self._solver.advance(
            seconds, max_queries, self._problem.tolerance, self._problem.threads
        )
        return Chunk(_OUTCOMES[outcome], x, iterations, queries, verdict)

    def state(self) -> State:
        return self._solver.state()

    def restore(self, state: State) -> None:
        self._solver.restore(state)


class Steps(Run):
    """Each item of an iterable is a chunk's candidate. After the last, the run has STALLED."""

    def __init__(self, steps: Iterable[object]) -> None:
        self._steps = iter(steps)
        self._item: object = None

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        try:
            if seconds > 0:
                self._item = next(self._steps)
        except StopIteration:
            return Chunk(Status.STALLED, self._item, 0, 0)
        return Chunk(None if seconds > 0 else Status.MAX_TIME, self._item, 0, 0)


def nested(prefix: str, state: State) -> State:
    return {f"{prefix}.{name}": array for name, array in state.items()}


def part(prefix: str, state: State) -> State:
    """Undoes `nested`."""
    start = len(prefix) + 1
    return {name[start:]: array for name, array in state.items() if name[:start] == prefix + "."}
