"""Dominance and best responses, against one linear program for each action of the dense game."""

import numpy as np
import pytest
from scipy.optimize import linprog

import nashfast as nf
from nashfast import best_responses, dominated, undominated
from nashfast._dominance import opposition

from support import reference, twins
from support.rational import bayesian, degenerate_bimatrix


def is_dominated(rows, action, weak):
    leads = (np.delete(rows, action, axis=0) - rows[action]).T
    if not leads.size or leads.max(axis=1).min() < 0 or (not weak and leads.max(axis=1).min() == 0):
        return False
    ones = np.ones((1, leads.shape[1]))
    if weak:
        answer = linprog(-leads.sum(axis=0), -leads, np.zeros(len(leads)), ones, [1])
        return answer.success and answer.fun < -1e-7
    return linprog(ones[0], -leads, -np.ones(len(leads))).success


def by_programs(payoffs, weak, iterated=True):
    kept = [list(range(m)) for m in payoffs.shape[1:]]
    while True:
        left = []
        for player, own in enumerate(kept):
            rows = np.moveaxis(payoffs[player][np.ix_(*kept)], player, 0).reshape(len(own), -1)
            left.append([a for i, a in enumerate(own) if not is_dominated(rows, i, weak)])
        if left == kept or not iterated:
            return tuple(
                tuple(sorted(set(range(m)) - set(own)))
                for m, own in zip(payoffs.shape[1:], left, strict=True)
            )
        kept = left


def for_each_player(game, roles):
    return tuple(own for own, count in zip(roles, game.counts, strict=True) for _ in range(count))


def duopoly(payoff, grid):
    own = payoff(np.asarray(grid)[:, None], np.asarray(grid)[None])
    return nf.DenseGame([own, own.T])


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_degenerate_games_at_any_scale(seed, weak):
    payoffs = degenerate_bimatrix(seed, largest=5)
    iterated = seed % 4 > 0
    expected = by_programs(payoffs, weak, iterated)
    for scale, shift in (1, 0), (0.1, 0), (np.pi * 1e-250, 0), (1e250, 0), (0.3, 1e6), (1, 2**46):
        assert dominated(payoffs * scale + shift, weak=weak, iterated=iterated) == expected
    single = (payoffs / 10).astype(np.float32)
    assert dominated(single, weak=weak, iterated=iterated) == expected


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("name", [name for name in twins.TWINS if "simulator" not in name])
def test_every_kind_of_game(name, weak):
    game, dense = twins.TWINS[name]()
    if dense.size > 1000:
        assert for_each_player(game, dominated(game, weak=weak)) == dominated(dense, weak=weak)
        return
    gone = dominated(game, weak=weak)
    assert for_each_player(game, gone) == by_programs(dense, weak)
    profile = [np.arange(1, m + 1) / (m * (m + 1) / 2) for m in game.shape]
    g = reference.deviation_payoffs(dense, game.expand(profile))
    best = tuple(tuple(np.flatnonzero(own > own.max() - 1e-11).tolist()) for own in g)
    assert for_each_player(game, best_responses(game, profile)) == best
    smaller = undominated(game, weak=weak)
    assert type(smaller) is type(game)
    assert smaller.shape == tuple(m - len(own) for m, own in zip(game.shape, gone, strict=True))


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_bayesian_games(seed, weak):
    types, actions = [((2, 3), (4, 3)), ((2, 2, 1), (2, 2, 5)), ((3,), (3,))][seed % 3]
    game, dense = bayesian(seed, types, actions, private=seed % 2)
    assert dominated(game, weak=weak) == dominated(dense, weak=weak)


def auction(values, bids, prior=None):
    def payoff(player, types, actions):
        top = np.maximum(np.maximum(*actions[:2]), actions[2])
        return (
            (types[player] - actions[player])
            * (actions[player] == top)
            / sum(a == top for a in actions)
        )

    return nf.BayesianGame.from_function(payoff, types=values, actions=bids, prior=prior)


@pytest.mark.parametrize("weak", [False, True])
def test_an_auction_of_three_bidders(weak):
    game = auction(
        [[6], [2, 5], [3, 4]], [range(6), range(5), range(4)], [[1], [0.3, 0.7], [0.5, 0.5]]
    )
    assert dominated(game, weak=weak) == dominated(game.to_dense(), weak=weak)


def test_an_action_that_cannot_be_decided_is_kept_with_a_warning(monkeypatch):
    # The safe action wins if the others' actions cannot depend on each other's types.
    def payoff(player, types, actions):
        _, a, b = actions
        won = (a ^ b) == (types[1] & types[2])
        return (player == 0) * np.where(actions[0] == 0, 0.8, won)

    game = nf.BayesianGame.from_function(payoff, types=[[0], [0, 1], [0, 1]], actions=[[0, 1]] * 3)
    assert dominated(game) == ((1,), (), (), (), ())
    monkeypatch.setattr(opposition, "_MOST_LEAVES", 0)
    monkeypatch.setattr(opposition, "_FEW_NODES", 1)
    with pytest.warns(nf.ConvergenceWarning, match="1 of the actions"):
        assert not any(dominated(game))


def test_mixtures_with_the_narrowest_of_leads():
    def last_row(payoff, weak):
        return dominated(nf.DenseGame.zero_sum([[2e13, 0], [0, 2e13], payoff]), weak=weak)[0]

    assert last_row([1e13, 1e13], False) == last_row([1e13, 1e13], True) == ()
    assert last_row([1e13, 1e13 - 1], False) == (2,)
    assert last_row([1e13 + 1, 1e13], True) == ()


def test_what_is_strictly_dominated_is_weakly_so():
    game = nf.DenseGame([[[0.3, 0.1], [0.1, 0.3], [0.2 - 1e-14, 0.2]], np.zeros((3, 2))])
    assert dominated(game) == dominated(game, weak=True) == ((2,), ())


def test_a_mixture_that_only_weakly_dominates():
    game = nf.DenseGame([[[3, 0, 1], [0, 3, 1], [2, 1, 0], [2, 1, 0]], np.zeros((4, 3))])
    assert dominated(game, iterated=False, weak=True) == ((2, 3), ())
    game = nf.DenseGame([[[3, 0, 1], [0, 3, 1], [1, 1, 1], [0, 3, 1]], np.zeros((4, 3))])
    assert dominated(game, weak=True) == ((2,), ())
    assert dominated(game) == ((), ())


def test_a_rounded_average_is_not_dominated():
    rng = np.random.default_rng(0)
    for _ in range(8):
        first, second = rng.uniform(1, 2, 2) * [[1, 3], [3, 1]]
        game = nf.DenseGame([[first, second, 0.3 * first + 0.7 * second], np.zeros((3, 2))])
        assert dominated(game) == dominated(game, weak=True) == ((), ())


def test_the_travellers_dilemma_is_solved_by_mixtures_of_tiny_weights():
    game = duopoly(lambda a, b: np.minimum(a, b) + 2 * np.sign(b - a), range(2, 101))
    assert dominated(game) == (tuple(range(1, 99)),) * 2


def test_pricing_below_cost_is_weakly_dominated():
    prices = np.arange(11) / 10
    game = duopoly(lambda p, q: (p - 0.3) * (1 + np.sign(q - p)) / 2, prices)
    assert dominated(game, weak=True, iterated=False) == by_programs(
        np.round(20 * game.to_array()), True, False
    )
    assert undominated(game, weak=True).action_labels == (("4",), ("4",))


def test_most_actions_of_a_large_game_need_no_program(monkeypatch):
    payoffs = np.random.default_rng(0).normal(size=(2, 300, 300))
    payoffs[0, 7] = payoffs[0, 10:20].mean(axis=0) - 1e-3
    payoffs[1, :, 3] = payoffs[1, :, 4] - 1
    calls, solve = [], nf._core.matrix_game
    monkeypatch.setattr(nf._core, "matrix_game", lambda m: calls.append(m) or solve(m))
    assert dominated(payoffs) == ((7,), (3,))
    assert len(calls) < 50


def test_best_responses_tie_within_rounding_at_any_scale():
    payoffs = np.random.default_rng(0).normal(size=(2, 12, 12))
    payoffs[1] = -payoffs[0]
    solution = nf.solve(payoffs)
    played = tuple(tuple(np.flatnonzero(x).tolist()) for x in solution.profile)
    for scale, shift in (1, 0), (1e-200, 0), (1e200, 0), (1, 1e9):
        assert best_responses(payoffs * scale + shift, solution) == played
    close = [[[0.1 + 0.2], [0.3], [0.3 - 1e-13], [-1e15]], np.zeros((4, 1))]
    assert best_responses(close, [[1, 0, 0, 0], [1]]) == ((0, 1), (0,))
    pennies = nf.games.matching_pennies()
    assert best_responses(pennies, [[0.5, 0.5], [0.5 + 1e-9, 0.5 - 1e-9]]) == ((0,), (0, 1))


def test_bad_arguments():
    simulator = nf.SimulatorGame(lambda actions: 1.0 * actions, (2,))
    for call in dominated, undominated, lambda game: best_responses(game, [[1, 0]]):
        with pytest.raises(TypeError, match="tabulate"):
            call(simulator)
    with pytest.raises(TypeError, match="weak: expected True or False"):
        dominated(nf.games.chicken(), weak="no")
