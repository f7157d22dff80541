"""Units, by which a matrix is balanced before its rank or its signs are read."""

import numpy as np

from .._base.types import Floats
from ..games.base import Game


def payoff_units(game: Game, tau: float) -> Floats:
    """For each action, its role's payoff range, or τ if that is larger."""
    return np.repeat([max(high - low, tau) or 1.0 for low, high in game._kernel.ranges], game.shape)


def step_units(game: Game, x: Floats, tau: float) -> Floats:
    """For each action, a change of probability that moves the residual by about one payoff unit.

    It is 1 for a likely action. For an unlikely one it shrinks with x, as logit coordinates do,
    which cancels the entropy's τ/x.
    """
    if tau == 0:
        return np.ones_like(x)
    return x / (x + tau / payoff_units(game, tau))


def membership(game: Game) -> Floats:
    """(roles, size), with a one where the action is that role's."""
    return np.repeat(np.eye(len(game.shape)), game.shape, axis=1)


def same_role(game: Game) -> Floats:
    """(size, size), with a one where both actions are one role's."""
    return np.repeat(membership(game), game.shape, axis=0)


def tangent_projection(game: Game) -> Floats:
    """P, for all roles at once."""
    means: Floats = same_role(game) / np.repeat(game.shape, game.shape)
    return np.eye(len(means)) - means
