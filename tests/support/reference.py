"""The formulas in plain NumPy, on arrays of shape (players, m_1, ..., m_n)."""

import numpy as np
from scipy.optimize import brentq


def average(tensor, profile, keep):
    """Averages a tensor over every player's strategy but those in `keep`."""
    tensor = np.asarray(tensor, dtype=float)
    for axis in reversed(range(len(profile))):
        if axis not in keep:
            tensor = np.tensordot(tensor, np.asarray(profile[axis], dtype=float), (axis, 0))
    return tensor


def deviation_payoffs(payoffs, profile):
    return [average(tensor, profile, {k}) for k, tensor in enumerate(payoffs)]


def gains(payoffs, profile):
    pairs = zip(deviation_payoffs(payoffs, profile), profile, strict=True)
    return np.array([(g.max() - g) @ np.asarray(x) for g, x in pairs])


def exploitability(payoffs, profile):
    return gains(payoffs, profile).max()


def relative_exploitability(payoffs, profile):
    """The largest gain as a fraction of that player's own payoff range."""
    shifted = [np.asarray(tensor, dtype=float) - np.min(tensor) for tensor in payoffs]
    return exploitability([tensor / (tensor.max() or 1) for tensor in shifted], profile)


def jacobian(payoffs, profile):
    def block(k, other):
        if k == other:
            return np.zeros((len(profile[k]),) * 2)
        matrix = average(payoffs[k], profile, {k, other})
        return matrix if k < other else matrix.T

    players = range(len(profile))
    return np.block([[block(k, other) for other in players] for k in players])


def loss(payoffs, profile, tau, eta=1.0):
    total = 0.0
    weights = np.broadcast_to(eta, len(profile))
    for g, x, weight in zip(deviation_payoffs(payoffs, profile), profile, weights, strict=True):
        residual = g - tau * np.log(x) if tau else g
        total += weight * np.sum((residual - residual.mean()) ** 2)
    return total


def finite_differences(function, profile, step=1e-6):
    """Central differences by each entry of the flat profile, stacked along the first axis."""
    flat = np.concatenate(profile)
    cuts = np.cumsum([len(x) for x in profile])[:-1]
    return np.array(
        [
            (function(np.split(flat + move, cuts)) - function(np.split(flat - move, cuts)))
            / (2 * step)
            for move in step * np.eye(len(flat))
        ]
    )


def simplex_projection(v):
    shift = brentq(lambda t: np.maximum(v - t, 0).sum() - 1, v.min() - 1, v.max(), xtol=1e-15)
    return np.maximum(v - shift, 0)


def tangent_projection(shape):
    roles = np.repeat(np.arange(len(shape)), shape)
    return np.eye(len(roles)) - (roles[:, None] == roles) / np.repeat(shape, shape)
