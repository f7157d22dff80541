"""What `solve` does with a simulator when no method is named: tabulate it, or else sample it."""

import math
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from .. import _core
from .._base.checks import LARGEST_COUNT
from .._results.solution import Status
from .._run.resumable import Resumable
from .._run.run import (
    TO_ROUNDING_ERROR,
    Chunk,
    CompiledRun,
    Method,
    Problem,
    Run,
    State,
    nested,
    part,
)
from .._simulation.certified import CertifiedRun, queries_asked, run_budget
from .._simulation.repeated_table import RepeatedTable
from ..games.simulator import SimulatorGame
from ..games.tabulation import Table, count_bytes, count_rows
from .default import Default

_LARGEST_TABLE_BYTES = 1 << 29
_SMALLEST_BATCH = 256
_FILLING, _TABULATED, _SAMPLING = range(3)


@dataclass(frozen=True)
class Simulated(Method):
    _tolerance = TO_ROUNDING_ERROR

    def _begin(self, problem: Problem) -> Run:
        return TableFirst(problem)


@dataclass(frozen=True)
class SampledNewton(Method):
    def _begin(self, problem: Problem) -> Run:
        solver = _core.sampled_newton(problem.kernel, problem.start, problem.key)
        return CompiledRun(solver, problem)


class TableFirst:
    """Fills a table if the budget allows it, and then hands over to another run."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._noisy = not isinstance(problem.game, SimulatorGame) or problem.game.noisy
        budget = run_budget(problem) if self._noisy else problem.max_queries
        self._phase = _FILLING if self._table_fits(budget) else _SAMPLING
        self._table: Table | None = None
        self._next: Run | None = None
        self._spent = 0  # before the next run
        self._abandoned = 0  # by earlier calls, whose budgets were too small for the table
        # Whether the clock ended the table. Then all of max_time is spent, so that a run which
        # returns sooner never depends on the speed of the simulator.
        self._hurried = False
        self._began, self._seconds_a_query = perf_counter(), math.inf

    @property
    def queries(self) -> int:
        ongoing = self._next.queries if isinstance(self._next, CertifiedRun) else 0
        return self._abandoned + self._spent + ongoing

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        # A run that was resumed with a larger budget may now afford the exact answer.
        unhurried = self._phase == _SAMPLING and not self._noisy and seconds == math.inf
        if unhurried and self._table_fits(max_queries - self.queries):
            self._abandoned = self.queries
            self._phase, self._spent, self._next = _FILLING, 0, None
        if self._phase == _FILLING:
            self._fill(self._own_table(), perf_counter() + seconds)
            return Chunk(None, None, 0, self.queries)
        chunk = self._successor().advance(seconds, LARGEST_COUNT)
        chunk.queries = self.queries
        if self._hurried and chunk.status:
            chunk.status = Status.MAX_TIME
        return chunk

    def state(self) -> State:
        state = {"phase": np.array([self._phase, self._spent, self._abandoned])}
        if self._table:
            means = self._table.means[: self._spent]
            # Rows that cannot change need no copy.
            means.flags.writeable = self._noisy
            state["means"] = means
        return state | (nested("next", self._next.state()) if self._next else {})

    def restore(self, state: State) -> None:
        self._phase, self._spent, self._abandoned = state["phase"].tolist()
        if "means" in state:
            table = self._own_table()
            table.means[: self._spent], table.repeats[: self._spent] = state["means"], 1
            table.queries = self._spent
        if saved := part("next", state):
            self._successor().restore(saved)

    def _table_fits(self, budget: int) -> bool:
        game = self._problem.game
        return count_rows(game) <= budget and count_bytes(game) <= _LARGEST_TABLE_BYTES

    def _own_table(self) -> Table:
        own = self._problem
        self._table = self._table or Table(own.game, own.kernel, own.key, own.threads)
        return self._table

    def _fill(self, table: Table, deadline: float) -> None:
        """Gives the table up only once it is clear that max_time would end it first."""
        # A batch is what an interruption loses.
        batch = min(max(self._spent // 16, _SMALLEST_BATCH), table.batch)
        rows = np.arange(self._spent, min(self._spent + batch, table.rows))
        allowed, began = deadline - self._began, perf_counter()
        asked = queries_asked(self._problem)
        in_time = self._abandoned + table.rows <= self._problem.max_queries and table.simulate(
            rows, deadline - began
        )
        self._spent, now = self._spent + queries_asked(self._problem) - asked, perf_counter()
        self._seconds_a_query = min(self._seconds_a_query, (now - began) / len(rows))
        ready = now - self._began + (table.rows - self._spent) * self._seconds_a_query
        if table.queries == table.rows:
            self._phase = _TABULATED
        elif not in_time or (now - self._began > 0.1 * allowed and ready > allowed):
            self._hurried = self._abandoned + table.rows <= self._problem.max_queries
            self._phase, self._table = _SAMPLING, None

    def _successor(self) -> Run:
        if self._next is not None:
            return self._next
        problem = self._problem
        if self._phase == _TABULATED and not self._noisy:
            game = self._own_table().to_game()
            exact = replace(problem, game=game, kernel=game._kernel, max_queries=LARGEST_COUNT)
            self._next = Resumable(Default(), exact)
        elif self._phase == _TABULATED:
            begin = partial(RepeatedTable, self._own_table(), Default())
            self._next = CertifiedRun(begin, problem, self._spent)
        else:
            sample = partial(Resumable, SampledNewton())
            self._next = CertifiedRun(sample, problem, self.queries, not self._hurried)
        return self._next
