"""A meta-solver for OpenSpiel's joint policy-space response oracles (Marris and others, 2021)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Floats
from ..games.base import DenseGame
from .equilibrium import correlated


def jpsro_meta_solver(
    meta_game: ArrayLike,
    per_player_repeats: Sequence[Sequence[int]] | None = None,
    ignore_repeats: bool = False,
    *,
    coarse: bool = True,
    prefer: str = "gini",
    **options: Any,
) -> tuple[Floats, dict[str, Any]]:
    """A correlated equilibrium of JPSRO's meta-game, by default that of OpenSpiel's "mgcce".

    Put it in `jpsro.FLAG_TO_FUNC` under a name, and give `run_loop` that name. The keywords go to
    `correlated`: bind them with `functools.partial`.

    Args:
        meta_game: `(players, m_1, ..., m_n)`.
        per_player_repeats: how often each policy was found. It counts as that many, unless
            `ignore_repeats`.

    Returns:
        The `(m_1, ..., m_n)` distribution, and a dictionary with its gap and status.

    Example:
        >>> nf.io.jpsro_meta_solver([np.eye(2), -np.eye(2)])[0].round(3)
        array([[0.25, 0.25],
               [0.25, 0.25]])

    References:
        Marris and others, "Multi-Agent Training beyond Zero-Sum with Correlated Equilibrium
        Meta-Solvers", 2021.
    """
    payoffs = DenseGame(meta_game).to_array()
    repeats = [[1] * m for m in payoffs.shape[1:]]
    if per_player_repeats is not None and not ignore_repeats:
        name = "per_player_repeats"
        repeats = [[checks.count(n, name) for n in own] for own in per_player_repeats]
        if tuple(map(len, repeats)) != payoffs.shape[1:]:
            raise ValueError(f"{name}: expected a count for each of {payoffs.shape[1:]} policies")
    for player, own in enumerate(repeats):
        payoffs = np.repeat(payoffs, own, axis=player + 1)
    found = correlated(payoffs, coarse=coarse, prefer=prefer, **options)
    joint = found.joint
    for player, own in enumerate(repeats):
        joint = np.add.reduceat(joint, np.cumsum(own) - own, axis=player)
    return joint, {"gap": found.gap, "status": found.status}
