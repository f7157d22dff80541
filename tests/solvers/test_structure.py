"""Tables with a structure that nobody declared.

A budget of queries shows, without a clock, that the structure was used: the general searches read
these tables hundreds of times.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

import nashfast as nf

from support import reference


def grid(points, players=2):
    places = np.array(np.meshgrid(*[np.linspace(0, 1, points)] * players, indexing="ij"))
    highest = places == places.max(axis=0)
    return places, highest / highest.sum(axis=0)


def shuffled(payoffs, seed):
    rng = np.random.default_rng(seed)
    return payoffs[np.ix_(range(len(payoffs)), *map(rng.permutation, payoffs.shape[1:]))]


def solved(payoffs, passes, **settings):
    solution = nf.solve(payoffs, max_queries=int(passes * payoffs.size), **settings)
    assert solution.converged
    assert reference.relative_exploitability(payoffs, solution.profile) <= 1e-12
    return solution


def value_of(matrix):
    """The least v for which some strategy y has matrix @ y <= v."""
    rows, columns = matrix.shape
    is_v = np.eye(columns + 1)[-1]
    limits = np.c_[matrix, -np.ones(rows)]
    bounds = [(0, None)] * columns + [(None, None)]
    return linprog(is_v, limits, np.zeros(rows), [1 - is_v], [1], bounds).fun


(X, Y), (WIN, LOSE) = grid(150)
RNG = np.random.default_rng(0)
ROTATIONS = np.linalg.qr(RNG.normal(size=(2, 100, 100)))[0]
SPLITS = np.array([(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)])
ZERO_SUM = {
    "random": RNG.normal(size=(150, 110)),
    "narrow": RNG.normal(size=(4, 700)),
    "ties": RNG.integers(-1, 2, (120, 120)).astype(float),
    "blotto": np.sign(SPLITS[:, None] - SPLITS[5:]).sum(axis=2).astype(float),
    "low rank": RNG.normal(size=(150, 8)) @ RNG.normal(size=(8, 150)),
    "decaying spectrum": ROTATIONS[0] * np.logspace(0, -14, 100) @ ROTATIONS[1],
    "rows of many sizes": RNG.normal(size=(90, 90)) * np.logspace(0, -9, 90)[:, None],
    "smooth": np.exp(-(((X - Y) / 0.04) ** 2)),
    "rational": (1 + X) * (1 + Y) * (1 - X * Y) / (1 + X * Y) ** 2,
    "duel": X - Y + (LOSE - WIN) * X * Y,
}


@pytest.mark.parametrize("name", ZERO_SUM)
def test_a_zero_sum_game_has_the_linear_programs_value(name, instruction_set):
    matrix = ZERO_SUM[name]
    solution = solved(np.array([matrix, -matrix]), passes=110)
    assert solution.payoffs[0] == pytest.approx(value_of(matrix), abs=1e-6)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(3))
def test_rescaling_and_shifting_by_the_other_s_action_keeps_a_zero_sum_equilibrium(seed, dtype):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(130, 140))
    hidden = [3 * matrix + rng.normal(size=140), rng.normal(size=(130, 1)) - 0.01 * matrix]
    found = solved(np.array(hidden, dtype=dtype), passes=110)
    unique = nf.solve([matrix, -matrix]).profile
    for x, expected in zip(found.profile, unique, strict=True):
        assert_allclose(x, expected, atol=1e-9 if dtype is np.float64 else 1e-3)


def test_an_all_pay_auction_has_the_continuous_model_s_payoffs():
    bids, shares = grid(300)
    solution = solved(shuffled(np.reshape([0.9, 0.6], (2, 1, 1)) * shares - bids, 0), passes=10)
    # The stronger bidder earns the difference of the values (Hillman and Riley, 1989).
    assert_allclose(solution.payoffs, [0.3, 0], atol=2 / 300)


def test_the_model_of_sales_pays_what_the_loyal_buyers_would():
    discounts, shares = grid(300)
    solution = solved(shuffled((1 - discounts) * (0.25 + 0.5 * shares), 0), passes=10)
    assert_allclose(solution.payoffs, 0.25, atol=2 / 300)


MODELS = {
    "unequal sales": [X * (0.3 + 0.5 * LOSE), Y * (0.1 + 0.5 * WIN)],
    "spillovers": [WIN * (0.8 + 0.3 * Y) - X, LOSE * (0.7 - 0.2 * X) - Y**2],
    "ties lose": [0.9 * (X > Y) - X, 0.7 * (Y > X) - Y],
    "capacities": [
        X * (LOSE * np.minimum(0.5, 1 - X) + WIN * np.clip(0.6 - X, 0, 0.5)),
        Y * (WIN * np.minimum(0.4, 1 - Y) + LOSE * np.clip(0.5 - Y, 0, 0.4)),
    ],
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(3))
def test_a_model_on_a_grid_is_solved_in_any_order(name, seed):
    solved(shuffled(np.array(MODELS[name]), seed), passes=10)


def test_a_game_that_only_looks_zero_sum_is_judged_as_it_is():
    matrix = np.random.default_rng(1).normal(size=(40, 40))
    payoffs = np.array([matrix, -matrix])
    row, column = (x.argmax() for x in nf.solve(payoffs).profile)
    for nudge in (1e-7, 1e-3, 1):
        payoffs[1, row, column] += nudge
        solved(payoffs, passes=1e5)


@pytest.mark.parametrize("alike", [(0, 1, 2), (0, 2)])
def test_interchangeable_players_share_a_strategy(alike):
    bids, shares = grid(30, players=3)
    values = np.array([0.9 if k in alike else 0.5 for k in range(3)]).reshape(3, 1, 1, 1)
    profile = solved(values * shares - bids, passes=60).profile
    for k in alike:
        assert_array_equal(profile[k], profile[0])


def test_of_an_action_s_copies_and_worse_twins_one_is_played():
    rng = np.random.default_rng(2)
    noise = rng.normal(size=(3, 12, 12, 12))
    payoffs = np.tile(noise - 0.9 * noise.mean(axis=0), (1, 4, 4, 4))
    payoffs[0, 36:] -= rng.random((12, 48, 48))
    for x in solved(payoffs, passes=30).profile:
        assert np.count_nonzero(x.reshape(4, 12), axis=0).max() == 1


@pytest.mark.parametrize("name", ["ties", "smooth", "rational"])
def test_a_ruinous_action_hides_no_structure(name):
    payoffs = np.array([ZERO_SUM[name], -ZERO_SUM[name]])
    expected = value_of(np.delete(payoffs[0], 3, axis=0))
    payoffs[0, 3] = -1e300
    assert nf.solve(payoffs, max_time=20).payoffs[0] == pytest.approx(expected, abs=1e-6)


def test_threads_change_no_bit():
    matrix = np.random.default_rng(3).normal(size=(520, 520))
    one, two = (nf.solve([matrix, -matrix], threads=threads).profile for threads in (1, 2))
    assert_array_equal(np.concatenate(one), np.concatenate(two))
