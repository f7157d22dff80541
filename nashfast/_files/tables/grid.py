"""Tables with one player's actions down the side, and another's across the top."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.types import Floats
from ...games.base import Game
from ..notices import quote, shorten
from ..options import Options
from . import numbers, tuples
from .observations import Actions, folded, tabulate, warn_of_totals
from .sheet import Marks, Sheet

_OWNERS = ("the row player", "the column player", "the third player")


class Grid(NamedTuple):
    """`rows` has each row's number in the sheet, its label and its cells."""

    sheet: Sheet
    header: int
    title: str
    corner: str
    columns: list[str]
    rows: list[tuple[int, str, list[str]]]


def find(sheet: Sheet, header: int, *, stacked: bool = True) -> list[Grid]:
    """The grid at the header, and if `stacked` each below it that repeats its columns."""
    side = _side_column(sheet, header)
    keys = Counter(map(folded, sheet.cells.row(header)[side + 1 :]))
    grids: list[Grid] = []
    title = _lone_cell(sheet, header - 1) if header else ""
    for row in range(header, len(sheet)):
        label, *cells = sheet.cells.row(row)[side:] or [""]
        if row == header or (stacked and _repeats(cells, keys)):
            columns = [sheet.label(cell) for cell in cells]
            grids.append(Grid(sheet, row, title, sheet.label(label), columns, []))
            title = ""
        elif (
            sheet.cells.follows_gap(row)
            and _lone_cell(sheet, row)
            and any(_repeats(below[side + 1 :], keys) for below in sheet.rows(row + 1, 1))
        ):
            title = _lone_cell(sheet, row)
        elif stacked and sheet.cells.follows_gap(row) and _are_words(cells):
            raise ValueError(
                f"{sheet.place(row)} starts a grid with the columns {quote(cells)}, "
                f"but the first grid's are {quote(grids[0].columns)}"
            )
        elif len(cells) > keys.total():
            raise ValueError(
                f"{sheet.place(row)} has more cells than the header on {sheet.place(header)}; "
                'keep a joint action\'s payoffs in one cell, as "3, 1" with its quotes'
            )
        elif not label:
            raise ValueError(f"{sheet.place(row)} has no action for the row player")
        else:
            padding = [""] * (keys.total() - len(cells))
            grids[-1].rows.append((row, sheet.label(label), cells + padding))
    return grids


def read(grids: Sequence[Grid], decimal: str | None) -> Game:
    """Two players from one grid, or three from several."""
    players = 2 if len(grids) == 1 else 3
    for grid in grids:
        _check_labels(grid, players)
    cells = _Cells(grids)
    parts = tuples.split(cells.texts, players, cells.place, cells.marks, decimal)
    actions = [Actions.of(cells.row_labels), Actions.of(cells.column_labels)]
    names = [name.strip() for name in grids[0].corner.split("\\")]
    if players == 3:
        third = _third_players_actions(grids)
        sizes = [len(grid.rows) * len(grid.columns) for grid in grids]
        actions.append(Actions(third, np.repeat(np.arange(len(grids)), sizes)))
    named = players == len(names) == 2 and all(names)
    return tabulate(actions, cells.payoffs(parts, decimal), names if named else None)


def read_matrix(sheet: Sheet, header: int, options: Options) -> Game:
    """A zero-sum or symmetric game, from the row player's payoffs alone."""
    # Where actions are numbers, a row of payoffs may look just like the header.
    (grid,) = grids = find(sheet, header, stacked=False)
    _check_labels(grid, 1)
    rows = [label for _, label, _ in grid.rows]
    _check_distinct(rows, "row", grid)
    cells = _Cells(grids)
    for index, text in enumerate(cells.texts):
        if not numbers.is_number(text) and tuples.is_tuple(text):
            raise ValueError(
                f"{cells.place(index)} has {quote(text)}, but zero_sum and symmetric are for a "
                "grid with one number a cell"
            )
    matrix = cells.payoffs(cells.texts, options.decimal).reshape(len(rows), -1)
    warn_of_totals([rows, grid.columns])
    if options.zero_sum:
        return options.game_of(matrix, action_labels=[rows, grid.columns])
    for key in (str, folded):
        positions = {key(label): k for k, label in enumerate(grid.columns)}
        if len(positions) == len(grid.columns) and sorted(positions) == sorted(map(key, rows)):
            matrix = matrix[:, [positions[key(label)] for label in rows]]
            return options.game_of(matrix, action_labels=[rows, rows])
    raise ValueError(
        f"a symmetric game has the same actions down the side as across the top, but this has "
        f"{quote(rows)} and {quote(grid.columns)}"
    )


class _Cells:
    """All of the grids' cells in one list."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._rows = [(grid, *row) for grid in grids for row in grid.rows]
        self._width = len(grids[0].columns)
        self.texts = [text for *_, cells in self._rows for text in cells]
        self.row_labels = [label for _, _, label, cells in self._rows for _ in cells]
        self.column_labels = [label for grid, *_ in self._rows for label in grid.columns]
        typed = any(grid.sheet.marks is Marks.POINT for grid in grids)
        self.marks = Marks.POINT if typed else grids[0].sheet.marks

    def place(self, index: int) -> str:
        grid, row, _, _ = self._rows[index // self._width]
        return f"{grid.sheet.place(row)} (column {shorten(self.column_labels[index])})"

    def payoffs(self, parts: list[str], decimal: str | None) -> Floats:
        """(cells, players), from one cell's parts after another's."""
        n = len(parts) // len(self.texts)
        return numbers.read(
            lambda mark: _core.parse_numbers(parts, mark),
            parts.__getitem__,
            lambda index: self.place(index // n),
            lambda index: _OWNERS[index % n],
            self.marks,
            decimal,
        ).reshape(-1, n)


def _side_column(sheet: Sheet, header: int) -> int:
    """The column of the row player's actions. Textbooks put the player's name to its left."""
    side = sheet.extent().start
    names = {row[side] for row in sheet.rows(header + 1) if len(row) > side} - {""}
    indented = not any(sheet.cells.row(header)[: side + 2])
    return side + 1 if indented and len(names) == 1 else side


def _repeats(cells: list[str], keys: Counter[str]) -> bool:
    return bool(cells) and folded(cells[0]) in keys and Counter(map(folded, cells)) == keys


def _are_words(cells: list[str]) -> bool:
    return bool(cells) and not any(map(tuples.lengths, cells))


def _lone_cell(sheet: Sheet, row: int) -> str:
    filled = [cell for cell in sheet.cells.row(row) if cell]
    return sheet.label(filled[0]) if len(filled) == 1 else ""


def _check_labels(grid: Grid, players: int) -> None:
    place = grid.sheet.place(grid.header)
    if not grid.rows:
        raise ValueError(f"the grid on {place} has no rows")
    if not all(grid.columns):
        raise ValueError(f"{place}: a column has no action above it")

    def like_payoffs(labels: Iterable[str]) -> bool:
        return all(players in tuples.lengths(label) for label in labels)

    side, top = like_payoffs(label for _, label, _ in grid.rows), like_payoffs(grid.columns)
    if grid.corner and (like_payoffs([grid.corner]) or side != top):
        raise ValueError(
            f"the grid on {place} seems to have payoffs where its actions should be: name the "
            "actions across the top and down the side, and leave the corner empty"
        )
    _check_distinct(grid.columns, "column", grid)


def _check_distinct(labels: Sequence[str], kind: str, grid: Grid) -> None:
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise ValueError(
            f"the grid on {grid.sheet.place(grid.header)} has {count} {kind}s for {quote(label)}"
        )


def _third_players_actions(grids: Sequence[Grid]) -> list[str]:
    for labels in (
        [grid.corner for grid in grids],
        [grid.sheet.name for grid in grids],
        [grid.title for grid in grids],
    ):
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    raise ValueError(
        f"the grid on {grids[1].sheet.place(grids[1].header)} and the others must each have a "
        "different action of the third player, in the corner cell or as the sheet's name"
    )
