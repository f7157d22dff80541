"""What nashfast.torch and nashfast.jax share: checks of shapes, and the kernels on NumPy arrays.

Arrays here have any number of leading axes, which broadcast. Profiles are flat. Traced code cannot
raise on a value, so a bad one makes NaN of all that belongs to its game.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats

Shape: TypeAlias = tuple[int, ...]
Array: TypeAlias = NDArray[Any]


def game_shape(dimensions: Sequence[int], batched: bool) -> Shape:
    """The players' numbers of actions, from the shape of the payoffs."""
    players, *shape = dimensions[batched:] or [0]
    if not shape or players != len(shape) or 0 in shape:
        wanted = "(games, players, m_1, ..., m_n)" if batched else "(players, m_1, ..., m_n)"
        hint = "" if batched else "; a leading axis of games needs batched=True"
        raise ValueError(f"payoffs: expected shape {wanted}, got {tuple(dimensions)}{hint}")
    return tuple(shape)


def check_profile(dimensions: Sequence[Sequence[int]], leading: Shape, shape: Shape) -> None:
    found, wanted = [tuple(own) for own in dimensions], [(*leading, m) for m in shape]
    if found != wanted:
        raise ValueError(
            f"profile: expected an array for each player, of shapes {wanted}, got {found}"
        )


def check_tau(tau: object, dimensions: Sequence[int], leading: Shape) -> None:
    if isinstance(tau, int | float) and not tau >= 0:
        raise ValueError(f"tau: expected a non-negative number, got {tau}")
    if tuple(dimensions) not in ((), leading):
        raise ValueError(
            f"tau: expected a number, or one for each game, got shape {tuple(dimensions)}"
        )


def split(flat: Any, shape: Shape) -> tuple[Any, ...]:
    """Each player's part of the last axis, in any framework."""
    return tuple(flat[..., end - m : end] for m, end in zip(shape, accumulate(shape), strict=True))


def payoff_gradient(bonus: Any, x: Any, shape: Shape, stack: Callable[..., Any]) -> Any:
    """From a gradient by the deviation payoffs to one by the table, in any framework."""
    n, leading = len(shape), tuple(bonus.shape[:-1])

    def on_own_axis(flat: Any) -> list[Any]:
        parts = enumerate(split(flat, shape))
        return [
            own.reshape(leading + (1,) * k + (shape[k],) + (1,) * (n - 1 - k)) for k, own in parts
        ]

    products, strategies = on_own_axis(bonus), on_own_axis(x)
    for k in range(n):
        for other in strategies[:k] + strategies[k + 1 :]:
            products[k] = products[k] * other
    return stack(products, len(leading))


def qre(payoffs: Array, tau: Array, shape: Shape) -> Floats:
    leading, (stack, taus) = _rows((payoffs, len(shape) + 1), (tau, 0))
    x = _core.logit_layer(stack, np.minimum(taus, 1e305, dtype=float))
    return x.reshape(*leading, sum(shape))


def qre_pullback(
    payoffs: Array, tau: Array, x: Array, cotangent: Array, shape: Shape
) -> tuple[Floats, Floats]:
    """The gradients by the deviation payoffs and by τ."""
    leading, (stack, taus, x, cotangent) = _rows(
        (payoffs, len(shape) + 1), (tau, 0), (x, 1), (cotangent, 1)
    )
    bonus = _core.logit_layer_pullback(stack, np.minimum(taus, 1e305, dtype=float), x, cotangent)
    by_tau = -np.einsum("ga,ga->g", bonus, np.log(np.where(x > 0, x, 1)))
    return bonus.reshape(*leading, sum(shape)), by_tau.reshape(leading)


def loss(
    games: _core.Game | Array,
    flat: Array,
    tau: Array,
    shape: Shape,
    eta: Sequence[float],
    logits: bool,
) -> tuple[Floats, ...]:
    """The loss; its gradients by `flat`, by the deviation payoffs and by τ; and the profile."""
    if isinstance(games, np.ndarray):
        leading, (flat, taus, games) = _rows((flat, 1), (tau, 0), (games, len(shape) + 1))
    else:
        leading, (flat, taus) = _rows((flat, 1), (tau, 0))
    starts = np.cumsum(shape) - shape

    def by_role(operation: np.ufunc, values: Array) -> Floats:
        return np.repeat(operation.reduceat(values, starts, axis=1, dtype=float), shape, axis=1)

    with np.errstate(all="ignore"):
        shifted = flat - by_role(np.maximum, flat) if logits else np.log(flat, dtype=float)
        weights = np.exp(shifted) if logits else flat
        totals = by_role(np.add, weights)
        x, log_x = weights / totals, shifted - np.log(totals)
        # Without entropy, an action may go unplayed.
        log_x[(x == 0) & (taus == 0)[:, None]] = 0
        valid = np.isfinite(log_x).all(axis=1) & np.isfinite(taus)
        value, gradient, w = _core.loss_layer(
            games, np.where(valid, taus, np.nan), x, log_x, list(eta), logits
        )
        if not logits:
            gradient = (gradient - by_role(np.add, x * gradient)) / totals
        results = value, gradient, 2 * w, -2 * np.einsum("ga,ga->g", w, log_x), x
    return tuple(own.reshape(leading + own.shape[1:]) for own in results)


def _rows(*arrays: tuple[Array, int]) -> tuple[Shape, list[Array]]:
    """Takes arrays and the number of each one's own axes, and makes one axis of all the others."""
    cuts = [array.ndim - own for array, own in arrays]
    leading = np.broadcast_shapes(
        *(array.shape[:cut] for (array, _), cut in zip(arrays, cuts, strict=True))
    )
    return leading, [
        np.broadcast_to(array, leading + array.shape[cut:]).reshape(
            math.prod(leading), *array.shape[cut:]
        )
        for (array, _), cut in zip(arrays, cuts, strict=True)
    ]
