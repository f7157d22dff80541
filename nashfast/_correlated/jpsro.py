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

    Put it in `jpsro.FLAG_TO_FUNC` under a name, and give `run_loop` that name. A policy that was
    found several times counts as that many, unless `ignore_repeats`. The keywords go to
    `correlated`: bind them with `functools.partial`. Returns the joint distribution and its gap.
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
