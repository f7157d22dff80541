"""The spectrum of the loss's Hessian on the tangent space."""

from dataclasses import dataclass, field

import numpy as np

from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import Eta, Floats, Ints, Profile, ProfileLike
from .._interop.objects import as_game
from .._loss.background import interruptibly
from .._loss.exact import loss_hessian
from ..games.base import Game
from . import _scales


@dataclass(frozen=True, eq=False)
class Curvature(Picklable):
    """How the loss bends, in the `d = Σ(m_k - 1)` directions that stay on the simplices.

    Attributes:
        eigenvalues: `(d,)`, rising.
        index: the fraction of them that are negative beyond rounding error. At a critical point,
            0 is a minimum, 1 a maximum and anything else a saddle.
        directions: the eigenvectors, as one `(d, m_k)` array for each role.
    """

    eigenvalues: Floats
    index: float
    directions: Profile = field(repr=False)


def curvature(
    game: object,
    profile: ProfileLike,
    *,
    tau: float = 0.0,
    eta: Eta = 1.0,
    threads: int | None = None,
) -> Curvature:
    """The eigenvalues of the loss's Hessian on the tangent space, and the saddle index.

    Args:
        profile: one `(m_k,)` vector for each role.

    Example:
        >>> saddle = [[0.29005362, 0.70994638], [0.90455857, 0.09544143]]
        >>> nf.analysis.curvature(nf.games.chicken().normalized(), saddle, tau=0.1).index
        0.5

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    game = as_game(game)
    game._exact("curvature", instead="tabulate()")
    tau = checks.number(tau, "tau")
    with np.errstate(over="ignore", invalid="ignore"):
        hessian = loss_hessian(game, profile, tau=tau, eta=eta, tangent=False, threads=threads)
    x = profiles.flatten(game.shape, profile)
    if not np.isfinite(hessian).all():
        raise ValueError(
            "profile: the Hessian overflows, as it grows like the square of the payoffs and of "
            f"tau / x, and the least probability is {x.min():.3g}; rank_test has no such limit"
        )
    return interruptibly(len(x), lambda: _spectrum(game, x, tau, hessian))


def _spectrum(game: Game, x: Floats, tau: float, hessian: Floats) -> Curvature:
    basis, newest = _graded_basis(game.shape, x)
    tangent = basis.T @ hessian @ basis
    eigenvalues, vectors = np.linalg.eigh(tangent)

    # A change of scale keeps the signs (Sylvester), and keeps τ²/x² from swamping the small ones.
    steps = _scales.step_units(game, x, tau)
    signs = np.linalg.eigvalsh(tangent * steps[newest] * steps[newest, None])
    rounding = 16 * len(x) * np.finfo(float).eps * np.abs(hessian * steps * steps[:, None]).max()
    index = np.sum(signs < -rounding) / max(len(signs), 1)
    return Curvature(eigenvalues, float(index), profiles.split(game.shape, (basis @ vectors).T))


def _graded_basis(shape: tuple[int, ...], x: Floats) -> tuple[Floats, Ints]:
    """Helmert's orthonormal basis of the tangent space, and each column's least likely action.

    Each column sets one action against all the likelier ones, so an unlikely action's huge
    curvature stays out of theirs. Those columns come first, which is the order in which LAPACK
    keeps the small eigenvalues of a graded matrix accurate.
    """
    roles = np.repeat(np.arange(len(shape)), shape)
    rank = np.concatenate(
        [np.argsort(np.argsort(-own, kind="stable")) for own in profiles.split(shape, x)]
    )
    newest = np.array([i for i in np.argsort(x, kind="stable") if rank[i]], dtype=np.int64)
    j = rank[newest]
    basis = (roles[:, None] == roles[newest]) * ((rank[:, None] < j) - j * (rank[:, None] == j))
    return basis / np.sqrt(j * (j + 1)), newest
