import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import nashfast as nf

from support import reference
from support.games import (
    REFERENCE_ETA,
    REFERENCE_PROFILE,
    random_payoffs,
    random_profile,
    reference_payoffs,
)

SAMPLED = ["others", "all"]


@pytest.mark.parametrize("estimator", ["exact", *SAMPLED])
@pytest.mark.parametrize("tau", [0, 0.1])
@pytest.mark.parametrize("shape", [(3,), (2, 3, 2), (5, 1, 9), (14, 6)], ids=str)
def test_estimates_are_within_their_standard_errors(estimator, tau, shape, instruction_set):
    game, x = nf.DenseGame(random_payoffs(shape) + 3), random_profile(shape)
    settings = {"tau": tau, "eta": 1 + np.arange(len(shape))}
    loss, gradient = nf.loss_and_gradient(game, x, **settings)
    settings |= {"estimator": estimator, "samples": 100_000, "rng": 1}
    estimate, slope = nf.estimate_loss_and_gradient(game, x, **settings)
    assert abs(estimate.value - loss) <= 4.5 * estimate.stderr + 1e-12
    assert estimate.stderr < 0.1 * loss
    assert estimate.value == pytest.approx(nf.estimate_loss(game, x, **settings).value)
    error = np.abs(np.concatenate(slope.value) - np.concatenate(gradient))
    assert (error <= 4.5 * np.concatenate(slope.stderr) + 1e-11).all()


@pytest.mark.parametrize("estimator", SAMPLED)
@pytest.mark.parametrize("tau", [0, 0.1])
def test_a_single_sample_is_unbiased(estimator, tau):
    game, x = nf.DenseGame(reference_payoffs()), REFERENCE_PROFILE
    settings = {"tau": tau, "eta": REFERENCE_ETA}
    loss, gradient = nf.loss_and_gradient(game, x, **settings)
    settings |= {"estimator": estimator, "samples": 1, "rng": np.random.default_rng(0)}
    losses = nf.estimate_loss(game, [np.tile(p, (200_000, 1)) for p in x], **settings)
    assert abs(losses.value.mean() - loss) < 4 * stats.sem(losses.value)
    assert np.isnan(losses.stderr).all()
    slopes = [np.concatenate(nf.estimate_gradient(game, x, **settings).value) for _ in range(4000)]
    assert (abs(np.mean(slopes, axis=0) - np.concatenate(gradient)) < 4 * stats.sem(slopes)).all()


@pytest.mark.parametrize("estimator", SAMPLED)
@pytest.mark.parametrize("samples", [20, 1000])
@pytest.mark.parametrize("strategy", [[1 / 3] * 3, [0.6, 0.3, 0.1]], ids=["equilibrium", "away"])
def test_the_standard_error_is_the_real_spread(estimator, samples, strategy):
    batch = [np.tile(strategy, (2000, 1))] * 2
    estimate = nf.estimate_loss(
        nf.games.rock_paper_scissors(), batch, tau=0, samples=samples, estimator=estimator, rng=0
    )
    assert 0.85 < np.sqrt(np.mean(estimate.stderr**2)) / estimate.value.std() < 1.3


@pytest.mark.parametrize(
    ("estimator", "loss", "gradient"),
    [("others", 10 * 2 * 7, 10 * (2 * 7 + 6 + 4 + 6)), ("all", 10 * 2 * 3, 10 * (2 * 3 + 3))],
)
def test_query_counts(estimator, loss, gradient):
    arguments = nf.DenseGame(reference_payoffs()), REFERENCE_PROFILE
    assert nf.estimate_loss(*arguments, tau=0, samples=10, estimator=estimator).queries == loss
    slope = nf.estimate_gradient(*arguments, tau=0, samples=10, estimator=estimator)
    assert slope.queries == gradient
    assert nf.estimate_loss(*arguments, tau=0, estimator="exact").queries == 3 * 12


def test_sampled_gradient_by_logits():
    game, logits = nf.DenseGame(reference_payoffs()), [np.log(p) for p in REFERENCE_PROFILE]
    slope = nf.estimate_gradient(game, logits, tau=0.1, logits=True, samples=50_000, rng=0)
    exact = np.concatenate(nf.loss_gradient(game, logits, tau=0.1, logits=True))
    assert (abs(np.concatenate(slope.value) - exact) < 4 * np.concatenate(slope.stderr)).all()


def test_small_storage_samples_the_same_payoffs():
    payoffs = (100 * random_payoffs((17, 18, 19))).astype(np.int8)
    x = random_profile(payoffs.shape[1:])
    small, wide = (
        nf.estimate_loss_and_gradient(nf.DenseGame(table), x, tau=0.1, rng=0)
        for table in (payoffs, payoffs.astype(float))
    )
    assert small[0].value == pytest.approx(wide[0].value)
    assert_allclose(np.concatenate(small[1].value), np.concatenate(wide[1].value))


def test_a_generator_moves_on_and_a_seed_repeats():
    def estimate(rng):
        return nf.estimate_loss(nf.games.chicken(), random_profile((2, 2)), tau=0, rng=rng).value

    generator = np.random.default_rng(3)
    assert estimate(generator) == estimate(3) != estimate(generator)


def test_sample_actions_follow_the_profile_independently():
    x = [np.array([0.5, 0, 0.2, 0.3, 0]), np.array([0.01, 0.99]), np.array([1.0])]
    actions = nf.sample_actions(nf.DenseGame(np.zeros((3, 5, 2, 1))), x, 400_000, rng=0)
    cell = 2 * actions[:, 0] + actions[:, 1]
    # Consecutive draws are counted together, so that dependence between them shows too.
    seen = np.bincount(10 * cell[::2] + cell[1::2], minlength=100)
    joint = np.outer(x[0], x[1]).ravel()
    expected = 200_000 * np.outer(joint, joint).ravel()
    assert not seen[expected == 0].any()
    assert stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 1e-3
    assert_array_equal(actions[:, 2], 0)


def test_loss_from_samples_is_the_mean_of_paired_products():
    rng, x = np.random.default_rng(0), random_profile((3, 6))
    first, second = ([rng.random((5000, len(p))) for p in x] for _ in range(2))
    products = 0
    for one, other, p, weight in zip(first, second, x, (1, 2), strict=True):
        project = reference.tangent_projection([len(p)])
        residuals = [(rows - 0.2 * np.log(p)) @ project for rows in (one, other)]
        products += weight * np.sum(residuals[0] * residuals[1], axis=1)
    estimate = nf.loss_from_samples(first, second, x, tau=0.2, eta=(1, 2))
    assert (estimate.value, estimate.stderr) == pytest.approx(
        (products.mean(), stats.sem(products))
    )

    with pytest.raises(ValueError, match="second: has 7 samples"):
        nf.loss_from_samples(first, [rows[:7] for rows in second], x, tau=0)
    first[1][4, 2] = np.nan
    with pytest.raises(ValueError, match=r"first\[1\]\[4, 2\] is nan"):
        nf.loss_from_samples(first, second, x, tau=0)


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"samples": 0}, ValueError),
        ({"samples": 2.5}, TypeError),
        ({"estimator": "some"}, ValueError),
        ({"rng": "seed"}, TypeError),
        ({"rng": -1}, ValueError),
        ({"executor": 4}, TypeError),
    ],
)
def test_bad_settings_are_named(settings, error):
    with pytest.raises(error, match=next(iter(settings))):
        nf.estimate_loss(nf.games.chicken(), np.eye(2), tau=0, **settings)


def test_rollouts_at_logits_that_rule_an_action_out():
    rollouts = [[[3, 0, 0]]]
    estimate = nf.loss_from_samples(rollouts, rollouts, [[0, 0, -np.inf]], tau=0, logits=True)
    assert estimate.value == pytest.approx(2**2 + 1 + 1)
