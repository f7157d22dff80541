"""The losses that came before ours.

Each takes a profile, as one `(m_k,)` vector for each role, and returns a float. For a batch, as
`(batch, m_k)` arrays, it returns `(batch,)`. It is exact unless `samples` is given, and then is an
`Estimate` of the loss *under sampled play*: the mean of its value when one draw of the others'
actions stands in for their strategies. That mean is not the loss, however many samples are taken,
which is the bias that `nashfast.estimate_loss` is free of.
"""

from typing import Any

import numpy as np

from . import _core
from ._base import checks, profiles
from ._base.types import Floats, ProfileLike, Rng
from ._core import EarlierLoss as _Loss
from ._interop.objects import as_game
from ._loss.estimators import estimate_of

__all__ = ["exploitability", "gradient_nash_conv", "nash_conv", "squared_gains", "unconstrained"]


def exploitability(
    game: object,
    profile: ProfileLike,
    *,
    tau: float = 0.0,
    samples: int | None = None,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Any:
    """`max_k ε_k`, the largest gain from a best response. With `tau`, in the entropy game.

    Example:
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> nf.losses.exploitability(pennies, [[1, 0], [0.75, 0.25]])
        1.5

    References:
        Gemp, Marris and Piliouras, ICLR 2024, Table 1.
    """
    tau = checks.number(tau, "tau")
    return _evaluate(_Loss.exploitability, tau, game, profile, samples, rng, threads, executor)


def nash_conv(
    game: object,
    profile: ProfileLike,
    *,
    tau: float = 0.0,
    samples: int | None = None,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Any:
    """`Σ_k ε_k`, also known as the Nikaido-Isoda function. With `tau`, in the entropy game.

    Example:
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> nf.losses.nash_conv(pennies, [[0.75, 0.25], [0.75, 0.25]])
        1.0

    References:
        Gemp, Marris and Piliouras, ICLR 2024, Table 1.
    """
    tau = checks.number(tau, "tau")
    return _evaluate(_Loss.nash_conv, tau, game, profile, samples, rng, threads, executor)


def squared_gains(
    game: object,
    profile: ProfileLike,
    *,
    samples: int | None = None,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Any:
    """`Σ_k Σ_a max(0, u_k(a, x_-k) - u_k(x))²`, the fully differentiable exploitability.

    Example:
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> nf.losses.squared_gains(pennies, [[1, 0], [1, 0]])
        4.0

    References:
        Gemp, Marris and Piliouras, ICLR 2024, Table 1.
    """
    return _evaluate(_Loss.squared_gains, 0.0, game, profile, samples, rng, threads, executor)


def gradient_nash_conv(
    game: object,
    profile: ProfileLike,
    *,
    step: float = 1.0,
    samples: int | None = None,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Any:
    """NashConv with each best response replaced by one projected step, `Π(x_k + step g_k)`.

    This is the gradient-based Nikaido-Isoda function.

    Example:
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> nf.losses.gradient_nash_conv(pennies, [[1, 0], [1, 0]], step=0.25)
        0.5

    References:
        Gemp, Marris and Piliouras, ICLR 2024, Table 1.
    """
    step = checks.number(step, "step", positive=True)
    return _evaluate(_Loss.gradient_nash_conv, step, game, profile, samples, rng, threads, executor)


def unconstrained(
    game: object,
    profile: ProfileLike,
    *,
    samples: int | None = None,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Any:
    """`squared_gains + Σ_k (1 - Σ_a x_ka)² + Σ_k Σ_a min(x_ka, 0)²`, for any real vectors.

    Payoffs are extended multilinearly, to vectors that do not sum to zero. Only a profile of
    distributions can be sampled, and there the penalties vanish.

    Example:
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> nf.losses.unconstrained(pennies, [[1, 1], [0.5, 0.5]])
        1.0

    References:
        Gemp, Marris and Piliouras, ICLR 2024, Table 1.
    """
    if samples is not None:
        return _evaluate(_Loss.squared_gains, 0.0, game, profile, samples, rng, threads, executor)
    game = as_game(game)
    kernel = game._exact("an exact loss", instead="samples=")
    x, workers = profiles._join(game.shape, profile, "profile", True), checks.threads(threads)
    if not np.isfinite(x).all():
        raise ValueError("profile: every entry must be finite")
    values = np.array([_penalised(kernel, point, workers) for point in np.atleast_2d(x)])
    return values if x.ndim == 2 else float(values[0])


def _penalised(kernel: _core.Game, x: Floats, threads: int) -> float:
    parts = profiles.split(kernel.shape, x)
    sums = np.array([part.sum() for part in parts])
    if not sums.all():
        raise ValueError(
            f"profile[{np.argmin(sums != 0)}]: sums to zero, so it has no payoffs; shift it"
        )
    # Every kind of game is multilinear on vectors that sum to one, so the sums are factored out.
    payoffs = kernel.deviation_payoffs(x / np.repeat(sums, kernel.shape), threads)
    mass, total = np.prod(sums**kernel.counts), 0.0
    for own, g, own_sum, players in zip(
        parts, profiles.split(kernel.shape, payoffs), sums, kernel.counts, strict=True
    ):
        gains = np.maximum(mass / own_sum * (g - g @ own), 0)
        total += players * (gains @ gains + (1 - own_sum) ** 2 + np.sum(np.minimum(own, 0) ** 2))
    return total


def _evaluate(
    kind: _Loss,
    parameter: float,
    game: object,
    profile: ProfileLike,
    samples: int | None,
    rng: Rng,
    threads: int | None,
    executor: object,
) -> Any:
    game = as_game(game)
    x = profiles.flatten(game.shape, profile, batch=True)
    workers = checks.threads(threads)
    if samples is None:
        kernel = game._exact("an exact loss", instead="samples=")
        values = _core.earlier_losses(kernel, x, kind, parameter, 0, 0, workers)
        return values if x.ndim == 2 else float(values[0])
    samples, key = checks.count(samples, "samples"), checks.stream_key(rng)
    with game._sampled(executor) as kernel:
        pairs = _core.earlier_losses(kernel, x, kind, parameter, samples, key, workers)
    return estimate_of(x, pairs, samples * x.shape[-1])
