"""Deviation ratings (Marris and others, 2025): the distribution whose sorted gains are least.

Each round minimises the largest gain that is still free, and freezes those whose multipliers are
not zero. A cell with a positive reduced cost is empty from then on, which soon leaves few.
"""

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats, Ints
from .._correlated.linear import Program, columns
from .._correlated.spread import most_spread
from .._correlated.work import Work

# A multiplier or a reduced cost above this is no rounding error.
_POSITIVE = 1e-9
# The most entries of the columns that are left, for them to be held as a matrix.
_MOST_ENTRIES = 4_000_000


def least_gains(constraints: _core.Constraints, work: Work) -> tuple[Floats, Floats]:
    """Those gains, in the rows' own units, and the distribution of highest entropy with them."""
    units, threads = constraints.units, work.threads
    free, tight = units > 0, np.zeros(len(units), dtype=bool)
    stretch = units.max() / np.where(free, units, 1.0)
    program = Program(constraints, np.zeros(len(units)), threads)
    cells: Ints = np.arange(constraints.cells)
    joint, is_point = program.joint, False
    while free.any():
        program.stretch = np.where(free, stretch, 0.0)
        joint = work.finish(program, program.constraints, np.where(free, 2.0, program.bounds))
        if work.missed:
            break
        gains = program.constraints.gains(joint, threads)
        shares = program.multipliers * program.stretch
        tight |= (shares == shares.max()) & free | (shares > _POSITIVE)
        free &= ~tight
        allowed = (program.reduced_costs <= _POSITIVE) | (joint > 0)
        program.costs[~allowed] = np.inf
        program.cells = program.cells[allowed[program.cells]]
        if allowed.sum() * len(units) <= _MOST_ENTRIES:
            cells, joint = cells[allowed], joint[allowed]
            matrix = columns(program.constraints, np.flatnonzero(allowed)).toarray()
            program = _restricted(program, matrix, allowed, threads)
            moving, is_point = _freedom(matrix, tight)
            free &= moving
        program.bounds = np.where(free, 0.0, gains)
    gains = program.constraints.gains(joint, threads)
    if not is_point and not work.missed:
        joint = most_spread(program.constraints, gains, work)
    whole = np.zeros(constraints.cells)
    whole[cells] = joint
    return gains, whole


def _restricted(old: Program, matrix: Floats, allowed: NDArray[np.bool_], threads: int) -> Program:
    program = Program(_core.Constraints(matrix.T), old.bounds, threads)
    program.rows, program.cells = old.rows, (np.cumsum(allowed) - 1)[old.cells]
    program.joint = old.joint[allowed]
    return program


def _freedom(matrix: Floats, tight: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], bool]:
    """Which gains can change while the tight ones do not, and whether the distribution cannot."""
    held = np.vstack([matrix[tight], np.ones(matrix.shape[1])]).T
    direction = np.random.default_rng(0).standard_normal(len(held))
    weights, _, rank, _ = np.linalg.lstsq(held, direction, rcond=1e-7)
    return np.abs(matrix @ (direction - held @ weights)) > 1e-11, rank == len(held)
