"""From one matrix to a game. A chart of match-ups has its diagonal and mirror cells filled in.

In a chart one population plays itself, and the two sides of a match-up add up to one total. A cell
that the table gives is never altered.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.types import Floats
from ...games.base import Game
from ..notices import first_few, has_notes, listed, note, quote, shorten
from ..options import Options
from . import scores, summaries, words

_MOST_ABBREVIATIONS = 300
# Mirror cells that miss twice the diagonal by this share of their size show it to be no total.
_CONTRADICTION = 0.25


class Matrix(NamedTuple):
    """The row player's payoffs, with NaN where there is none."""

    rows: list[str]
    columns: list[str]
    values: Floats
    games: Floats | None = None  # how many each cell rests on
    total: float | None = None  # of the two sides, where the table has both
    are_rates: bool = False
    other_side: Floats | None = None  # the column player's payoffs
    place: Callable[[str], str] | None = None  # of a grid's row with this label
    labelled: bool = True
    # Where a log has a row for each game: the rows in each mean, and their squared deviations.
    repeats: Floats | None = None
    squares: Floats | None = None

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Matrix":
        rows, columns = (list(map(str, range(m))) for m in values.shape)
        return cls(rows, columns, np.asarray(values, np.float64), labelled=False)

    def laid_out(self, rows: list[str], columns: list[str], at: Sequence[list[int]]) -> "Matrix":
        """With its rows and columns moved to the given places among the new ones."""
        _core.require_memory(50.0 * len(rows) * len(columns), "the table of match-ups")

        def moved(array: Floats) -> Floats:
            new = np.full((len(rows), len(columns)), np.nan)
            new[np.ix_(*at)] = array
            return new

        return self._mapped(moved)._replace(rows=rows, columns=columns)

    def cut(self, rows: list[int], columns: list[int]) -> "Matrix":
        return self._mapped(lambda array: array[np.ix_(rows, columns)])._replace(
            rows=[self.rows[k] for k in rows], columns=[self.columns[k] for k in columns]
        )

    def _mapped(self, change: Callable[[Floats], Floats]) -> "Matrix":
        fields: list[Any] = [change(own) if type(own) is np.ndarray else own for own in self]
        return Matrix(*fields)


def game(matrix: Matrix, options: Options) -> Game:
    if np.isnan(matrix.values).any() or options.symmetric:
        matrix = _completed(matrix, options)
    elif same := _same_labels(matrix):
        # A grid that needs no other rule is taken as it stands, with its header's labels.
        spelled_alike = set(matrix.rows) == set(matrix.columns)
        matrix = matrix if matrix.place and (spelled_alike or not has_notes()) else same
    elif short := _abbreviated(matrix):
        if has_notes() and scores.mirror_total(short.values) is not None:
            matrix = _with_note(short)
    else:
        _doubt_extras(matrix, options)
    labels = [matrix.rows, matrix.columns] if matrix.labelled else None
    return options.game_of(matrix.values, action_labels=labels)


def as_chart(matrix: Matrix, options: Options) -> Matrix:
    """Filled in as far as it can be. Pairs that never played stay NaN."""
    chart = _population(matrix, options) or (None if matrix.place else _union(matrix))
    if chart is None:
        raise _other_labels("for scores on tasks, give tasks= (--tasks). A chart", matrix)
    total, source = _total(chart, options)
    chart = chart if total is None else _filled(chart._replace(total=total), source, options)
    return chart._replace(games=None if chart.games is None else np.nan_to_num(chart.games))


def _full(matrix: Matrix) -> Matrix:
    if np.isnan(matrix.values).any():
        i, j = np.argwhere(np.isnan(matrix.values))[0]
        row, column = shorten(matrix.rows[i]), shorten(matrix.columns[j])
        fault = f"the joint action ({row}, {column}) is missing"
        if matrix.place:
            fault = f"{matrix.place(matrix.rows[i])} (column {column}) has no payoff"
        raise ValueError(f"{fault}: fill it in, or name one of the two in drop= (--drop)")
    return matrix


def _completed(matrix: Matrix, options: Options) -> Matrix:
    chart = _population(matrix, options)
    if chart is None:
        _full(matrix)
        raise _other_labels("a symmetric game", matrix)
    absent = np.isnan(chart.values)
    # Actions that the caller keeps on one side alone get no line on the other.
    extras = [label for label in chart.rows if options.keeps(label)] if options.zero_sum else []
    at = [
        [k for k, label in enumerate(chart.rows) if label in own or label not in extras]
        for own in (set(matrix.rows), set(matrix.columns))
    ]
    if len(chart.rows) == len(matrix.rows) == len(matrix.columns):
        at = [list(range(len(chart.rows)))] * 2
    needed = np.zeros(absent.shape, bool)
    needed[np.ix_(*at)] = True
    if len(pairs := np.argwhere(np.triu(absent & absent.T & (needed | needed.T), 1))):
        names = [
            f"{shorten(chart.rows[i])} never played {shorten(chart.rows[j])}" for i, j in pairs[:3]
        ]
        raise ValueError(
            f"{first_few(names, len(pairs))}: add the result, or leave one of them out with drop= "
            "(--drop); rate estimates such pairs"
        )
    if not absent.any():
        return chart
    total, source = _total(chart, options)
    if total is None and chart.other_side is None:
        i, j = np.argwhere(absent & needed)[0]
        raise ValueError(
            f"there is no payoff for {shorten(chart.rows[i])} against {shorten(chart.rows[j])}, "
            "and nothing shows what the two sides of a match-up add up to: give total= (--total)"
        )
    return _full(_filled(chart._replace(total=total), source, options).cut(*at))


def _other_labels(what: str, matrix: Matrix) -> ValueError:
    return ValueError(
        f"{what} has the same actions down the side as across the top, but this has "
        f"{quote(matrix.rows)} and {quote(matrix.columns)}; drop= (--drop) leaves some out"
    )


def _population(matrix: Matrix, options: Options) -> Matrix | None:
    """The matrix with the same actions in the same order on both sides, if it has such."""
    if same := _same_labels(matrix):
        return same
    if short := _abbreviated(matrix):
        return _with_note(short)
    rows, columns, absent = matrix.rows, matrix.columns, np.isnan(matrix.values)
    shared = words.opponents(rows) & words.opponents(columns)
    if matrix.place and len(rows) == len(columns):
        blank = absent.diagonal().all() and (len(rows) > 2 or options.total is not None)
        mirrored = len(rows) > 2 and scores.mirror_total(matrix.values) is not None
        in_step = all(
            words.opponent(row) == words.opponent(column)
            for row, column in zip(rows, columns, strict=True)
            if shared & {words.opponent(row), words.opponent(column)}
        )
        if in_step and (blank or mirrored or words.are_counted(rows) or words.are_counted(columns)):
            labels = columns if words.are_counted(rows) else rows
            note("took the columns to be the same actions as the rows, in the same order")
            return matrix._replace(rows=labels, columns=labels)
    if not (shared and absent.any() and matrix.labelled):
        return None
    chart = _union(matrix)
    both_ways = np.triu(~np.isnan(chart.values + chart.values.T), 1)
    extras = [label for label in chart.rows if words.opponent(label) not in shared]
    # A triangle may well lack its empty first column and last row.
    if matrix.place and both_ways.any() and not all(map(options.keeps, extras)):
        raise ValueError(
            f"the chart has {listed(extras)} on one side only: spell the labels alike, or name "
            "those in keep= or drop= (--keep or --drop)"
        )
    return chart


def _same_labels(matrix: Matrix) -> Matrix | None:
    rows, columns = matrix.rows, matrix.columns
    for key in (str, words.opponent):
        places = {key(label): k for k, label in enumerate(columns)}
        if len(places) == len(columns) and sorted(places) == sorted(map(key, rows)):
            order = [places[key(label)] for label in rows]
            return matrix.cut(list(range(len(rows))), order)._replace(columns=rows)
    return None


def _abbreviated(matrix: Matrix) -> Matrix | None:
    """Abbreviations stand for the label in their own place, or else for the only one they fit."""
    rows, columns, size = matrix.rows, matrix.columns, len(matrix.rows)
    if not matrix.place or size != len(columns):
        return None
    order = list(range(size))
    if not all(map(words.abbreviates, rows, columns)):
        if size > _MOST_ABBREVIATIONS or not words.are_one_population(rows, columns):
            return None
        fits = np.array([[words.abbreviates(row, column) for column in columns] for row in rows])
        for _ in rows:
            sure = fits & ((fits.sum(0) == 1) | (fits.sum(1, keepdims=True) == 1))
            if not sure.any():
                return None
            row, column = np.argwhere(sure)[0]
            order[row], fits[row], fits[:, column] = column, False, False
    matrix = matrix.cut(list(range(size)), order)
    labels = max(rows, matrix.columns, key=lambda own: sum(len(words.opponent(x)) for x in own))
    return matrix._replace(rows=labels, columns=labels)


def _with_note(chart: Matrix) -> Matrix:
    note(f"took the abbreviations to stand for {listed(chart.rows)}")
    return chart


def _union(matrix: Matrix) -> Matrix:
    sides = matrix.rows, matrix.columns
    distinct = all(len(words.opponents(own)) == len(own) for own in sides)
    key: Callable[[str], str] = words.opponent if distinct else str
    # A lower triangle lacks its first row, and an upper one its first column.
    lower = key(sides[1][0]) not in map(key, sides[0]) and key(sides[0][0]) in map(key, sides[1])
    names = {key(label): label for label in (*sides[1], *sides[0])}
    keys = list(dict.fromkeys(map(key, (*sides[lower], *sides[not lower]))))
    labels, places = [names[own] for own in keys], {own: k for k, own in enumerate(keys)}
    return matrix.laid_out(labels, labels, [[places[key(x)] for x in own] for own in sides])


def _total(chart: Matrix, options: Options) -> tuple[float | None, str]:
    """What the two sides of a match-up add up to, and what shows it."""
    if options.total is not None:
        return float(options.total), "as given"
    if chart.total is not None or chart.other_side is not None:
        return chart.total, "as both sides show"
    values, size = chart.values, scores.size_of(chart.values)
    rates = chart.are_rates and not ((values < 0) | (values > 1)).any()
    if (total := scores.common(2 * values.diagonal(), size)) is not None:
        misses = np.abs(values + values.T - total)[np.triu_indices(len(values), 1)]
        misses = misses[~np.isnan(misses)]
        # Zeros may only stand in for a blank diagonal, and not every table is a chart.
        far = len(misses) and np.median(misses) > _CONTRADICTION * max(size, abs(total))
        return None if far or (rates and not total) else total, "twice the diagonal"
    if (total := scores.mirror_total(values)) is not None:
        return total, "as the mirror cells do"
    return 1.0 if rates else None, "as rates do"


def _filled(chart: Matrix, source: str, options: Options) -> Matrix:
    values, total, size = chart.values, chart.total, scores.size_of(chart.values)
    mirror = values * np.nan
    if total is not None:
        mirror = scores.tidied(total - values.T, max(size, abs(total)))
        np.fill_diagonal(mirror, total / 2)
        _doubt_shifts(chart, mirror)
    if chart.other_side is not None and options.total is None:
        mirror = np.where(np.isnan(chart.other_side.T), mirror, chart.other_side.T)
    new = np.isnan(values) & ~np.isnan(mirror)
    if new.any():
        cells = int(new.sum() - new.trace())
        parts = ["the diagonal"] * bool(new.trace())
        parts += [f"{cells} mirror cell{'s' * (cells > 1)}"] * bool(cells)
        how = "from the other side" if total is None else f"to add up to {total:g}, {source}"
        note(f"filled in {' and '.join(parts)}, {how}")
    games = None if chart.games is None else np.where(new, chart.games.T, chart.games)
    return chart._replace(values=np.where(new, mirror, values), games=games)


def _doubt_shifts(chart: Matrix, expected: Floats) -> None:
    """A row that lacks a cell has the later ones out of place, and ends in a blank."""
    values, size = chart.values, scores.size_of(chart.values)
    if not chart.place or len(values) < 3:
        return
    diagonal, off = values.diagonal(), ~np.eye(len(values), dtype=bool)
    gaps, miss = np.isnan(values) & off, np.abs(values - expected)
    doubled = (~np.isnan(miss) & off).any(axis=1)
    given = diagonal[~np.isnan(diagonal)]
    odd = np.abs(diagonal - (np.median(given) if len(given) else 0)) > 0.02 * size
    lone = ~np.isnan(diagonal) & (np.isnan(diagonal).sum() == len(values) - 1)
    moved = (miss[:, :-1] > 0.02 * size) & (np.abs(values[:, :-1] - expected[:, 1:]) < 1e-3 * size)
    shifted = gaps.any(axis=1) & doubled & (lone | odd & (odd.sum() == 1))
    if (shifted := shifted | (moved & gaps[:, 1:]).any(axis=1)).any():
        raise ValueError(
            f"{chart.place(chart.rows[int(shifted.argmax())])} seems to be shifted: it has a "
            "blank, and its other cells do not fit their mirror cells; give each column its cell"
        )


def _doubt_extras(matrix: Matrix, options: Options) -> None:
    """Says so where all but a few lines make a chart, as theirs may be names that we lack."""
    sides = matrix.rows, matrix.columns
    for axis, (own, other) in enumerate((sides, sides[::-1])):
        known = words.opponents(other)
        extras = [k for k, label in enumerate(own) if words.opponent(label) not in known]
        if len(own) - len(extras) != len(other) or len(other) < 3:
            continue
        table = np.swapaxes(matrix.values, 0, axis)
        rest = np.delete(table, extras, 0)
        for k in extras:
            chart = scores.mirror_total(rest) is not None
            if not options.keeps(own[k]) and (chart or summaries.sums_up(table[k], rest)):
                note(summaries.read_as_action(own[k]))
