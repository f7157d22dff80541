"""The names of a game's roles and actions, and the numbers that actions stand for."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from . import arrays

# For each role, the positions of some of its actions, ascending and at least one.
Kept = Sequence[NDArray[np.intp]]


class Labels:
    """Labels that were not given are numbers from 0, and are made only when asked for.

    `action_values` has an array of numbers for each role, or None if its actions are only names.
    """

    KEYWORDS = ("player_labels", "action_labels", "action_values")
    caveat = ""  # about the payoffs, which is printed with each of the game's solutions

    def __init__(
        self,
        shape: Sequence[int],
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
        action_values: Iterable[object] | None = None,
    ) -> None:
        self._shape = shape
        self._players = self._actions = self._values = None
        if player_labels is not None:
            self._players = _texts(player_labels, len(shape), "player_labels")
        if action_labels is not None:
            self._actions = tuple(
                _texts(own, shape[role], f"action_labels[{role}]")
                for role, own in enumerate(_items(action_labels, len(shape), "action_labels"))
            )
        if action_values is not None:
            values = _items(action_values, len(shape), "action_values")
            if any(own is not None for own in values):
                self._values = tuple(map(_numbers, values, shape))

    @classmethod
    def taken_from(cls, shape: Sequence[int], state: dict[str, Any]) -> "Labels":
        """Removes what `given` put into a pickled state."""
        return cls(shape, *(state.pop(name, None) for name in cls.KEYWORDS))

    def players(self) -> tuple[str, ...]:
        return self._players or tuple(f"Player {role}" for role in range(len(self._shape)))

    def actions(self) -> tuple[tuple[str, ...], ...]:
        return self._actions or tuple(tuple(map(str, range(m))) for m in self._shape)

    def names(self, role: int) -> Sequence[str] | range:
        """One role's labels, without making any."""
        return self._actions[role] if self._actions else range(self._shape[role])

    def numbers(self, role: int) -> NDArray[Any] | None:
        """What the role's actions stand for, if they were given as numbers."""
        return self._values[role] if self._values else None

    def entries(self) -> list[NDArray[Any]]:
        """Each role's actions for a column of data: numbers where there are any, or else labels."""
        return [
            np.array(names, dtype=object) if (own := self.numbers(role)) is None else own
            for role, names in enumerate(self.actions())
        ]

    def values(self) -> list[NDArray[Any]]:
        """As `entries`, but actions without labels are their positions."""
        plain = self._actions is None and self._values is None
        return [np.arange(m) for m in self._shape] if plain else self.entries()

    def given(self) -> dict[str, Any]:
        """The keywords that give another game or solution these labels."""
        values = {"action_values": self._values} if self._values else {}
        return {"player_labels": self._players, "action_labels": self._actions, **values}

    def expanded(self, counts: Sequence[int]) -> dict[str, Any]:
        """As `given`, for a game with each player in a role of their own."""
        players = [(role, i) for role, count in enumerate(counts) for i in range(count)]
        names, actions, values = self._players, self._actions, self._values
        return {
            "player_labels": names
            and [names[role] + (f" {i}" if counts[role] > 1 else "") for role, i in players],
            "action_labels": actions and [actions[role] for role, _ in players],
            "action_values": values and [values[role] for role, _ in players],
        }

    def merged(self, roles: Sequence[Sequence[int]]) -> dict[str, Any]:
        """As `given`, for a game in which these players share roles. Unequal labels are joined."""

        def joined(names: Iterable[str]) -> str:
            return "/".join(dict.fromkeys(names))

        def agreed(role: Sequence[int]) -> NDArray[Any] | None:
            values: list[Any] = [self.numbers(player) for player in role]
            return values[0] if all(np.array_equal(values[0], own) for own in values) else None

        order, names, actions = [k for role in roles for k in role], self.players(), self._actions
        named = self._players is not None or order != sorted(order)
        return {
            "player_labels": [joined(names[k] for k in role) for role in roles] if named else None,
            "action_labels": actions
            and [[*map(joined, zip(*(actions[k] for k in role), strict=True))] for role in roles],
            "action_values": [agreed(role) for role in roles],
        }

    def restricted(self, kept: Kept) -> "Labels":
        """Actions that had no labels keep their old positions, as labels and as values."""
        actions = [[names[a] for a in own] for names, own in zip(self.actions(), kept, strict=True)]
        values = [
            None if numbers.dtype == object else numbers[own]
            for numbers, own in zip(self.values(), kept, strict=True)
        ]
        labels = Labels([len(own) for own in kept], self._players, actions, values)
        labels.caveat = self.caveat
        return labels


class Labelled:
    """What games, observations and results show of their labels."""

    def _named(self) -> Labels:
        labels: Labels = vars(self)["_labels"]
        return labels

    @property
    def player_labels(self) -> tuple[str, ...]:
        """The name of each role."""
        return self._named().players()

    @property
    def action_labels(self) -> tuple[tuple[str, ...], ...]:
        """The names of each role's actions."""
        return self._named().actions()

    @property
    def action_values(self) -> tuple[NDArray[Any], ...]:
        """An array for each role: the numbers given to `from_function`, or else the labels.

        Actions with neither are numbered from 0.
        """
        return tuple(self._named().values())


def _items(values: Any, count: int, name: str) -> list[Any]:
    items = arrays.items(values, name, count)
    if len(items) != count:
        raise ValueError(f"{name}: expected {count} entries, got {len(items)}")
    return items


def _texts(values: Any, count: int, name: str) -> tuple[str, ...]:
    return tuple(map(str, _items(values, count, name)))


def _numbers(values: object, count: int) -> NDArray[Any] | None:
    if values is None:
        return None
    numbers = checks.real_array(values, "action_values").copy()
    if numbers.shape != (count,):
        raise ValueError(f"action_values: expected shape ({count},), got {numbers.shape}")
    numbers.flags.writeable = False
    return numbers
