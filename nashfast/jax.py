"""The loss and the logit equilibrium as JAX functions, for `jit`, `grad` and `vmap`.

They call nashfast's kernels on the CPU, in float64, and have first derivatives in reverse mode.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from . import _core
from ._base.types import Eta
from ._loss import exact, layers
from ._loss.layers import Shape
from .games.base import Game

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("nashfast.jax needs JAX: pip install 'nashfast[jax]'") from error

__all__ = ["loss", "qre"]


def loss(
    payoffs: Any,
    profile: Sequence[Any],
    *,
    tau: Any,
    eta: Eta = 1.0,
    logits: bool = False,
    batched: bool = False,
) -> jax.Array:
    """`nashfast.loss`, differentiable in the payoffs, the profile and `tau`.

    Args:
        payoffs: `(players, m_1, ..., m_n)`, or a Game, which is then a constant.
        profile: one `(m_k,)` strategy for each player. Each is divided by its sum, or with
            `logits` goes through a softmax.
        batched: every array has a leading axis of games, and so may `tau`. A Game serves all.

    Returns:
        A scalar, or `(games,)`. It is NaN where a payoff, a probability or `tau` is not valid.

    Example:
        >>> import jax, nashfast.jax
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> def loss(x): return nashfast.jax.loss(pennies, [x, np.ones(2)], tau=0)
        >>> value, slopes = jax.value_and_grad(loss)(np.array([1.0, 0.0]))
        >>> value.item(), slopes.tolist()
        (2.0, [0.0, -8.0])

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    parts = [jnp.asarray(own) for own in profile]
    if isinstance(payoffs, Game):
        kernel = payoffs._exact("nashfast.jax.loss", instead="estimate_gradient or tabulate()")
        shape, table, leading = payoffs.shape, None, parts[0].shape[:batched] if parts else ()
    else:
        kernel, table = None, jnp.asarray(payoffs)
        shape, leading = layers.game_shape(table.shape, batched), table.shape[:batched]
    layers.check_profile([own.shape for own in parts], leading, shape)
    dtype = _float_type(*parts, *([] if table is None else [table]))
    table = None if table is None else table.astype(dtype)
    settings = kernel, shape, tuple(exact.weights(eta, len(shape)).tolist()), bool(logits)
    flat = jnp.concatenate(parts, -1).astype(dtype)
    return _loss(settings, table, flat, _tau(tau, leading, dtype))


def qre(payoffs: Any, *, tau: Any, batched: bool = False) -> tuple[jax.Array, ...]:
    """The strategies of `nashfast.qre`, differentiable in the payoffs and `tau`.

    Args:
        payoffs: `(players, m_1, ..., m_n)`.
        batched: the payoffs and the strategies have a leading axis of games, and so may `tau`.

    Returns:
        One `(m_k,)` strategy for each player. A game gets NaN where its branch does not arrive,
        or turns or forks just there, or where a payoff or its `tau` is not valid.

    Example:
        >>> import jax, nashfast.jax
        >>> payoffs = np.array([[[3.0, 0], [0, 1]], [[0, 1], [1, 0]]])
        >>> def column(payoffs): return nashfast.jax.qre(payoffs, tau=0.2)[1][0]
        >>> value, slopes = jax.value_and_grad(column)(payoffs)
        >>> round(value.item(), 3), round(slopes[0, 0, 0].item(), 3)
        (0.27, -0.061)

    References:
        McKelvey and Palfrey, "Quantal Response Equilibria for Normal Form Games", 1995.
    """
    table = jnp.asarray(payoffs.to_array() if isinstance(payoffs, Game) else payoffs)
    shape, dtype = layers.game_shape(table.shape, batched), _float_type(table)
    x = _qre(shape, table.astype(dtype), _tau(tau, table.shape[:batched], dtype))
    return layers.split(x, shape)


def _float_type(*arrays: jax.Array) -> Any:
    dtype = jnp.result_type(float, *arrays)
    if not jnp.issubdtype(dtype, jnp.floating):
        raise TypeError(f"expected real numbers, got an array of {dtype}")
    return dtype if dtype.itemsize >= 4 else jnp.float32


def _tau(tau: Any, leading: Shape, dtype: Any) -> jax.Array:
    layers.check_tau(tau, np.shape(tau), leading)
    return jnp.broadcast_to(jnp.asarray(tau, dtype), leading)


def _on_host(kernel: Callable[..., Any], like: Sequence[Any], *arrays: jax.Array) -> Any:
    """Calls a function of `layers`, whose results are shaped and typed `like` these."""

    def call(*arguments: Any) -> list[Any]:
        results = kernel(*map(np.asarray, arguments))
        with np.errstate(over="ignore"):
            return [own.astype(like[0].dtype, copy=False) for own in results]

    results = [jax.ShapeDtypeStruct(own.shape, own.dtype) for own in like]
    return jax.pure_callback(call, results, *arrays, vmap_method="expand_dims")


_Settings = tuple[_core.Game | None, Shape, tuple[float, ...], bool]


def _loss_forward(settings: _Settings, table: Any, flat: jax.Array, tau: jax.Array) -> Any:
    kernel = settings[0]

    def evaluate(flat: Any, tau: Any, games: Any = kernel) -> Any:
        return layers.loss(games, flat, tau, *settings[1:])

    arrays = (flat, tau) if table is None else (flat, tau, table)
    value, *slopes = _on_host(evaluate, [tau, flat, flat, tau, flat], *arrays)
    return value, slopes


def _loss_backward(settings: _Settings, slopes: Any, cotangent: jax.Array) -> Any:
    kernel, shape = settings[:2]
    (by_flat, bonus, by_tau, x), scale = slopes, cotangent[..., None]
    by_table = None if kernel else layers.payoff_gradient(scale * bonus, x, shape, jnp.stack)
    return by_table, scale * by_flat, cotangent * by_tau


def _qre_forward(shape: Shape, table: jax.Array, tau: jax.Array) -> Any:
    like = jax.ShapeDtypeStruct((*tau.shape, sum(shape)), tau.dtype)
    (x,) = _on_host(lambda *arrays: [layers.qre(arrays[0], arrays[1], shape)], [like], table, tau)
    return x, (table, tau, x)


def _qre_backward(shape: Shape, saved: Any, cotangent: jax.Array) -> Any:
    _, tau, x = saved
    bonus, by_tau = _on_host(partial(layers.qre_pullback, shape=shape), [x, tau], *saved, cotangent)
    return layers.payoff_gradient(bonus, x, shape, jnp.stack), by_tau


def _differentiable(
    forward: Callable[..., Any], backward: Callable[..., Any]
) -> Callable[..., jax.Array]:
    """Its first argument is static. It is jitted, so that calls outside `jit` compile only once."""
    function = jax.custom_vjp(lambda *arguments: forward(*arguments)[0], nondiff_argnums=(0,))
    function.defvjp(forward, backward)
    jitted: Callable[..., jax.Array] = jax.jit(function, static_argnums=0)
    return jitted


_loss = _differentiable(_loss_forward, _loss_backward)
_qre = _differentiable(_qre_forward, _qre_backward)
