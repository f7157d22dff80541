"""The dense games that the comparisons run on, and a plain NumPy judge of their answers."""

import itertools

import numpy as np

import nashfast as nf

# Players, actions, and the correlation between the players' payoffs.
LADDER = [
    (2, 10, 0.0),
    (2, 100, -0.5),
    (3, 5, 0.0),
    (3, 20, 0.0),
    (3, 50, 0.0),
    (4, 12, 0.0),
    (6, 5, 0.0),
    (6, 5, -0.2),
    (10, 2, 0.0),
]


def rung_name(players, actions, rho):
    return f"{players}×{actions}" + (f", ρ = {rho}" if rho else "")


def has_pure_equilibrium(payoffs):
    best = [own == own.max(axis=k, keepdims=True) for k, own in enumerate(payoffs)]
    return np.logical_and.reduce(best).any()


def ladder_game(players, actions, rho, seed):
    """The first covariant game of this seed that no scan for a pure equilibrium could solve."""
    for attempt in itertools.count():
        rng = np.random.default_rng((seed, attempt))
        payoffs = nf.games.covariant(players, actions, rho=rho, rng=rng).to_array()
        if not has_pure_equilibrium(payoffs):
            return payoffs


def dense_blotto(quick):
    """Four players, 66 actions, in float64: 607 MB."""
    return nf.games.blotto(4, 3 if quick else 10, 3).to_array()


def random_profile(shape):
    rng = np.random.default_rng(0)
    return [rng.dirichlet(np.full(m, 3.0)) for m in shape]


def deviation_payoffs(payoffs, profile):
    """Works on NumPy's arrays and on JAX's."""
    rows = []
    for k, tensor in enumerate(payoffs):
        for other in range(len(profile) - 1, k, -1):
            tensor = tensor.reshape(-1, len(profile[other])) @ profile[other]
        for other in range(k):
            tensor = profile[other] @ tensor.reshape(len(profile[other]), -1)
        rows.append(tensor.reshape(-1))
    return rows


def exploitability(payoffs, profile):
    profile = [np.asarray(x, dtype=float) for x in profile]
    if any(x.min() < -1e-9 or not abs(x.sum() - 1) < 1e-6 for x in profile):
        return np.inf
    rows = deviation_payoffs(payoffs, profile)
    return max((g.max() - g) @ x for g, x in zip(rows, profile, strict=True))
