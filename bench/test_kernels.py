"""Each kernel on its own, for pytest-benchmark: `python -m pytest bench --benchmark-autosave`."""

import numpy as np
import pytest

import nashfast as nf

from .games import LADDER, dense_blotto, exploitability, ladder_game, random_profile

SAMPLES = 10_000


@pytest.fixture(scope="module", params=["6x5", "blotto"])
def game(request):
    if request.param == "6x5":
        return nf.games.covariant(6, 5, rng=0)
    return nf.DenseGame(dense_blotto(quick=False))


@pytest.fixture
def profile(game):
    return random_profile(game.shape)


def test_sampling(benchmark, game, profile):
    actions = benchmark(nf.sample_actions, game, profile, SAMPLES, rng=0)
    assert np.allclose(np.bincount(actions[:, 0]) / SAMPLES, profile[0], atol=0.02)


def test_lookup(benchmark, game, profile):
    payoffs = benchmark(game.payoffs, nf.sample_actions(game, profile, SAMPLES, rng=0))
    expected = game.deviation_payoffs(profile)[0] @ profile[0]
    assert payoffs[:, 0].mean() == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("estimator", ["others", "all"])
def test_estimate_loss(benchmark, game, profile, estimator):
    settings = {"tau": 0.1, "samples": SAMPLES, "estimator": estimator, "rng": 0}
    estimate = benchmark(nf.estimate_loss, game, profile, **settings)
    assert abs(estimate.value - nf.loss(game, profile, tau=0.1)) < 5 * estimate.stderr


def test_estimate_gradient(benchmark, game, profile):
    estimate = benchmark(nf.estimate_gradient, game, profile, tau=0.1, samples=1000, rng=0)
    exact = nf.loss_gradient(game, profile, tau=0.1)
    assert np.all(abs(estimate.value[0] - exact[0]) < 6 * estimate.stderr[0])


def test_loss_and_gradient(benchmark, game, profile):
    value, _ = benchmark(nf.loss_and_gradient, game, profile, tau=0.1)
    assert value == pytest.approx(nf.loss(game, profile, tau=0.1))


def test_jacobian(benchmark, game, profile):
    both = benchmark(game.jacobian, profile) @ np.concatenate(profile)
    assert np.allclose(both / (len(profile) - 1), np.concatenate(game.deviation_payoffs(profile)))


@pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")
def test_sgd(benchmark, game):
    method = nf.SGD(learning_rate=1e-3, samples=1, tau=0.1, steps=1000)
    assert benchmark(nf.solve, game, method, tol=0, rng=0).iterations == 1000


@pytest.mark.parametrize("rung", LADDER, ids=str)
def test_solve(benchmark, rung):
    payoffs = ladder_game(*rung, seed=0)
    assert exploitability(payoffs, benchmark(nf.solve, payoffs).profile) < 1e-9
