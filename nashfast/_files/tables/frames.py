"""pandas' DataFrames, read as the tables that they show."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...games.base import DenseGame
from ..notices import note, quote
from ..options import Options
from . import numbers, scores, tuples
from .sheet import SAMPLE, Actions, Marks, Sheet, Texts, as_csv, with_line_breaks


def sheet(frame: Any, options: Options) -> Sheet:
    texts, index = Texts(), frame.index
    columns = [frame.iloc[:, k] for k in range(frame.shape[1])]
    levels = [frame.columns.get_level_values(k).tolist() for k in range(frame.columns.nlevels)]
    # pandas gives such names to the blanks in the header of a file that it reads.
    head = [["" if re.match(r"Unnamed: \d", str(x)) else texts(x) for x in own] for own in levels]
    firsts = [texts(cell) for column in columns[:1] for cell in _cells(column.iloc[:SAMPLE])]
    firsts += [texts(cell) for column in columns[1:SAMPLE] for cell in _cells(column.iloc[:1])]
    # With header=None pandas numbers the columns, and the file's own header may be the first row.
    start = int(index.name == 0)
    numbered = levels == [list(range(start, start + len(columns)))]
    raw = index.name == 0 or any(map(scores.is_word, firsts)) or firsts[:1] == [""]
    headless = numbered and raw and options.actions is None and options.payoffs is None
    counted = index.name is None and index.dtype.kind in "iu"
    if not (counted and (headless or head[0][:1] == [""] or _has_labels(columns, options))):
        names = [texts(name) for name in index.names]
        if len(head) > 1:
            lead = [[""] * (len(names) - 1) + [texts(name)] for name in frame.columns.names]
            head = [*map(list.__add__, lead, head), names]
        elif len(names) == 1 and names[0] and frame.columns.name is not None:
            head[0][:0] = [f"{names[0]} \\ {frame.columns.name}"]
        else:
            head[0][:0] = names
        columns[:0] = [index.get_level_values(level) for level in range(index.nlevels)]
        fractions = all(isinstance(x, str) and numbers.is_number(x) for x in levels[0])
        if counted and fractions and any("." in name for name in levels[0]):
            note("the columns' names are numbers; if they are payoffs, read with header=None")
    head = [] if headless else head
    # A header with blanks may be a title, and one of numbers a row of payoffs.
    sure = len(head) == 1
    if sure and counted:
        corner, *names = head[0] or [""]
        sure = all(names) and not (corner and any(map(scores.is_value, names[:2])))

    def describe(line: int) -> str:
        row = line - len(head) - 1
        return "the header" if row < 0 else f"row {quote(index[row : row + 1].tolist()[0])}"

    body = _core.join_columns([_column(own, texts) for own in columns])
    cells = _core.Sheet(b"".join([as_csv(head), *body]), ",")
    return Sheet(cells, texts.marks, "", describe, with_line_breaks, sure)


def from_pair(frames: Sequence[Any]) -> DenseGame:
    """Each of two players' matrices. Labels match their cells, as in pandas' own arithmetic."""
    if len(frames) != 2:
        raise ValueError(f"obj: expected a DataFrame for each of two players, got {len(frames)}")
    first, second = frames
    for axis, (ours, theirs) in enumerate(zip(first.axes, second.axes, strict=True)):
        if ours.equals(theirs):
            continue
        if not (ours.is_unique and theirs.is_unique and set(ours) == set(theirs)):
            raise ValueError(
                f"obj: both DataFrames need the {('row', 'column')[axis]} player's actions as "
                f"their {('index', 'columns')[axis]}, but they have {quote(list(ours))} and "
                f"{quote(list(theirs))}"
            )
        second = second.reindex(ours, axis=axis)
    names = [labels.name for labels in first.axes]
    return DenseGame(
        [first.to_numpy(), second.to_numpy()],
        player_labels=None if None in names else names,
        action_labels=first.axes,
    )


def _column(column: Any, texts: Texts) -> tuple[list[bytes], NDArray[Any]]:
    """Numbers, or else its distinct cells and each row's among them."""
    if column.dtype.kind == "f":
        values = column.to_numpy(np.float64, na_value=np.nan)
        if (values > np.floor(values)).any():
            texts.marks = Marks.POINT
        return [], values
    # Equal objects may not be written alike, and a list has no hash.
    if column.dtype == object:
        labels, codes = Actions.of(map(texts, _cells(column)))
    else:
        codes, distinct = column.factorize(use_na_sentinel=False)
        labels = list(map(texts, _cells(distinct)))
    return as_csv([label] for label in labels).splitlines(), codes


def _cells(column: Any) -> list[object]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if absent else cell for cell, absent in pairs]


def _has_labels(columns: list[Any], options: Options) -> bool:
    """An index that only counts rows stands for the row player's actions where no column does."""
    if not columns or not len(columns[0]):
        return True
    first, last = (_cells(column.iloc[:1])[0] for column in (columns[0], columns[-1]))
    if not options.one_matrix:
        return not all(tuples.is_tuple(Texts()(x)) for x in (first, last))
    # Text beside columns of numbers is a label, whatever it says.
    plain = all(column.dtype.kind in "fiu" for column in columns[1:])
    if plain and isinstance(first, str) and not tuples.lengths(first):
        return True
    corner, *names = (str(column.name) for column in columns)
    if names and scores.is_label(corner) and all(map(numbers.is_number, names)):
        return True
    cells = (cell for column in columns[:2] for cell in _cells(column.iloc[:SAMPLE]))
    return any(isinstance(c, tuple | str) and scores.is_word(Texts()(c)) for c in cells)
