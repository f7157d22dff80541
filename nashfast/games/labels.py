"""The names of a game's roles and actions."""

from collections.abc import Iterable, Sequence
from typing import Any

from . import arrays


class Labels:
    """Labels that were not given are numbers from 0, and are made only when asked for."""

    caveat = ""  # about the payoffs, which is printed with each of the game's solutions

    def __init__(
        self,
        shape: Sequence[int],
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        self._shape = shape
        self._players = self._actions = None
        if player_labels is not None:
            self._players = _texts(player_labels, len(shape), "player_labels")
        if action_labels is not None:
            self._actions = tuple(
                _texts(own, shape[role], f"action_labels[{role}]")
                for role, own in enumerate(_items(action_labels, len(shape), "action_labels"))
            )

    def players(self) -> tuple[str, ...]:
        return self._players or tuple(f"Player {role}" for role in range(len(self._shape)))

    def actions(self) -> tuple[tuple[str, ...], ...]:
        return self._actions or tuple(tuple(map(str, range(m))) for m in self._shape)

    def given(self) -> dict[str, Any]:
        """The keywords that give another game or solution these labels."""
        return {"player_labels": self._players, "action_labels": self._actions}

    def expanded(self, counts: Sequence[int]) -> dict[str, Any]:
        """As `given`, for a game with each player in a role of their own."""
        players = [(role, i) for role, count in enumerate(counts) for i in range(count)]
        names, actions = self._players, self._actions
        return {
            "player_labels": names
            and [names[role] + (f" {i}" if counts[role] > 1 else "") for role, i in players],
            "action_labels": actions and [actions[role] for role, _ in players],
        }


def _items(values: Any, count: int, name: str) -> list[Any]:
    items = arrays.items(values, name, count)
    if len(items) != count:
        raise ValueError(f"{name}: expected {count} entries, got {len(items)}")
    return items


def _texts(values: Any, count: int, name: str) -> tuple[str, ...]:
    return tuple(map(str, _items(values, count, name)))
