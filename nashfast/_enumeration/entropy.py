"""A profile's entropy, and the equilibria near a given one that have more."""

import numpy as np

from .._base import profiles
from .._base.types import Floats
from .._correlated.spread import most_even
from .._correlated.work import Work
from .._correlated.zero_sum import ZeroSum, as_zero_sum
from ..games.base import Game
from .search import Search

# Of a player's range: a gain this close to the best is a tie.
_TIE = 1e-11
_MOST_SWEEPS = 8


def of_profiles(game: Game, x: Floats) -> Floats:
    """The sum over all players, for each flat profile along the last axis."""
    return np.asarray(-(x * np.log(np.where(x > 0, x, 1))) @ np.repeat(game.counts, game.shape))


def find_in_zero_sum(search: Search) -> bool:
    """Gives the search the answer, if the game has the best replies of a zero-sum game."""
    game, work = search.game, Work(search.budget, search.threads)
    if (payoffs := as_zero_sum(game)) is None:
        return False
    solved = ZeroSum(payoffs, work)
    x = np.concatenate([solved.highest_entropy(role) for role in range(len(game.shape))])
    if not work.missed:
        search.polish(x, wanted=True)
    return not work.missed


def spread_out(search: Search, x: Floats) -> Floats:
    """Gives each lone player in turn the most even strategy that keeps a flat equilibrium one.

    With the others fixed those conditions are linear, so this is exact where sliding is not: at
    the edge of the simplex, where the entropy's slope is infinite.
    """
    game, work = search.game, Work(search.budget, search.threads)
    x, kernel = x.copy(), game._kernel
    role_of = np.repeat(np.arange(len(game.shape)), game.shape)
    ranges = np.array([high - low or 1.0 for low, high in kernel.ranges])[role_of, None]
    for _ in range(_MOST_SWEEPS):
        before = of_profiles(game, x)
        for role in np.flatnonzero(np.array(game.counts) == 1):
            g, own = kernel.deviation_payoffs(x, work.threads), role_of == role
            best = own & ((g >= g[own].max() - _TIE * ranges[:, 0]) | (x > 0))
            if best.sum() < 2 or work.missed:
                continue
            # Everyone's deviation payoffs, if this player switched to each best reply.
            slopes = kernel.jacobian(x, work.threads)[:, best]
            switched = (g - slopes @ x[best])[:, None] + slopes
            worth = np.array([part.sum(-1) for part in profiles.split(game.shape, switched.T * x)])
            x[best] = most_even((switched - worth[role_of]) / ranges, x[best], work)
        if of_profiles(game, x) <= before + 1e-12:
            break
    return x
