import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nashfast as nf

from support.correlated import entropy
from support.games import random_payoffs


def total_entropy(solution):
    return sum(map(entropy, solution.profile))


def test_a_copied_action_is_split_evenly_and_counted():
    # Rock twice: the rocks share a third.
    payoffs = nf.games.rock_paper_scissors().to_array()[:, [0, 0, 1, 2]]
    found = nf.select(payoffs, prefer="entropy")
    assert_allclose(np.concatenate(found.profile), np.array([1, 1, 2, 2, 2, 2, 2]) / 6, atol=1e-12)
    assert found.converged


def test_a_large_zero_sum_game_with_ties_does_not_depend_on_the_order():
    rng = np.random.default_rng(0)
    own = rng.integers(-1, 2, (25, 25))[np.ix_(rng.integers(0, 25, 60), rng.integers(0, 25, 70))]
    rows, columns = rng.permutation(60), rng.permutation(70)
    games = (nf.DenseGame.zero_sum(matrix) for matrix in (own, own[np.ix_(rows, columns)]))
    first, second = (nf.select(game, prefer="entropy") for game in games)
    assert_allclose(second.profile[0], first.profile[0][rows], atol=1e-9)
    assert_allclose(second.profile[1], first.profile[1][columns], atol=1e-9)
    assert first.exploitability < 1e-11


def test_with_roles():
    found = nf.select(nf.games.blotto(2, 5, 3), prefer="entropy")
    dense = nf.select(nf.games.blotto(2, 5, 3).to_dense(), prefer="entropy")
    assert_allclose(found.profile[0], dense.profile[1], atol=1e-9)


@pytest.mark.parametrize("shape", [(4, 4), (2, 2, 2), (3, 2, 2)])
def test_it_is_the_best_of_all_where_they_are_isolated(shape):
    for seed in range(5):
        payoffs = random_payoffs(shape, seed)
        best = max(map(total_entropy, nf.equilibria(payoffs)))
        assert total_entropy(nf.select(payoffs, prefer="entropy")) == pytest.approx(best)


def test_min_welfare_still_holds():
    coordination = np.array([np.eye(2)] * 2)
    assert_allclose(nf.select(coordination, prefer="entropy").profile, 0.5)
    assert nf.select(coordination, prefer="entropy", min_welfare=1.5).payoffs.sum() == 2


def highest_entropy(payoffs):
    """Over every pair of sets of best replies, each of which leaves two convex programs."""
    from scipy.optimize import linprog, minimize

    def most(against, allowed, replies):
        regrets = np.vstack([against[:, allowed] - against[reply, allowed] for reply in replies])
        ones = np.ones((1, len(allowed)))
        start = linprog(ones[0], regrets, 0 * regrets[:, 0], ones, [1])
        if not start.success:
            return -np.inf
        conditions = [
            {"type": "ineq", "fun": lambda x: 1e-9 - regrets @ x},
            {"type": "eq", "fun": lambda x: x.sum() - 1},
        ]
        limits = [(0, 1)] * len(allowed)
        return -minimize(
            lambda x: -entropy(x), start.x, bounds=limits, constraints=conditions, tol=1e-10
        ).fun

    sets = [
        [list(c) for size in range(m) for c in itertools.combinations(range(m), size + 1)]
        for m in payoffs.shape[1:]
    ]
    return max(
        most(payoffs[0], columns, rows) + most(payoffs[1].T, rows, columns)
        for rows, columns in itertools.product(*sets)
    )


@pytest.mark.parametrize("seed", range(4))
def test_continua_of_two_players(seed):
    payoffs = np.random.default_rng(seed).integers(0, 3, (2, 3, 3)).astype(float)
    found = nf.select(payoffs, prefer="entropy", max_time=2)
    assert total_entropy(found) == pytest.approx(highest_entropy(payoffs), abs=1e-5)


def test_a_continuum_of_three_players():
    payoffs = np.zeros((3, 2, 2, 3))
    payoffs[2, :, :, 0] = -1
    found = nf.select(payoffs, prefer="entropy", max_time=0.6)
    assert_allclose(np.concatenate(found.profile), [0.5] * 4 + [0, 0.5, 0.5], atol=1e-9)
