"""Games that are sums of two-player games along the edges of a graph."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, profiles
from .._base.types import Floats, ProfileLike
from .arrays import sizes
from .base import Game
from .labels import Kept

_Matrices = dict[tuple[int, int], NDArray[Any]]


class PolymatrixGame(Game):
    """A game in which `matrices[k, l]`, of shape (m_k, m_l), is k's payoff against l. They add up.

    An edge may go one way only. `shape` is needed only if some player is on no edge.

    Example:
        >>> ring = nf.PolymatrixGame({(k, (k + 1) % 3): np.eye(2) for k in range(3)})
        >>> ring.payoffs([[0, 0, 1]])
        array([[1., 0., 0.]])
    """

    _kernel: _core.PolymatrixGame

    def __init__(
        self,
        matrices: Mapping[tuple[int, int], ArrayLike],
        *,
        shape: Sequence[int] | None = None,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        arrays = _checked(matrices)
        actions = _shape(arrays, None if shape is None else sizes(shape, "shape"))
        super().__init__(_kernel(actions, arrays), player_labels, action_labels)

    def jacobian(self, profile: ProfileLike, *, threads: int | None = None) -> Floats:
        """The matrices as the blocks of one, with zeros where there is no edge, at any profile."""
        # The kernel's blocks are these plus constants, as it keeps offsets by player, not by edge.
        size = len(profiles.flatten(self.shape, profile))
        checks.threads(threads)
        _core.require_memory(8 * size * size, "the Jacobian as one matrix")
        starts = np.cumsum((0, *self.shape)).tolist()
        result = np.zeros((size, size))
        for (k, other), matrix in self._parts()[0].items():
            result[starts[k] : starts[k + 1], starts[other] : starts[other + 1]] = matrix
        return result

    def _parts(self) -> tuple[_Matrices, Floats]:
        """The matrices, and a constant that each player gets besides."""
        edges, values, constants = self._kernel.to_arrays(False)
        matrices, used = {}, 0
        for k, other in edges.tolist():
            size = self.shape[k] * self.shape[other]
            matrices[k, other] = values[used : used + size].reshape(self.shape[k], -1)
            used += size
        return matrices, constants

    def _subgame(self, kept: Kept) -> "PolymatrixGame":
        matrices, constants = self._parts()
        smaller = {(k, j): own[np.ix_(kept[k], kept[j])] for (k, j), own in matrices.items()}
        return self._of(_kernel([len(own) for own in kept], smaller, constants))

    def _rescaled(self, shift: float, scale: float) -> "PolymatrixGame":
        edges, values, constants = self._kernel.to_arrays(True)
        kernel = _core.PolymatrixGame(
            self.shape, edges, values / scale, (constants - shift) / scale
        )
        return self._of(kernel, **self._labels.given())

    def _pickle_state(self) -> dict[str, Any]:
        arrays = zip(("edges", "values", "constants"), self._kernel.to_arrays(False), strict=True)
        return {"shape": self.shape, **dict(arrays), **self._labels.given()}

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "PolymatrixGame":
        arrays = (checks.real_array(state[key], key) for key in ("edges", "values", "constants"))
        kernel = _core.PolymatrixGame(sizes(state["shape"], "shape"), *arrays)
        return cls._of(kernel, state.get("player_labels"), state.get("action_labels"))


def _kernel(
    shape: Sequence[int], matrices: _Matrices, constants: ArrayLike = 0.0
) -> _core.PolymatrixGame:
    edges = sorted(matrices)
    size = sum(matrix.size for matrix in matrices.values())
    _core.require_memory(16 * size, f"a polymatrix game of {size} payoffs")
    values = np.concatenate([np.empty(0), *(matrices[edge] for edge in edges)], axis=None)
    return _core.PolymatrixGame(
        shape, np.reshape(edges, (-1, 2)), values, np.broadcast_to(constants, len(shape))
    )


def _checked(matrices: Mapping[tuple[int, int], ArrayLike]) -> _Matrices:
    if not isinstance(matrices, Mapping):
        raise TypeError(
            f"matrices: expected a dict from pairs of players to matrices, "
            f"got {type(matrices).__name__}"
        )
    arrays = {}
    for key, matrix in matrices.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise TypeError(f"matrices: expected each key to be a pair of players, got {key!r}")
        name = f"matrices[{key[0]}, {key[1]}]"
        k, other = (checks.count(player, f"a player of {name}", least=0) for player in key)
        if k == other:
            raise ValueError(
                f"{name}: a player cannot play against themselves; add "
                "their own action's payoff to each column of one of their other matrices"
            )
        array = arrays[k, other] = checks.real_array(matrix, name)
        if array.ndim != 2 or not array.size:
            raise ValueError(f"{name}: expected shape (m_{k}, m_{other}), got {array.shape}")
    return arrays


def _shape(arrays: _Matrices, given: tuple[int, ...] | None) -> tuple[int, ...]:
    actions = dict(enumerate(given or ()))
    for edge, array in arrays.items():
        for player, m in zip(edge, array.shape, strict=True):
            if given and player >= len(given):
                raise ValueError(
                    f"matrices{list(edge)}: shape has only {len(given)} players; "
                    "lengthen it, or number the players from 0"
                )
            if actions.setdefault(player, m) != m:
                first = next(other for other in arrays if player in other)
                raise ValueError(
                    f"matrices{list(edge)} has shape {array.shape}, but player {player} has "
                    f"{actions[player]} actions in {'shape' if given else f'matrices{list(first)}'}"
                    "; the rows of matrices[k, l] are k's actions"
                )
    for player in range(max(len(actions), 1)):
        if player not in actions:
            raise ValueError(
                f"matrices: player {player} is on no edge, so their number of actions is unknown; "
                "number the players from 0, or pass shape="
            )
    return tuple(actions[player] for player in range(len(actions)))
