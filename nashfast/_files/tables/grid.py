"""Tables with one player's actions down the side, and another's across the top."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats
from ...games.base import Game
from ..notices import listed, note, quote, shorten
from ..options import Options
from . import numbers, scores, summaries, tuples, words
from .bounds import Table, are_payoffs
from .chart import Matrix
from .joints import tabulate
from .sheet import Actions, Marks

_OWNERS = ("the row player", "the column player", "the third player")


class Grid(NamedTuple):
    """`lines` has each row's number in the sheet. A side with no labels has its numbers."""

    table: Table
    header: int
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


def game(grids: Sequence[Grid], options: Options) -> Game:
    """Two players from one grid, or three from several."""
    players = 2 if len(grids) == 1 else 3
    options.require_labels([label for own in grids for label in (*own.rows, *own.columns)])
    grids = [_actions_only(grid, players, options) for grid in grids]
    texts = [text for grid in grids for row in grid.cells for text in row]
    sizes = [len(grid.rows) * len(grid.columns) for grid in grids]
    owners = np.repeat(np.arange(len(grids)), sizes)

    def place(index: int) -> str:
        k = int(owners[index])
        return grids[k].place(index - sum(sizes[:k]))

    typed = any(grid.table.sheet.marks is Marks.POINT for grid in grids)
    marks = Marks.POINT if typed else grids[0].table.sheet.marks
    parts = tuples.split(texts, players, place, marks, options.decimal)
    payoffs = numbers.of_texts(
        parts, lambda k: place(k // players), lambda k: _OWNERS[k % players], marks, options
    )
    actions = [
        Actions.of(row for grid in grids for row in grid.rows for _ in grid.columns),
        Actions.of(column for grid in grids for _ in grid.rows for column in grid.columns),
    ]
    if players == 3:
        actions.append(Actions(_third_players_actions(grids), owners))
    names = [name.strip() for name in grids[0].corner.split("\\")]
    named = players == len(names) == 2 and all(names)
    labelled = grids[0].has_side or grids[0].table.headed
    return tabulate(actions, payoffs.reshape(-1, players), names if named else None, labelled)


def matrix(table: Table, options: Options) -> Matrix:
    """The row player's payoffs, from a grid with one number a cell."""
    (grid,) = find(table, options)
    options.require_labels([*grid.rows, *table.names, *grid.columns])
    grid = _actions_only(grid, 1, options)
    _check_distinct(grid.rows, "row", grid)
    shape = len(grid.rows), len(grid.columns)

    def are_matchups() -> bool:
        mirrored = shape[0] == shape[1] > 2 and scores.mirror_total(_guesses(grid, 1)[..., 0])
        labelled = grid.has_side and table.headed
        same = words.are_one_population(grid.rows, grid.columns)
        return bool(mirrored or (same and (labelled or shape[0] == shape[1])))

    texts = [text for row in grid.cells for text in row]
    found = scores.read(texts, grid.place, table.sheet.marks, options, are_matchups=are_matchups)
    lines = dict(zip(grid.rows, grid.lines, strict=True))
    return Matrix(
        grid.rows,
        grid.columns,
        found.values.reshape(shape),
        None if found.games is None else found.games.reshape(shape),
        found.total,
        found.are_rates or words.is_rate(grid.corner),
        place=lambda row: table.sheet.place(lines[row]) if row in lines else f"row {quote(row)}",
        labelled=grid.has_side or table.headed,
    )


def find(table: Table, options: Options) -> list[Grid]:
    """The grid at the header, and each below it that repeats its columns."""
    sheet, side = table.sheet, _side_column(table, options)
    header = sheet.cells.row(table.top)
    end = int(sheet.cells.widths()[table.top : table.end].max())
    on_the_right = side is not None and side + 1 == end > table.start + 1
    first = table.start if side is None or on_the_right else side + 1
    if not on_the_right:
        check_widths(table)
    # With one number a cell, a row of payoffs may look just like the header.
    width, stacked = end - first - on_the_right, table.headed and not options.one_matrix
    keys = Counter(map(words.folded, header[first : first + width]))

    def parted(cells: list[str]) -> tuple[str, list[str]]:
        return "" if side is None else "".join(cells[side : side + 1]), cells[first : first + width]

    def begun(row: int, title: str) -> Grid:
        corner, columns = parted(list(map(sheet.label, sheet.cells.row(row) * table.headed)))
        columns += [""] * (width - len(columns))
        return Grid(table, row, title, corner, columns, [], [], [], side is not None)

    grids = [begun(table.top, _lone_cell(table, table.top - 1) if table.top else "")]
    title = ""
    for row in table.rows.tolist():
        label, cells = parted(sheet.cells.row(row))
        apart = stacked and sheet.cells.follows_gap(row)
        if stacked and _repeats(cells, keys):
            grids.append(begun(row, title))
            title = ""
        elif (
            apart
            and _lone_cell(table, row)
            and any(_repeats(below[first:], keys) for below in sheet.rows(row + 1, 1))
        ):
            title = _lone_cell(table, row)
        elif table.headed and _repeats(cells, keys) and any(map(scores.is_word, cells)):
            note(f"left out {sheet.place(row)}, which repeats the header")
        elif apart and len(cells) > 0 and not any(map(tuples.lengths, cells)):
            raise ValueError(
                f"{sheet.place(row)} starts a grid with the columns {quote(cells)}, "
                f"but the first grid's are {quote(grids[0].columns)}"
            )
        elif side is not None and not label:
            raise ValueError(f"{sheet.place(row)} has no action for the row player")
        else:
            grid = grids[-1]
            grid.rows.append(str(len(grid.rows)) if side is None else sheet.label(label))
            grid.lines.append(row)
            grid.cells.append(cells + [""] * (width - len(cells)))
    if side is None or not table.headed:
        return [_with_one_side(grids[0])]
    return grids


def check_widths(table: Table) -> None:
    """Only words may go beyond the header, as notes."""
    sheet, width = table.sheet, len(table.names)
    for row in table.rows[sheet.cells.widths()[table.rows] > width].tolist():
        if any(map(scores.is_value, sheet.cells.row(row)[width:])):
            raise ValueError(
                f"{sheet.place(row)} has more cells than the header on {sheet.place(table.top)}: "
                "give each column a name and each row one cell for it, and keep a joint action's "
                'payoffs in one cell, as "3, 1" with its quotes'
            )


def has_only_numbers(table: Table) -> bool:
    return all(map(numbers.is_number, table.sample(len(table.names) - 1)))


def _side_column(table: Table, options: Options) -> int | None:
    """The column of the row player's actions, if there is one."""
    start, names = table.start, table.names
    side = table.sample(start)
    numeric = not any(map(scores.is_word, side))
    if not table.headed:
        return None if numeric else start
    # Textbooks put the player's name to its left, and others a rank or pandas' index.
    if not any(names[: start + 2]) and len(set(side) - {""}) == 1:
        return start + 1
    header = set(map(words.opponent, names))
    if not header & set(map(words.opponent, side)) - {""}:
        for column in range(start + 1, min(start + 3, len(names) - 1)):
            cells = table.sample(column)
            matched = len(header & set(map(words.opponent, cells))) > 1
            if all(map(scores.is_label, cells)) and (matched or numeric):
                if before := [name for name in names[start:column] if name]:
                    note(f"left out {listed(before)}, to the left of the labels")
                return column
    last = table.sample(end := int(table.sheet.cells.widths()[table.rows].max()) - 1)
    on_the_right = numeric and all(map(scores.is_label, last)) and len(set(last)) == len(last)
    if (
        on_the_right
        and names[start]
        and (end == len(names) or words.are_one_population(names[start:end], last))
    ):
        return end
    if not options.one_matrix or not names[start] or not numeric:
        return start
    # With labels across the top alone, the first column has payoffs, which are in no order.
    if words.are_counted(names[start:]):
        return None
    rows = [[*row[start:], *[""] * len(side)] for row in table.sheet.rows(table.first, len(side))]
    plain = all(numbers.is_number(cell) for row in rows for cell in row[1 : len(names) - start])
    if (plain and not all(map(numbers.is_number, side))) or "\\" in names[start]:
        return start
    matrix = np.array([list(map(scores.guess, row[: len(side)])) for row in rows])
    size = len(side) + len(names) - start - len(table.rows)
    wordy = all(map(scores.is_label, names[start:]))
    unlabelled = options.keeps(names[start]) or are_payoffs(side, matrix, size, options)
    return None if wordy and unlabelled else start


def _with_one_side(grid: Grid) -> Grid:
    """Labels for the side that has none: the other's if the grid is square, or else numbers."""
    table, numbered = grid.table, list(map(str, range(len(grid.columns))))
    if not table.headed:
        notes = [k for k in range(len(numbered)) if _is_notes([row[k] for row in grid.cells])]
        size = len(numbered) - (notes == [len(numbered) - 1])
        if not grid.has_side:
            return grid._replace(columns=[*numbered[:size], ""][: len(numbered)])
        actions = [label for label in grid.rows if not words.is_summary(label)]
        actions, n = (grid.rows, size) if size == len(grid.rows) else (actions, len(actions))
        # The last cell of a blank diagonal leaves no trace.
        if size + 1 == n and not any(grid.cells[k][k] for k in range(size)):
            grid = grid._replace(cells=[[*row[:size], "", *row[size:]] for row in grid.cells])
            size += 1
        elif size > n > 2 and scores.mirror_total(_guesses(grid, 1)[:n, :n, 0]) is not None:
            return _without_extras(grid, actions, size)
        labels = actions if size == n else numbered[:size]
        how = "are the rows' actions, in the same order" if size == n else "were numbered"
        note(f"there is no header, so the columns {how}")
        return grid._replace(columns=[*labels, *[""] * (len(grid.cells[0]) - size)])
    square = len(grid.rows) == len(grid.columns)
    how = "are the columns' actions, in the same order" if square else "were numbered"
    note(f"there are no labels down the side, so the rows {how}")
    return grid._replace(rows=grid.columns) if square else grid


def _without_extras(grid: Grid, actions: list[str], size: int) -> Grid:
    """A chart with no header, and with more columns than actions."""
    values, n = _guesses(grid, 1)[: len(actions), :, 0].T, len(actions)
    if not all(summaries.sums_up(line, values[:n], weighted=True) for line in values[n:size]):
        raise ValueError(
            f"the first {n} columns of numbers are a chart of match-ups, and nothing says what the "
            "others are: add a header"
        )
    note("there is no header, so the columns are the rows' actions, and then their summaries")
    return grid._replace(columns=actions, cells=[row[:n] for row in grid.cells])


def _actions_only(grid: Grid, players: int, options: Options) -> Grid:
    """Without notes and summaries, and checked."""
    place = grid.table.sheet.place(grid.header)
    if not grid.rows:
        raise ValueError(f"the grid on {place} has no rows")
    grid = _without_notes(_without_notes(grid, 1, options), 0, options)
    if not all(grid.columns):
        raise ValueError(f"{place}: a column has no action above it")
    rows, columns = summaries.kept(
        grid.rows, grid.columns, lambda: _guesses(grid, players), options
    )
    if not rows or not columns:
        raise ValueError(f"the grid on {place} has no payoffs left")
    for k in sorted(set(range(columns[-1], len(grid.columns))) - set(columns)):
        blank = [row for row in rows if not grid.cells[row][k]]
        if len(blank) == 1 < len(rows) and grid.cells[blank[0]][k - 1]:
            _refuse_shift(grid, blank[0], k, options)
    grid = grid.cut(rows, columns)

    def like_payoffs(labels: Sequence[str]) -> bool:
        return all(players in tuples.lengths(label) for label in labels)

    counted = words.are_counted(grid.columns) and len(grid.columns) == len(grid.rows)
    uneven = like_payoffs(grid.rows) != like_payoffs(grid.columns) and not counted
    if grid.corner and (like_payoffs([grid.corner]) or uneven):
        raise ValueError(
            f"the grid on {place} seems to have payoffs where its actions should be: name the "
            "actions across the top and down the side, and leave the corner empty; or, if its "
            "first cell is an action, name that in keep= (--keep)"
        )
    decimals = sum("." in label and numbers.is_number(label) for label in grid.columns)
    if grid.corner and 2 * decimals > len(grid.columns) == len(grid.rows) + 1:
        note(f"{place} was read as the header, although it has numbers")
    _check_distinct(grid.columns, "column", grid)
    return grid


def _without_notes(grid: Grid, axis: int, options: Options) -> Grid:
    """Rows or columns of words at the edges go, and so do those that have nothing at all."""
    lines = list(map(list, zip(*grid.cells, strict=True))) if axis else grid.cells
    labels, others = (grid.columns, grid.rows) if axis else (grid.rows, grid.columns)
    shared, every = set(map(words.opponent, others)), range(len(labels))
    free = [not (words.opponent(label) in shared or options.keeps(label)) for label in labels]
    named = [
        own and kind is words.Kind.NOTES
        for own, kind in zip(free, words.kinds(labels), strict=True)
    ]
    notes = {
        k
        for k in every
        if named[k] and sum(map(scores.is_value, lines[k])) < 1 + (len(lines[k]) > 2)
    }
    for edge in (every, every[::-1]):
        for k in edge:
            if free[k] and _is_notes(lines[k]):
                notes.add(k)
            elif k not in notes and not (free[k] and words.is_summary(labels[k])):
                break
    if len(notes) == len(labels):
        return grid
    for k in notes if axis else ():
        for row, label in enumerate(grid.rows):
            if scores.is_value(lines[k][row]) and not words.is_summary(label):
                _refuse_shift(grid, row, k, options)
    if notes:
        names = [labels[k] for k in sorted(notes) if labels[k]]
        note(f"left out the notes in {listed(names) or 'the column with no name'}")
    empty = {k for k in every if not labels[k] and not any(lines[k])}
    # pandas puts the name of its index on a row of its own.
    if not axis and free[0] and not any(lines[0]) and sum(not own for own in free) == len(others):
        empty.add(0)
    kept = [k for k in every if k not in notes and k not in empty]
    return grid.cut(range(len(others)), kept) if axis else grid.cut(kept, range(len(others)))


def _is_notes(cells: Sequence[str]) -> bool:
    """What a spreadsheet makes of a faulty number, such as #REF! or a date, is no note."""
    wordy = (cell[:1].isalpha() and scores.is_word(cell) for cell in cells)
    return not any(map(scores.is_value, cells)) and any(wordy)


def _refuse_shift(grid: Grid, row: int, column: int, options: Options) -> None:
    if not options.drops(grid.columns[column]):
        raise ValueError(
            f"{grid.table.sheet.place(grid.lines[row])} seems to be shifted, as its cell under "
            f"{quote(grid.columns[column])} is unlike the others there: give each column its cell, "
            "or name that column in drop= (--drop)"
        )


def _guesses(grid: Grid, players: int) -> Floats:
    def guess(text: str) -> list[float]:
        if players == 1:
            return [scores.guess(text)]
        return list(map(numbers.guess, tuples.parts(text, players))) or [math.nan] * players

    return np.array([list(map(guess, row)) for row in grid.cells])


def _repeats(cells: list[str], keys: Counter[str]) -> bool:
    first = bool(cells) and words.folded(cells[0]) in keys
    return first and Counter(map(words.folded, cells)) == keys


def _lone_cell(table: Table, row: int) -> str:
    filled = [cell for cell in table.sheet.cells.row(row) if cell]
    return filled[0] if len(filled) == 1 else ""


def _check_distinct(labels: Sequence[str], kind: str, grid: Grid) -> None:
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        place = grid.table.sheet.place(grid.header)
        raise ValueError(f"the grid on {place} has {count} {kind}s for {quote(label)}")


def _third_players_actions(grids: Sequence[Grid]) -> list[str]:
    for labels in (
        (grid.corner for grid in grids),
        (grid.table.sheet.name for grid in grids),
        (grid.table.sheet.label(grid.title) for grid in grids),
    ):
        if all(own := list(labels)) and len(set(own)) == len(own):
            return own
    raise ValueError(
        f"the grid on {grids[1].table.sheet.place(grids[1].header)} and the others must each have "
        "a different action of the third player, in the corner cell or as the sheet's name"
    )
