"""The cost model (csrc/core/cost.hpp) against the clock, on work in which one of its terms leads.

A ratio far from 1 says by how much that term is off on this machine.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

import nashfast as nf
from nashfast import _core

from .games import ladder_game
from .measure import Row, main
from .structured import random_polymatrix

_ANY_TOLERANCE = (math.inf,) * 3


def rows(quick: bool) -> Iterator[Row]:
    seconds = 0.01 if quick else 0.3
    rng = np.random.default_rng(0)
    for terms, game in {
        "linearise and logit_step, 3×5": ladder_game(3, 5, 0.0, 0),
        "kReadPayoff, 6×5": ladder_game(6, 5, 0.0, 0),
        "dense_lu, 2×100": ladder_game(2, 100, -0.5, 0),
        "sparse_lu, 300 players": random_polymatrix(300, 3, 0),
    }.items():
        kernel = nf.as_game(game)._kernel
        yield _row(terms, seconds, lambda kernel=kernel: _follow(kernel, seconds))
    for terms, game in {
        "float_pivots, 2×16": ladder_game(2, 16, 0.0, 0),
        "exact_pivot, 2×9 with ties": rng.integers(0, 3, (2, 9, 9)),
        "cell_pass and interval_newton, 3×4": ladder_game(3, 4, 0.0, 0),
        "enumeration_turn, 3×20": ladder_game(3, 20, 0.0, 0),
    }.items():
        kernel = nf.as_game(game)._kernel
        yield _row(terms, seconds, lambda kernel=kernel: _enumerate(kernel, seconds))


def _follow(kernel, seconds: float) -> float:
    branch = _core.PrincipalBranch(kernel, 0.0, False)
    branch.advance(seconds, 2**62, _ANY_TOLERANCE, 1)
    return branch.nanoseconds


def _enumerate(kernel, seconds: float) -> float:
    search = _core.Enumerator(kernel, 0, 10.0)
    while search.nanoseconds < 2e8 * seconds and search.advance(math.inf, 1):
        pass
    return search.nanoseconds


def _row(terms: str, seconds: float, work) -> Row:
    measured, modelled = [], []
    while sum(measured) < seconds:
        began = time.perf_counter()
        modelled.append(1e-9 * work())
        measured.append(time.perf_counter() - began)
    return Row(terms, measured, "the cost model", modelled, target="about 1×")


if __name__ == "__main__":
    main(rows)
