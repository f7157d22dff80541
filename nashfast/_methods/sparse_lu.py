"""SuperLU for the path followers in C++, on games whose players each face only a few others."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import splu

from .._base.types import Floats, Ints


def factor(
    size: int, rows: Ints, columns: Ints, values: Floats
) -> tuple[Callable[[Floats], Floats] | None, int, float]:
    """A solver for the matrix, its determinant's sign (0 if singular) and its smallest pivot."""
    places = rows.astype(np.int32), columns.astype(np.int32)
    matrix = csc_array((values, places), shape=(size, size))
    # SuperLU would find this out too, but prints BLAS errors on the way.
    pattern = matrix.copy()
    pattern.eliminate_zeros()
    if structural_rank(pattern) < size:
        return None, 0, 0.0
    try:
        # The pattern is symmetric, and a preference for the diagonal keeps its ordering's low fill.
        lu = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
    except RuntimeError:
        return None, 0, 0.0
    pivots = lu.U.diagonal()
    if not np.isfinite(pivots).all():
        return None, 0, 0.0
    flips = np.count_nonzero(pivots < 0) + _transpositions(
        lu.perm_r[np.argsort(lu.perm_c)].tolist()
    )
    return lu.solve, -1 if flips % 2 else 1, float(np.abs(pivots).min())


def _transpositions(order: list[int]) -> int:
    count = 0
    for i in range(len(order)):
        while (j := order[i]) != i:
            order[i], order[j] = order[j], j
            count += 1
    return count
