"""How a game is shown: as matrices if it is small, and otherwise as a summary."""

import math
from collections.abc import Sequence

import numpy as np

from .._base.display import Blocks, Cell, Marked, Table, numerals
from .._base.types import Floats
from .labels import Labels

_MOST_ROWS, _MOST_COLUMNS, _MOST_MATRICES, _MOST_CELLS = 20, 10, 9, 120
_MOST_ROLES, _MOST_NAMES = 12, 5


def fits(shape: Sequence[int], copies: int = 1) -> bool:
    """Whether so many tables, with an axis for each player, are few enough to read."""
    return (
        len(shape) <= 5
        and shape[0] <= _MOST_ROWS
        and math.prod(shape[1:2]) <= _MOST_COLUMNS
        and copies * math.prod(shape[2:]) <= _MOST_MATRICES
        and copies * math.prod(shape) <= _MOST_CELLS
    )


def matrices(payoffs: Floats, labels: Labels, *, mark: bool = True) -> Blocks:
    """The first player picks the row, the second the column, and any others the matrix."""
    players, actions = labels.players(), labels.actions()
    texts = np.array(numerals(payoffs, 4), dtype=object).reshape(payoffs.shape)
    for player, own in enumerate(payoffs if mark else ()):
        # What differs by rounding alone prints the same, and is a tie.
        best = np.take_along_axis(texts[player], own.argmax(player, keepdims=True), player)
        for place in np.argwhere(texts[player] == best).tolist():
            texts[(player, *place)] = Marked(texts[(player, *place)])
    cells = np.moveaxis(texts if len(players) > 1 else texts[..., None], 0, -1)
    heading = [" \\ ".join(players[:2]), *(actions[1] if len(players) > 1 else ["payoff"])]
    for number, rest in enumerate(np.ndindex(cells.shape[2:-1])):
        if number:
            yield ""
        if rest:
            yield ", ".join(f"{players[k]} plays {actions[k][a]}" for k, a in enumerate(rest, 2))
        matrix = cells[(slice(None), slice(None), *rest)]
        rows: list[Sequence[Cell]] = [heading]
        rows += [[name, *map(tuple, row)] for name, row in zip(actions[0], matrix, strict=True)]
        yield Table(rows, right=range(1, len(heading)))


def summary(
    labels: Labels, ranges: Sequence[tuple[float, float]], more: dict[str, list[str]]
) -> Blocks:
    """A row for each of the first roles, with any further columns."""
    players = labels.players()[:_MOST_ROLES]
    actions = [listed(labels.names(role)) for role in range(len(players))]
    payoffs = [
        " to ".join(numerals(ends, 4)) if np.isfinite(ends).all() else "unknown"
        for ends in ranges[:_MOST_ROLES]
    ]
    columns = {"player": players, **more, "actions": actions, "payoffs": payoffs}
    yield Table([list(columns), *zip(*columns.values(), strict=False)])
    if len(ranges) > _MOST_ROLES:
        yield f"({len(ranges) - _MOST_ROLES} more players)"


def listed(names: Sequence[object]) -> str:
    if len(names) <= _MOST_NAMES:
        return ", ".join(map(str, names))
    return f"{names[0]}, {names[1]}, ..., {names[-1]} ({len(names)})"
