import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

import nashfast as nf

from support import reference

STACK = np.random.default_rng(0).random((30, 3, 3, 2, 4))


def profile_of(solutions, game):
    return [x[game] for x in solutions.profile]


def assert_logit(solutions, stack, taus):
    assert solutions.converged.all()
    for i, tau in enumerate(np.broadcast_to(taus, len(stack))):
        x = profile_of(solutions, i)
        responses = [softmax(g / tau) for g in reference.deviation_payoffs(stack[i], x)]
        assert_allclose(np.concatenate(x), np.concatenate(responses), atol=1e-9)
        assert solutions.exploitability[i] == pytest.approx(reference.exploitability(stack[i], x))


@pytest.mark.parametrize("tau", [np.inf, 1, 0.2, 0.05, 1e-3, np.geomspace(0.01, 1, 30)])
def test_with_tau_each_game_gets_what_qre_gives_it(tau):
    found = pickle.loads(pickle.dumps(nf.solve_many(STACK, tau=tau)))
    assert_logit(found, STACK, tau)
    assert_array_equal(found.tau, tau)
    for i, own in enumerate(np.broadcast_to(tau, 30)):
        expected = nf.qre(STACK[i], tau=own).profile
        assert_allclose(np.concatenate(profile_of(found, i)), np.concatenate(expected), atol=1e-8)


def test_among_several_logit_equilibria_it_is_the_principal_one():
    rng = np.random.default_rng(1)
    stack = np.eye(3) + 0.2 * rng.standard_normal((200, 2, 3, 3)) * rng.random((200, 1, 1, 1))
    taus = rng.uniform(0.1, 0.5, 200)
    expected = [nf.qre(game, tau=tau).profile[0] for game, tau in zip(stack, taus, strict=True)]
    assert_allclose(nf.solve_many(stack, tau=taus).profile[0], expected, atol=1e-7)


def test_a_start_keeps_to_its_own_logit_equilibrium():
    stack = [nf.games.chicken().normalized().to_array()] * 2
    start = [[[0.1, 0.9], [0.6, 0.4]], [[0.99, 0.01], [0.6, 0.4]]]
    found = nf.solve_many(stack, tau=0.1, start=start)
    assert_allclose(found.profile[0][:, 0], [0.0826212829, 0.6080929347], atol=1e-9)


@pytest.mark.parametrize("tau", [0.1, 1e-3])
def test_any_start_ends_at_a_logit_equilibrium(tau):
    moved = STACK + 0.01 * np.random.default_rng(1).random(STACK.shape)
    for start in (
        nf.solve_many(STACK, tau=tau),
        nf.solve_many(STACK),
        [[1, 0, 0], [0, 1], [0.25] * 4],
    ):
        assert_logit(nf.solve_many(moved, tau=tau, start=start), moved, tau)


def test_a_start_chooses_among_nash_equilibria():
    start = [np.eye(2)] * 2
    found = nf.solve_many([[np.eye(2)] * 2] * 2, start=start)
    assert_array_equal(found.profile, [np.eye(2)] * 2)


@pytest.mark.parametrize("method", ["logit", nf.SGD(tau=0.2), nf.RegretMatching(samples=5)])
def test_a_method_gives_each_game_what_solve_does(method):
    stack = np.array([[a, -a] for a in np.random.default_rng(2).random((3, 3, 3))])
    generator = np.random.default_rng(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        found = nf.solve_many(stack, method, rng=0)
        alone = [nf.solve(game, method, rng=generator) for game in stack]
    assert_array_equal(found.profile[1], [own.profile[1] for own in alone])
    assert found.converged.tolist() == [own.converged for own in alone]
    assert found.tau == alone[0].tau


@pytest.mark.parametrize("options", [{}, {"tau": 0.01}, {"method": "sgd"}])
def test_without_time_each_game_keeps_its_start_and_the_miss_is_reported(options):
    with pytest.warns(
        nf.ConvergenceWarning, match="30 of 30 games were not solved within max_time"
    ):
        found = nf.solve_many(STACK, max_time=0, **options)
    assert_allclose(found.profile[2], 0.25)
    expected = reference.exploitability(STACK[0], profile_of(found, 0))
    assert found.exploitability[0] == pytest.approx(expected)


def test_max_time_ends_a_game_that_would_take_minutes():
    hard = nf.games.covariant(2, 700, rho=-0.9, rng=0).to_array()
    with pytest.warns(nf.ConvergenceWarning, match="max_time"):
        found = nf.solve_many(np.broadcast_to(hard, (4, *hard.shape)), max_time=0.1)
    assert not found.converged.any()
    assert_allclose(found.profile[0].sum(axis=1), 1)


@pytest.mark.parametrize(
    "options",
    [
        {"tau": -1},
        {"tau": [0.1, 0.2]},
        {"tau": 0.1, "method": "ftrl"},
        {"tau": 0.1, "method": nf.SGD(tau=0.2)},
        {"start": [np.ones((2, m)) / m for m in (3, 2, 4)]},
        {"start": [np.ones(m) / m for m in (3, 2, 4)], "method": "logit"},
        {"method": "newton"},
        {"max_time": -1},
    ],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))}:"):
        nf.solve_many(STACK, **options)


@pytest.mark.parametrize("options", [{}, {"tangent": False}, {"logits": True}])
def test_a_batch_of_gradients_is_each_profiles_own(options):
    batch = [np.random.default_rng(m).dirichlet(np.ones(m), 300) for m in (3, 2, 4)]
    losses, gradients = nf.loss_and_gradient(STACK[0], batch, tau=0.1, **options)
    assert_array_equal(nf.loss_gradient(STACK[0], batch, tau=0.1, **options)[2], gradients[2])
    for i in (0, 1, 299):
        loss, gradient = nf.loss_and_gradient(STACK[0], [x[i] for x in batch], tau=0.1, **options)
        assert losses[i] == loss
        assert_array_equal(np.concatenate([g[i] for g in gradients]), np.concatenate(gradient))


def test_solutions_print_as_a_short_table():
    found = nf.solve_many(np.ones((12, 2, 1, 1)))
    lines = str(found).splitlines()
    assert (lines[0], lines[-1], len(lines)) == ("12 of 12 games converged", "and 2 more", 13)
    assert lines[2].split() == ["0", "True", "0", "1,", "1"]
