"""The payoffs in grids, without the notes and the summaries at their edges."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._base.types import Floats
from ...games.base import Game
from ..notices import listed, note, quote
from . import numbers, scores, summaries, tuples, words
from .bounds import Table
from .chart import Matrix
from .joints import tabulate
from .sheet import Actions, Marks
from .sides import Grid, are_notes, find

_OWNERS = ("the row player", "the column player", "the third player")


def game(grids: Sequence[Grid]) -> Game:
    """Two players from one grid, or three from several."""
    players, options = 2 if len(grids) == 1 else 3, grids[0].table.options
    options.require_labels([label for own in grids for label in (*own.rows, *own.columns)])
    grids = [_actions_only(grid, players) for grid in grids]
    texts = [text for grid in grids for row in grid.cells for text in row]
    sizes = [len(grid.rows) * len(grid.columns) for grid in grids]
    owners = np.repeat(np.arange(len(grids)), sizes)

    def place(index: int) -> str:
        k = int(owners[index])
        return grids[k].place(index - sum(sizes[:k]))

    typed = any(grid.table.sheet.marks is Marks.POINT for grid in grids)
    marks = Marks.POINT if typed else grids[0].table.sheet.marks
    payoffs = tuples.read(texts, _OWNERS[:players], place, marks, options)
    actions = [
        Actions.of(row for grid in grids for row in grid.rows for _ in grid.columns),
        Actions.of(column for grid in grids for _ in grid.rows for column in grid.columns),
    ]
    if players == 3:
        actions.append(Actions(_third_players_actions(grids), owners))
    names = [name.strip() for name in grids[0].corner.split("\\")]
    named = players == len(names) == 2 and all(names)
    labelled = grids[0].has_side or grids[0].table.headed
    return tabulate(actions, payoffs, names if named else None, labelled)


def matrix(table: Table) -> Matrix:
    """The row player's payoffs, from a grid with one number a cell."""
    (grid,) = find(table)
    table.options.require_labels([*grid.rows, *table.names, *grid.columns])
    grid = _actions_only(grid, 1)
    _check_distinct(grid.rows, "row", grid)
    shape = len(grid.rows), len(grid.columns)

    def are_matchups() -> bool:
        mirrored = shape[0] == shape[1] > 2 and scores.mirror_total(scores.guesses(grid.cells))
        labelled = grid.has_side and table.headed
        same = words.are_one_population(grid.rows, grid.columns)
        return bool(mirrored or (same and (labelled or shape[0] == shape[1])))

    texts = [text for row in grid.cells for text in row]
    found = scores.read(texts, grid.place, table.sheet.marks, table.options, are_matchups)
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


def _actions_only(grid: Grid, players: int) -> Grid:
    """Without notes and summaries, and checked."""
    place = grid.header
    if not grid.rows:
        raise ValueError(f"the grid on {place} has no rows: add them below it")
    grid = _without_notes(_without_notes(grid, 1), 0)
    if not all(grid.columns):
        raise ValueError(f"{place}: a column has no action above it; add its label")
    values = partial(_guesses, grid, players)
    rows, columns = summaries.kept(grid.rows, grid.columns, values, grid.table.options)
    if not rows or not columns:
        raise ValueError(f"the grid on {place} has no payoffs left: name its actions in keep=")
    for k in sorted(set(range(columns[-1], len(grid.columns))) - set(columns)):
        blank = [row for row in rows if not grid.cells[row][k]]
        if len(blank) == 1 < len(rows) and grid.cells[blank[0]][k - 1]:
            _refuse_shift(grid, blank[0], k)
    grid = grid.cut(rows, columns)

    def like_payoffs(labels: Sequence[str]) -> bool:
        return all(players in tuples.lengths(label) for label in labels)

    counted = words.are_counted(grid.columns) and len(grid.columns) == len(grid.rows)
    told = counted or words.opponents(grid.rows) == words.opponents(grid.columns)
    uneven = like_payoffs(grid.rows) != like_payoffs(grid.columns) and not told
    if grid.corner and (like_payoffs([grid.corner]) or (uneven and "\\" not in grid.corner)):
        raise ValueError(
            f"the grid on {place} seems to have payoffs where its actions should be: name the "
            "actions across the top and down the side, and leave the corner empty; or, if its "
            "first cell is an action, name that in keep= (--keep)"
        )
    decimals = sum("." in label and numbers.is_number(label) for label in grid.columns)
    if grid.corner and 2 * decimals > len(grid.columns) == len(grid.rows) + 1:
        note(f"{place} was read as the header, although it has numbers; if not, add one")
    _check_distinct(grid.columns, "column", grid)
    return grid


def _without_notes(grid: Grid, axis: int) -> Grid:
    """Rows or columns of words at the edges go, and so do those that have nothing at all."""
    lines = list(map(list, zip(*grid.cells, strict=True))) if axis else grid.cells
    labels, others = (grid.columns, grid.rows) if axis else (grid.rows, grid.columns)
    shared, every = words.opponents(others), range(len(labels))
    keeps, kinds = grid.table.options.keeps, words.kinds(labels)
    free = [not (words.opponent(label) in shared or keeps(label)) for label in labels]
    named = [k for k in every if free[k] and kinds[k] is words.Kind.NOTES]
    notes = {k for k in named if sum(map(scores.is_value, lines[k])) < 1 + (len(lines[k]) > 2)}
    if grid.table.options.goal == "scores":
        notes.update(k for k in every if free[k] and are_notes(lines[k]))
    for edge in (every, every[::-1]):
        for k in edge:
            if free[k] and are_notes(lines[k]):
                notes.add(k)
            elif k not in notes and not (free[k] and words.is_summary(labels[k])):
                break
    if len(notes) == len(labels):
        return grid
    for k in notes if axis else ():
        for row, label in enumerate(grid.rows):
            if scores.is_value(lines[k][row]) and not words.is_summary(label):
                _refuse_shift(grid, row, k)
    if notes:
        names = [labels[k] for k in sorted(notes) if labels[k]]
        note(f"left out the notes in {listed(names) or 'the column with no name'}")
    empty = {k for k in every if not labels[k] and not any(lines[k])}
    # pandas puts the name of its index on a row of its own.
    if not axis and free[0] and not any(lines[0]) and sum(not own for own in free) == len(others):
        empty.add(0)
    kept = [k for k in every if k not in notes and k not in empty]
    return grid.cut(range(len(others)), kept) if axis else grid.cut(kept, range(len(others)))


def _refuse_shift(grid: Grid, row: int, column: int) -> None:
    if not grid.table.options.drops(grid.columns[column]):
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


def _check_distinct(labels: Sequence[str], kind: str, grid: Grid) -> None:
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise ValueError(
            f"the grid on {grid.header} has {count} {kind}s for {quote(label)}: keep one"
        )


def _third_players_actions(grids: Sequence[Grid]) -> list[str]:
    for labels in (
        (grid.corner for grid in grids),
        (grid.table.sheet.name for grid in grids),
        (grid.table.sheet.label(grid.title) for grid in grids),
    ):
        if all(own := list(labels)) and len(set(own)) == len(own):
            return own
    raise ValueError(
        f"the grid on {grids[1].header} and the others must each have "
        "a different action of the third player, in the corner cell or as the sheet's name"
    )
