"""Random games."""

import math
from numbers import Real

import numpy as np

from .. import _core
from .._base import checks
from .._base.types import Rng
from .arrays import MOST_PLAYERS
from .base import DenseGame


def covariant(players: int, actions: int, *, rho: float = 0.0, rng: Rng = None) -> DenseGame:
    """Normal payoffs with correlation `rho` between any two players, rescaled to [0, 1].

    `rho` runs from -1/(players - 1), a constant-sum game, to 1, a common-interest game.

    Example:
        >>> nf.games.covariant(3, 4, rho=-0.2, rng=0)
        DenseGame(shape=(4, 4, 4))

    References:
        Rinott and Scarsini, "On the Number of Pure Strategy Nash Equilibria in Random Games", 2000.
    """
    players, actions = checks.count(players, "players"), checks.count(actions, "actions")
    if not isinstance(rho, Real):
        raise TypeError(f"rho: expected a number, got {type(rho).__name__}")
    lowest = -1 / max(players - 1, 1)
    if not lowest - 1e-12 <= float(rho) <= 1:
        raise ValueError(f"rho: expected {lowest:.6g} to 1 for {players} players, got {rho}")
    if players > MOST_PLAYERS:
        raise ValueError(
            f"players: a dense table of {players} is too large; the most is {MOST_PLAYERS}. "
            "For more, use a SymmetricGame or a PolymatrixGame"
        )
    digits = players * math.log10(actions)
    _core.require_memory(
        16 * players * 10**digits if digits < 300 else math.inf,
        f"a game of {players} players with {actions} actions each",
    )

    # The covariance matrix has one eigenvalue along the players' mean, and another across it.
    along, across = math.sqrt(max(1 + (players - 1) * rho, 0)), math.sqrt(1 - rho)
    generator = np.random.default_rng(checks.rng(rng))
    payoffs = generator.standard_normal((players, *[actions] * players))
    mean = payoffs.mean(axis=0)
    payoffs -= mean
    payoffs *= across
    payoffs += along * mean
    payoffs -= payoffs.min()
    payoffs /= payoffs.max() or 1
    return DenseGame(payoffs)
