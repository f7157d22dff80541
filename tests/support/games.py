"""Seeded games and profiles."""

import numpy as np

import nashfast as nf

REFERENCE_PROFILE = ([0.3, 0.7], [0.2, 0.5, 0.3], [0.6, 0.4])
REFERENCE_ETA = (1, 2, 0.5)


def reference_payoffs():
    """A 2×3×2 game whose loss, Hessian and exploitability are known."""
    k, a, b, c = np.indices((3, 2, 3, 2))
    total = 3 * k + 5 * a + 7 * b + 2 * c + (k + 1) * a * b + (k + 2) * b * c + 4 * a * c
    return (total + a * b * c) % 11 / 10


def random_payoffs(shape, seed=0):
    return np.random.default_rng(seed).random((len(shape), *shape))


def random_symmetric(counts, shape, seed=0):
    rng = np.random.default_rng(seed)
    return nf.SymmetricGame.from_function(
        lambda role, others: rng.random((len(others), shape[role])), counts=counts, shape=shape
    )


def random_profile(shape, seed=0, batch=None):
    rng = np.random.default_rng(seed)
    return [rng.dirichlet(np.full(m, 3.0), size=batch) for m in shape]


def tied_payoffs(rng):
    """A small game of small integers, in which most things tie."""
    players = rng.integers(2, 5)
    shape = rng.integers(1, 8 - players, size=players) + (rng.random(players) < 0.8)
    return rng.integers(0, rng.integers(2, 5), size=(players, *shape)).astype(float)


def has_pure_equilibrium(payoffs):
    best = [own == own.max(axis=k, keepdims=True) for k, own in enumerate(payoffs)]
    return np.logical_and.reduce(best).any()


def only_mixed(draw, seed):
    """The first game of draw(rng) that has no pure equilibrium."""
    rng = np.random.default_rng(seed)
    while has_pure_equilibrium(payoffs := draw(rng)):
        pass
    return payoffs
