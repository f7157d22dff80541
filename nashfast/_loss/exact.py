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

    With `tau`, it is the gain in the game with that entropy bonus, and is zero at a logit
    equilibrium. Returns a float, or an array for a batch of profiles.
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

    At `tau=0` its zeros are the fully mixed Nash equilibria. Returns a float, or an array for a
    batch of profiles. See Gemp, Marris and Piliouras (ICLR 2024).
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
    """The loss and its gradient, one vector per role, for the price of the gradient.

    `tangent` projects the gradient onto the simplex's tangent space. With `logits`, the profile is
    given as logits, and the gradient is with respect to them. For a batch of profiles, both have
    its leading axis.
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
    """The gradient of `loss_and_gradient`, alone."""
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
    """The Hessian 2(Bᵀ diag(η) B + S), of shape (sum(shape), sum(shape)).

    `tangent` projects it on both sides onto the simplex's tangent space.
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
