"""Takes sheets of cells through the stages, to what the caller is after."""

from collections.abc import Sequence

from ...games.base import Game
from ..notices import listed, note
from ..options import NAME_THEM, SAY_WHICH, Options
from . import bounds, chart, grid, layout, levels, long, matchups, numbers, scores, sides, tuples
from .bounds import Table
from .layout import Layout
from .sheet import Sheet

_NO_TABLE = (
    "found no table: expected rows with commas, semicolons, tabs, bars or spaces between the cells"
)


def read(sheets: Sequence[Sheet], options: Options) -> Game | chart.Matrix | long.Log:
    """The game on one of the sheets, or the grids of a three-player game on several."""
    table, *others = tables = _tables(sheets, options)
    if others:
        return _read_several(tables, options)
    if not len(table.rows):
        raise ValueError(
            f"expected payoffs below the header on {table.header_place}, found no rows"
        )
    table.announce_margins()
    named = options.actions is not None or options.payoffs is not None
    if options.goal == "log":
        return long.log(table)
    if options.one_matrix:
        is_long = named or layout.of_one_matrix(table) is Layout.LONG
        matrix = (matchups.read if is_long else grid.matrix)(table)
        if options.goal == "game":
            return chart.game(matrix, options)
        return chart.as_chart(matrix, options) if options.goal == "chart" else matrix

    found = Layout.LONG if named else layout.of_all_payoffs(table)
    if found is Layout.LONG:
        return long.game(table)
    last = table.sample(len(table.names) - 1)
    if found is Layout.MATRIX or (
        options.slash == "fraction" and all(map(numbers.is_number, last))
    ):
        sides.check_widths(table)
        advice = NAME_THEM if table.headed else "add a header"
        raise ValueError(
            f"the grid on {table.header_place} has one number a cell: {SAY_WHICH}; "
            f"if it has a row for each joint action, {advice}"
        )
    return grid.game(sides.find(table))


def _tables(sheets: Sequence[Sheet], options: Options) -> list[Table]:
    found = [bounds.find(levels.flattened(sheet), options) for sheet in sheets]
    tables = [table for table in found if table]
    if len(tables) > 1:
        tables = [table for table in tables if _has_values(table)] or tables[:1]
    if not tables:
        raise ValueError(_NO_TABLE if any(len(s.cells) for s in sheets) else "the table is empty")
    pairs = zip(sheets, found, strict=True)
    if others := [sheet.name for sheet, own in pairs if len(sheet.cells) and own not in tables]:
        note(f"left out the sheets with no game: {listed(others)}")
    return tables


def _has_values(table: Table) -> bool:
    return any(scores.is_value(cell) for column in layout.first_cells(table)[1:] for cell in column)


def _read_several(tables: list[Table], options: Options) -> Game:
    plain = options.goal == "game" and not options.one_matrix and options.actions is None
    if plain and all(layout.of_all_payoffs(table) is Layout.GRID for table in tables):
        grids = [found for table in tables for found in sides.find(table)]
        triples = all(own.cells and 3 in tuples.lengths(own.cells[0][0]) for own in grids)
        if triples and len(grids) == len(tables):
            return grid.game(grids)
    names = listed([table.sheet.name for table in tables])
    raise ValueError(f"the sheets {names} each hold a table: pick one with sheet= (--sheet)")
