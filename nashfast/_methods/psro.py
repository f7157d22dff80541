"""A meta-solver for OpenSpiel's policy-space response oracles (PSRO)."""

import functools
import itertools
from collections import defaultdict
from typing import Any

import numpy as np

from .._base.types import Floats, Ints
from ..games.base import DenseGame
from ..games.symmetric import SymmetricGame
from .solve import solve


def psro_meta_solver(solver: Any, return_joint: bool = False, **options: Any) -> Any:
    """A Nash equilibrium of PSRO's meta-game, for any number of players and any payoffs.

    Pass it to `PSROSolver` as `meta_strategy_method`. `options` go to `solve`: bind them with
    `functools.partial`. Returns each player's strategy and, with `return_joint`, their product.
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


def _symmetrised(game: DenseGame) -> SymmetricGame:
    """Sampled payoffs are symmetric only up to noise, so this averages over the seatings."""
    payoffs, players, m = game.to_array(), len(game.shape), game.shape[0]
    rows = np.mean([np.moveaxis(own, k, -1).reshape(-1, m) for k, own in enumerate(payoffs)], 0)
    seatings = defaultdict(list)
    for others, row in zip(itertools.product(range(m), repeat=players - 1), rows, strict=True):
        seatings[tuple(sorted(others))].append(row)

    def payoff(role: int, counts: Ints) -> list[Floats]:
        return [np.mean(seatings[tuple(np.repeat(range(m), own).tolist())], 0) for own in counts]

    return SymmetricGame.from_function(payoff, counts=[players], shape=[m])
