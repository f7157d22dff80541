import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

import nashfast as nf

from support import reference
from support.games import random_profile
from support.simulators import Lookup

CLASSICS = [
    (nf.games.modified_shapley().normalized(), 1e-6),
    (nf.games.chicken(), 1e-3),
    (nf.games.prisoners_dilemma(), 1e-3),
]


@pytest.mark.parametrize(("game", "tol"), CLASSICS, ids=["shapley", "chicken", "dilemma"])
@pytest.mark.parametrize("samples", [None, 10])
@pytest.mark.parametrize("geometry", ["mirror", "euclidean"])
def test_needs_no_settings(game, tol, samples, geometry):
    tol = 1e-2 if samples else tol
    for seed in range(10):
        start = random_profile(game.shape, seed) if seed else None
        method = nf.SGD(samples=samples, geometry=geometry)
        solution = nf.solve(game, method, tol=tol, start=start, rng=seed)
        assert reference.relative_exploitability(game.to_array(), solution.profile) <= tol


@pytest.mark.parametrize("scales", [(1e-12, 1e-12), (1e12, 1e12), (1e-6, 1e6)])
def test_finds_a_partly_mixed_equilibrium_at_any_scale(scales):
    row, column = np.array([[2, 0], [0, 1], [-1, -1]]), np.array([[0, 1], [3, 0], [5, 0]])
    solution = nf.solve([scales[0] * row, scales[1] * column], "sgd", tol=1e-5)
    assert_allclose(np.concatenate(solution.profile), [3 / 4, 1 / 4, 0, 1 / 3, 2 / 3], atol=1e-3)


@pytest.mark.parametrize(
    ("geometry", "move"),
    [
        ("mirror", lambda x, step: softmax(np.log(x) - step)),
        ("euclidean", lambda x, step: reference.simplex_projection(x - step)),
    ],
)
def test_given_settings_take_the_papers_steps(geometry, move):
    game = nf.games.modified_shapley()
    x = start = random_profile(game.shape, 1)
    for _ in range(5):
        gradient = nf.loss_gradient(game, x, tau=0.05, eta=(1, 2))
        x = [move(p, 0.1 * slope) for p, slope in zip(x, gradient, strict=True)]
    method = nf.SGD(0.1, tau=0.05, eta=(1, 2), geometry=geometry, steps=5)
    with pytest.warns(nf.ConvergenceWarning, match="max_steps"):
        solution = nf.solve(game, method, tol=0, start=start)
    assert solution.iterations == 5
    assert_allclose(solution.profile, x, atol=1e-12)


def test_the_cheapest_estimator_converges_too():
    solution = nf.solve(nf.games.chicken(), nf.SGD(estimator="all", samples=50), tol=1e-2, rng=0)
    assert reference.exploitability(nf.games.chicken().to_array(), solution.profile) <= 0.04


@pytest.mark.parametrize("geometry", ["mirror", "euclidean"])
def test_a_wild_rate_still_returns_a_profile(geometry):
    game = nf.games.covariant(3, 4, rng=0)
    with pytest.warns(nf.ConvergenceWarning):
        solution = nf.solve(game, nf.SGD(1e200, tau=0.1, geometry=geometry, steps=200), tol=0)
    expected = reference.exploitability(game.to_array(), solution.profile)
    assert solution.exploitability == pytest.approx(expected)
    assert_allclose([x.sum() for x in solution.profile], 1)


@pytest.mark.parametrize(
    "settings",
    [
        {"learning_rate": 0},
        {"samples": 0},
        {"samples": 5, "estimator": "exact"},
        {"estimator": "most"},
        {"tau": -1},
        {"eta": [1, -1]},
        {"geometry": "flat"},
        {"steps": -1},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        nf.SGD(**settings)


def simulator_of(game, **settings):
    """Counts its queries in `fn.sizes`."""
    fn = Lookup(game.to_array())
    return nf.SimulatorGame(fn, game.shape, **settings), fn


def test_blotto_as_a_simulator_is_far_better_than_uniform():
    game = nf.games.blotto(4, 6, 3)
    table = game.to_dense()
    simulator = nf.SimulatorGame(game.payoffs, table.shape, bounds=game.bounds)
    solution = nf.solve(simulator, "sgd", max_queries=100_000, rng=0)
    uniform = nf.exploitability(table, [np.full(28, 1 / 28)] * 4)
    assert solution.queries == 100_000
    assert nf.exploitability(table, solution.profile) < uniform / 4


@pytest.mark.parametrize(
    "method",
    [
        nf.SGD(),
        nf.SGD(estimator="all"),
        nf.SGD(estimator="others"),
        nf.SGD(samples=1, estimator="all"),
        nf.RegretMatching(samples=1, estimator="all"),
        nf.FTRL(samples=1, estimator="all"),
        nf.ADIDAS(samples=1, estimator="all"),
    ],
    ids=repr,
)
def test_a_budget_is_spent_past_ten_thousand_steps_and_to_some_purpose(method):
    game = nf.DenseGame.zero_sum([[3, -1], [-2, 1]])
    solution = nf.solve(simulator_of(game)[0], method, max_queries=60_000, rng=0)
    assert (solution.status, solution.queries) == ("max_queries", 60_000)
    assert nf.exploitability(game, solution.profile) < 0.15  # the uniform profile has 0.75


@pytest.mark.parametrize("method", [nf.SGD(), nf.SGD(estimator="all"), nf.FTRL()], ids=repr)
def test_without_a_budget_there_are_ten_thousand_steps(method):
    with pytest.warns(nf.ConvergenceWarning, match="max_steps"):
        solution = nf.solve(nf.games.covariant(3, 4, rho=-0.5, rng=1), method, tol=0, rng=0)
    assert solution.iterations == 10_000


def test_given_steps_share_the_budget():
    with pytest.warns(nf.ConvergenceWarning):
        method = nf.SGD(estimator="all", steps=50)
        solution = nf.solve(nf.games.chicken(), method, tol=0, max_queries=20_000, rng=0)
    assert (solution.iterations, solution.queries) == (50, 20_000)


@pytest.mark.parametrize("method", ["sgd", "regret_matching", "ftrl", "adidas"])
def test_default_minibatches_shrink_to_the_budget(method):
    simulator, _ = simulator_of(nf.games.covariant(2, 20, rng=0), bounds=(0, 1))
    assert nf.solve(simulator, method, max_queries=900, rng=0).iterations > 0


def test_a_table_too_large_for_the_budget_is_sampled():
    game = nf.games.covariant(3, 30, rng=0)
    with pytest.warns(nf.ConvergenceWarning, match="missed"):
        solution = nf.solve(game, "sgd", tol=0, max_queries=5000, rng=0)
    assert solution.queries == 5000
    assert solution.iterations > 100


@pytest.mark.parametrize(
    "method", [nf.SGD(samples=50), nf.SGD(0.1, tau=0.1), nf.FTRL(samples=50), nf.ADIDAS()], ids=repr
)
def test_a_budget_too_small_for_a_step_is_named_and_not_spent(method):
    simulator, fn = simulator_of(nf.games.covariant(2, 60, rng=0), bounds=(0, 1))
    with pytest.warns(nf.ConvergenceWarning, match="max_queries: one step of"):
        solution = nf.solve(simulator, method, max_queries=3000)
    assert (solution.status, solution.queries, fn.sizes) == ("max_queries", 0, [])


@pytest.mark.parametrize(
    ("method", "tol"),
    [
        (nf.SGD(tau=0.1), 1e-3),
        (nf.SGD(tau=0.1, geometry="euclidean"), 1e-3),
        (nf.SGD(tau=0.1), 1e-10),
        (nf.SGD(0.1, tau=0.1), 1e-3),
        (nf.SGD(tau=0.1, samples=10), 1e-3),
        (nf.ADIDAS(0.5, tau=0.1, threshold=0), 1e-3),
    ],
    ids=repr,
)
def test_a_fixed_temperature_gives_the_logit_equilibrium(method, tol):
    game, start = nf.games.chicken().normalized(), [[0.66, 0.34]] * 2
    solution = nf.solve(game, method, tol=tol, start=start, rng=0)
    assert (solution.converged, solution.tau) == (True, 0.1)
    assert_allclose([x[0] for x in solution.profile], 0.6080929347, atol=max(12 * tol, 1e-9))
    for g, x in zip(game.deviation_payoffs(solution.profile), solution.profile, strict=True):
        assert np.ptp(g - 0.1 * np.log(x)) <= tol
    expected = reference.exploitability(game.to_array(), solution.profile)
    assert solution.exploitability == pytest.approx(expected)


@pytest.mark.parametrize("tol", [None, 0.03])
def test_a_fixed_temperature_on_a_simulator(tol):
    game = nf.games.prisoners_dilemma().normalized()
    simulator, _ = simulator_of(game, bounds=(0, 1))
    start = [[0, 1]] * 2  # the Nash equilibrium, which no certificate can better
    solution = nf.solve(simulator, nf.SGD(tau=0.3), tol=tol, max_queries=10**5, start=start, rng=0)
    assert (solution.converged, solution.tau) == (tol is not None, 0.3)
    assert_allclose(solution.profile, nf.qre(game, tau=0.3).profile, atol=0.02)
    assert nf.exploitability(game, solution.profile) <= solution.upper_bound


def test_a_solution_keeps_its_temperature(tmp_path):
    game = nf.games.chicken()
    assert (nf.solve(game).tau, nf.solve(game, "sgd").tau) == (0, 0)
    solution = nf.qre(game, lam=4)
    nf.write(solution, tmp_path / "solution.npz")
    assert (
        nf.read(tmp_path / "solution.npz").tau == pickle.loads(pickle.dumps(solution)).tau == 0.25
    )


@pytest.mark.parametrize("method", ["sgd", "regret_matching", "ftrl", "adidas"])
@pytest.mark.parametrize(
    ("scales", "shift"), [((1e-300, 1e-300), 0), ((2e299, 1e-290), 0), ((1, 1e-3), 1e9)]
)
@pytest.mark.parametrize("simulated", [False, True])
def test_any_size_ratio_and_offset_of_payoffs_will_do(method, scales, shift, simulated):
    plain = nf.DenseGame.zero_sum([[3, -1], [-2, 1]])
    game = nf.DenseGame(plain.to_array() * np.reshape(scales, (2, 1, 1)) + shift)
    if simulated:
        solution = nf.solve(simulator_of(game)[0], method, max_queries=30_000, rng=0)
    else:
        solution = nf.solve(game, method, tol=1e-2)
    assert nf.exploitability(plain, solution.profile) < 0.15


def test_a_ruinous_action_is_dropped_and_hides_nothing():
    payoffs = np.array([[[3, -1], [-2, 1], [-1e300, -1e300]], [[-3, 1], [2, -1], [0, 0]]])
    simulator, _ = simulator_of(nf.DenseGame(payoffs))
    solution = nf.solve(simulator, "sgd", max_queries=100_000, rng=0)
    assert reference.exploitability(payoffs, solution.profile) < 0.15
