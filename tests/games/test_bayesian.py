"""Bayesian games. test_twins.py also runs every solver and estimator on some."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nashfast as nf

from support import reference
from support.games import random_profile
from support.twins import agent_form


def first_price(player, values, bids):
    bids = np.stack(np.broadcast_arrays(*bids))
    highest = bids == bids.max(axis=0)
    return (values[player] - bids[player]) * highest[player] / highest.sum(axis=0)


def auction(bidders, values, bids, **settings):
    grids = {"types": [values] * bidders, "actions": [bids] * bidders}
    return nf.BayesianGame.from_function(first_price, **grids, **settings)


def random_game(seed):
    """Payoffs and the prior each depend on a random subset of the axes."""
    rng = np.random.default_rng(seed)
    n = 2 + seed % 3
    types, actions = rng.permutation([2, 2, 1, 2][:n]), rng.integers(2, 4, n)
    tables = [
        rng.normal(size=np.where(rng.random(2 * n) < 0.7, [*types, *actions], 1)) for _ in range(n)
    ]
    if seed % 2:
        weights = np.broadcast_to(rng.random(np.where(rng.random(n) < 0.8, types, 1)), types)
        prior = joint = weights / weights.sum()
    else:
        prior = [rng.dirichlet(np.ones(m)) for m in types]
        joint = np.prod(np.broadcast_arrays(*np.ix_(*prior)), axis=0)
    grids = {"types": map(range, types), "actions": map(range, actions)}
    game = nf.BayesianGame.from_function(lambda i, t, a: tables[i], prior=prior, **grids)
    return game, agent_form(tables, joint, actions)


@pytest.mark.parametrize("seed", range(18))
def test_any_axes_may_be_unexpanded(seed):
    game, payoffs = random_game(seed)
    dense, x = nf.DenseGame(payoffs), random_profile(game.shape)
    assert_allclose(game.to_array(), payoffs, atol=1e-14)
    assert game.bounds[0] - 1e-14 <= payoffs.min() <= payoffs.max() <= game.bounds[1] + 1e-14
    assert_allclose(game.jacobian(x), reference.jacobian(payoffs, x), atol=1e-13)
    for derivative in nf.loss_gradient, nf.loss_hessian:
        ours, theirs = (np.concatenate(derivative(g, x, tau=0.1)) for g in (game, dense))
        assert_allclose(ours, theirs, atol=1e-12)


def test_three_bidders_bid_two_thirds_of_their_values():
    values, bids = np.linspace(0, 1, 20), np.linspace(0, 1, 30)
    game = auction(3, values, bids)
    # One path does it, although the lowest type earns nothing.
    solution = nf.solve(game, max_queries=50 * 3 * 20 * 30**3)
    assert solution.exploitability < 1e-9
    for strategy in game.strategies(solution):
        assert strategy.shape == (20, 30)
        assert_allclose(strategy @ bids, 2 / 3 * values, atol=bids[1])


def test_a_bid_that_loses_only_by_its_own_probability_goes():
    def nobody_wins_a_tie(i, values, bids):
        return (values[i] - bids[i]) * (bids[i] > np.maximum(bids[i - 1], bids[i - 2]))

    grids = {"types": [np.arange(1, 7) / 6] * 3, "actions": [np.linspace(0, 0.75, 12)] * 3}
    game = nf.BayesianGame.from_function(nobody_wins_a_tie, **grids)
    assert nf.solve(game, max_queries=100 * 3 * 6 * 12**3).converged


def test_the_sheriffs_dilemma():
    def payoff(player, types, shoots):
        sheriff, suspect = shoots
        criminal = types[1] == "criminal"
        if player == 1:
            return np.where(criminal, suspect, -suspect)
        return -np.abs(sheriff - suspect) * (1 + suspect)

    # Only a criminal shoots. The sheriff does if 1 - p < 2p.
    for p, shoots in (0.3, 0), (0.4, 1):
        game = nf.BayesianGame.from_function(
            payoff,
            types=[["sheriff"], ["civilian", "criminal"]],
            actions=[[0, 1]] * 2,
            prior=[[1], [1 - p, p]],
            player_labels=["Sheriff", "Suspect"],
        )
        sheriff, suspect = game.strategies(nf.solve(game))
        assert sheriff[0, 1] == shoots
        assert_array_equal(suspect, np.eye(2))
    assert game.player_labels[2] == "Suspect, type criminal"
    assert str(game).splitlines()[5] == "types sheriff, criminal, with probability 0.4"


def test_many_independent_types_need_no_joint_prior():
    def volunteer(player, costs, acts):
        return (sum(acts) > 0) - costs[player] * acts[player]

    costs = (np.arange(20) + 0.5) / 20
    game = nf.BayesianGame.from_function(volunteer, types=[costs] * 8, actions=[[0, 1]] * 8)
    assert len(pickle.dumps(game)) < 400_000
    x = [[0.75, 0.25]] * 160
    assert_allclose(game.deviation_payoffs(x)[23], [1 - 0.75**7, 1 - costs[3]])
    assert nf.solve(game).converged
    assert len(str(game).splitlines()) == 10


def test_axes_are_unexpanded_even_if_the_function_expands_them():
    def expanded(player, values, bids):
        return first_price(player, values, bids) + 0 * sum(values)

    game = nf.BayesianGame.from_function(expanded, types=[range(4)] * 3, actions=[range(3)] * 3)
    assert game._table(1).shape == (1, 4, 1, 3, 3, 3)


def test_a_square_prior_is_told_from_two_vectors_by_its_sum():
    vectors = [[0.25, 0.75], [0.5, 0.5]]
    games = (auction(2, [1, 2], [0, 1], prior=p) for p in (vectors, np.outer(*vectors).tolist()))
    assert_allclose(*(game.to_array() for game in games))


def test_whole_payoffs_under_a_simple_prior_are_rounded_once():
    game = nf.BayesianGame.from_function(
        lambda i, t, a: t[1], types=[[0], [7, -3]], actions=[[0]] * 2, prior=[[1], [0.3, 0.7]]
    )
    assert game.payoffs([[0, 0, 0]]).tolist() == [[0, 7, -3]]


def test_welfare_weights_each_type_by_its_probability():
    # All must match. The rare type gains 6 at 0 and the common one 2 at 1.
    def payoff(player, t, a):
        gain = np.where(t[0] == 0, 6 - 5 * a[0], 1 + a[0]) if player == 0 else 1
        return (a[0] == a[1]) * gain

    game = nf.BayesianGame.from_function(
        payoff, types=[[0, 1], [0]], actions=[[0, 1]] * 2, prior=[[0.1, 0.9], [1]]
    )
    assert_allclose(nf.select(game).payoffs, [1, 2, 1])
    assert_allclose(nf.correlated(game, prefer="welfare").payoffs, [1, 2, 1], atol=1e-7)


def test_each_type_may_lose_other_actions(tmp_path):
    game = auction(2, [1, 2.5], [0, 1, 2], prior=[[0.4, 0.1], [0.2, 0.3]])
    kept = [[0], [0, 1, 2], [0, 1], [1, 2]]
    nf.write(game._restricted(kept), tmp_path / "game.npz")
    smaller = nf.read(tmp_path / "game.npz")
    assert [own.tolist() for own in smaller.action_values] == kept
    assert smaller.player_labels == game.player_labels
    assert_array_equal(smaller.to_array(), game.to_array()[np.ix_(range(4), *kept)])
    strategies = smaller.strategies([[1], [0, 1, 0], [0.5, 0.5], [0.25, 0.75]])
    assert_array_equal(strategies[1], [[0.5, 0.5, 0], [0, 0.25, 0.75]])


def test_threads_change_no_bit():
    game = auction(3, range(8), range(12))
    x = random_profile(game.shape)
    assert_array_equal(game.jacobian(x, threads=1), game.jacobian(x, threads=2))
    assert_array_equal(*(nf.loss_gradient(game, x, tau=0.1, threads=n) for n in (1, 2)))


def test_a_checkpoint_belongs_to_one_game(tmp_path):
    def game(payoff):
        return nf.BayesianGame.from_function(payoff, types=[[1, 2]] * 2, actions=[[1, 2]] * 2)

    path = tmp_path / "run"
    first = nf.solve(game(lambda i, t, a: a[0] + 0 * t[0]), checkpoint=path)
    assert_array_equal(nf.solve(game(lambda i, t, a: a[0]), checkpoint=path).profile, first.profile)
    with pytest.raises(ValueError, match="payoffs"):
        nf.solve(game(lambda i, t, a: a[1]), checkpoint=path)


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ([[1, 0], [0.5, 0.5]], r"type 7 of player 0, at types\[0\]\[1\], has probability zero"),
        (np.array([[0, 0.5], [0, 0.5]]), "type 5 of player 1.*remove it"),
        ([[0.5, 0.5], [0.5, 0.6]], r"prior\[1\].*sum to 1"),
        ([[0.1, 0.1], [0.1, 0.1]], "sum to 1"),
        ([[0.5, 0.7], [-0.2, 0]], r"-0.2 at \[1, 0\]"),
        ([[0.5, np.nan], [0.5, 0.5]], "nan"),
        ([0.5, 0.5], r"a joint array of shape \(2, 2\), or a vector for each"),
    ],
)
def test_a_bad_prior_is_named(prior, message):
    with pytest.raises(ValueError, match=message):
        auction(2, [5, 7], [0, 1], prior=prior)


def test_other_mistakes_are_named():
    with pytest.raises(ValueError, match="has one type"):
        nf.BayesianGame.from_function(first_price, types=[[1]], actions=[[1], [1]])
    with pytest.raises(ValueError, match=r"is inf at types \(5, inf\) and actions \(0, 0\)"):
        nf.BayesianGame.from_function(
            lambda i, t, a: t[1], types=[[5], [1, np.inf]], actions=[[0]] * 2
        )
    with pytest.raises(TypeError, match="from_function"):
        nf.BayesianGame()
    with pytest.raises(ValueError, match="solution: expected one vector for each of the 4"):
        auction(2, [5, 7], [0, 1]).strategies(nf.solve(nf.games.chicken()))
