"""The rank test: is an equilibrium polymatrix-isolated?"""

from dataclasses import dataclass, field

import numpy as np

from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import Eta, Floats, ProfileLike
from .._interop.objects import as_game
from .._loss.background import interruptibly
from .._loss.exact import action_weights
from ..games.base import Game
from . import _scales

# Above the error of a computed equilibrium, and below a game's own scale beside a payoff of -1e9.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class RankTest(Picklable):
    """The rank of the paper's matrix M, which stacks √η B on one row of ones for each role.

    Attributes:
        rank: that of M.
        size: its number of columns, `sum(game.shape)`.
        isolated: M has full rank, so no other equilibrium is near. At τ = 0 only a fully mixed
            profile can pass. False means that the test does not show it, not that it is untrue.
        singular_values: `(size,)`, falling. They are those of M with each role's payoffs in units
            of their range, and unlikely actions in logit coordinates, which keeps the rank.
        matrix: M, `(size + roles, size)`. With τ > 0, a probability of zero makes it infinite.
    """

    rank: int
    size: int
    isolated: bool
    singular_values: Floats = field(repr=False)
    matrix: Floats = field(repr=False)


def rank_test(
    game: object,
    profile: ProfileLike,
    *,
    tau: float = 0.0,
    eta: Eta = 1.0,
    threads: int | None = None,
) -> RankTest:
    """Tests whether the loss is strongly convex around an equilibrium, which is then isolated.

    Args:
        profile: an equilibrium at `tau`, which is not checked, as one `(m_k,)` vector for each
            role. With roles, the test is among role-symmetric profiles.

    Example:
        >>> nf.analysis.rank_test(nf.games.matching_pennies(), [[0.5, 0.5], [0.5, 0.5]])
        RankTest(rank=4, size=4, isolated=True)

    References:
        Gemp, Marris and Piliouras, ICLR 2024, on polymatrix-isolated equilibria.
    """
    game = as_game(game)
    kernel = game._exact("rank_test", instead="tabulate()")
    tau, weights = checks.number(tau, "tau"), action_weights(game, eta)
    x = profiles.flatten(game.shape, profile)
    h = kernel.jacobian(x, checks.threads(threads))
    return interruptibly(len(x), lambda: _test(game, x, tau, weights, h))


def _test(game: Game, x: Floats, tau: float, weights: Floats, h: Floats) -> RankTest:
    ones, projection = _scales.membership(game), _scales.tangent_projection(game)

    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        entropy = np.where(projection == 0, 0, projection * (tau / x)) if tau else 0
    matrix = np.vstack([np.sqrt(weights)[:, None] * (projection @ h - entropy), ones])

    units, steps = _scales.payoff_units(game, tau), _scales.step_units(game, x, tau)
    b = projection @ (h * steps / units[:, None] - np.diag(1 - steps))
    normals = ones * steps
    balanced = np.vstack([b, normals / normals.max(axis=1, keepdims=True)])
    values = np.linalg.svd(balanced, compute_uv=False)
    # An offset far above the range has already cost the payoffs some digits.
    rounding = len(x) * np.finfo(float).eps * np.abs(h / units[:, None]).max()
    rank = int(np.sum(values > _NEGLIGIBLE + rounding))
    return RankTest(rank, len(x), rank == len(x) and bool(tau or x.all()), values, matrix)
