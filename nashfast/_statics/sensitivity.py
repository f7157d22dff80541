"""Comparative statics: an equilibrium's derivative, by the implicit function theorem."""

from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.types import Floats, Profile, ProfileLike
from .._interop.objects import as_game
from .._methods.logit import reachable
from .._results.solution import Solution
from ..games.base import Game

_SMOOTHER = "solve the changed game with start=, or take a logit equilibrium at another λ from qre"
_REFUSALS = {
    "no_equilibrium": "solution is not an equilibrium of this game, nor within 1e-4 of one: solve "
    "this game to the default tolerance, and pass that Solution",
    "tie": "the equilibrium is not regular, so it has no derivative: an action that is not played "
    f"is a best reply too; {_SMOOTHER}",
    "singular": "the equilibrium is not regular, so it has no derivative: its equations are "
    f"singular or nearly so, as on a continuum or where equilibria meet; {_SMOOTHER}",
}


def sensitivity(
    game: Any, solution: ProfileLike, direction: Any, *, threads: int | None = None
) -> Profile:
    """The derivative of an equilibrium by t, as the payoffs become `payoffs + t * direction`.

    Args:
        solution: a Nash equilibrium, as a `Solution` or a profile, or a `Solution` from `qre`,
            whose λ is then held fixed.
        direction: an array like the payoffs, `(players, m_1, ..., m_n)`, or any game of the same
            shape. With roles, it must treat each role's players alike.

    Returns:
        One `(m_k,)` vector for each role, which sums to zero.

    Raises:
        ValueError: if the equilibrium is not regular, and so may jump, vanish or have a kink.

    Example:
        Paying the matcher more for heads changes only how the other player mixes.

        >>> game = nf.games.matching_pennies()
        >>> direction = np.zeros((2, 2, 2))
        >>> direction[0, 0, 0] = 1
        >>> nf.sensitivity(game, nf.solve(game), direction)[1].round(3)
        array([-0.125,  0.125])

    References:
        Harsanyi, "Oddness of the Number of Equilibrium Points: A New Proof", 1973.
    """
    game = as_game(game)
    kernel = game._exact("sensitivity", instead="tabulate()")
    tau = solution.tau if isinstance(solution, Solution) else 0
    x = profiles.flatten(game.shape, solution, name="solution")
    bonuses = _bonuses(game, profiles.split(game.shape, x), direction, threads)
    workers = checks.threads(threads)
    change = _core.equilibrium_derivative(kernel, reachable(game, tau), x, bonuses, workers)
    if isinstance(change, str):
        raise ValueError(_REFUSALS[change])
    return profiles.split(game.shape, change + 0.0)


def _bonuses(game: Game, profile: Profile, direction: Any, threads: int | None) -> Floats:
    """How fast each action's deviation payoff grows along the direction, with the profile fixed."""
    try:
        moved = as_game(direction)
    except (ValueError, TypeError) as error:
        raise type(error)(f"direction: {error}") from None
    if (moved.shape, moved.counts) == (game.shape, game.counts):
        return np.concatenate(moved.deviation_payoffs(profile, threads=threads))
    by_player = tuple(np.repeat(game.shape, game.counts).tolist())
    if moved.shape != by_player or max(moved.counts) > 1:
        raise ValueError(
            f"direction: expected an array of shape {(len(by_player), *by_player)} or a game like "
            f"{game!r}, got {moved!r}"
        )
    bonuses = moved.deviation_payoffs(game.expand(profile), threads=threads)
    firsts = np.cumsum(game.counts) - game.counts
    rounding = 1e-9 * np.ptp(moved.bounds or 0)
    for own, first in zip(bonuses, np.repeat(firsts, game.counts), strict=True):
        if np.ptp(own - bonuses[first]) > rounding:
            raise ValueError(
                "direction: it treats the players of a role differently, so they would no longer "
                "share a strategy; pass game.to_dense() and a profile from game.expand"
            )
    return np.concatenate([bonuses[first] for first in firsts])
