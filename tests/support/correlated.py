"""Correlated equilibria and ratings from their definitions, with the gains as a matrix."""

import numpy as np
from scipy.optimize import linprog


def gain_matrix(payoffs, coarse):
    """A row for each deviation, and a column for each joint action."""
    rows = []
    for k, own in enumerate(payoffs):
        told = np.indices(own.shape)[k]
        for b in range(own.shape[k]):
            gain = own.take([b], k) - own
            rows += [gain] if coarse else [gain * (told == a) for a in range(own.shape[k])]
    return np.array(rows).reshape(len(rows), -1)


def gap(payoffs, joint, coarse):
    return max(0.0, (gain_matrix(payoffs, coarse) @ joint.ravel()).max())


def entropy(p):
    return -(p * np.log(np.where(p > 0, p, 1))).sum()


def best_value(gains, values, bounds=0.0):
    ones = np.ones((1, gains.shape[1]))
    return -linprog(-values.ravel(), gains, bounds + np.zeros(len(gains)), ones, [1]).fun


def least_gains(gains):
    """Minimises the largest free gain, and freezes those that bind, until none is free."""
    free, bounds = np.ones(len(gains), bool), np.zeros(len(gains))
    largest = np.append(np.zeros(gains.shape[1]), 1)
    limits = [(0, None)] * gains.shape[1] + [(None, None)]
    while free.any():
        matrix = np.column_stack([gains, -1.0 * free])
        answer = linprog(largest, matrix, bounds, [1 - largest], [1], limits)
        binding = free & (answer.ineqlin.marginals < -1e-9)
        bounds[binding], free = answer.fun, free & ~binding
    return bounds


def three_players(scores):
    lead = scores[:, None] - scores[None]
    return np.array([lead, -lead, np.abs(lead)])


def awkward_payoffs(seed):
    """Ties, zero sums, copies, payoffs of every size, and ties that noise has all but broken."""
    rng, kind = np.random.default_rng(seed), seed % 8
    players = rng.choice([2, 2, 2, 3, 3, 4])
    shape = rng.integers(1 if seed % 7 == 0 else 2, {2: 9, 3: 5, 4: 4}[players], players)
    payoffs = rng.integers(0, rng.integers(2, 5), (players, *shape)).astype(float)
    if kind in (1, 3, 5, 7):
        payoffs = rng.standard_normal(payoffs.shape)
    if kind in (3, 7):
        payoffs *= 10.0 ** rng.integers(-5, 1, payoffs.shape)
    if kind in (1, 2, 4, 5, 7):
        payoffs -= payoffs.mean(axis=0)
    if kind in (4, 6):
        payoffs += 10.0 ** rng.integers(-12, -2) * rng.standard_normal(payoffs.shape)
    for axis, m in enumerate(shape if kind == 5 else (), 1):
        payoffs = payoffs.take(rng.integers(0, m, m + 1), axis)
    return payoffs
