import contextlib
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from scipy.special import logsumexp, softmax, xlogy

import nashfast as nf
from nashfast._methods import methods
from nashfast._run.run import Problem, Tolerance

from support import reference
from support.games import random_payoffs, random_profile

METHODS = [
    nf.RegretMatching(),
    nf.FTRL(),
    nf.FTRL(geometry="euclidean"),
    nf.ADIDAS(),
    nf.ADIDAS(geometry="euclidean"),
]
every_method = pytest.mark.parametrize("method", METHODS, ids=repr)
quiet = pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")


def begin(game, method, start=None, threads=0):
    x = None if start is None else np.concatenate(start)
    return method._begin(Problem(game, game._kernel, Tolerance(0.0), x, 0, threads, 2**62))


def last_answer(run, max_queries=2**62):
    """Where a run ends, which unlike a Solution need not be its best."""
    while (chunk := run.advance(math.inf, max_queries)).status is None:
        pass
    return chunk.x


@every_method
@pytest.mark.parametrize("samples", [None, 20])
def test_converges_in_a_zero_sum_game(method, samples):
    matrix = np.random.default_rng(0).random((4, 5))
    tol = 1e-2 if samples else 3e-3
    game = nf.DenseGame.zero_sum(matrix)
    solution = nf.solve(game, replace(method, samples=samples), tol=tol, rng=0)
    value = 1 / -linprog(-np.ones(5), A_ub=matrix, b_ub=np.ones(4)).fun
    assert reference.exploitability(game.to_array(), solution.profile) <= tol
    assert solution.payoffs[0] == pytest.approx(value, abs=2 * tol)


@every_method
@pytest.mark.parametrize("settings", [{}, {"samples": 2}, {"samples": 50, "estimator": "all"}])
def test_finds_a_dominant_strategy(method, settings):
    solution = nf.solve(nf.games.prisoners_dilemma(), replace(method, **settings), tol=1e-2, rng=0)
    assert_allclose(solution.profile, [[0, 1], [0, 1]], atol=0.04)


@pytest.mark.parametrize("plus", [False, True])
def test_regret_matching_keeps_its_regret_bound(plus):
    matrix = np.random.default_rng(1).random((6, 6))
    game, rounds = nf.DenseGame.zero_sum(matrix), 5000
    method = nf.RegretMatching(plus=plus, optimistic=False, steps=rounds - 1)
    average = np.split(last_answer(begin(game, method)), 2)
    assert reference.gains(game.to_array(), average).sum() <= 2 * np.sqrt(6 / rounds) * (1 + plus)


@pytest.mark.parametrize("average", [False, True])
@pytest.mark.parametrize("optimistic", [False, True])
@pytest.mark.parametrize("rule", ["plain", "plus", "ftrl"])
def test_no_regret_steps_follow_their_formulas(rule, optimistic, average):
    payoffs = random_payoffs((2, 3, 4))
    play = [random_profile((2, 3, 4))]
    totals = [np.zeros(m) for m in (2, 3, 4)]
    for _ in range(8):
        responses = []
        for k, g in enumerate(reference.deviation_payoffs(payoffs, play[-1])):
            regret = g - g @ play[-1][k]
            totals[k] = np.maximum(totals[k] + regret, 0 if rule == "plus" else -np.inf)
            lead = totals[k] + optimistic * regret
            weights = play[0][k] * np.exp(2 * lead) if rule == "ftrl" else np.maximum(lead, 0)
            responses.append(weights / weights.sum())
        play.append(responses)
    flat = [np.concatenate(x) for x in play]
    mean = np.average(flat, axis=0, weights=np.arange(1, 10) if rule == "plus" else None)

    method = nf.FTRL(2.0) if rule == "ftrl" else nf.RegretMatching(plus=rule == "plus")
    method = replace(method, optimistic=optimistic, average=average, steps=8)
    answer = last_answer(begin(nf.DenseGame(payoffs), method, play[0]))
    assert_allclose(answer, mean if average else flat[-1], atol=1e-12)


def test_adidas_descends_nash_conv_with_entropy():
    payoffs, tau = random_payoffs((2, 3, 2)), 0.2

    def nash_conv(profile):
        pairs = zip(reference.deviation_payoffs(payoffs, profile), profile, strict=True)
        return sum(tau * (logsumexp(g / tau) + xlogy(x, x).sum()) - g @ x for g, x in pairs)

    x = start = random_profile((2, 3, 2))
    for _ in range(4):
        slopes = np.split(reference.finite_differences(nash_conv, x), [2, 5])
        x = [softmax(np.log(p) - 0.5 * slope) for p, slope in zip(x, slopes, strict=True)]
    method = nf.ADIDAS(0.5, tau=tau, threshold=0, steps=4)
    answer = last_answer(begin(nf.DenseGame(payoffs), method, start))
    assert_allclose(answer, np.concatenate(x), atol=1e-8)


def test_adidas_anneals_only_below_its_threshold():
    game = nf.games.chicken().normalized()
    fixed = last_answer(begin(game, nf.ADIDAS(0.5, tau=0.1, threshold=0, steps=2000)))
    assert_allclose(fixed[[0, 2]], 0.6080929347, atol=1e-8)
    annealed = last_answer(begin(game, nf.ADIDAS(0.02, tau=0.1, threshold=1e-6, steps=5000)))
    assert_allclose(annealed[[0, 2]], 2 / 3, atol=5e-3)


@pytest.mark.parametrize("method", [nf.RegretMatching(), nf.FTRL(), nf.ADIDAS()], ids=repr)
@pytest.mark.parametrize("scales", [(1e-150, 1e-150), (1e290, 1e290), (1e-6, 1e6)])
def test_defaults_ignore_each_players_units(method, scales):
    payoffs, method = random_payoffs((3, 4)), replace(method, steps=20)
    scaled = nf.DenseGame(payoffs * np.reshape(scales, (2, 1, 1)))
    expected = last_answer(begin(nf.DenseGame(payoffs), method))
    assert_allclose(last_answer(begin(scaled, method)), expected, atol=1e-9)


@pytest.mark.parametrize("method", [nf.RegretMatching(), nf.FTRL(), nf.ADIDAS()], ids=repr)
@pytest.mark.parametrize("samples", [None, 20])
def test_roles(method, samples):
    game = nf.games.seven_player()
    solution = nf.solve(game, replace(method, samples=samples), tol=3e-3, rng=0)
    assert reference.exploitability(game.to_array(), game.expand(solution.profile)) <= 2e-3


@pytest.mark.parametrize("name", ["regret_matching", "ftrl", "adidas"])
def test_a_noisy_simulator_without_bounds(name):
    game = nf.DenseGame.zero_sum([[3, -1], [-2, 1]])
    simulator = nf.SimulatorGame(
        lambda actions, rng: game.payoffs(actions) + rng.normal(size=actions.shape),
        game.shape,
        noisy=True,
    )
    solution = nf.solve(simulator, name, max_queries=100_000, rng=0)
    assert solution.queries <= 100_000
    assert nf.exploitability(game, solution.profile) < min(solution.upper_bound, 0.1)


@pytest.mark.parametrize("name", ["regret_matching", "ftrl", "adidas"])
def test_a_step_that_fails_leaves_the_state_as_it_was(name):
    game, calls = nf.games.covariant(3, 3, rng=0), []

    def fails_now_and_then(actions):
        calls.append(None)
        if len(calls) in (1, 11, 25, 40):
            raise OSError
        return game.payoffs(actions)

    method = replace(methods.resolve(name, True), steps=12)
    run = begin(nf.SimulatorGame(fails_now_and_then, game.shape), method)
    for _ in range(5):
        with contextlib.suppress(OSError):
            answer = last_answer(run)
    assert len(calls) > 40
    assert_array_equal(
        answer, last_answer(begin(nf.SimulatorGame(game.payoffs, game.shape), method))
    )


@pytest.mark.parametrize("method", [nf.RegretMatching(), nf.FTRL(), nf.ADIDAS()], ids=repr)
def test_structured_games_step_as_their_tables_do(method):
    first, second, method = *random_payoffs((3, 3)), replace(method, steps=15)
    for game in (
        nf.PolymatrixGame({(0, 1): first, (1, 2): second, (2, 0): -first}),
        nf.SparseGame((2, 3), [[0, 1], [1, 2]], [[1, 2], [3, -1]], default=0.5),
    ):
        expected = last_answer(begin(game.to_dense(), method))
        assert_allclose(last_answer(begin(game, method)), expected, atol=1e-9)


@every_method
@pytest.mark.parametrize("payoffs", [np.zeros((2, 2, 3)), [[1.0, 3.0, 2.0]], [[[1, 2]], [[4, 3]]]])
def test_trivial_games(method, payoffs):
    assert nf.solve(nf.DenseGame(payoffs), method).converged


@every_method
def test_a_restored_state_and_threads_change_no_bit(method):
    game = nf.games.covariant(3, 6, rng=0)
    method = pickle.loads(pickle.dumps(replace(method, samples=1500, steps=12)))
    first, second = begin(game, method, threads=2), begin(game, method, threads=2)
    last_answer(first, max_queries=300_000)
    assert 0 < first.state()["iterations"][0] < 12
    second.restore(first.state())
    assert_array_equal(last_answer(second), last_answer(begin(game, method, threads=1)))


@quiet
@pytest.mark.parametrize(("name", "each"), [("regret_matching", 36), ("ftrl", 36), ("adidas", 63)])
def test_queries_are_counted(name, each):
    method = replace(methods.resolve(name, True), samples=3)
    solution = nf.solve(nf.DenseGame(random_payoffs((3, 3))), method, tol=0, max_queries=200, rng=0)
    assert (solution.status, solution.iterations) == ("max_queries", 200 // each)
    assert solution.queries == each * solution.iterations


@quiet
@pytest.mark.parametrize("kind", [nf.FTRL, nf.ADIDAS])
@pytest.mark.parametrize("geometry", ["mirror", "euclidean"])
@pytest.mark.parametrize("rate", [1e-320, 1e308])
def test_a_wild_rate_still_gives_a_profile(kind, geometry, rate):
    x = last_answer(begin(nf.games.covariant(3, 4, rng=0), kind(rate, geometry=geometry, steps=50)))
    assert_allclose(x.reshape(3, 4).sum(axis=1), 1)


@pytest.mark.parametrize(
    ("kind", "settings", "error"),
    [
        (nf.RegretMatching, {"samples": 0}, ValueError),
        (nf.RegretMatching, {"plus": "yes"}, TypeError),
        (nf.RegretMatching, {"samples": 2, "estimator": "exact"}, ValueError),
        (nf.FTRL, {"learning_rate": 0}, ValueError),
        (nf.FTRL, {"geometry": "flat"}, ValueError),
        (nf.FTRL, {"steps": None}, TypeError),
        (nf.ADIDAS, {"tau": -1}, ValueError),
        (nf.ADIDAS, {"tracking": 2}, ValueError),
        (nf.ADIDAS, {"estimator": "most"}, ValueError),
    ],
)
def test_bad_settings_are_named(kind, settings, error):
    with pytest.raises(error, match=next(iter(settings))):
        kind(**settings)
