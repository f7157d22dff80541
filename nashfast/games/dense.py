"""Games with every joint action's payoffs in a table."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.types import Floats
from .base import Game

# In the order of the kernels' Storage.
_STORAGE = (np.float64, np.float32, np.int16, np.int8)


class DenseGame(Game):
    """A game from its payoffs, of shape (players, m_1, ..., m_n): [A, B] is a bimatrix game.

    Any real dtype and memory order will do. The game keeps one copy of its own, which stays
    float32 or a small integer type if the payoffs came as one.
    """

    _kernel: _core.DenseGame

    def __init__(
        self,
        payoffs: ArrayLike | Sequence[ArrayLike],
        *,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        tensors: NDArray[Any] | list[NDArray[Any]]
        if isinstance(payoffs, list | tuple):
            # Stacking them would be a second copy.
            tensors = [checks.real_array(own, f"payoffs[{k}]") for k, own in enumerate(payoffs)]
            _check_shape(_common_shape(tensors))
            storage = _storage(tensors)
        else:
            tensors = checks.real_array(payoffs, "payoffs")
            _check_shape(tensors.shape)
            storage = _storage([tensors])
        super().__init__(_core.DenseGame(tensors, storage), player_labels, action_labels)

    @classmethod
    def zero_sum(
        cls,
        A: ArrayLike,
        *,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "DenseGame":
        """The two-player game in which the column player pays the row player `A`."""
        gains = checks.real_array(A, "A")
        if gains.ndim != 2 or not gains.size:
            raise ValueError(f"A: expected shape (rows, columns), got {gains.shape}")
        kernel = _core.DenseGame.zero_sum(gains, _storage([gains], negated=True))
        return cls._of(kernel, player_labels, action_labels)

    def to_dense(self) -> "DenseGame":
        return self

    def to_array(self) -> Floats:
        return self._kernel.to_array()

    def _rescaled(self, shift: float, scale: float) -> "DenseGame":
        return self._of(self._kernel.rescaled(shift, scale), **self._labels.given())

    def _pickle_state(self) -> dict[str, Any]:
        payoffs = self.to_array().astype(_STORAGE[self._kernel.storage], copy=False)
        return {"payoffs": payoffs, **self._labels.given()}


def _common_shape(tensors: list[NDArray[Any]]) -> tuple[int, ...]:
    for player, tensor in enumerate(tensors):
        if tensor.shape != tensors[0].shape:
            raise ValueError(
                f"payoffs is ragged: payoffs[{player}] has shape {tensor.shape}, "
                f"but payoffs[0] has shape {tensors[0].shape}"
            )
    return (len(tensors), *(tensors[0].shape if tensors else ()))


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) < 2 or shape[0] != len(shape) - 1:
        hint = ""
        if len(shape) == 2:
            hint = "; for a lone matrix, use DenseGame.zero_sum(A) or DenseGame([A, B])"
        elif len(shape) > 2 and shape[-1] == len(shape) - 1:
            hint = "; if the last axis is the player, pass np.moveaxis(payoffs, -1, 0)"
        raise ValueError(
            "payoffs: expected shape (players, m_1, ..., m_n), with one axis of actions for each "
            f"player, got shape {shape}{hint}"
        )
    if 0 in shape:
        raise ValueError(f"payoffs: player {shape.index(0) - 1} has no actions in shape {shape}")


def _storage(tensors: list[NDArray[Any]], *, negated: bool = False) -> int:
    """The smallest storage that the dtypes suggest and that changes no value."""
    dtype = tensors[0].dtype if len(tensors) == 1 else np.result_type(*tensors)
    if dtype.kind == "f":
        return _STORAGE.index(np.float32 if dtype.itemsize <= 4 else np.float64)
    entries = sum(tensor.size for tensor in tensors)
    # A table that fits the cache gains nothing, and finding its range would cost more than solving.
    if entries >= 1 << 12:
        _core.require_memory(entries, f"a dense table of {entries} payoffs")
        low, high = min(int(t.min()) for t in tensors), max(int(t.max()) for t in tensors)
        for small in (np.int8, np.int16):
            if np.iinfo(small).min + negated <= low and high <= np.iinfo(small).max:
                return _STORAGE.index(small)
    return _STORAGE.index(np.float64)
