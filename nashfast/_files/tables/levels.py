"""A header of several rows, as pandas writes a MultiIndex, turned into a long table's."""

import itertools
import math

from . import columns, scores, tuples, words
from .sheet import Sheet, filled_down, from_values, padded

_MOST_TITLES, _MOST_LEVELS = 4, 4
_PLAYERS = {"player", "agent", "row", "column", "col", "p"}


def flattened(sheet: Sheet) -> Sheet:
    """The sheet itself, unless its columns are every combination of some levels."""
    rows = list(sheet.rows(0, _MOST_TITLES + _MOST_LEVELS))
    for top, depth, side in itertools.product(
        range(_MOST_TITLES), range(_MOST_LEVELS, 0, -1), range(1, _MOST_LEVELS + 1)
    ):
        head = rows[top : top + depth]
        if depth == 1 and side == 1:
            continue
        if len(head) < depth or not 0 < len(head[0]) - side <= (width := len(head[-1]) - side):
            continue
        levels = [filled_down(padded(row[side:], width)) for row in head]
        sizes = [len(set(level)) for level in levels]
        if (
            min(sizes) > 1
            and all(level[0] for level in levels)
            and all(sum(map(bool, row[:side])) < 2 for row in head[:-1])
            and math.prod(sizes) == width == len(set(zip(*levels, strict=True)))
            and (long := _stacked(sheet, top, side, levels))
        ):
            return long
    return sheet


def _stacked(sheet: Sheet, top: int, side: int, levels: list[list[str]]) -> Sheet | None:
    first = top + len(levels)
    index = sheet.cells.row(top)[:side] if len(levels) == 1 else [""] * side
    if first < len(sheet.cells) and len(names := sheet.cells.row(first)) <= side:
        index, first = padded(names, side), first + 1
    if not (sample := list(sheet.rows(first))):
        return None
    # Either each cell has every player's payoff, or one level says whose payoff it has.
    players, paid = side + len(levels), None
    ends = (cell for row in sample for cell in (row[side:][:1] or [""]) + row[-1:])
    if not all(players in tuples.lengths(cell) for cell in ends):
        actions = {row[side - 1] for row in sample if len(row) >= side}
        if len(levels) == 1 or (paid := _level_of_payoffs(levels, index, actions)) is None:
            return None
    elif any(tuples.is_tuple(cell) for row in sample for cell in row[:side]):
        return None
    body, width = list(sheet.rows(first, len(sheet.cells))), side + len(levels[0])
    if any(len(row) > width for row in body):
        return None
    of_columns = ["payoffs"] * len(levels[0]) if paid is None else levels[paid]
    figures = list(dict.fromkeys(of_columns))
    others = [k for k in range(len(levels)) if k != paid]
    names = index + ["".join(sheet.cells.row(top + k)[:side]) * (len(levels) > 1) for k in others]
    cells: dict[tuple[str, ...], dict[str, int]] = {}
    for column, figure in enumerate(of_columns):
        cells.setdefault(tuple(levels[k][column] for k in others), {})[figure] = side + column
    body = [padded(row, width) for row in body]
    outer = [filled_down([row[k] for row in body]) for k in range(side - 1)]
    header = [*names, *(f"{name} payoff" if name in names else name for name in figures)]
    records = (
        [*(own[k] for own in outer), row[side - 1], *joint, *(row[at[name]] for name in figures)]
        for k, row in enumerate(body)
        for joint, at in cells.items()
    )

    def describe(line: int) -> str:
        return sheet.place(top if line == 1 else first + (line - 2) // len(cells))

    long = from_values(itertools.chain([header], records))
    return sheet._replace(cells=long.cells, describe_line=describe, starts_with_header=True)


def _level_of_payoffs(levels: list[list[str]], index: list[str], actions: set[str]) -> int | None:
    """The one whose labels say so, or else the only one with a word for each player."""

    def tells(name: str) -> bool:
        player = name in index or bool(_PLAYERS & words.of(name))
        return columns.is_payoff(name) or words.kind(name) is not words.Kind.OTHER or player

    wordy = [k for k, level in enumerate(levels) if all(map(scores.is_label, level))]
    players = len(index) + len(levels) - 1
    for found in (
        [k for k in wordy if all(columns.is_payoff(name) for name in set(levels[k]))],
        [k for k in wordy if any(map(tells, set(levels[k])))],
        [k for k in wordy if len(set(levels[k])) == players],
        [k for k in wordy if len(set(levels[k])) == players and set(levels[k]) != actions],
    ):
        if len(found) == 1:
            return found[0]
    return None
