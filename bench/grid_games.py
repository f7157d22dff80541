"""Games with a structure that nobody declares: most are models on a grid of prices, bids or times.

Each is a function of the number of points and a random generator.
"""

import numpy as np


def _grid(points, players=2):
    """Each player's place in [0, 1], and their share of a prize for the highest."""
    places = np.array(np.meshgrid(*[np.linspace(0, 1, points)] * players, indexing="ij"))
    highest = places == places.max(axis=0)
    return places, highest / highest.sum(axis=0)


def _each(rng, low, high):
    return rng.uniform(low, high, (2, 1, 1))


def _zero_sum(matrix):
    return np.array([matrix, -matrix], dtype=float)


def all_pay(points, rng):
    bids, shares = _grid(points)
    return np.sort(_each(rng, 0.6, 1), axis=0) * shares - bids


def risk_averse_all_pay(points, rng):
    bids, shares = _grid(points)
    return shares * np.sqrt(1 + _each(rng, 0.6, 1) - bids) + (1 - shares) * np.sqrt(1 - bids)


def tullock(points, rng):
    efforts, _ = _grid(points)
    strengths = efforts ** rng.uniform(4, 6) + 1e-30
    return _each(rng, 0.6, 1) * strengths / strengths.sum(axis=0) - efforts


def unequal_sales(points, rng):
    """Two firms with different numbers of loyal buyers."""
    discounts, shares = _grid(points)
    return (1 - discounts) * (_each(rng, 0.1, 0.3) + 0.5 * shares)


def three_firm_sales(points, rng):
    discounts, shares = _grid(points, 3)
    return (1 - discounts) * (rng.uniform(0.06, 0.1) + 0.5 * shares)


def edgeworth(points, rng):
    """Price competition with capacities, in which the dearer firm serves what demand is left."""
    prices, dearer = _grid(points)
    capacities = _each(rng, 0.4, 0.6)
    first = np.minimum(capacities, 1 - prices)
    second = np.clip(1 - prices - capacities[::-1], 0, capacities)
    return prices * (dearer * second + (1 - dearer) * first)


def silent_duel(points, rng):
    times, later = _grid(points)
    p, q = times ** _each(rng, 0.6, 1.6)
    return _zero_sum(later[1] * (p - (1 - p) * q) + later[0] * (p * (1 - q) - q))


def random_symmetric(points, rng):
    own = rng.standard_normal((points, points))
    own -= 0.5 * own.T
    return np.array([own, own.T])


def copied(points, rng):
    """Three players with opposed interests, each of whose actions comes about three times."""
    noise = rng.standard_normal((3, *[points // 3] * 3))
    picks = rng.integers(points // 3, size=(3, points))
    return (noise - 0.8 * noise.mean(axis=0))[np.ix_(range(3), *picks)]


def random_zero_sum(points, rng):
    return _zero_sum(rng.standard_normal((points, points)))


def hide_and_seek(points, rng):
    """A smooth kernel, so ill-conditioned."""
    (seeker, hider), _ = _grid(points)
    return _zero_sum(np.exp(-(((seeker - hider) / rng.uniform(0.03, 0.1)) ** 2)))


def low_rank(points, rng):
    return _zero_sum(rng.standard_normal((points, 10)) @ rng.standard_normal((10, points)))


def wins_and_losses(points, rng):
    """Full of ties, so degenerate."""
    return _zero_sum(rng.integers(-1, 2, (points, points)))


def shuffled(payoffs, rng):
    """One order for all, so that a symmetric game stays so."""
    order = rng.permutation(payoffs.shape[1])
    return payoffs[np.ix_(range(len(payoffs)), *[order] * len(payoffs))]
