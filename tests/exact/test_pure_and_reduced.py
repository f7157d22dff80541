"""The pure equilibria alone, and proofs on what dominance leaves of a large game."""

import pickle

import numpy as np
import pytest

import nashfast as nf
from nashfast._enumeration import pure

from support import twins
from support.rational import bayesian


def actions_of(found):
    return [tuple(int(x.argmax()) for x in solution.profile) for solution in found]


def by_scan(game, dense):
    stable = np.all([own >= own.max(axis=k, keepdims=True) for k, own in enumerate(dense)], axis=0)
    joints = twins.all_joint_actions(game.shape)
    return [tuple(a) for a in joints.tolist() if stable[tuple(np.repeat(a, game.counts))]]


@pytest.mark.parametrize("name", [name for name in twins.TWINS if "simulator" not in name])
def test_every_kind_of_game(name):
    game, dense = twins.TWINS[name]()
    found = nf.equilibria(game, pure=True)
    assert found.complete and actions_of(found) == by_scan(game, dense)
    for solution, actions in zip(found[:3], actions_of(found[:3]), strict=True):
        assert solution.converged and solution.exploitability == 0
        payoffs = dense[(slice(None), *np.repeat(actions, game.counts))]
        assert np.repeat(solution.payoffs, game.counts) == pytest.approx(payoffs)


@pytest.mark.parametrize("seed", range(10))
def test_bayesian_games_with_ties(seed):
    types, actions = [((2, 3), (3, 2)), ((2, 2, 2), (2, 2, 2))][seed % 2]
    game, dense = bayesian(seed, types, actions, values=2)
    assert actions_of(nf.equilibria(game, pure=True)) == by_scan(game, dense)


def test_an_empty_list_can_be_complete():
    found = pickle.loads(pickle.dumps(nf.equilibria(nf.games.matching_pennies(), pure=True)))
    assert found.complete and str(found) == "0 pure equilibria, complete"


def test_payoffs_within_rounding_tie():
    assert len(nf.equilibria([[[0.1 + 0.2], [0.3], [0.29]], np.zeros((3, 1))], pure=True)) == 2
    assert len(nf.equilibria([[[2**47 + 1], [2**47], [0]], np.zeros((3, 1))], pure=True)) == 1


def test_a_ring_with_too_many_profiles_to_try():
    ring = nf.PolymatrixGame({(k, (k + 1) % 300): np.eye(4) for k in range(300)})
    found = nf.equilibria(ring, pure=True)
    assert found.complete and actions_of(found) == [(a,) * 300 for a in range(4)]


def test_more_than_the_mixed_search_can_hold():
    found = nf.equilibria(np.zeros((2, 350, 300)), pure=True)
    assert found.complete and len(found) == 105_000 and actions_of(found[-1:]) == [(349, 299)]


def test_a_list_that_is_cut_short_says_so(monkeypatch):
    flat = nf.SparseGame([10] * 30, [], [])
    with pytest.warns(nf.ConvergenceWarning, match="max_time"):
        assert not nf.equilibria(flat, pure=True, max_time=0).complete
    monkeypatch.setattr(pure, "_MOST_ACTIONS", 1000)
    with pytest.warns(nf.ConvergenceWarning, match="too many"):
        assert len(nf.equilibria(flat, pure=True)) > 30
    with pytest.raises(ValueError, match="leave out the method"):
        nf.equilibria(flat, "logit", pure=True)


def test_cournot_with_a_thousand_quantities_is_proved():
    q = np.arange(1000)
    profit = q[:, None] * (999 - q[:, None] - q)
    found = nf.equilibria([profit, profit.T], max_time=None)
    assert found.complete and actions_of(found) == [(332, 334), (333, 333), (334, 332)]


def test_dominance_alone_proves_a_game_of_many_players():
    dilemma = np.array([[3, 0], [5, 1]])
    ring = nf.PolymatrixGame({(k, (k + 1) % 80): dilemma for k in range(80)})
    crowd = nf.SymmetricGame.from_function(lambda _, n: n @ dilemma.T, counts=1000, shape=2)
    for game in ring, crowd:
        found = nf.equilibria(game, max_time=None)
        assert found.complete and actions_of(found) == [(1,) * len(game.shape)]


def test_actions_that_only_mixtures_dominate_are_no_obstacle():
    share = np.r_[1, 0, np.linspace(0.01, 0.99, 130)]
    own = np.outer(share, share) + np.outer(1 - share, 1 - share)
    own[2:] -= 1e-3
    found = nf.equilibria([own, own.T], max_time=None)
    assert found.complete and len(found) == 3


def test_welfare_weights_each_type_by_its_probability():
    # All must match. The rare type gains most from action 1, but too seldom to count.
    def payoff(player, types, actions):
        worth = np.where(actions[0] == 0, 2, 1 + 5 * (types[0] == 1) * (player == 0))
        return worth * (actions[0] == actions[1])

    game = nf.BayesianGame.from_function(
        payoff, types=[[0, 1], [0]], actions=[[0, 1]] * 2, prior=[[0.9, 0.1], [1]]
    )
    assert actions_of([nf.select(game)]) == [(0, 0, 0)]
    with pytest.raises(ValueError, match="is 4,"):
        nf.select(game, min_welfare=5)
