"""Linear programs over a distribution. HiGHS sees only the cells and the rows that matter.

Cells enter when their reduced cost is negative, and rows when they are violated.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats, Ints
from .._loss.background import in_background
from .._results.solution import Status
from .._run.run import Chunk, Run
from .work import Candidate, Work

# The tightest that HiGHS takes. It also drops entries below 1e-9, so the rows are magnified.
_TOLERANCE, _MAGNIFIED = 1e-10, 32.0
# The method, whether to presolve, and how far to loosen the bounds, until one attempt succeeds.
_ATTEMPTS = (("highs-ds", False, 0.0), ("highs-ipm", True, 0.0), ("highs-ds", True, _TOLERANCE))
_FEWEST_ADDED = 48
# A smaller program is over too soon for Ctrl-C to have to reach it.
_LONG_PROGRAM = 10_000
_FIRST_PENALTY, _LAST_PENALTY = 1e2, 1e11


def columns(constraints: _core.Constraints, cells: Ints) -> Any:
    """Those columns of the constraints, as a sparse array."""
    from scipy.sparse import csc_array

    shape = len(constraints.units), len(cells)
    return csc_array(constraints.columns(cells.tolist()), shape=shape)


class Program(Run):
    """Minimises costs · p + penalty · t, subject to gains(p) <= bounds + t · stretch.

    Its attributes may change between runs, each of which begins with the last one's cells and rows.
    """

    def __init__(self, constraints: _core.Constraints, bounds: Floats, threads: int) -> None:
        self.constraints, self.bounds, self._threads = constraints, bounds, threads
        self.costs = np.zeros(constraints.cells)  # infinite for a cell that must stay empty
        self.stretch, self.penalty, self.least_t = np.ones(len(bounds)), 1.0, -2.0
        self.cells: Ints = np.zeros(0, dtype=np.int64)
        self.rows: Ints = np.zeros(0, dtype=np.int64)
        # Of the last solution.
        self.joint = np.full(constraints.cells, 1 / constraints.cells)
        self.t, self.multipliers = np.inf, np.zeros(len(bounds))
        self.reduced_costs = self.costs
        self._rounds = 0

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        if not len(self.cells):
            charges = self.constraints.charges(self.stretch / len(self.stretch), self._threads)
            self.cells = _lowest(self.costs + 1e-3 * charges, np.inf, self.cells)
        self._rounds += 1
        if miss := Status.MAX_TIME if seconds <= 0 else self._solve_part(seconds):
            return Chunk(miss, Candidate(self.joint, False), self._rounds, 0)
        gains = self.constraints.gains(self.joint, self._threads)
        room = self.bounds + self.t * self.stretch - gains
        rows = _lowest(room, -0.1 * _TOLERANCE, self.rows)
        cells = _lowest(self.reduced_costs, -_TOLERANCE, self.cells)
        self.rows, self.cells = np.append(self.rows, rows), np.append(self.cells, cells)
        if len(rows) or len(cells) or self._raise_penalty():
            return Chunk(None, None, self._rounds, 0)
        rounds, self._rounds = self._rounds, 0
        return Chunk(Status.STALLED, Candidate(self.joint, True), rounds, 0)

    def _raise_penalty(self) -> bool:
        """Where t is only there to keep each part feasible, it must end at zero."""
        if self.least_t < 0 or self.t <= 0.1 * _TOLERANCE or self.penalty >= _LAST_PENALTY:
            return False
        self.penalty *= 1e3
        return True

    def _solve_part(self, seconds: float) -> Status | None:
        from scipy.optimize import linprog
        from scipy.sparse import csc_array, hstack

        rows, cells = self.rows, self.cells
        stretch = csc_array(-self.stretch[rows, None])
        matrix = _MAGNIFIED * hstack([columns(self.constraints, cells)[rows], stretch])
        limits = np.full((len(cells) + 1, 2), [0, np.inf])
        limits[-1, 0] = self.least_t
        for method, presolve, slack in _ATTEMPTS:
            call = partial(
                linprog,
                np.append(self.costs[cells], self.penalty),
                matrix,
                _MAGNIFIED * (self.bounds[rows] + slack),
                np.append(np.ones(len(cells)), 0)[None],
                np.ones(1),
                limits,
                method=method,
                options={
                    "presolve": presolve,
                    "time_limit": seconds,
                    "primal_feasibility_tolerance": _TOLERANCE,
                    "dual_feasibility_tolerance": _TOLERANCE,
                },
            )
            answer = call() if matrix.nnz < _LONG_PROGRAM else in_background(call, daemon=True)
            if answer.status in (0, 1):
                break
        if not answer.success:
            return Status.MAX_TIME if answer.status == 1 else Status.STALLED
        solution = np.asarray(answer.x)
        self.joint, self.t = np.zeros(self.constraints.cells), solution[-1]
        p = np.maximum(solution[:-1], 0)
        self.joint[cells] = p / p.sum()
        self.multipliers = np.zeros(len(self.bounds))
        self.multipliers[rows] = -_MAGNIFIED * answer.ineqlin.marginals
        self.reduced_costs = self.constraints.charges(self.multipliers, self._threads)
        self.reduced_costs += self.costs - answer.eqlin.marginals[0]
        return None


def most_valuable(
    constraints: _core.Constraints, bounds: Floats, values: Floats, work: Work
) -> Floats:
    """A distribution of the highest expected value, among those whose gains are within bounds."""
    program = Program(constraints, bounds, work.threads)
    costs = values.max() / 2 - values / 2
    program.costs = costs / (costs.max() or 1.0)
    program.penalty, program.least_t = _FIRST_PENALTY, 0.0
    return work.finish(program, constraints, bounds)


def _lowest(values: Floats, below: float, taken: Ints) -> Ints:
    """The places to add. Their number grows geometrically, as each program is solved afresh."""
    wanted: NDArray[np.bool_] = values < below
    wanted[taken] = False
    places = np.flatnonzero(wanted)
    count = max(_FEWEST_ADDED, len(taken) // 2)
    if len(places) > count:
        places = places[values[places] <= np.partition(values[places], count)[count]]
    return places[np.argsort(values[places], kind="stable")[:count]]
