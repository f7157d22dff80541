import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

import nashfast as nf

from support import reference
from support.games import (
    REFERENCE_ETA,
    REFERENCE_PROFILE,
    random_payoffs,
    random_profile,
    reference_payoffs,
)

SHAPES = [(4,), (3, 5), (2, 3, 2), (3, 1, 4, 2), (3,) * 6]


@pytest.mark.parametrize(
    ("tau", "loss", "trace", "entry"),
    [(0, 0.01826625, 1.089, 0.0795), (0.1, 0.022460352918, 2.5890892206, 0.4768879844)],
)
def test_reference_values(tau, loss, trace, entry, instruction_set):
    game, x = nf.DenseGame(reference_payoffs()), REFERENCE_PROFILE
    hessian = nf.loss_hessian(game, x, tau=tau, eta=REFERENCE_ETA, tangent=False)
    assert nf.loss(game, x, tau=tau, eta=REFERENCE_ETA) == pytest.approx(loss, abs=1e-12)
    assert (np.trace(hessian), hessian[0, 2]) == pytest.approx((trace, entry), abs=1e-10)
    assert nf.exploitability(game, x) == pytest.approx(0.0616)


def test_the_loss_misses_the_prisoners_dilemma_at_zero_temperature():
    game = nf.games.prisoners_dilemma().normalized()
    assert_allclose(nf.loss(game, random_profile((2, 2), batch=5), tau=0), 1 / 9)


@pytest.mark.parametrize("first", [(0.6080929347, 0.6080929347), (0.0826212829, 0.9876337431)])
def test_logit_equilibria_of_chicken_are_zeros(first):
    game, x = nf.games.chicken().normalized(), [[p, 1 - p] for p in first]
    assert nf.loss(game, x, tau=0.1) < 1e-17
    assert nf.exploitability(game, x, tau=0.1) < 1e-15


def test_exploitability_with_entropy_has_a_closed_form():
    gain = nf.exploitability(nf.DenseGame([[0.0, 1.0]]), [[1, 0]], tau=0.5)
    assert gain == pytest.approx(0.5 * np.log(1 + np.exp(2)))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("tau", [0, 0.3])
def test_derivatives_match_finite_differences(shape, tau, instruction_set):
    payoffs, x = random_payoffs(shape), random_profile(shape)
    game, settings = nf.DenseGame(payoffs), {"tau": tau, "eta": 1 + np.arange(len(shape))}

    def slope(y, step=1e-6):
        return reference.finite_differences(
            lambda z: reference.loss(payoffs, z, **settings), y, step
        )

    project = reference.tangent_projection(shape)
    value, gradient = nf.loss_and_gradient(game, x, **settings)
    raw = nf.loss_gradient(game, x, tangent=False, **settings)
    assert value == pytest.approx(reference.loss(payoffs, x, **settings))
    assert_allclose(np.concatenate(raw), slope(x), atol=1e-7)
    assert_allclose(np.concatenate(gradient), project @ slope(x), atol=1e-7)

    bend = reference.finite_differences(lambda y: slope(y, 5e-5), x, 5e-5)
    assert_allclose(nf.loss_hessian(game, x, tangent=False, **settings), bend, 1e-4, 1e-5)
    assert_allclose(nf.loss_hessian(game, x, **settings), project @ bend @ project, 1e-4, 1e-4)


@pytest.mark.parametrize("tau", [0, 0.3])
def test_gradient_by_logits(tau):
    payoffs = random_payoffs((3, 4, 2))
    logits = [5 + np.log(x) for x in random_profile((3, 4, 2))]

    def loss(values):
        return reference.loss(payoffs, [softmax(v) for v in values], tau)

    value, gradient = nf.loss_and_gradient(nf.DenseGame(payoffs), logits, tau=tau, logits=True)
    assert value == pytest.approx(loss(logits))
    assert_allclose(np.concatenate(gradient), reference.finite_differences(loss, logits), atol=1e-8)


def test_logits_survive_probabilities_that_underflow():
    game = nf.DenseGame([[0.0, 0.0]])
    value, (gradient,) = nf.loss_and_gradient(game, [[0, -2000]], tau=1, logits=True)
    assert (value, *gradient) == (2e6, 2000, -2000)


@pytest.mark.parametrize("function", [nf.loss, nf.exploitability])
def test_a_batch_is_its_profiles_one_by_one(function):
    game = nf.DenseGame(random_payoffs((3, 4, 2)))
    batch = [np.asfortranarray(x) * (1 + 5e-7) for x in random_profile(game.shape, batch=300)]
    singly = [function(game, x, tau=0.1) for x in zip(*batch, strict=True)]
    assert_array_equal(function(game, batch, tau=0.1), singly)
    assert function(game, [x[:0] for x in batch], tau=0.1).shape == (0,)


def test_a_nearly_normalised_profile_is_renormalised_and_not_changed():
    x = np.array([[0.5, 0.5], [0.5, 0.5]]) * (1 + 9e-7)
    assert nf.games.chicken().deviation_payoffs(x)[0].tolist() == [-0.5, -1]
    assert x[0, 0] > 0.5


@pytest.mark.parametrize(
    ("profile", "settings", "error", "message"),
    [
        ([[0.5, 0.5], [0.5, 0.6]], {}, ValueError, r"profile\[1\].*sum to 1.1"),
        ([[1.5, -0.5], [1, 0]], {}, ValueError, r"profile\[0\].*action 1 is negative"),
        ([[np.nan, 1], [1, 0]], {}, ValueError, "action 0 is NaN"),
        ([[0.5, 0.5], [1, 0]], {"tau": 0.1}, ValueError, r"profile\[1\].*action 1 is zero.*tau"),
        ([[[1, 0], [1, 1]], [[1, 0], [1, 0]]], {}, ValueError, "batch row 1"),
        ([[0.5, 0.5]], {}, ValueError, "each of the 2 players"),
        ([[1, 0], [1, 0, 0]], {}, ValueError, r"profile\[1\]: expected shape \(2,\)"),
        (np.full((2, 2, 2), 0.5), {}, ValueError, "ambiguous"),
        (None, {}, TypeError, "profile"),
        ([[0, np.inf], [0, 0]], {"logits": True}, ValueError, r"logits\[0\].*action 1"),
        (np.eye(2), {"tau": -1}, ValueError, "tau"),
        (np.eye(2), {"tau": "0"}, TypeError, "tau"),
        (np.eye(2), {"eta": [1, 2, 3]}, ValueError, "eta"),
        (np.eye(2), {"eta": 0}, ValueError, "eta"),
        (np.eye(2), {"threads": 0}, ValueError, "threads"),
    ],
)
def test_bad_input(profile, settings, error, message):
    with pytest.raises(error, match=message):
        nf.loss(nf.games.chicken(), profile, **{"tau": 0, **settings})


@pytest.mark.parametrize("shape", [(70, 60, 2), (2, 50, 3, 40), (300, 3, 3), (3, 1, 90)], ids=str)
@pytest.mark.parametrize("dtype", [np.float64, np.int8])
def test_the_gradient_of_a_lopsided_table(shape, dtype):
    payoffs, x = (100 * random_payoffs(shape)).astype(dtype), random_profile(shape)
    residual = np.concatenate([g - g.mean() for g in reference.deviation_payoffs(payoffs, x)])
    expected = 2 * reference.tangent_projection(shape) @ reference.jacobian(payoffs, x).T @ residual
    assert_allclose(np.concatenate(nf.loss_gradient(payoffs, x, tau=0)), expected, atol=1e-8)
