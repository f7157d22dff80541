"""The logit branch in games with symmetries, forks and extreme payoffs."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

import nashfast as nf

from support import reference, shared
from support.games import random_payoffs


def limit(game):
    return np.concatenate(nf.solve(game, "logit").profile)


def effort_game(top):
    efforts = np.arange(110.0, top + 1)
    own = np.minimum.outer(efforts, efforts) - efforts[:, None] / 2
    return efforts, np.array([own, own.T])


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (0.1, 1e5)])
@pytest.mark.parametrize("top", [170, 171, 210])
def test_the_effort_game_ends_in_the_middle(top, scale, shift):
    # But for a term of the other's effort alone, it is the same with the efforts reversed.
    efforts, payoffs = effort_game(top)
    order = np.random.default_rng(0).permutation(len(efforts))
    solution = nf.solve(scale * payoffs[:, order] + shift, "logit")
    first, second = solution.profile
    assert_allclose([first @ efforts[order], second @ efforts], (110 + top) / 2)
    # Two middle efforts coordinate, and either could have won.
    assert solution.forked == (top == 171)


@pytest.mark.parametrize("lam", [1.1, 3, 40])
def test_qre_passes_where_the_effort_game_is_all_but_singular(lam):
    _, payoffs = effort_game(170)
    x, y = nf.qre(payoffs, lam=lam).profile
    assert_allclose(x, softmax(lam * payoffs[0] @ y), atol=1e-11)
    assert_allclose(x, x[::-1], atol=1e-15)


@pytest.mark.parametrize(("players", "actions"), [(2, 2), (2, 3), (2, 5), (3, 3)])
def test_coordination_forks_where_the_uniform_profile_loses_its_stability(players, actions):
    own = np.zeros((actions,) * players)
    np.fill_diagonal(own, 1)
    fork = actions ** (players - 1) / (players - 1)
    assert not nf.qre([own] * players, lam=0.99 * fork).forked
    beyond = pickle.loads(pickle.dumps(nf.qre([own] * players, lam=1.01 * fork)))
    assert beyond.forked and "forked" in str(beyond)
    assert_allclose(beyond.profile, 1 / actions)
    assert nf.qre_path([own] * players).forked


def test_a_symmetry_alone_is_no_fork():
    for game in (nf.games.rock_paper_scissors(), nf.games.prisoners_dilemma()):
        assert not nf.solve(game, "logit").forked


def test_a_difference_that_shows_only_in_a_corner_is_not_taken_for_a_symmetry():
    # The first two actions tie, unless nearly everyone else shuns the third.
    def payoffs(role, others):
        return np.array([1, 1, 0]) + np.array([1, 0, 0]) * (others[:, 2:] == 0)

    game = nf.SymmetricGame.from_function(payoffs, counts=(150,), shape=(3,))
    assert_allclose(limit(game), [1, 0, 0])


@pytest.mark.parametrize(("path", "entry"), shared.expected_cases(lambda _, e: "logit" in e))
def test_published_branches_without_a_fork_report_none(path, entry):
    assert not nf.solve(entry["payoffs"], "logit").forked


@pytest.mark.parametrize("shape", [(12, 12), (6, 6, 6), (2,) * 6], ids=str)
def test_long_steps_stay_on_the_branch_of_exact_ones(shape):
    for seed in range(40):
        payoffs = random_payoffs(shape, seed)
        end = np.concatenate([x[-1] for x in nf.qre_path(payoffs).profiles])
        assert_allclose(limit(payoffs), end, atol=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_extreme_payoffs_leave_the_limit_where_it_is(seed):
    payoffs = random_payoffs((3, 3, 3), seed)
    expected = limit(payoffs)
    for scale in (1e-280, 1e300):
        assert_allclose(limit(scale * payoffs), expected, atol=1e-9)
    ruinous = np.concatenate([payoffs, payoffs[:, :1]], axis=1)
    for ruined in (0, slice(None)):
        ruinous[ruined, 3] = -1e300
        assert_allclose(limit(ruinous), np.insert(expected, 3, 0), atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("scales", [(1e9, 1, 1), (1e9, 1, 1e-9), (1e100, 1e100, 1)])
def test_players_of_very_different_scales_reach_an_equilibrium(seed, scales):
    payoffs = random_payoffs((3, 3, 3), seed)
    solution = nf.solve(payoffs * np.reshape(scales, (3, 1, 1, 1)), "logit")
    assert reference.relative_exploitability(payoffs, solution.profile) < 1e-11


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("huge", [-1e30, 1e300])
def test_one_huge_payoff_does_not_stall_the_branch(seed, huge):
    payoffs = random_payoffs((3, 3, 3), seed)
    payoffs[0, 0, 0, 0] = huge
    profile = nf.solve(payoffs, "logit").profile
    for g, x in zip(reference.deviation_payoffs(payoffs, profile), profile, strict=True):
        assert g.max() - g @ x <= 1e-11 * np.abs(g[x > 0]).max()


def sparse_pairs(graph, players):
    if graph == "grid":
        width = round(players**0.5)
        return [(k, k + step) for k in range(players - width) for step in (1, width)]
    if graph == "star":
        return [(0, k) for k in range(1, players)]
    order = np.random.default_rng(0).permutation(players).tolist()
    return [(a, b) for k in range(players) for a, b in [(k - 1, k), (order[k - 1], order[k])]]


def sparse_game(graph, players):
    rng = np.random.default_rng(0)
    pairs = sorted({(a % players, b) for a, b in sparse_pairs(graph, players)})
    return {edge: rng.random((3, 3)) for a, b in pairs for edge in ((a, b), (b, a))}


@pytest.mark.parametrize("graph", ["grid", "star", "random"])
def test_qre_of_players_on_a_sparse_graph(graph):
    edges = sparse_game(graph, 144)
    profile = np.array(nf.qre(nf.PolymatrixGame(edges), lam=5).profile)
    g = np.zeros_like(profile)
    for (k, other), matrix in edges.items():
        g[k] += matrix @ profile[other]
    assert_allclose(profile, softmax(5 * g, axis=1), atol=1e-11)


def test_max_time_interrupts_a_sparse_factorisation():
    # One factorisation takes many seconds here.
    game = nf.PolymatrixGame(sparse_game("random", 20_000))
    with pytest.warns(nf.ConvergenceWarning, match="max_time"):
        solution = nf.qre(game, lam=5, max_time=0.2)
    assert solution.iterations <= 1
