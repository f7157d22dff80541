"""The actions that earn most against a profile."""

from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.exact_numbers import rounding
from .._base.types import ProfileLike
from .._interop.objects import as_game

# The relative error that a probability is taken to have.
_DOUBT = 1e-10
_PROBES = 4
_EPSILON = float(np.finfo(np.float64).eps)


def best_responses(
    game: Any, profile: ProfileLike, *, threads: int | None = None
) -> tuple[tuple[int, ...], ...]:
    """Each role's best actions while all the other players follow the profile.

    Actions tie if they differ by rounding, or by what a change in the tenth digit of the
    probabilities could make up. So at a solved equilibrium, all that is played is listed.

    Args:
        game: an exact game of any kind.
        profile: one `(m_k,)` vector for each role, or a Solution.
        threads: the most to use.

    Returns:
        A tuple of ascending indices for each role.

    Example:
        >>> nf.best_responses(nf.games.matching_pennies(), [[1, 0], [0.5, 0.5]])
        ((0, 1), (1,))
    """
    game = as_game(game)
    kernel, workers = game._exact("best_responses", instead="tabulate()"), checks.threads(threads)
    x = profiles.flatten(game.shape, profile)
    starts = np.cumsum((0, *game.shape[:-1]))
    g = kernel.deviation_payoffs(x, workers)
    best = np.repeat(starts + [own.argmax() for own in profiles.split(game.shape, g)], game.shape)
    allowed = np.maximum(rounding(g, 4 * _EPSILON), rounding(g[best], 4 * _EPSILON))
    allowed += 2 * np.repeat(_core.summation_errors(kernel), game.shape)
    if np.count_nonzero(x) > len(game.shape):
        # Large changes of the probabilities show how far small ones move each lead.
        tilted = x * np.exp(np.random.default_rng(0).normal(size=(_PROBES, len(x))))
        tilted /= np.repeat(np.add.reduceat(tilted, starts, axis=1), game.shape, axis=1)
        probes = np.array([kernel.deviation_payoffs(y, workers) for y in tilted])
        allowed += _DOUBT * np.abs(probes[:, best] - probes).max(axis=0)
        allowed += 8 * _EPSILON * np.abs(probes).max(axis=0)
    is_best = np.split(g[best] - g <= allowed, starts[1:])
    return tuple(tuple(np.flatnonzero(own).tolist()) for own in is_best)
