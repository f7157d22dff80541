"""A meta-solver for OpenSpiel's policy-space response oracles (PSRO)."""

import functools
from typing import Any

import numpy as np

from ..games.base import DenseGame, Game
from ..games.tally import Tally
from .solve import solve


def psro_meta_solver(solver: Any, return_joint: bool = False, **options: Any) -> Any:
    """A Nash equilibrium of PSRO's meta-game, for any number of players and any payoffs.

    Pass it to OpenSpiel's `PSROSolver` as `meta_strategy_method`. `options` go to `solve`: bind
    them with `functools.partial`.

    Returns:
        Each player's `(m_k,)` strategy and, with `return_joint`, their flattened product.

    Example:
        >>> from types import SimpleNamespace
        >>> solver = SimpleNamespace(get_meta_game=lambda: np.array([[3, 0], [0, 2]]))
        >>> nf.io.psro_meta_solver(solver)[0].round(3)
        array([0.4, 0.6])

    References:
        Lanctot and others, "A Unified Game-Theoretic Approach to Multiagent Reinforcement
        Learning", 2017.
    """
    tables = solver.get_meta_game()
    # By OpenSpiel's convention, a lone matrix is a zero-sum game.
    lone = isinstance(tables, np.ndarray) and tables.ndim == 2
    game = DenseGame.zero_sum(tables) if lone else DenseGame(tables)
    if getattr(solver, "symmetric_game", False):
        # PSRO then keeps the first player's strategy for everyone, so all must play the same.
        shared = _symmetrised(game)
        strategies = list(shared.expand(solve(shared, **options).profile))
    else:
        strategies = list(solve(game, **options).profile)
    if not return_joint:
        return strategies
    return strategies, functools.reduce(np.multiply.outer, strategies).ravel()


def _symmetrised(game: DenseGame) -> Game:
    """Sampled payoffs are symmetric only up to noise, so this averages over the seatings."""
    payoffs, players = game.to_array(), len(game.shape)
    joints = np.indices(game.shape).reshape(players, -1).T
    seats = np.argsort(joints, axis=1)
    joints, own = np.sort(joints), np.take_along_axis(payoffs.reshape(players, -1).T, seats, 1)
    tally = Tally(game.shape[:1], [players], complete=True)
    tally.record(tally.rows_of(joints), tally.folded(joints, own))
    return tally.to_game(roles=True)
