"""The distribution of highest entropy, or Gini impurity, under linear constraints."""

import numpy as np

from .. import _core
from .._base.types import Floats
from .._results.solution import Status
from .._run.run import Chunk, Run
from .work import Candidate, Work

# No tie is broken by less than the first. That leaves up to the second in an empty cell.
_ROUNDING, _FAINT = 1e-12, 1e-9


def most_spread(
    constraints: _core.Constraints, bounds: Floats, work: Work, *, gini: bool = False
) -> Floats:
    """Among those whose gains are within `bounds`, of which there must be one."""
    run = _Spreading(_core.Spreader(constraints, bounds, gini), work.threads)
    return work.finish(run, constraints, bounds)


def most_even(matrix: Floats, known: Floats, work: Work) -> Floats:
    """The p of highest entropy with `matrix @ p <= 0`, where `known` has that to rounding error.

    The entries of the matrix lie in [-1, 1].
    """
    constraints = _core.Constraints(matrix.T)
    bounds = np.maximum(constraints.gains(known, work.threads), 0)
    p = most_spread(constraints, bounds + _ROUNDING, work)
    if work.missed:
        return known
    # Without its empty cells the problem has finite multipliers, and can be solved exactly.
    used, attempt = p > _FAINT, Work(work.budget, work.threads)
    exact = most_spread(_core.Constraints(matrix.T[used]), bounds, attempt)
    if not attempt.missed and np.abs(exact - p[used]).max() < 100 * _FAINT:
        p[~used], p[used] = 0, exact
    return p


class _Spreading(Run):
    def __init__(self, solver: _core.Spreader, threads: int) -> None:
        self._solver, self._threads = solver, threads

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        solver = self._solver
        outcome = solver.advance(seconds, self._threads)
        if outcome == "running":
            return Chunk(None, None, solver.steps, 0)
        status = Status.MAX_TIME if outcome == "max_time" else Status.STALLED
        return Chunk(
            status, Candidate(solver.release_joint(), outcome == "solved"), solver.steps, 0
        )
