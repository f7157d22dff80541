"""Solves a noisy simulator's table, and repeats most often the rows that its answer depends on.

Noise makes false equilibria among the rows that were seen once. Each round tests the table's latest
equilibrium, and the answer is the profile that is safest, given how well its rows are known.
"""

import math
from functools import partial

import numpy as np

from .._base import profiles
from .._base.types import Floats
from .._loss.exact import exploitability
from .._results.solution import Status
from .._run.criteria import Exploitability
from .._run.loop import Budget, iterate
from .._run.run import Chunk, Method, Problem, State, Tolerance
from ..games.base import Game
from ..games.tabulation import Table

# Chosen. A round solves the table, so it is never a tiny share of that.
_GROWTH, _SMALLEST_ROUND, _SMALLEST_SHARE = 0.25, 256, 1 / 16
_EVEN_SHARE = 0.05


class RepeatedTable:
    """The table has one sample of each row already, which this run does not count."""

    def __init__(self, table: Table, solver: Method, problem: Problem) -> None:
        self._table, self._solver, self._problem = table, solver, problem
        self._x = np.concatenate([np.full(m, 1 / m) for m in problem.game.shape])
        self._answer, self._scatter = self._x, 0.0  # the squared deviations of all repeats
        self._owed = np.zeros(table.rows, dtype=np.int64)  # the rest of this round's repeats
        self._rounds = self._solved_at = 0

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        table, status = self._table, None
        left = max_queries - (table.queries - table.rows)
        if self._solved_at < table.queries and (left <= 0 or not self._owed.any()):
            status = self._solve(Budget(max(seconds, 0.0)))
        elif left <= 0:
            status = Status.MAX_QUERIES
        else:
            status = self._repeat(left, seconds)
        return Chunk(status, self._answer, self._rounds, table.queries - table.rows)

    def state(self) -> State:
        return {
            "x": self._x,
            "answer": self._answer,
            "scatter": np.array(self._scatter),
            "owed": self._owed,
            "repeats": self._table.repeats,
            "counts": np.array([self._rounds, self._solved_at]),
        }

    def restore(self, state: State) -> None:
        self._x, self._owed, self._table.repeats = state["x"], state["owed"], state["repeats"]
        self._answer, self._scatter = state.get("answer", self._x), float(state.get("scatter", 0))
        self._rounds, self._solved_at = state["counts"].tolist()
        self._table.queries = int(self._table.repeats.sum())

    def _repeat(self, left: int, seconds: float) -> Status | None:
        table = self._table
        if not self._owed.any():
            wanted = int(_GROWTH * (table.queries - table.rows))
            wanted = max(wanted, _SMALLEST_ROUND, int(_SMALLEST_SHARE * table.rows))
            self._plan(left if left < 1.5 * wanted else wanted)
        ends = np.cumsum(self._owed)
        rows = np.searchsorted(ends, np.arange(min(ends[-1], table.batch, left)), side="right")
        if not table.simulate(rows, seconds):
            return Status.MAX_TIME
        # A checkpoint keeps the sum alone.
        self._scatter += float(table.squares[np.unique(rows)].sum())
        table.squares[rows] = 0
        self._owed -= np.bincount(rows, minlength=table.rows)
        return None

    def _plan(self, queries: int) -> None:
        """Σ w²/n, the variance of a weighted sum of rows, is least with n in proportion to w."""
        table = self._table
        shares = (1 - _EVEN_SHARE) * self._relevance(self._x) + _EVEN_SHARE / table.rows
        lacking = np.cumsum(np.maximum(shares * (table.queries + queries) - table.repeats, 0))
        ends = np.rint(lacking / lacking[-1] * queries).astype(np.int64)
        self._owed = np.diff(ends, prepend=0)

    def _relevance(self, x: Floats) -> Floats:
        game = self._problem.game
        blur, parts = 0.1 / math.sqrt(sum(game.counts)), profiles.split(game.shape, x)
        return self._table.relevance(tuple((1 - blur) * own + blur / len(own) for own in parts))

    def _risk(self, game: Game, x: Floats) -> float:
        """The exploitability in the table, plus about one standard error of a gain."""
        table = self._table
        noise = self._scatter / (table.queries - table.rows) / table.width
        variance = noise * len(x) * float(self._relevance(x) ** 2 @ (1 / table.repeats))
        return float(exploitability(game, profiles.split(game.shape, x))) + math.sqrt(variance)

    def _solve(self, budget: Budget) -> Status | None:
        game, problem = self._table.to_game(), self._problem
        # From the last answer, to stay with the equilibrium whose rows are known best.
        start = self._x if self._rounds else problem.start
        exact = Problem(game, game._kernel, Tolerance(1e-9), start, 0, problem.threads)
        chunk, _ = iterate(self._solver._begin(exact), Exploitability(exact), budget)
        if chunk.status is Status.MAX_TIME:
            self._answer = self._answer if self._rounds else chunk.x
            return Status.MAX_TIME
        rivals = [chunk.x, self._x, self._answer]
        self._answer = min(rivals, key=partial(self._risk, game)) if self._rounds else chunk.x
        self._x = chunk.x
        self._solved_at = self._table.queries
        self._rounds += 1
        return None
