"""Checks of the arrays and the sizes that a game is made from, and the type that stores it."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.notices import notify

Tensors: TypeAlias = NDArray[Any] | list[NDArray[Any]]

STORAGE = tuple(np.dtype(name).type for name in _core.STORAGE)
# An array of NumPy 1 has at most 32 axes, and one of them is the player.
MOST_PLAYERS = 31
LARGEST_PAYOFF = 1e300


def items(values: object, name: str, wanted: object) -> list[Any]:
    if isinstance(values, str | bytes | set | dict) or not isinstance(values, Iterable):
        raise TypeError(f"{name}: expected a sequence of {wanted}, got {type(values).__name__}")
    return list(values)


def sizes(values: object, name: str) -> tuple[int, ...]:
    """One positive whole number for each player or role. A lone number stands for one role."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, int | np.integer):
        return (checks.count(values, name),)
    if not (listed := items(values, name, "whole numbers")):
        raise ValueError(f"{name} is empty: a game needs at least one player")
    return tuple(checks.count(value, f"{name}[{k}]") for k, value in enumerate(listed))


def bounds(given: ArrayLike | None, roles: int) -> list[tuple[float, float]]:
    """(low, high) for each role, or nothing."""
    if given is None:
        return []
    pairs = checks.real_array(given, "bounds").astype(np.float64)
    if pairs.shape not in ((2,), (roles, 2)):
        raise ValueError(
            f"bounds: expected (low, high), or one such pair for each of the {roles} players or "
            f"roles, got shape {pairs.shape}"
        )
    checked = [(low, high) for low, high in np.broadcast_to(pairs, (roles, 2)).tolist()]
    for role, (low, high) in enumerate(checked):
        if not -LARGEST_PAYOFF <= low <= high <= LARGEST_PAYOFF:
            where = f"[{role}]" if pairs.ndim == 2 else ""
            raise ValueError(f"bounds{where}: expected finite low <= high, got ({low}, {high})")
    return checked


def of_players(payoffs: object) -> Tensors:
    """Payoffs of shape (players, m_1, ..., m_n). A list stays one: stacking it would be a copy."""
    if not isinstance(payoffs, list | tuple):
        array = checks.real_array(payoffs, "payoffs")
        _check_shape(array.shape)
        return array
    if (cells := _as_cells(payoffs)) is not None:
        return cells
    tensors = [checks.real_array(own, f"payoffs[{k}]") for k, own in enumerate(payoffs)]
    for player, tensor in enumerate(tensors):
        if tensor.shape != tensors[0].shape:
            raise ValueError(
                f"payoffs is ragged: payoffs[{player}] has shape {tensor.shape}, "
                f"but payoffs[0] has shape {tensors[0].shape}"
            )
    _check_shape((len(tensors), *(tensors[0].shape if tensors else ())))
    return tensors


def of_cells(cells: object) -> NDArray[Any]:
    """Payoffs of shape (m_1, ..., m_n, players), with the player moved to the front."""
    array = checks.real_array(cells, "cells")
    if array.ndim < 2 or array.shape[-1] != array.ndim - 1:
        raise ValueError(
            "cells: expected shape (m_1, ..., m_n, players), with every player's payoff in each "
            f"cell, got shape {array.shape}"
        )
    return np.moveaxis(array, -1, 0)


def _as_cells(payoffs: list[Any] | tuple[Any, ...]) -> NDArray[Any] | None:
    """A textbook's [[(3, 3), (0, 5)], ...], unless it may be each player's payoffs."""
    cell, depth = payoffs, 0
    while cell and isinstance(cell[0], list | tuple) and depth <= MOST_PLAYERS:
        cell, depth = cell[0], depth + 1
    if not isinstance(cell, tuple) or not 0 < len(cell) == depth:
        return None
    array = checks.real_array(payoffs, "payoffs")
    if array.ndim != depth + 1:
        return None
    if len(payoffs) != depth:
        return of_cells(array)
    if not np.array_equal(array, of_cells(array)):
        notify(
            "these lists of tuples were read as one matrix for each player; if each tuple has the "
            "payoffs of one cell, as in a textbook, use DenseGame.from_cells"
        )
    return None


def storage(payoffs: Tensors, *, negated: bool = False) -> int:
    """The smallest storage that the dtypes suggest and that changes no value."""
    tensors = payoffs if isinstance(payoffs, list) else [payoffs]
    dtype = np.result_type(*tensors)
    if dtype.kind == "f":
        return STORAGE.index(np.float32 if dtype.itemsize <= 4 else np.float64)
    entries = sum(tensor.size for tensor in tensors)
    # A table that fits the cache gains nothing, and finding its range would cost more than solving.
    if entries >= 1 << 12:
        _core.require_memory(entries, f"a dense table of {entries} payoffs")
        low, high = min(int(t.min()) for t in tensors), max(int(t.max()) for t in tensors)
        for small in (np.int8, np.int16):
            if np.iinfo(small).min + negated <= low and high <= np.iinfo(small).max:
                return STORAGE.index(small)
    return STORAGE.index(np.float64)


def fills(extents: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    """Whether each axis is whole or unexpanded."""
    return len(extents) == len(shape) and all(
        m in (1, whole) for m, whole in zip(extents, shape, strict=True)
    )


def unexpanded(array: NDArray[Any]) -> NDArray[Any]:
    """With an extent of 1 along each axis that the values do not depend on."""
    for axis in range(array.ndim):
        first, *rest = np.split(array, array.shape[axis], axis)
        if rest and all(np.array_equal(first, own) for own in reversed(rest)):
            array = first.copy()
    return array


def first_invalid(payoffs: NDArray[Any]) -> tuple[int, ...] | None:
    """The place of a payoff that is not finite, or is too large."""
    if abs(float(payoffs.min())) <= LARGEST_PAYOFF and abs(float(payoffs.max())) <= LARGEST_PAYOFF:
        return None
    return tuple(np.argwhere(~(np.abs(payoffs, dtype=np.float64) <= LARGEST_PAYOFF))[0])


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) < 2 or shape[0] != len(shape) - 1:
        hint = ""
        if len(shape) == 2:
            hint = "; for a lone matrix, use DenseGame.zero_sum(A) or DenseGame([A, B])"
        elif len(shape) > 2 and shape[-1] == len(shape) - 1:
            hint = "; if the last axis is the player, use from_cells or np.moveaxis(payoffs, -1, 0)"
        raise ValueError(
            "payoffs: expected shape (players, m_1, ..., m_n), with one axis of actions for each "
            f"player, got shape {shape}{hint}"
        )
    if 0 in shape:
        raise ValueError(
            f"payoffs: player {shape.index(0) - 1} has no actions in shape {shape}; "
            "each needs at least one"
        )
