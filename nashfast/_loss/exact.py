"""The exact loss of Gemp, Marris and Piliouras (ICLR 2024), its derivatives, and exploitability."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.types import Eta, Floats, Profile, ProfileLike
from .._interop.objects import as_game
from ..games.base import Game
from .background import interruptibly


def exploitability(
    game: object, profile: ProfileLike, *, tau: float = 0.0, threads: int | None = None
) -> Any:
    """The most that any one player gains by deviating, in payoff units.

    Args:
        profile: one `(m_k,)` vector for each role, or one `(batch, m_k)` array.
        tau: an entropy bonus. The gain in the game with it is zero at a logit equilibrium.

    Returns:
        A float, or `(batch,)`.

    Example:
        >>> nf.exploitability(nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]])
        0.25
    """
    game = as_game(game)
    kernel = game._exact("exploitability", instead="certify")
    x = profiles.flatten(game.shape, profile, batch=True)
    tau, workers = checks.number(tau, "tau"), checks.threads(threads)
    gains = _core.earlier_losses(kernel, x, _core.EarlierLoss.exploitability, tau, 0, 0, workers)
    return gains if x.ndim == 2 else float(gains[0])


def loss(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    eta: Eta = 1.0,
    logits: bool = False,
    threads: int | None = None,
) -> Any:
    """Σ η_k ‖P(g_k - τ ln x_k)‖², whose zeros are the logit equilibria at temperature `tau`.

    g_k is player k's deviation payoffs, x_k their strategy, and P removes a vector's mean.

    Args:
        profile: one `(m_k,)` vector for each role, or one `(batch, m_k)` array.
        tau: in payoff units. At 0, the zeros are the fully mixed Nash equilibria.
        eta: a number, or `(roles,)`.
        logits: whether the profile is given as logits.

    Returns:
        A float, or `(batch,)`.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> nf.loss(game, profile, tau=0.1)
        0.25

    References:
        Gemp, Marris and Piliouras, "Approximating Nash Equilibria in Normal-Form Games via
        Stochastic Optimization", 2024.
    """
    game = as_game(game)
    kernel = game._exact("loss", instead="estimate_loss")
    at = arguments(game.shape, profile, tau, eta, logits, batch=True)
    values = _core.losses(kernel, at, checks.threads(threads))
    return values if at[0].ndim == 2 else float(values[0])


def loss_and_gradient(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    eta: Eta = 1.0,
    tangent: bool = True,
    logits: bool = False,
    threads: int | None = None,
) -> tuple[Any, Profile]:
    """`loss` and its gradient, for the price of the gradient.

    Args:
        tangent: whether to project the gradient onto the simplex's tangent space.
        logits: whether the profile is given as logits, by which the gradient then is.

    Returns:
        The loss, and a gradient in the shape of the profile. Either may have an axis for a batch.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> value, gradient = nf.loss_and_gradient(game, profile, tau=0)
        >>> value, gradient[0]
        (0.25, array([ 1.25, -1.25]))

    References:
        Gemp, Marris and Piliouras, 2024, as for `loss`.
    """
    game = as_game(game)
    kernel = game._exact("the loss's gradient", instead="estimate_gradient")
    at, workers = arguments(game.shape, profile, tau, eta, logits, True), checks.threads(threads)
    value, gradient, _ = _core.loss_and_gradient(kernel, at, bool(tangent), bool(logits), workers)
    return value, profiles.split(game.shape, gradient)


def loss_gradient(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    eta: Eta = 1.0,
    tangent: bool = True,
    logits: bool = False,
    threads: int | None = None,
) -> Profile:
    """The gradient of `loss_and_gradient` alone: `(m_k,)` or `(batch, m_k)` for each role.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> nf.loss_gradient(game, profile, tau=0)[0]
        array([ 1.25, -1.25])

    References:
        Gemp, Marris and Piliouras, 2024, as for `loss`.
    """
    return loss_and_gradient(
        game, profile, tau=tau, eta=eta, tangent=tangent, logits=logits, threads=threads
    )[1]


def loss_hessian(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    eta: Eta = 1.0,
    tangent: bool = True,
    threads: int | None = None,
) -> Floats:
    """The Hessian of `loss`, 2(Bᵀ diag(η) B + S), of shape `(sum(shape), sum(shape))`.

    B is the residual's Jacobian, and S its second derivative, weighted by the residual. `tangent`
    projects the Hessian on both sides onto the simplex's tangent space.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> nf.loss_hessian(game, profile, tau=0)[0, :2].round(3)
        array([ 6.25, -6.25])

    References:
        Gemp, Marris and Piliouras, 2024, as for `loss`.
    """
    game = as_game(game)
    kernel = game._exact("loss_hessian", instead="estimate_gradient")
    x, _, tau, _ = at = arguments(game.shape, profile, tau, eta, False)
    residual, second = _core.residual_and_second(kernel, at, checks.threads(threads))
    weight = action_weights(game, eta)
    b = kernel.jacobian(x, checks.threads(threads))
    return interruptibly(
        len(x), lambda: _assemble(game.shape, x, tau, weight, residual, b, second, tangent)
    )


def _assemble(
    shape: tuple[int, ...],
    x: Floats,
    tau: float,
    weight: Floats,
    residual: Floats,
    b: Floats,
    second: Floats,
    tangent: bool,
) -> Floats:
    if tau > 0:
        diagonal = np.diag_indices(len(x))
        b[diagonal] -= tau / x
        second[diagonal] += weight * tau * residual / x / x
    _project_columns(shape, b)
    b *= np.sqrt(weight)[:, None]
    hessian: Floats = 2 * (b.T @ b + second)
    if tangent:
        _project_columns(shape, hessian)
        _project_columns(shape, hessian.T)
    return (hessian + hessian.T) / 2


def arguments(
    shape: Sequence[int],
    profile: ProfileLike,
    tau: float,
    eta: Eta,
    logits: bool,
    batch: bool = False,
) -> tuple[Floats, Floats | None, float, list[float]]:
    """x, ln x, τ and η, checked and as the kernels take them."""
    tau = checks.number(tau, "tau")
    return *profiles.point(shape, profile, tau, logits, batch=batch), tau, checks.eta(eta)


def weights(eta: Eta, roles: int) -> Floats:
    """η for each role."""
    given = checks.eta(eta)
    if len(given) not in (1, roles):
        raise ValueError(
            f"eta: expected a number, or one for each of the {roles} roles, got {len(given)}"
        )
    return np.broadcast_to(given, roles)


def action_weights(game: Game, eta: Eta) -> Floats:
    """For each action, η times the players in its role."""
    return np.repeat(weights(eta, len(game.shape)) * game.counts, game.shape)


def _project_columns(shape: tuple[int, ...], matrix: Floats) -> None:
    for block in profiles.split(shape, matrix.T):
        block -= block.mean(axis=1, keepdims=True)
