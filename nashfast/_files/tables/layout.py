"""Finds a table's header, tells a grid from a long table, and reads it."""

import itertools
from collections.abc import Sequence
from enum import Enum, auto

from ..._base.notices import notify
from ...games.base import Game
from ..notices import listed
from ..options import NAME_THEM, SAY_WHICH, Options
from . import columns, grid, long, numbers, tuples
from .sheet import Sheet

_SAMPLED_ROWS, _SAMPLED_COLUMNS = 20, 130


class _Layout(Enum):
    LONG = auto()
    GRID = auto()
    MATRIX = auto()


def read(sheets: Sequence[Sheet], options: Options) -> Game:
    """The game on one of the sheets, or the grids of a three-player game on several."""
    tables = [(sheet, header) for sheet in sheets if (header := _header(sheet)) is not None]
    if len(tables) > 1:
        tables = [table for table in tables if _has_numbers(*table)] or tables[:1]
    if not tables:
        empty = not any(map(len, sheets))
        raise ValueError("the table is empty" if empty else _NO_TABLE)
    others = [
        sheet.name for sheet in sheets if len(sheet) and all(sheet is not s for s, _ in tables)
    ]
    if others:
        notify(f"left out the sheets with no game: {listed(others)}")
    if len(tables) > 1:
        return _read_several(tables, options)

    sheet, header = tables[0]
    if header + 1 == len(sheet):
        raise ValueError(f"there are no rows below the header on {sheet.place(header)}")
    for row, cells in enumerate(sheet.rows(0, header)):
        if any(map(tuples.is_tuple, cells[1:])) or sum(map(numbers.is_number, cells)) > 1:
            notify(f"left out {sheet.place(row)}, which has numbers but is above the header")
            break
    if options.one_matrix:
        return grid.read_matrix(sheet, header, options)
    layout = _Layout.LONG if options.actions is not None else _layout(sheet, header)
    if layout is _Layout.MATRIX:
        if header and not sheet.cells.cell(header - 1, 0):
            # What seemed the header is a grid's first row, with each payoff in a cell of its own.
            grid.find(sheet, header - 1)
        raise ValueError(
            f"the grid on {sheet.place(header)} has one number a cell: {SAY_WHICH}; "
            f"if it has a row for each joint action, {NAME_THEM}"
        )
    if layout is _Layout.GRID:
        return grid.read(grid.find(sheet, header), options.decimal)
    return long.read(sheet, header, options)


_NO_TABLE = (
    "found no table: expected a header and rows, with commas, semicolons or tabs between the cells"
)


def _read_several(tables: list[tuple[Sheet, int]], options: Options) -> Game:
    if options == Options(decimal=options.decimal) and all(
        _layout(*table) is _Layout.GRID for table in tables
    ):
        grids = [found for table in tables for found in grid.find(*table)]
        triples = all(g.rows and 3 in tuples.lengths(g.rows[0][2][0]) for g in grids)
        if triples and len(grids) == len(tables):
            return grid.read(grids, options.decimal)
    names = listed([sheet.name for sheet, _ in tables])
    raise ValueError(f"the sheets {names} each hold a table: pick one with sheet= (--sheet)")


def _header(sheet: Sheet) -> int | None:
    """The first row that spans the table, after any titles."""
    extent = sheet.extent()
    if sheet.starts_with_header:
        return 0 if extent and sheet.cells.line(0) == 1 else None
    rows = list(sheet.rows(0))

    def spans(row: list[str]) -> bool:
        # A grid's corner is empty, and so is the cell above a player's name to the left of it.
        start = extent.start + (2 if len(extent) > 3 and not any(row[: extent.start + 2]) else 1)
        return len(row) >= extent.stop and all(row[start : extent.stop])

    full = [k for k, row in enumerate(rows) if extent and spans(row)]
    # A title can span the table too, if it has commas in it.
    for title, below in itertools.pairwise(full[:4]):
        cells = rows[below][extent.start :]
        wordy = not any(map(tuples.lengths, cells[1:_SAMPLED_COLUMNS]))
        if not wordy or not rows[title][extent.start] or columns.by_owner(rows[title]):
            return title
        if cells[0] and not sheet.cells.follows_gap(below) and not columns.by_owner(cells):
            return title
    return full[:4][-1] if full else None


def _body(sheet: Sheet, header: int) -> list[list[str]]:
    """The first cells of each column, from the table's first column on."""
    rows = range(header + 1, min(header + 1 + _SAMPLED_ROWS, len(sheet)))
    shown = range(sheet.extent().start, len(sheet.cells.row(header)))[:_SAMPLED_COLUMNS]
    return [[sheet.cells.cell(row, column) for row in rows] for column in shown]


def _has_numbers(sheet: Sheet, header: int) -> bool:
    return any(tuples.lengths(cell) for column in _body(sheet, header)[1:] for cell in column)


def _layout(sheet: Sheet, header: int) -> _Layout:
    names = sheet.cells.row(header)[sheet.extent().start :]
    side, *body = _body(sheet, header) or [[]]
    if not body:
        return _Layout.LONG
    if not names[1] and not names[0]:
        side, *body = body
    body = [[cell for cell in column if cell] for column in body if any(column)]
    cells = [cell for column in body for cell in column]
    lone = sum(map(numbers.is_number, cells))
    lists = [sum(map(tuples.is_tuple, column)) for column in body]
    repeats = len(set(side)) < len(side)

    if columns.as_we_write(names):
        return _Layout.LONG
    # Neither "3/1" nor "3,1" proves a grid, as either may be a number.
    proofs = [tuples.is_tuple(cell) and not numbers.is_number(cell) for cell in cells]
    paid = any(columns.Name(name).is_payoff for name in names[1:_SAMPLED_COLUMNS])
    # A long table's actions may be tuples too, but no more than half of its cells are.
    if 2 * sum(proofs) > len(cells) or (any(proofs[-1:]) and not paid):
        return _Layout.GRID
    if columns.by_owner(names) or (paid and names[0]):
        return _Layout.LONG
    if all(lists) and 2 * sum(lists) > len(cells):
        stacked = not names[0] or _is_stacked(sheet, header)
        return _Layout.LONG if repeats and len(names) % 2 == 0 and not stacked else _Layout.GRID
    if not names[0]:
        if all(2 * sum(map(numbers.is_number, column)) > len(column) for column in body):
            return _Layout.MATRIX
        indexed = all(label.isdecimal() for label in side)
        return _Layout.LONG if indexed else _Layout.GRID
    one_player = len(names) == 2 and not any(map(numbers.is_number, side))
    return _Layout.MATRIX if lone == len(cells) and not repeats and not one_player else _Layout.LONG


def _is_stacked(sheet: Sheet, header: int) -> bool:
    top = sorted(sheet.cells.row(header)[1:])
    return any(sorted(row[1:]) == top for row in sheet.rows(header + 1))
