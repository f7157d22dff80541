"""The loss and the logit equilibrium as PyTorch operators, for autograd and `torch.compile`.

They call nashfast's kernels on the CPU, in float64, and have first derivatives. A tensor on another
device is copied there and back, which is untested.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from ._base.types import Eta
from ._loss import exact, layers
from ._loss.layers import Shape
from .games.base import Game

try:
    import torch
    from torch import Tensor
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "nashfast.torch needs PyTorch: pip install 'nashfast[torch]'"
    ) from error

__all__ = ["loss", "qre"]

# An operator takes no objects, so a Game goes by its id.
_GAMES: WeakValueDictionary[int, Game] = WeakValueDictionary()


def loss(
    payoffs: Any,
    profile: Sequence[Any],
    *,
    tau: Any,
    eta: Eta = 1.0,
    logits: bool = False,
    batched: bool = False,
) -> Tensor:
    """`nashfast.loss`, differentiable in the payoffs, the profile and `tau`.

    Args:
        payoffs: `(players, m_1, ..., m_n)`, or a Game, which is then a constant.
        profile: one `(m_k,)` strategy for each player. Each is divided by its sum, or with
            `logits` goes through a softmax.
        batched: every tensor has a leading axis of games, and so may `tau`. A Game serves all.

    Returns:
        A scalar, or `(games,)`. It is NaN where a payoff, a probability or `tau` is not valid.

    Example:
        >>> import nashfast.torch, torch
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> x = torch.tensor([1.0, 0.0], requires_grad=True)
        >>> value = nashfast.torch.loss(pennies, [x, torch.ones(2)], tau=0)
        >>> value.item(), torch.autograd.grad(value, x)[0].tolist()
        (2.0, [0.0, -8.0])

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    parts = [_tensor(own) for own in profile]
    if isinstance(payoffs, Game):
        shape, table, handle = _register(payoffs), None, id(payoffs)
        leading = tuple(parts[0].shape[: int(batched)]) if parts else ()
    else:
        table, handle = _tensor(payoffs), 0
        shape, leading = layers.game_shape(table.shape, batched), tuple(table.shape[: int(batched)])
    layers.check_profile([own.shape for own in parts], leading, shape)
    flat = torch.cat(parts, -1)
    if table is not None:
        flat = flat.to(torch.promote_types(flat.dtype, table.dtype))
    taus = _tau(tau, leading)
    value: Tensor = _loss(table, flat, taus, handle, shape, _weights(eta), bool(logits))[0]
    return value


def qre(payoffs: Any, *, tau: Any, batched: bool = False) -> tuple[Tensor, ...]:
    """The strategies of `nashfast.qre`, differentiable in the payoffs and `tau`.

    Args:
        payoffs: `(players, m_1, ..., m_n)`.
        batched: the payoffs and the strategies have a leading axis of games, and so may `tau`.

    Returns:
        One `(m_k,)` strategy for each player. A game gets NaN where its branch does not arrive,
        or turns or forks just there, or where a payoff or its `tau` is not valid.

    Example:
        >>> import nashfast.torch, torch
        >>> payoffs = torch.tensor([[[3.0, 0], [0, 1]], [[0, 1], [1, 0]]], requires_grad=True)
        >>> row, column = nashfast.torch.qre(payoffs, tau=0.2)
        >>> column[0].backward()
        >>> round(column[0].item(), 3), round(payoffs.grad[0, 0, 0].item(), 3)
        (0.27, -0.061)

    References:
        McKelvey and Palfrey, "Quantal Response Equilibria for Normal Form Games", 1995.
    """
    table = _tensor(payoffs.to_array() if isinstance(payoffs, Game) else payoffs)
    shape = layers.game_shape(table.shape, batched)
    return layers.split(_qre(table, _tau(tau, tuple(table.shape[: int(batched)])), shape), shape)


@torch.compiler.assume_constant_result
def _register(game: Game) -> Shape:
    game._exact("nashfast.torch.loss", instead="estimate_gradient or tabulate()")
    _GAMES[id(game)] = game
    return game.shape


def _weights(eta: Any) -> list[float]:
    """The operator checks them, where that is not traced."""
    return [eta] if isinstance(eta, int | float) else list(eta)


def _tensor(values: Any) -> Tensor:
    tensor = values if isinstance(values, Tensor) else torch.as_tensor(values)
    if tensor.is_complex():
        raise TypeError(f"expected real numbers, got a tensor of {tensor.dtype}")
    return tensor if tensor.is_floating_point() else tensor.to(torch.get_default_dtype())


def _tau(tau: Any, leading: Shape) -> Tensor:
    # A number keeps all its digits.
    taus = tau if isinstance(tau, Tensor) else torch.as_tensor(tau, dtype=torch.float64)
    layers.check_tau(tau, taus.shape, leading)
    return taus.expand(leading)


def _array(tensor: Tensor) -> Any:
    """NumPy has no bfloat16, and the kernels read no float16."""
    return (tensor if tensor.element_size() >= 4 else tensor.float()).numpy(force=True)


def _like(array: Any, tensor: Tensor) -> Tensor:
    return torch.from_numpy(np.asarray(array, order="C")).to(tensor.device, tensor.dtype)


@torch.library.custom_op("nashfast::loss", mutates_args=())
def _loss(
    table: Tensor | None,
    flat: Tensor,
    tau: Tensor,
    handle: int,
    shape: Sequence[int],
    eta: Sequence[float],
    logits: bool,
) -> tuple[Tensor, Tensor, Tensor, Tensor, Tensor]:
    games = _GAMES[handle]._kernel if table is None else _array(table)
    weights = exact.weights(eta[0] if len(eta) == 1 else eta, len(shape)).tolist()
    results = layers.loss(games, _array(flat), _array(tau), tuple(shape), weights, logits)
    value, by_flat, bonus, by_tau, x = (_like(own, flat) for own in results)
    return value, by_flat, bonus, by_tau, x


@_loss.register_fake
def _(table: Tensor | None, flat: Tensor, tau: Tensor, *settings: Any) -> tuple[Tensor, ...]:
    return tuple(flat.new_empty(own.shape) for own in (tau, flat, flat, tau, flat))


def _keep_slopes(ctx: Any, inputs: Any, output: Any) -> None:
    ctx.shape, ctx.tau_device = inputs[4], inputs[2].device
    ctx.save_for_backward(*output[1:])


@torch.autograd.function.once_differentiable
def _loss_backward(ctx: Any, cotangent: Tensor, *unused: Any) -> Any:
    (by_flat, bonus, by_tau, x), scale = ctx.saved_tensors, cotangent[..., None]
    by_table = None
    if ctx.needs_input_grad[0]:
        by_table = layers.payoff_gradient(scale * bonus, x, ctx.shape, torch.stack)
    return by_table, scale * by_flat, (cotangent * by_tau).to(ctx.tau_device), *[None] * 4


@torch.library.custom_op("nashfast::qre", mutates_args=())
def _qre(table: Tensor, tau: Tensor, shape: Sequence[int]) -> Tensor:
    return _like(layers.qre(_array(table), _array(tau), tuple(shape)), table)


@_qre.register_fake
def _(table: Tensor, tau: Tensor, shape: Sequence[int]) -> Tensor:
    return table.new_empty((*tau.shape, sum(shape)))


@torch.library.custom_op("nashfast::qre_pullback", mutates_args=())
def _qre_pullback(
    table: Tensor, tau: Tensor, x: Tensor, cotangent: Tensor, shape: Sequence[int]
) -> tuple[Tensor, Tensor]:
    arrays = _array(table), _array(tau), _array(x), _array(cotangent)
    bonus, by_tau = layers.qre_pullback(*arrays, tuple(shape))
    return _like(bonus, x), _like(by_tau, tau)


@_qre_pullback.register_fake
def _(table: Tensor, tau: Tensor, x: Tensor, *rest: Any) -> tuple[Tensor, Tensor]:
    return x.new_empty(x.shape), tau.new_empty(tau.shape)


def _keep_equilibrium(ctx: Any, inputs: Any, output: Tensor) -> None:
    table, tau, ctx.shape = inputs
    ctx.save_for_backward(table, tau, output)


@torch.autograd.function.once_differentiable
def _qre_backward(ctx: Any, cotangent: Tensor) -> Any:
    table, tau, x = ctx.saved_tensors
    bonus, by_tau = _qre_pullback(table, tau, x, cotangent, ctx.shape)
    return layers.payoff_gradient(bonus, x, ctx.shape, torch.stack), by_tau, None


_loss.register_autograd(_loss_backward, setup_context=_keep_slopes)
_qre.register_autograd(_qre_backward, setup_context=_keep_equilibrium)
