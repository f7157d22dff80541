import math

import numpy as np
import pytest

import nashfast as nf
from nashfast import bounds

from support import reference
from support.games import random_payoffs

SHAPES = [(2, 2), (3, 4), (2, 3, 2), (5,), (2, 1, 3, 2)]
LOCAL = {"radius": 0.5, "curvature": 2.0}


def games(shape):
    """Payoffs of only 0 and 1 come nearest to the bounds."""
    for seed in range(6):
        payoffs = random_payoffs(shape, seed)
        yield nf.DenseGame(payoffs.round() if seed % 2 else payoffs)


def profiles_above(shape, floor, batch=100):
    rng = np.random.default_rng(0)
    return [floor + (1 - m * floor) * rng.dirichlet(np.full(m, 0.2), batch) for m in shape]


def test_reference_values():
    assert bounds.temperature(0.1) == pytest.approx(1 / math.log(10))
    assert bounds.lipschitz((2, 2), 0.1) == pytest.approx(49.1771051751, abs=1e-10)
    assert bounds.loss_range((2, 3), tau=0, eta=(1, 2)) == (0, 2)
    assert bounds.estimate_range((2, 3), tau=0, estimator="all") == (-35 / 4, 35 / 4)
    assert bounds.loss_range((2, 2), tau=0.5, floor=math.exp(-4))[1] == pytest.approx(9)
    assert bounds.exploitability((2, 3), 0.25, tau=0.1) == pytest.approx(0.1 * math.log(6) + 1)
    # W(1/e) solves w exp(w) = 1/e.
    assert bounds.tight_exploitability((2,), 0.5, tau=1) == pytest.approx(1.278464542761074)
    hoeffding = bounds.hoeffding_exploitability(
        (2, 2), -0.1, tau=0, samples=200, confidence=1 - math.exp(-4)
    )
    assert hoeffding == pytest.approx(math.sqrt(4 * (-0.1 + 2 * 0.1)))


@pytest.mark.parametrize("p", [0.5, 0.1, 1e-3])
@pytest.mark.parametrize("shape", SHAPES)
def test_logit_equilibria_stay_above_the_floor(shape, p):
    for game in games(shape):
        profile = nf.qre(game, tau=bounds.temperature(p)).profile
        assert min(x.min() for x in profile) > p / max(shape)


@pytest.mark.parametrize("p", [0.5, 0.01])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_loss_its_estimates_and_its_gradient_stay_in_range(shape, p):
    settings = {"tau": bounds.temperature(p), "eta": np.linspace(0.5, 2, len(shape))}
    batch = profiles_above(shape, p / max(shape))
    for game in games(shape):
        assert nf.loss(game, batch, **settings).max() <= bounds.loss_range(shape, **settings)[1]
        for estimator in ("others", "all"):
            low, high = bounds.estimate_range(shape, estimator=estimator, **settings)
            found = nf.estimate_loss(game, batch, samples=1, estimator=estimator, rng=0, **settings)
            assert low <= found.value.min() <= found.value.max() <= high
        for profile in list(zip(*batch, strict=True))[:20]:
            gradient = np.concatenate(nf.loss_gradient(game, profile, tangent=False, **settings))
            assert np.abs(gradient).max() <= settings["eta"].max() * bounds.lipschitz(shape, p) / 2


@pytest.mark.parametrize("tau", [0, 0.02, 0.5])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_loss_bounds_the_exploitability(shape, tau):
    settings = {"tau": tau, "eta": np.linspace(0.5, 2, len(shape))}
    for game in games(shape):
        batch = profiles_above(shape, 1e-4)
        if tau:
            logit = nf.qre(game, tau=tau).profile
            batch = [np.vstack(pair) for pair in zip(batch, logit, strict=True)]
        losses = nf.loss(game, batch, **settings)
        tight = bounds.tight_exploitability(shape, losses, **settings)
        assert np.all(nf.exploitability(game, batch) <= tight + 1e-12)
        assert np.all(tight <= bounds.exploitability(shape, losses, **settings) + 1e-12)


def test_the_tight_bound_is_attained():
    payoffs = np.array([[0.1 * 1.278464542761074, 0]])
    profile = nf.qre(nf.DenseGame(payoffs), tau=0.1).profile
    tight = bounds.tight_exploitability((2,), 0, tau=0.1)
    assert reference.exploitability(payoffs, profile) == pytest.approx(tight)


@pytest.mark.parametrize("shape", SHAPES)
def test_hoeffdings_bound_covers_the_true_one(shape):
    batch = profiles_above(shape, math.exp(-5) / max(shape))
    for game in games(shape):
        estimates = nf.estimate_loss(game, batch, tau=0.2, samples=50, rng=1).value
        found = bounds.hoeffding_exploitability(shape, estimates, tau=0.2, samples=50)
        assert (
            np.mean(found >= bounds.exploitability(shape, nf.loss(game, batch, tau=0.2), tau=0.2))
            >= 0.95
        )
        assert np.all(found >= nf.exploitability(game, batch))


def test_packing_constants():
    assert bounds.zooming((2, 3), equilibria=4, **LOCAL) == pytest.approx((2.5, 8**5 / 4))
    constant = math.sqrt(4 * math.pi) * 81 * 4 / (5 * 0.5) / 3
    assert bounds.near_optimality((2, 2), equilibria=3, **LOCAL) == pytest.approx((0, constant))
    assert bounds.zooming([500] * 9, **LOCAL).constant == math.inf


def test_rates_follow_the_theorems():
    t, tau, l_hat = 10**6, 1 / math.log(10), 49.1771051751
    c = 4 / l_hat * (math.log10(2) + 2) ** 2
    term = (
        2 * (1 + (4 * c**2 * 8**4) ** (1 / 3)) * math.sqrt(4 * l_hat) * (math.log(t) / t) ** 0.125
    )
    expected = 4 * (tau * math.log(4) + term), 0.75 * (1 - 2 / t**2)
    assert bounds.blin_rate((2, 2), 0.1, t, w=4, **LOCAL) == pytest.approx(expected)

    k, constant = t / math.log(t, 3) ** 3, bounds.near_optimality((2, 2), **LOCAL).constant
    regret = 5 * math.sqrt(math.log(t * k / 0.01, 3) / (2 * math.log(math.e, 3) * k))
    regret += 81 / 2 * 3 ** (-math.sqrt(t / k) / (2 * constant))
    expected = 2 * (tau * math.log(4) + math.sqrt(2 * l_hat * regret)), 0.5 * 0.99
    assert bounds.stosoo_rate((2, 2), 0.1, t, delta=0.01, **LOCAL) == pytest.approx(expected)


@pytest.mark.parametrize("rate", [bounds.blin_rate, bounds.stosoo_rate])
def test_rates_fall_but_say_nothing_at_practical_budgets(rate):
    found = [rate((2, 2), 0.1, 10**n, **LOCAL).bound for n in (3, 6, 12)]
    assert found[0] > found[1] > found[2] > 1
    assert rate([500] * 9, 1e-320, 10**6, **LOCAL).bound == math.inf


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: bounds.temperature(1), ValueError, "p:"),
        (lambda: bounds.temperature(0), ValueError, "p:"),
        (lambda: bounds.lipschitz(3, 0.1), TypeError, "shape:"),
        (lambda: bounds.lipschitz((), 0.1), ValueError, "shape:"),
        (lambda: bounds.lipschitz((2, 0), 0.1), ValueError, r"shape\[1\]:"),
        (lambda: bounds.loss_range((2, 2), tau=-1), ValueError, "tau:"),
        (lambda: bounds.loss_range((2, 2), tau=1, eta=(1, 1, 1)), ValueError, "eta:"),
        (lambda: bounds.estimate_range((2,), tau=1, estimator="x"), ValueError, "estimator:"),
        (lambda: bounds.exploitability((2, 2), [0.1, -0.1], tau=0), ValueError, "loss:"),
        (lambda: bounds.near_optimality((1, 1), **LOCAL), ValueError, "shape:"),
        (lambda: bounds.blin_rate((2, 2), 0.1, 100, w=1, **LOCAL), ValueError, "w:"),
    ],
)
def test_bad_input(call, error, name):
    with pytest.raises(error, match=name):
        call()
