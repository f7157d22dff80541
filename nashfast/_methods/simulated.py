"""What `solve` does with a simulator when no method is named: tabulate, model or sample it."""

import math
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from .. import _core
from .._base import checks
from .._base.checks import LARGEST_COUNT
from .._base.types import Floats
from .._results.solution import Status
from .._run.criteria import Exploitability
from .._run.loop import Budget, iterate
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
from .._simulation.modelled import ModelledRun
from .._simulation.repeated_table import RepeatedTable
from ..games.base import Game
from ..games.simulator import SimulatorGame
from ..games.tabulation import Table, count_bytes, count_rows
from .default import Default

_LARGEST_TABLE_BYTES = 1 << 29
_SMALLEST_BATCH = 256
_FILLING, _TABULATED, _SAMPLING, _MODELLING = range(4)
# Chosen, so that the model's own time stays within seconds.
_MOST_MODELLED_QUERIES, _MOST_MODELLED_ACTIONS = 20_000, 160
_DEAR_SECONDS = 1e-3  # of a query, when only max_time limits the run
# Sampling gains more from a query than a certificate does, so a large budget gives the certificate
# a larger share: by the logarithm of the budget.
_SAMPLING_SHARES = (4.5, 5.5, 7), (0.2, 0.25, 0.4)
_EXACT_SOLVE_QUERIES = 2 * 10**10


@dataclass(frozen=True)
class Simulated(Method):
    _tolerance = TO_ROUNDING_ERROR

    def _begin(self, problem: Problem) -> Run:
        return TableFirst(problem) if problem.data is None else ModelledRun(problem, solve_exactly)


@dataclass(frozen=True)
class SampledNewton(Method):
    _state_version = 2

    def _begin(self, problem: Problem) -> Run:
        solver = _core.sampled_newton(problem.kernel, problem.start, problem.key)
        return CompiledRun(solver, problem)


def solve_exactly(game: Game, start: Floats) -> Floats:
    """A model's table. The work is limited by a count, so that the clock changes no answer."""
    problem = Problem(game, game._kernel, TO_ROUNDING_ERROR, start, 0, 0, _EXACT_SOLVE_QUERIES)
    budget = Budget(max_queries=problem.max_queries)
    x: Floats = iterate(Default()._begin(problem), Exploitability(problem), budget)[0].x
    return x


def checked_share(share: object) -> float | None:
    number = None if share is None else checks.number(share, "certificate_share")
    if number is not None and number > 1:
        raise ValueError(f"certificate_share: expected None, or from 0 to 1, got {share}")
    return number


class TableFirst:
    """Fills a table if the budget allows it, and then hands over to another run.

    A small budget goes to a model, unless it buys the exact table of a simulator without noise.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._noisy = not isinstance(problem.game, SimulatorGame) or problem.game.noisy
        self._table: Table | None = None
        self._next: Run | None = None
        self._spent = 0  # before the next run
        self._abandoned = 0  # by earlier calls, whose budgets were too small for the table
        # Whether the clock ended the table. Then all of max_time is spent, so that a run which
        # returns sooner never depends on the speed of the simulator.
        self._hurried = False
        self._began, self._seconds_a_query = perf_counter(), math.inf
        self._phase = self._route(0)
        if self._suits_model() and (self._noisy or self._phase == _SAMPLING):
            self._phase = _MODELLING

    @property
    def queries(self) -> int:
        ongoing = self._next.queries if isinstance(self._next, CertifiedRun | ModelledRun) else 0
        return self._abandoned + self._spent + ongoing

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        # A run that was resumed with a larger budget may now afford the exact answer.
        unhurried = self._phase >= _SAMPLING and not self._noisy and seconds == math.inf
        if unhurried and self._table_fits(max_queries - self.queries):
            self._abandoned = self.queries
            self._phase, self._spent, self._next = _FILLING, 0, None
        if isinstance(self._next, ModelledRun) and not self._suits_model(self._next, seconds):
            key, self._abandoned = self._problem.key, self.queries
            self._problem = replace(
                self._problem, start=self._next.x if self._next.is_fitted else self._problem.start
            )
            self._problem.key, self._phase, self._next = key, self._route(self._abandoned), None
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

    def _route(self, spent: int) -> int:
        budget = run_budget(self._problem) if self._noisy else self._problem.max_queries
        return _FILLING if self._table_fits(budget - spent) else _SAMPLING

    def _suits_model(self, run: ModelledRun | None = None, seconds: float = 0) -> bool:
        """A resumed run's budget may have grown. With max_time alone, the first calls tell."""
        problem = self._problem
        if sum(problem.game.shape) > _MOST_MODELLED_ACTIONS:
            return False
        if problem.max_queries < LARGEST_COUNT or problem.targeted:
            return problem.max_queries <= _MOST_MODELLED_QUERIES
        left = _MOST_MODELLED_QUERIES - self.queries
        return run is None or run.seconds_a_query > max(_DEAR_SECONDS, seconds / max(left, 1))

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
        if self._phase == _MODELLING:
            self._next = ModelledRun(problem, solve_exactly)
        elif self._phase == _TABULATED and not self._noisy:
            game = self._own_table().to_game()
            exact = replace(problem, game=game, kernel=game._kernel, max_queries=LARGEST_COUNT)
            self._next = Resumable(Default(), exact)
        elif self._phase == _TABULATED:
            begin = partial(RepeatedTable, self._own_table(), Default())
            self._next = CertifiedRun(begin, problem, self.queries)
        else:
            if problem.certificate_share is None and problem.max_queries < LARGEST_COUNT:
                share = np.interp(math.log10(max(problem.max_queries, 1)), *_SAMPLING_SHARES)
                problem = replace(problem, certificate_share=float(share))
                problem.key = self._problem.key
            sample = partial(Resumable, SampledNewton())
            self._next = CertifiedRun(sample, problem, self.queries, not self._hurried)
        return self._next
