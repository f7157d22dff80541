"""Unbiased estimates of the loss and its gradient from sampled play: Table 2 of the paper."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import Eta, Floats, Ints, ProfileLike, Rng
from .._interop.objects import as_game
from ..games.base import Game
from .exact import arguments, weights

ESTIMATORS = ("exact", "others", "all")


@dataclass(frozen=True, eq=False)
class Estimate(Picklable):
    """An unbiased estimate. `float` of it is its value.

    Attributes:
        value: a float for a loss, `(batch,)` for a batch, and `(m_k,)` for each role of a gradient.
        stderr: the standard error, in the same shape. It is NaN from a single sample.
        queries: the joint actions looked up, for the whole batch.
    """

    value: Any
    stderr: Any
    queries: int

    def __float__(self) -> float:
        return float(self.value)


def estimate_loss(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    samples: int = 1000,
    estimator: str = "others",
    eta: Eta = 1.0,
    logits: bool = False,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Estimate:
    """Estimates `loss` from sampled play, in any game.

    Args:
        profile: one `(m_k,)` vector for each role, or one `(batch, m_k)` array.
        samples: the pairs of draws for each profile.
        estimator: "others" looks up all of a player's actions against sampled others, for 2 Σ m_k
            queries a sample. "all" samples the player's own action too, for 2 queries a role.
            "exact" samples nothing.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> estimate = nf.estimate_loss(game, profile, tau=0, rng=0)
        >>> abs(estimate.value - 0.25) < 4 * estimate.stderr, estimate.queries
        (True, 8000)

    References:
        Gemp, Marris and Piliouras, "Approximating Nash Equilibria in Normal-Form Games via
        Stochastic Optimization", 2024.
    """
    game = as_game(game)
    samples, workers = _check_sampling(game, samples, estimator, rng), checks.threads(threads)
    at = arguments(game.shape, profile, tau, eta, logits, batch=True)
    with game._sampled(executor) as kernel:
        if estimator == "exact":
            values, queries = _core.losses(kernel, at, workers), int(kernel.exact_queries)
            return estimate_of(at[0], np.column_stack([values, np.zeros_like(values)]), queries)
        key = checks.stream_key(rng)
        pairs, each = _core.sampled_losses(kernel, at, estimator == "all", samples, key, workers)
    return estimate_of(at[0], pairs, each * samples)


def estimate_loss_and_gradient(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    samples: int = 1000,
    estimator: str = "others",
    eta: Eta = 1.0,
    tangent: bool = True,
    logits: bool = False,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> tuple[Estimate, Estimate]:
    """Estimates of `loss_and_gradient` at one profile, from the same queries.

    Beside the pair of draws of `estimate_loss`, a sample has an independent one for the Jacobian.
    For each pair of players, that takes m_k m_l queries with "others" and one with "all".

    Returns:
        An Estimate of the loss, and one whose value has an `(m_k,)` vector for each role.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> value, gradient = nf.estimate_loss_and_gradient(game, profile, tau=0, rng=0)
        >>> gradient.value[0].shape, value.queries == gradient.queries
        ((2,), True)

    References:
        Gemp, Marris and Piliouras, 2024, as for `loss`.
    """
    game = as_game(game)
    samples, workers = _check_sampling(game, samples, estimator, rng), checks.threads(threads)
    at, axes = arguments(game.shape, profile, tau, eta, logits), (bool(tangent), bool(logits))
    with game._sampled(executor) as kernel:
        if estimator == "exact":
            value, gradient, queries = _core.loss_and_gradient(kernel, at, *axes, workers)
            error, errors = 0.0, np.zeros_like(gradient)
        else:
            value, error, pairs, each = _core.sampled_gradient(
                kernel, at, estimator == "all", samples, checks.stream_key(rng), *axes, workers
            )
            (gradient, errors), queries = pairs.T.copy(), each * samples
    return Estimate(value, error, queries), Estimate(
        profiles.split(game.shape, gradient), profiles.split(game.shape, errors), queries
    )


def estimate_gradient(
    game: object,
    profile: ProfileLike,
    *,
    tau: float,
    samples: int = 1000,
    estimator: str = "others",
    eta: Eta = 1.0,
    tangent: bool = True,
    logits: bool = False,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Estimate:
    """The gradient of `estimate_loss_and_gradient` alone, with an `(m_k,)` vector for each role.

    Example:
        >>> game, profile = nf.DenseGame.zero_sum([[3, 0], [0, 2]]), [[0.5, 0.5], [0.5, 0.5]]
        >>> gradient = nf.estimate_gradient(game, profile, tau=0, rng=0)
        >>> abs(gradient.value[0] - [1.25, -1.25]) < 4 * gradient.stderr[0]
        array([ True,  True])

    References:
        Gemp, Marris and Piliouras, 2024, as for `loss`.
    """
    sampling: Any = {"samples": samples, "estimator": estimator, "rng": rng, "executor": executor}
    return estimate_loss_and_gradient(
        game, profile, tau=tau, eta=eta, tangent=tangent, logits=logits, threads=threads, **sampling
    )[1]


def loss_from_samples(
    first: ProfileLike,
    second: ProfileLike,
    profile: ProfileLike,
    *,
    tau: float,
    eta: Eta = 1.0,
    logits: bool = False,
    threads: int | None = None,
) -> Estimate:
    """Estimates `loss` from your own rollouts: the mean inner product of the paired residuals.

    Args:
        first: one `(samples, m_k)` array for each role, whose rows are unbiased estimates of its
            deviation payoffs.
        second: likewise. Its row i must be independent of row i of `first`.
        profile: one `(m_k,)` vector for each role.
        eta: where a role has several players, multiply its weight by their number.

    Example:
        >>> first, second = [[[3, 0], [0, 2]]], [[[3, 0], [3, 0]]]
        >>> nf.loss_from_samples(first, second, [[0.5, 0.5]], tau=0).value
        0.75

    References:
        Gemp, Marris and Piliouras, 2024, as for `loss`.
    """
    shape = [part.shape[-1] if part.ndim else 1 for part in profiles.vectors(profile, "profile")]
    if not shape:
        raise ValueError("profile: expected one vector for each player or role, got none")
    x, log_x, tau, _ = arguments(shape, profile, tau, eta, logits)
    checks.threads(threads)
    ones, others = _rollouts(first, "first", shape), _rollouts(second, "second", shape)
    if len(ones[0]) != len(others[0]):
        raise ValueError(f"second: has {len(others[0])} samples, but first has {len(ones[0])}")
    entropy, products = profiles.split(shape, 0 * x if log_x is None or not tau else tau * log_x), 0
    for weight, *pair, shift in zip(weights(eta, len(shape)), ones, others, entropy, strict=True):
        # Removing the first entry first keeps the digits that a large mean would swallow.
        one, other = (rows - rows[:, :1] - shift for rows in pair)
        mean = np.einsum("sa->s", one)[:, None] / len(shift)
        products += weight * np.einsum("sa,sa->s", one - mean, other)
    error = np.std(products, ddof=1) / len(ones[0]) ** 0.5 if len(ones[0]) > 1 else np.nan
    return Estimate(float(np.mean(products)), float(error), 0)


def sample_actions(
    game: object,
    profile: ProfileLike,
    size: int,
    *,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Ints:
    """Independent joint actions from a profile, as `(size, players)`. No payoff is looked up.

    Example:
        >>> nf.sample_actions(nf.games.chicken(), [[1, 0], [0, 1]], 2).tolist()
        [[0, 1], [0, 1]]
    """
    game = as_game(game)
    x = profiles.flatten(game.shape, profile)
    size, workers = checks.count(size, "size", least=0), checks.threads(threads)
    return game._kernel.sample_actions(x, size, checks.stream_key(rng), workers)


def estimate_of(x: Floats, pairs: Floats, queries: int) -> Estimate:
    """From a value and an error for each profile of x, each of which took so many queries."""
    values, errors = pairs.T.copy() if x.ndim == 2 else pairs[0].tolist()
    return Estimate(values, errors, queries * len(pairs))


def _check_sampling(game: Game, samples: int, estimator: str, rng: Rng) -> int:
    checks.rng(rng)
    if checks.choice(estimator, "estimator", ESTIMATORS) == "exact":
        game._exact('estimator="exact"', instead='estimator="others"')
    samples = checks.count(samples, "samples")
    if samples > 2**50:
        raise ValueError(f"samples: expected at most 2**50, got {samples}")
    return samples


def _rollouts(arrays: ProfileLike, name: str, shape: list[int]) -> list[Floats]:
    parts = profiles.vectors(arrays, name)
    if len(parts) != len(shape):
        raise ValueError(f"{name}: expected {len(shape)} arrays, one a role, got {len(parts)}")
    samples = max(len(parts[0]), 1) if parts[0].ndim == 2 else "samples"
    for role, part in enumerate(parts):
        if part.shape != (samples, shape[role]):
            raise ValueError(
                f"{name}[{role}]: expected shape ({samples}, {shape[role]}), got {part.shape}"
            )
        if not np.isfinite(part).all():
            row, action = np.argwhere(~np.isfinite(part))[0]
            raise ValueError(
                f"{name}[{role}][{row}, {action}] is {part[row, action]}; payoffs must be finite"
            )
    return [np.ascontiguousarray(part, dtype=np.float64) for part in parts]
