import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nashfast as nf

from support import reference
from support.games import REFERENCE_PROFILE, random_payoffs, random_profile, reference_payoffs


def squared_gains(pairs):
    return sum(np.sum(np.maximum(g - g @ x, 0) ** 2) for g, x in pairs)


FORMULAS = {
    "exploitability": lambda pairs: max(g.max() - g @ x for g, x in pairs),
    "nash_conv": lambda pairs: sum(g.max() - g @ x for g, x in pairs),
    "squared_gains": squared_gains,
    "gradient_nash_conv": lambda pairs: sum(
        g @ (reference.simplex_projection(x + g) - x) for g, x in pairs
    ),
    "unconstrained": squared_gains,
}
every_loss = pytest.mark.parametrize("name", FORMULAS)


def test_reference_values():
    game = nf.DenseGame(reference_payoffs())
    assert nf.losses.exploitability(game, REFERENCE_PROFILE) == pytest.approx(0.0616)
    assert nf.losses.nash_conv(game, REFERENCE_PROFILE) == pytest.approx(0.143)


@every_loss
def test_exact_batches(name):
    payoffs, batch = 3 * random_payoffs((2, 3, 4)), random_profile((2, 3, 4), batch=5)
    expected = [
        FORMULAS[name](zip(reference.deviation_payoffs(payoffs, x), x, strict=True))
        for x in zip(*batch, strict=True)
    ]
    assert_allclose(getattr(nf.losses, name)(nf.DenseGame(payoffs), batch), expected, atol=1e-12)


@every_loss
def test_sampled_play_has_the_mean_over_all_draws(name):
    payoffs, x = 3 * random_payoffs((2, 3, 2)), random_profile((2, 3, 2))
    mean = 0
    for joint in itertools.product(range(2), range(3), range(2)):
        pure = [np.eye(len(own))[a] for own, a in zip(x, joint, strict=True)]
        rows = reference.deviation_payoffs(payoffs, pure)
        chance = np.prod([own[a] for own, a in zip(x, joint, strict=True)])
        mean += chance * FORMULAS[name](zip(rows, x, strict=True))
    estimate = getattr(nf.losses, name)(nf.DenseGame(payoffs), x, samples=50_000, rng=0)
    assert abs(estimate.value - mean) < 4 * estimate.stderr < 0.03 * mean
    assert estimate.queries == 7 * 50_000


def test_at_chickens_mixed_equilibrium_only_our_estimate_is_unbiased():
    game, mixed = nf.games.chicken(), [[2 / 3, 1 / 3]] * 2
    assert nf.losses.nash_conv(game, mixed) == pytest.approx(0, abs=1e-15)
    # Against either drawn action, each player's best response gains 2/3.
    theirs = nf.losses.nash_conv(game, mixed, samples=100_000, rng=0)
    assert theirs.value == pytest.approx(4 / 3, abs=1e-12)
    single_samples = [np.tile(own, (100_000, 1)) for own in mixed]
    ours = nf.estimate_loss(game, single_samples, tau=0, samples=1, rng=0).value
    assert abs(ours.mean()) < 4 * ours.std() / np.sqrt(len(ours)) < 0.02


@every_loss
def test_roles_count_every_player(name):
    game, loss = nf.games.blotto(3, 3, 2), getattr(nf.losses, name)
    x = random_profile(game.shape)
    assert loss(game, x) == pytest.approx(loss(game.to_dense(), game.expand(x)))


def test_entropy():
    game, x = nf.games.chicken().normalized(), [[0.6080929347, 0.3919070653]] * 2
    assert nf.losses.nash_conv(game, x, tau=0.1) == pytest.approx(0, abs=1e-12)
    assert nf.losses.exploitability(game, x, tau=0.3) == nf.exploitability(game, x, tau=0.3)


@pytest.mark.parametrize(
    "game",
    [
        nf.DenseGame(10 + random_payoffs((4, 4, 4))),
        nf.games.blotto(3, 3, 2),
        nf.PolymatrixGame({(0, 1): np.eye(4), (1, 2): np.tri(4), (2, 0): -np.tri(4)}),
        nf.SparseGame((4, 4, 4), [[0, 1, 1], [1, 2, 0]], [[9, 2, 3], [3, -1, 5]], default=0.5),
    ],
    ids=repr,
)
def test_unconstrained_leaves_the_simplex_but_cannot_sample_there(game):
    x = [np.array([0.9, -0.2, 0.4, 0.1 * role]) for role in range(len(game.shape))]
    players = x * (3 // len(x))
    pairs = zip(reference.deviation_payoffs(game.to_array(), players), players, strict=True)
    penalty = sum((1 - own.sum()) ** 2 + 0.2**2 for own in players)
    assert nf.losses.unconstrained(game, x) == pytest.approx(squared_gains(pairs) + penalty)
    with pytest.raises(ValueError, match="profile"):
        nf.losses.unconstrained(game, x, samples=10)


def test_a_simulator_has_only_the_sampled_losses():
    game, x = nf.games.chicken(), [[0.5, 0.5]] * 2
    simulator = nf.SimulatorGame(game.payoffs, game.shape)
    assert nf.losses.nash_conv(simulator, x, samples=5000, rng=0).value == pytest.approx(
        1.5, abs=0.03
    )
    with pytest.raises(TypeError, match="samples="):
        nf.losses.nash_conv(simulator, x)


def test_threads_change_no_bit():
    game, batch = nf.games.covariant(3, 5, rng=0), random_profile((5, 5, 5), batch=3)
    one, two = (nf.losses.nash_conv(game, batch, samples=20_000, rng=1, threads=n) for n in (1, 2))
    assert_array_equal(one.value, two.value)


@pytest.mark.parametrize("options", [{"samples": 0}, {"step": 0}, {"samples": 1, "rng": -1}])
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=list(options)[-1]):
        nf.losses.gradient_nash_conv(nf.games.chicken(), [[1, 0]] * 2, **options)
