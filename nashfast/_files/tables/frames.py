"""pandas' DataFrames, read as the tables that they show."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ... import _core
from ..._base.types import Floats, Ints
from ...games.arrays import LARGEST_PAYOFF
from ...games.base import DenseGame
from ..notices import note, quote
from ..options import Options
from . import numbers, scores, tuples
from .sheet import SAMPLE, Actions, Marks, Sheet, Texts, with_line_breaks

_SPACES = "".join(map(chr, range(33))) + "\u00a0"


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

    cells = _Cells(head, columns, texts)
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


class _Cells:
    """A frame's columns below rows of names. Numbers stay numbers, which is many times quicker."""

    def __init__(self, head: list[list[str]], columns: list[Any], texts: Texts) -> None:
        self._columns, self._texts = columns, texts
        self._labels = cache(self._labels_of)
        self._floats = {
            k: own.to_numpy(np.float64, na_value=np.nan)
            for k, own in enumerate(columns)
            if own.dtype.kind == "f"
        }
        widths = np.zeros(len(columns[0]) if columns else 0, np.int64)
        for k in range(len(columns)):
            if (values := self._floats.get(k)) is not None:
                widths[~np.isnan(values)] = k + 1
                if (values > np.floor(values)).any():
                    texts.marks = Marks.POINT
            else:
                widths[self._labels(k).where(bool)] = k + 1
        self._head = [[name.strip(_SPACES) for name in row] for row in head]
        tops = [max((k for k, name in enumerate(row, 1) if name), default=0) for row in self._head]
        widths = np.concatenate([np.array(tops, np.int64), widths])
        self._rows = np.flatnonzero(widths)
        self._widths: Ints = widths[self._rows]

    def __len__(self) -> int:
        return len(self._rows)

    def line(self, row: int) -> int:
        return int(self._rows[row]) + 1

    def follows_gap(self, row: int) -> bool:
        return self.line(row) - 1 > (self.line(row - 1) if row else 0)

    def widths(self) -> Ints:
        return self._widths

    def row(self, row: int) -> list[str]:
        return [self.cell(row, column) for column in range(self._widths[row])]

    def cell(self, row: int, column: int) -> str:
        if column >= self._widths[row]:
            return ""
        if (at := self._rows[row] - len(self._head)) < 0:
            return self._head[self.line(row) - 1][column]
        if column in self._floats:
            value = float(self._floats[column][at])
            return self._texts(value) if value == value else ""
        labels, codes = self._labels(column)
        return labels[int(codes[at])]

    def categories(self, column: int, first: int) -> tuple[list[str], Ints]:
        if column >= len(self._columns) or (len(at := self._below(first)) and at[0] < 0):
            return Actions.of(self.cell(row, column) for row in range(first, len(self)))
        own = self._labels(column)
        return own if len(at) == len(own.codes) else own.at(at)

    def numbers(self, column: int, first: int, mark: str) -> Floats:
        at = self._below(first)
        if column not in self._floats or (at < 0).any():
            labels, codes = self.categories(column, first)
            return _core.parse_numbers(labels, mark)[codes]
        values = self._floats[column][at]
        plain = np.abs(values) <= LARGEST_PAYOFF
        return np.where(plain & (mark == "." or values == np.floor(values)), values, np.nan)

    def _below(self, first: int) -> Ints:
        return self._rows[first:] - len(self._head)

    def _labels_of(self, k: int) -> Actions:
        column, codes = self._columns[k], None
        # Equal objects may not be written alike, and a list has no hash.
        if column.dtype != object:
            codes, column = column.factorize(use_na_sentinel=False)
        own = Actions.of(map(self._texts, _cells(column)))
        own = own.renamed(label.strip(_SPACES) for label in own.labels)
        return own if codes is None else Actions(own.labels, own.codes[codes])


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
