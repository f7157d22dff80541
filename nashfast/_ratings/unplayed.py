"""Filling in the pairs that never played."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._base.notices import notify
from .._base.types import Floats
from .._files.notices import first_few

# The precision of a normal prior on each strength, in log-odds: a standard deviation of 32.
_PRIOR = 1e-3


def require_connected(played: NDArray[np.bool_], labels: Sequence[str]) -> None:
    from scipy.sparse.csgraph import connected_components

    count, group_of = connected_components(played, directed=False)
    if count > 1:
        groups = [[labels[i] for i in np.flatnonzero(group_of == k).tolist()] for k in range(count)]
        listed = first_few([f"({first_few(group)})" for group in groups])
        raise ValueError(
            f"table: the agents fall into {count} groups that never met, so nothing compares "
            f"them: {listed}. Add results between the groups, or rate each on its own"
        )


def announce(missing: NDArray[np.bool_], labels: Sequence[str], total: float | None) -> None:
    pairs, agents = np.argwhere(np.triu(missing)), len(labels)
    fit = "margins by least squares" if total is None else "win rates by a Bradley-Terry fit"
    notify(
        f"{len(pairs)} of the {agents * (agents - 1) // 2} pairs never played, such as "
        f"{' and '.join(labels[i] for i in pairs[0])}; filled in their {fit}"
    )


def filled(margins: Floats, games: Floats | None, total: float | None) -> Floats:
    """`total` is what the two sides' win rates add up to, or None for margins of any size."""
    played = ~np.isnan(margins)
    weights = np.where(played, 1.0 if games is None else games, 0.0)
    np.fill_diagonal(weights, 0)
    known = np.where(played, margins, 0.0)
    if total is None:
        # Strengths are known up to a constant, which the added term fixes.
        matrix = _laplacian(weights) + weights.mean()
        fitted = _differences(np.linalg.solve(matrix, (weights * known).sum(axis=1)))
    else:
        fitted = total * _edge(_bradley_terry(known / total, weights))
    return np.where(played, margins, fitted)


def _bradley_terry(edges: Floats, games: Floats) -> Floats:
    """The likeliest strengths (Bradley and Terry, 1952), by Newton's method.

    An edge is a win rate less a half.
    """

    def gradient(strengths: Floats) -> Floats:
        return np.asarray((games * (edges - _edge(strengths))).sum(axis=1) - _PRIOR * strengths)

    strengths = np.zeros(len(edges))
    for _ in range(200):
        curvature = _laplacian(games * (0.25 - _edge(strengths) ** 2))
        step = np.linalg.solve(curvature + _PRIOR * np.eye(len(edges)), gradient(strengths))
        # The likelihood is concave, so it has risen wherever its slope has not turned. It is
        # nearly quadratic along a short step.
        while np.ptp(step) > 0.5 and gradient(strengths + step) @ step < 0:
            step /= 2
        strengths += step
        if np.ptp(step) < 1e-9:
            break
    return strengths


def _edge(strengths: Floats) -> Floats:
    return np.asarray(np.tanh(_differences(strengths) / 2) / 2)


def _differences(strengths: Floats) -> Floats:
    return np.asarray(strengths[:, None] - strengths)


def _laplacian(weights: Floats) -> Floats:
    return np.asarray(np.diag(weights.sum(axis=1)) - weights)
