"""Where the table is on its sheet, between titles and footnotes, and whether it has a header."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ..._base.types import Floats, Ints
from ..notices import note
from ..options import Options
from . import columns, numbers, scores, tuples, words
from .sheet import SAMPLE, Actions, Sheet, padded

SAMPLED_COLUMNS = 130
_FOOTNOTE = r"(?i)[#*†]|(notes?|sources?|updated|generated|data)\b|\S+( \S+){2}|.*: "


class Table:
    """`top` is its first row, and `start` its first column. `names` has a blank for no header."""

    def __init__(self, sheet: Sheet, options: Options, start: int, top: int, headed: bool = True):
        self.sheet, self.options, self.headed = sheet, options, headed
        self.start, self.top, self.first = start, top, top + headed
        self.names = [sheet.label(text) for text in sheet.cells.row(top)]
        if not headed:
            self.names = [""] * int(sheet.cells.widths()[top:].max())
        elif self._has_index_names():
            below = sheet.cells.row(self.first)
            self.names[: len(below)], self.first = map(sheet.label, below), self.first + 1
        self.end = len(sheet.cells)
        while self.end > self.first + 1 and self._is_footnote(self.end - 1):
            self.end -= 1
        self.rows: Ints = np.arange(self.first, self.end)
        self.sampled = range(start, len(self.names))[:SAMPLED_COLUMNS]
        self._columns: dict[int, Actions] = {}

    @cached_property
    def kinds(self) -> list[words.Kind]:
        return words.kinds(self.names)

    @property
    def widths(self) -> Ints:
        return self.sheet.cells.widths()[self.rows]

    @property
    def header_place(self) -> str:
        return self.sheet.place(self.top)

    def place(self, index: int) -> str:
        return self.sheet.place(int(self.rows[index]))

    def cell(self, index: int, column: int) -> str:
        return self.sheet.cells.cell(int(self.rows[index]), column)

    def sample(self, column: int, count: int = SAMPLE) -> list[str]:
        return [self.sheet.cells.cell(row, column) for row in self.rows[:count].tolist()]

    def is_numeric(self, column: int) -> bool:
        cells = [cell for cell in self.sample(column) if not numbers.is_blank(cell)]
        return 2 * sum(map(scores.is_value, cells)) > len(cells)

    def column(self, column: int) -> Actions:
        """Its cells as they stand."""
        if column not in self._columns:
            own = Actions(*self.sheet.cells.categories(column, self.first))
            whole = len(own.codes) == len(self.rows)
            self._columns[column] = own if whole else own.at(self.rows - self.first)
        return self._columns[column]

    def numbers(self, column: int, mark: str, blank: float = np.nan) -> Floats:
        values = self.sheet.cells.numbers(column, self.first, mark, blank)
        return values if len(values) == len(self.rows) else values[self.rows - self.first]

    def keep_rows(self, kept: Ints) -> None:
        self.rows, self._columns = self.rows[kept], {}

    def announce_margins(self) -> None:
        """Titles go without saying, but not what may have been meant as payoffs."""
        for row, cells in enumerate(self.sheet.rows(0, self.top)):
            if any(map(tuples.is_tuple, cells[1:])) or sum(map(numbers.is_number, cells)) > 1:
                note(f"left out {self.sheet.place(row)}, which has numbers but is above the header")
                break
        if self.end < len(self.sheet.cells):
            note(f"left out the text below the table, from {self.sheet.place(self.end)} on")

    def _has_index_names(self) -> bool:
        """Under several rows of header, pandas gives a MultiIndex's names a row of their own."""
        rows = list(self.sheet.rows(self.first, 2))
        if len(rows) < 2 or not 1 < len(rows[0]) < min(len(self.names), len(rows[1])):
            return False
        above = self.names[: len(rows[0])]
        return all(map(scores.is_label, rows[0])) and sum(map(bool, above)) < 2 and self.top > 0

    def _is_footnote(self, row: int) -> bool:
        """A row that was cut short after its label is none."""
        cells = self.sheet.cells
        text, *rest = filter(None, cells.row(row))
        if text.startswith("# ") and not cells.cell(self.first, self.start).startswith("#"):
            return True
        if any(map(scores.is_value, rest)) or (2 * len(rest) + 2 > len(self.names) and rest):
            return False
        others = {cells.cell(k, self.start) for k in range(max(row - SAMPLE, self.top), row)}
        if words.opponent(text) in map(words.opponent, (*self.names, *others)):
            return False
        spaced = row - 1 > self.top and cells.follows_gap(row - 1) and len(cells.row(row - 1)) > 1
        wordy = max(map(len, map(str.split, others)), default=0) > 2
        return (cells.follows_gap(row) and not spaced) or bool(
            re.match(_FOOTNOTE, text) and not wordy
        )


def find(sheet: Sheet, options: Options) -> Table | None:
    rows = list(sheet.rows(0))
    if not (extent := _extent(rows)):
        return None
    table_at = partial(Table, sheet, options, extent.start)
    if sheet.starts_with_header:
        return table_at(0) if sheet.cells.line(0) == 1 else None
    rows = [row[extent.start :] for row in rows]
    header = _header(sheet, rows, len(extent))
    if not rows[header][0] and not _has_values(rows[header]):
        return table_at(header)

    top = header
    while top and _has_values(rows[top]) and _is_data(rows[top - 1]) and rows[top][0]:
        if len(rows[top - 1]) == 2 < len(rows[top]) - 1 or sheet.cells.follows_gap(top):
            break
        top -= 1
    if not _has_values(rows[top]) or _has_numbers_for_labels(rows[header:], options):
        return table_at(header)
    above = rows[top - 1] if top else []
    if sum(map(bool, above)) > 1 and not _has_values(above) and rows[top][0]:
        ragged = len(above) >= len(extent) - 1 and not sheet.cells.follows_gap(top)
        if ragged or not above[0]:
            return table_at(top - 1)
    bare = table_at(top, headed=False)
    if _is_data(rows[top]) and _lacks_header(bare, rows[top : bare.end]):
        return bare
    return table_at(top)


def _extent(rows: list[list[str]]) -> range:
    """The columns that the bulk of the rows use, to tell them from titles."""
    rows = [row for row in rows if sum(map(bool, row)) > 1]
    if not rows:
        return range(0)
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda length: (widths[length], length))
    first = next(k for k, row in enumerate(rows) if len(row) >= width)
    body = [row for row in rows[first:] if len(row) >= width or _has_values(row)]
    return range(min(next(k for k, cell in enumerate(row) if cell) for row in body), width)


def _header(sheet: Sheet, rows: list[list[str]], width: int) -> int:
    """The first row that spans the table, after any titles."""

    def spans(row: list[str]) -> bool:
        # One word over every column is a title, as pandas writes the outer level of a pivot table.
        outer = row[1 + (len(row) > 3 and not row[1]) :]
        if len(outer) > 1 and not row[0] and len(set(outer)) == 1 and scores.is_word(outer[0]):
            return False
        # A grid's corner is empty, and so is the cell above a player's name to the left of it.
        return len(row) >= width and all(row[2 if width > 3 and not any(row[:2]) else 1 : width])

    full = [k for k, row in enumerate(rows) if spans(row)]
    widest = next(k for k, row in enumerate(rows) if len(row) >= width and sum(map(bool, row)) > 1)
    if not full or (widest < full[0] and _has_values(rows[full[0]]) and rows[full[0]][0]):
        # No row is whole, or only one of payoffs is. A title has nothing but commas to its right.
        return widest if not full or widest + 1 < full[0] else full[0]
    # A title can span the table too, if it has commas in it.
    for title, below in itertools.pairwise(full[:4]):
        cells = rows[below]
        wordy = not (_is_data(cells) or any(map(scores.is_value, cells[1:SAMPLED_COLUMNS])))
        if not wordy or not rows[title][0] or columns.by_owner(rows[title]):
            return title
        if cells[0] and not sheet.cells.follows_gap(below) and not columns.by_owner(cells):
            # Unless it is followed by the header of a chart, whose labels come again down the side.
            side = [row[0] for row in rows[below + 1 :] if row]
            if len(set(cells[1:]) & set(side)) < 2 or not any(map(_has_values, rows[below:])):
                return title
    return full[:4][-1]


def _has_values(row: list[str]) -> bool:
    return any(map(scores.is_value, row[1:][-2:])) or _is_data(row)


def _is_data(row: list[str]) -> bool:
    """Whether it has only payoffs or dashes, but for a label at its start and a note at its end."""
    cells = row[1 : min(len(row) - (len(row) > 3), SAMPLED_COLUMNS)]
    if any(map(scores.is_word, cells)):
        return False
    dashes = len(cells) > 1 and bool(cells[0]) and len(set(cells)) == 1
    return dashes or any(map(scores.is_value, [*cells, *row[1:][-1:]]))


def _has_numbers_for_labels(rows: list[list[str]], options: Options) -> bool:
    """Whether the first row is a header although it has numbers."""
    (corner, *top), *body = rows
    side = [row[0] for row in body if row]
    crossed = all(row[k : k + 1] == [corner] for k, row in enumerate(rows[:3]))
    if scores.is_label(corner) and not crossed and 2 * sum(map(scores.is_value, side)) > len(side):
        return True
    # Payoffs are written alike, so what is unlike the plain numbers below it is a label.
    below = [cell for row in body[:20] for cell in row[1:SAMPLED_COLUMNS]]
    plain = bool(below) and all(map(numbers.is_number, below))
    if plain and not all(numbers.is_number(cell) for cell in top[: len(body[0]) - 1] if cell):
        return True
    # Cells of several payoffs are not like labels with one number.
    cell = next((row[1] for row in body if len(row) > 1), "")
    several = tuples.lengths(cell) - {1}
    alike = all(several & tuples.lengths(label) for label in top[:SAMPLED_COLUMNS])
    return bool(several) and not options.one_matrix and not alike


def _lacks_header(table: Table, rows: list[list[str]]) -> bool:
    """Whether the first row, which could be one of payoffs, is one."""
    (corner, *top), side = rows[0], [row[0] if row else "" for row in rows[1:]]
    width, height = len(table.names) - table.start, len(table.rows)
    if not corner:
        diagonal = (cell for k, row in enumerate(rows) for cell in row[k : k + 1])
        return width == height and side != top[: len(side)] and not any(diagonal)
    if scores.is_label(corner) and any(map(scores.is_word, [corner, *side])):
        matrix = scores.guesses(padded(row[1:], min(height, SAMPLE)) for row in rows)
        told = table.options.keeps(corner)
        return "\\" not in corner and (told or are_payoffs(top, matrix, height, table.options))
    if any(map(scores.is_word, side)):
        return False
    if words.are_counted(rows[0]) and width != height and width > 1:
        # As pandas writes a matrix without its index.
        if not all(cell.lstrip("-").isdecimal() for row in rows[1:] for cell in row):
            return False
        if width > 2:
            note(f"{table.header_place} was read as payoffs, and not as a header")
    body = [row[1:] for row in rows[1:]]
    mirrored = all(row[k : k + 1] == body[k][:1] for row in body[:1] for k in range(len(body)))
    return not (top == side and len(top) > 2 and _are_in_order(top) and not mirrored)


def are_payoffs(line: Sequence[str], matrix: Floats, height: int, options: Options) -> bool:
    """Whether the first row or column of `matrix` cannot well be actions that are numbers."""
    values, square = np.array(list(map(numbers.guess, line))), len(line) == height > 1
    if len(set(line)) < len(line) or np.isnan(values).any():
        return True
    block = matrix[: len(line), : len(line)]
    sums = (block + block.T)[~np.isnan(block + block.T)]
    mirrored = len(sums) > 2 and np.ptp(sums) <= 4 * scores.AGREEMENT * scores.size_of(block)
    if (square and options.symmetric) or (mirrored and (square or len(block) > 2)):
        return True
    return not _are_in_order(line) and bool((values < 0).any() or (square and (values % 1).any()))


def _are_in_order(cells: Sequence[str]) -> bool:
    """As numbers that name actions mostly are, and whole or evenly spaced too."""
    values = np.array([numbers.guess(cell) for cell in cells])
    steps = np.diff(values)
    even = len(steps) > 1 and np.allclose(steps, steps[0])
    ordered = (steps > 0).all() or (steps < 0).all()
    return bool(ordered and (even or (values % 1 == 0).all()))
