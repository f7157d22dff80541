from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nashfast as nf

from support.games import random_payoffs

STEP = 1e-6


def by_differences(game_at, solution):
    def moved(t):
        if solution.tau:
            return nf.qre(game_at(t), tau=solution.tau).profile
        return nf.solve(game_at(t), start=solution).profile

    return (np.concatenate(moved(STEP)) - np.concatenate(moved(-STEP))) / (2 * STEP)


@pytest.mark.parametrize("tau", [0, 1e-3, 0.1, np.inf])
@pytest.mark.parametrize("shape", [(4,), (6, 5), (3, 4, 3)], ids=str)
def test_it_agrees_with_finite_differences(shape, tau):
    for seed in range(6):
        payoffs, direction = random_payoffs(shape, seed), random_payoffs(shape, seed + 100)
        # Constant sums make equilibria mixed.
        payoffs -= payoffs.mean(axis=0) * (len(shape) > 1)
        solution = nf.qre(payoffs, tau=tau) if tau else nf.solve(payoffs)
        expected = by_differences(lambda t, U=payoffs, V=direction: U + t * V, solution)
        found = np.concatenate(nf.sensitivity(payoffs, solution, direction))
        assert_allclose(found, expected, atol=1e-6, rtol=1e-5)


def test_the_volunteers_dilemma_has_a_closed_form():
    # Each of n players shirks with probability cost ** (1 / (n - 1)).
    def game_of(value, cost):
        def payoff(role, others):
            return np.column_stack([np.full(len(others), value - cost), value * (others[:, 0] > 0)])

        return nf.SymmetricGame.from_function(payoff, counts=4, shape=2)

    game, dearer = game_of(1, 0.125), game_of(0, 1)
    for direction in (dearer, dearer.to_array()):
        assert_allclose(nf.sensitivity(game, nf.solve(game), direction), [[-4 / 3, 4 / 3]])
    lopsided = dearer.to_array()
    lopsided[0] = 0
    with pytest.raises(ValueError, match="to_dense"):
        nf.sensitivity(game, nf.solve(game), lopsided)


def test_a_bayesian_game_moves_along_another():
    def auction(weight, subsidy):
        def profit(i, values, bids):
            wins = (1 + np.sign(bids[i] - bids[1 - i])) / 2
            return (weight * (values[i] - bids[i]) + subsidy * (i == 0)) * wins

        return nf.BayesianGame.from_function(profit, types=[[2, 5]] * 2, actions=[range(4)] * 2)

    solution = nf.qre(auction(1, 0), lam=2)
    found = np.concatenate(nf.sensitivity(auction(1, 0), solution, auction(0, 1)))
    assert_allclose(found, by_differences(lambda t: auction(1, t), solution), atol=1e-7)


def test_a_ruinous_action_and_rounded_probabilities_change_nothing():
    payoffs, direction = np.array([[[2.0, 0], [0, 1]], [[0, 1], [1, 0]]]), np.zeros((2, 3, 2))
    direction[0, 0, 0] = 1
    payoffs = np.concatenate([payoffs, np.full((2, 1, 2), -1e15)], axis=1)
    found = nf.sensitivity(payoffs, [[0.5, 0.5, 0], [0.333333, 0.666667]], direction)
    assert_allclose(np.concatenate(found), [0, 0, 0, -1 / 9, 1 / 9], atol=1e-6)


@pytest.mark.parametrize(
    ("payoffs", "profile", "words"),
    [
        ([[[1, 0], [0, 0]]] * 2, [[0, 1], [0, 1]], "not regular.*best reply too"),
        (np.zeros((2, 2, 2)), [[0.5, 0.5]] * 2, "not regular.*singular"),
        ([[[1, 1], [0, 0]], [[0, 0], [0, 1]]], [[1, 0], [0.3, 0.7]], "not regular.*singular"),
        ([np.eye(2)] * 2, [[0.6, 0.4], [0.5, 0.5]], "not an equilibrium"),
        ([np.eye(2)] * 2, [[1, 0], [0, 1]], "not an equilibrium"),
    ],
)
def test_it_refuses_what_has_no_derivative(payoffs, profile, words):
    with pytest.raises(ValueError, match=words):
        nf.sensitivity(payoffs, profile, np.ones((2, 2, 2)))


def test_it_refuses_a_double_root():
    # Against k others on the first action, its advantage has the mean (2p - 1)².
    def payoff(role, others):
        return np.column_stack([(-1.0) ** others[:, 0], np.zeros(len(others))])

    game = nf.SymmetricGame.from_function(payoff, counts=3, shape=2)
    for p in (0.5, 0.5 + 1e-7):
        with pytest.raises(ValueError, match="not regular"):
            nf.sensitivity(game, [[p, 1 - p]], game)


def test_it_refuses_a_fork_of_the_logit_branch_and_another_games_solution():
    game = [np.eye(2)] * 2
    with pytest.raises(ValueError, match="not regular"):
        nf.sensitivity(game, replace(nf.qre(game, lam=1), tau=0.5), game)
    with pytest.raises(ValueError, match="not an equilibrium"):
        nf.sensitivity(game, nf.qre(nf.games.chicken(), lam=1), game)
    with pytest.raises(ValueError, match=r"direction: expected an array of shape \(2, 2, 2\)"):
        nf.sensitivity(game, nf.qre(game, lam=1), np.zeros((2, 2, 3)))
