"""Finds the grids in a table, and the labels across the top and down the side of each."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..labels import folded
from ..notices import listed, note, quote, shorten
from . import numbers, scores, summaries, tuples, words
from .bounds import Table, are_payoffs
from .sheet import SAMPLE, padded


class Grid(NamedTuple):
    """`lines` has each row's number in the sheet. A side with no labels has its numbers."""

    table: Table
    header: str  # its place
    title: str
    corner: str
    columns: list[str]
    rows: list[str]
    lines: list[int]
    cells: list[list[str]]
    has_side: bool = True

    def place(self, index: int) -> str:
        """Of a cell, counted row by row."""
        row, column = divmod(index, len(self.columns))
        return f"{self.table.sheet.place(self.lines[row])} (column {shorten(self.columns[column])})"

    def cut(self, rows: Sequence[int], columns: Sequence[int]) -> "Grid":
        if (len(rows), len(columns)) == (len(self.rows), len(self.columns)):
            return self
        return self._replace(
            columns=[self.columns[k] for k in columns],
            rows=[self.rows[k] for k in rows],
            lines=[self.lines[k] for k in rows],
            cells=[[self.cells[row][k] for k in columns] for row in rows],
        )


def find(table: Table) -> list[Grid]:
    """The grid at the header, and each below it that repeats its columns."""
    sheet, side = table.sheet, _side_column(table)
    header = sheet.cells.row(table.top)
    end = int(sheet.cells.widths()[table.top : table.end].max())
    on_the_right = side is not None and side + 1 == end > table.start + 1
    first = table.start if side is None or on_the_right else side + 1
    if not on_the_right:
        check_widths(table)
    # With one number a cell, a row of payoffs may look just like the header.
    width, stacked = end - first - on_the_right, table.headed and not table.options.one_matrix
    keys = Counter(map(folded, header[first : first + width]))

    def parted(cells: list[str]) -> tuple[str, list[str]]:
        return "" if side is None else "".join(cells[side : side + 1]), cells[first : first + width]

    def begun(row: int, title: str) -> Grid:
        corner, columns = parted(list(map(sheet.label, sheet.cells.row(row) * table.headed)))
        columns = padded(columns, width)
        return Grid(table, sheet.place(row), title, corner, columns, [], [], [], side is not None)

    grids = [begun(table.top, _lone_cell(table, table.top - 1) if table.top else "")]
    title = ""
    for row in table.rows.tolist():
        label, cells = parted(sheet.cells.row(row))
        apart = stacked and sheet.cells.follows_gap(row)
        lone = _lone_cell(table, row) if apart else ""
        if stacked and _repeats(cells, keys):
            grids.append(begun(row, title))
            title = ""
        elif lone and _repeats(next(sheet.rows(row + 1), [])[first:], keys):
            title = lone
        elif table.headed and _repeats(cells, keys) and any(map(scores.is_word, cells)):
            note(f"left out {sheet.place(row)}, which repeats the header")
        elif apart and len(cells) > 0 and not any(map(tuples.lengths, cells)):
            raise ValueError(
                f"{sheet.place(row)} starts a grid with the columns {quote(cells)}, "
                f"but the first grid's are {quote(grids[0].columns)}: spell them alike"
            )
        elif side is not None and not label:
            raise ValueError(f"{sheet.place(row)} has no action for the row player: add its label")
        else:
            grid = grids[-1]
            grid.rows.append(str(len(grid.rows)) if side is None else sheet.label(label))
            grid.lines.append(row)
            grid.cells.append(padded(cells, width))
    if side is None or not table.headed:
        return [_with_one_side(grids[0])]
    return grids


def check_widths(table: Table) -> None:
    """Only words may go beyond the header, as notes."""
    sheet, width = table.sheet, len(table.names)
    for row in table.rows[table.widths > width].tolist():
        if any(map(scores.is_value, sheet.cells.row(row)[width:])):
            raise ValueError(
                f"{sheet.place(row)} has more cells than the header on {table.header_place}: "
                "give each column a name and each row one cell for it, and keep a joint action's "
                'payoffs in one cell, as "3, 1" with its quotes'
            )


def _side_column(table: Table) -> int | None:
    """The column of the row player's actions, if there is one."""
    start, names, options = table.start, table.names, table.options
    side = table.sample(start)
    numeric = not any(map(scores.is_word, side))
    if not table.headed:
        return None if numeric and not _is_chart_with_numbered_rows(table) else start
    # Textbooks put the player's name to its left, and others a rank or pandas' index.
    if not any(names[: start + 2]) and len(set(side) - {""}) == 1:
        return start + 1
    header = words.opponents(names)
    if not header & words.opponents(side) - {""}:
        for column in range(start + 1, min(start + 3, len(names) - 1)):
            cells = table.sample(column)
            matched = len(header & words.opponents(cells)) > 1
            if all(map(scores.is_label, cells)) and (matched or numeric):
                if before := [name for name in names[start:column] if name]:
                    note(f"left out {listed(before)}, to the left of the labels")
                return column
    if not (numeric and names[start]):
        return start
    last = table.sample(end := int(table.widths.max()) - 1)
    on_the_right = all(map(scores.is_label, last)) and len(set(last)) == len(last)
    if on_the_right and (end == len(names) or words.are_one_population(names[start:end], last)):
        return end
    if not options.one_matrix:
        return start
    # With labels across the top alone, the first column has payoffs, which are in no order.
    if words.are_counted(names[start:]):
        return None
    rows = [[*row[start:], *[""] * len(side)] for row in table.sheet.rows(table.first, len(side))]
    plain = all(numbers.is_number(cell) for row in rows for cell in row[1 : len(names) - start])
    if (plain and not all(map(numbers.is_number, side))) or "\\" in names[start]:
        return start
    matrix = scores.guesses(row[: len(side)] for row in rows)
    size = len(side) + len(names) - start - len(table.rows)
    wordy = all(map(scores.is_label, names[start:]))
    unlabelled = options.keeps(names[start]) or are_payoffs(side, matrix, size, options)
    return None if wordy and unlabelled else start


def _is_chart_with_numbered_rows(table: Table) -> bool:
    """Whether all but the first column make a square whose mirror cells agree."""
    start, size = table.start, len(table.rows)
    if not (table.options.one_matrix and len(table.names) - start - 1 == size > 2):
        return False
    corner = range(start + 1, start + 1 + min(size, SAMPLE))
    block, side = scores.guesses(map(table.sample, corner)), table.sample(start)
    return (
        len(set(side)) == len(side)
        and len(set(block.flat)) > 2
        and scores.mirror_total(block) is not None
    )


def _with_one_side(grid: Grid) -> Grid:
    """Labels for the side that has none: the other's if the grid is square, or else numbers."""
    table, numbered = grid.table, list(map(str, range(len(grid.columns))))
    if not table.headed:
        notes = [k for k in range(len(numbered)) if are_notes([row[k] for row in grid.cells])]
        size = len(numbered) - (notes == [len(numbered) - 1])
        if not grid.has_side:
            return grid._replace(columns=padded(numbered[:size], len(numbered)))
        actions = [label for label in grid.rows if not words.is_summary(label)]
        actions, n = (grid.rows, size) if size == len(grid.rows) else (actions, len(actions))
        # The last cell of a blank diagonal leaves no trace.
        if size + 1 == n and not any(grid.cells[k][k] for k in range(size)):
            grid = grid._replace(cells=[[*row[:size], "", *row[size:]] for row in grid.cells])
            size += 1
        elif size > n > 2 and scores.mirror_total(scores.guesses(grid.cells)[:n, :n]) is not None:
            return _without_extras(grid, actions, size)
        labels = actions if size == n else numbered[:size]
        how = "are the rows' actions, in the same order" if size == n else "were numbered"
        note(f"there is no header, so the columns {how}")
        return grid._replace(columns=padded(labels, len(grid.cells[0])))
    square = len(grid.rows) == len(grid.columns)
    how = "are the columns' actions, in the same order" if square else "were numbered"
    note(f"there are no labels down the side, so the rows {how}")
    return grid._replace(rows=grid.columns) if square else grid


def _without_extras(grid: Grid, actions: list[str], size: int) -> Grid:
    """A chart with no header, and with more columns than actions."""
    values, n = scores.guesses(grid.cells[: len(actions)]).T, len(actions)
    if not all(summaries.sums_up(line, values[:n], weighted=True) for line in values[n:size]):
        raise ValueError(
            f"the first {n} columns of numbers are a chart of match-ups, and nothing says what the "
            "others are: add a header"
        )
    note("there is no header, so the columns are the rows' actions, and then their summaries")
    return grid._replace(columns=actions, cells=[row[:n] for row in grid.cells])


def are_notes(cells: Sequence[str]) -> bool:
    """What a spreadsheet makes of a faulty number, such as #REF! or a date, is no note."""
    wordy = (cell[:1].isalpha() and scores.is_word(cell) for cell in cells)
    return not any(map(scores.is_value, cells)) and any(wordy)


def _repeats(cells: list[str], keys: Counter[str]) -> bool:
    first = bool(cells) and folded(cells[0]) in keys
    return first and Counter(map(folded, cells)) == keys


def _lone_cell(table: Table, row: int) -> str:
    filled = [cell for cell in table.sheet.cells.row(row) if cell]
    return filled[0] if len(filled) == 1 else ""
