"""A referee advances a run and says how good its answer is. This one computes that exactly."""

from time import perf_counter
from typing import Any, NamedTuple, Protocol

import numpy as np

from .. import _core
from .._base.types import Floats
from .._results.solution import Status
from .run import Method, Problem, State, Verdict


class Standing(NamedTuple):
    """The answer so far."""

    status: Status | None  # why it is the last, if so
    x: Floats
    payoffs: Floats
    exploitability: float
    upper_bound: float
    rigorous: bool
    iterations: int
    cells: Any
    sampled: bool = False


class Referee(Protocol):
    @property
    def queries(self) -> int: ...

    @property
    def has_target(self) -> bool:
        """Whether to end without converging is a miss."""

    def advance(self, deadline: float) -> Standing | None:
        """Does a short piece of work. None if that left nothing new to report."""

    def state(self) -> State:
        """Valid between two calls of `advance`."""

    def restore(self, state: State) -> None: ...


class ExactReferee:
    has_target = True

    def __init__(self, method: Method, problem: Problem) -> None:
        self._problem = problem
        self._run = method._begin(problem)
        self._stops_early = problem.targeted or not method._spends_budget
        self._best: tuple[Floats, Verdict] | None = None
        self.queries = 0

    def advance(self, deadline: float) -> Standing:
        status, x, iterations, self.queries, verdict, cells = self._run.advance(
            deadline - perf_counter(), self._problem.max_queries
        )
        verdict, best = verdict or self._judge(x), self._best
        if best is None or (verdict[1], best[1][0]) >= (best[1][1], verdict[0]):
            self._best = best = x, verdict
        x, (exploitability, converged, payoffs) = best
        if status is None and perf_counter() >= deadline:
            status = Status.MAX_TIME
        if converged and (self._stops_early or status is not None):
            status = Status.CONVERGED
        return Standing(status, x, payoffs, exploitability, exploitability, True, iterations, cells)

    def state(self) -> State:
        best = {} if self._best is None else {"best": self._best[0]}
        return {**nested("run", self._run.state()), **best, "queries": np.array(self.queries)}

    def restore(self, state: State) -> None:
        self._run.restore(part("run", state))
        self.queries = int(state["queries"])
        if "best" in state:
            self._best = state["best"], self._judge(state["best"])

    def _judge(self, x: Floats) -> Verdict:
        problem = self._problem
        return _core.judge(problem.kernel, x, problem.tolerance, problem.threads)


def nested(prefix: str, state: State) -> State:
    return {f"{prefix}.{name}": array for name, array in state.items()}


def part(prefix: str, state: State) -> State:
    """Undoes `nested`."""
    start = len(prefix) + 1
    return {name[start:]: array for name, array in state.items() if name[:start] == prefix + "."}
