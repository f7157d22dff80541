"""Games of listed entries over a default payoff."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .arrays import sizes
from .base import Game
from .labels import Kept


class SparseGame(Game):
    """A game in which every joint action pays `default`, except for those that are listed.

    `joint_actions` and `payoffs` are both (entries, players). `default` is a number, or one for
    each player. Time and memory grow with the entries, however many joint actions there are.

    Example:
        >>> meeting = nf.SparseGame([2] * 3, [[0, 0, 0], [1, 1, 1]], [[1, 1, 1], [2, 2, 2]])
        >>> meeting.payoffs([[1, 1, 1], [1, 1, 0]])[:, 0]
        array([2., 0.])
    """

    _kernel: _core.SparseGame

    def __init__(
        self,
        shape: Sequence[int],
        joint_actions: ArrayLike,
        payoffs: ArrayLike,
        *,
        default: ArrayLike = 0.0,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        actions = sizes(shape, "shape")
        players = len(actions)
        joints = _entries(joint_actions, "joint_actions", players)
        if joints.dtype.kind == "f" and joints.size:
            raise TypeError(f"joint_actions: expected integers, got an array of {joints.dtype}")
        values = _entries(payoffs, "payoffs", players)
        if len(values) != len(joints):
            raise ValueError(
                f"payoffs: expected a row for each of the {len(joints)} joint actions, "
                f"got shape {values.shape}"
            )
        defaults = checks.real_array(default, "default")
        if defaults.shape not in ((), (players,)):
            raise ValueError(
                f"default: expected a number, or one for each of the {players} players, "
                f"got shape {defaults.shape}"
            )
        _core.require_memory(9 * joints.size, f"a sparse game of {len(joints)} entries")
        kernel = _core.SparseGame(actions, joints, values, np.broadcast_to(defaults, players))
        super().__init__(kernel, player_labels, action_labels)

    def _rescaled(self, shift: float, scale: float) -> "SparseGame":
        joints, payoffs, defaults = self._kernel.to_arrays()
        payoffs -= shift
        payoffs /= scale
        return SparseGame(
            self.shape, joints, payoffs, default=(defaults - shift) / scale, **self._labels.given()
        )

    def _subgame(self, kept: Kept) -> "SparseGame":
        joints, payoffs, defaults = self._kernel.to_arrays()
        stays = np.all([np.isin(joints[:, k], own) for k, own in enumerate(kept)], axis=0)
        places = [np.searchsorted(own, joints[stays, k]) for k, own in enumerate(kept)]
        shape = [len(own) for own in kept]
        return SparseGame(shape, np.transpose(places), payoffs[stays], default=defaults)

    def _pickle_state(self) -> dict[str, Any]:
        joints, payoffs, defaults = self._kernel.to_arrays()
        return {
            "shape": self.shape,
            "joint_actions": joints.astype(np.min_scalar_type(max(self.shape))),
            "payoffs": payoffs,
            "default": defaults,
            **self._labels.given(),
        }


def _entries(value: ArrayLike, name: str, players: int) -> NDArray[Any]:
    array = checks.real_array(value, name)
    if array.shape == (0,):
        return array.reshape(0, players)
    if array.ndim != 2 or array.shape[1] != players:
        raise ValueError(f"{name}: expected shape (entries, {players}), got {array.shape}")
    return array
