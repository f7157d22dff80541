"""A user's payoff function, evaluated on grids of values that broadcast against each other."""

from collections.abc import Callable, Iterable
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.display import numerals
from . import arrays
from .labels import Labels

# What NumPy says when a function was written for one number at a time.
_SCALAR_HABITS = ("truth value of an array", "inhomogeneous shape", "converted to Python scalars")


class Grids:
    """The values of each player's actions, or of their types: numbers, names or any objects."""

    def __init__(self, given: object, name: str, most_players: int) -> None:
        listed = arrays.items(given, name, "values for each player")
        if not 0 < len(listed) <= most_players:
            raise ValueError(f"{name}: expected 1 to {most_players} players, got {len(listed)}")
        self.values = [_vector(own, name, player) for player, own in enumerate(listed)]
        self.shape = tuple(map(len, self.values))

    def labels(
        self,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> Labels:
        if action_labels is None:
            action_labels = map(_names, self.values)
        return Labels(self.shape, player_labels, action_labels, map(_numbers, self.values))


def evaluate(payoff: Callable[..., ArrayLike], player: int, **grids: Grids) -> NDArray[Any]:
    """The player's payoffs, with an axis for each grid in turn, which may be left unexpanded."""
    if not callable(payoff):
        raise TypeError(f"payoff: expected a function, got {type(payoff).__name__}")
    call = f"payoff({player}, {', '.join(grids)})"
    vectors = [own for group in grids.values() for own in group.values]
    shape, players = tuple(map(len, vectors)), len(vectors) // len(grids)
    spread = np.meshgrid(*vectors, indexing="ij", sparse=True)  # copies, which the call may change
    try:
        result = payoff(
            player, *(tuple(spread[k : k + players]) for k in range(0, len(shape), players))
        )
    except MemoryError as error:
        raise ValueError(
            f"{call} needs more memory than there is ({error}): use coarser grids"
        ) from error
    except (TypeError, ValueError) as error:
        if not any(habit in str(error) for habit in _SCALAR_HABITS):
            raise
        raise type(error)(
            f"{call} gets whole arrays, each along an axis of its own: use np.where in place of "
            "if, np.maximum in place of max, and np.broadcast_arrays before stacking them"
        ) from error

    values = checks.real_array(result, call)
    extents = (1,) * (len(shape) - values.ndim) + values.shape
    if not arrays.fills(extents, shape):
        raise ValueError(
            f"{call}: expected this player's payoffs alone, which broadcast to {shape}, "
            f"got shape {values.shape}"
        )
    # An axis that was only broadcast is never read in full.
    values = values.reshape(extents)
    values = values[tuple(slice(None if stride else 1) for stride in values.strides)]
    if (place := arrays.first_invalid(values)) is not None:
        point = [_names(own)[i] for own, i in zip(vectors, place, strict=True)]
        where = (
            f"{name} ({', '.join(point[k * players :][:players])})" for k, name in enumerate(grids)
        )
        raise ValueError(
            f"{call} is {values[place]} at {' and '.join(where)}; payoffs must be finite, and at "
            "most 1e300 in size: give that case a payoff with np.where"
        )
    return values


def _vector(given: object, name: str, player: int) -> NDArray[Any]:
    if isinstance(given, Number | str):
        raise TypeError(
            f"{name}[{player}]: expected a sequence of values, got {given!r}; if all players "
            f"have the same, pass {name}=[values] * players"
        )
    items = arrays.items(given, f"{name}[{player}]", "values")
    if not items:
        raise ValueError(f"{name}[{player}] is empty: each player needs at least one")
    if all(isinstance(item, str) for item in items):
        return np.array(items)
    if not all(isinstance(item, int | float | np.number | np.bool_) for item in items):
        return np.fromiter(items, dtype=object, count=len(items))
    vector = np.array(items)
    if vector.dtype.kind == "f" and np.isnan(vector).any():
        raise ValueError(f"{name}[{player}]: expected numbers, got nan")
    # Arithmetic in a narrow type would wrap around or round.
    wide = {"i": np.int64, "u": np.int64, "f": np.float64}.get(vector.dtype.kind)
    return vector.astype(wide or vector.dtype)


def _names(values: NDArray[Any]) -> list[str]:
    return numerals(values) if values.dtype.kind in "if" else [str(value) for value in values]


def _numbers(values: NDArray[Any]) -> NDArray[Any] | None:
    """Fractions and decimals are numbers too."""
    if values.dtype.kind == "O" and all(hasattr(value, "as_integer_ratio") for value in values):
        return values.astype(np.float64)
    return values if values.dtype.kind in "bif" else None
