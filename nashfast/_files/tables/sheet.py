"""A table's cells as text, and where its header is."""

import csv
import io
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from numbers import Integral, Real
from typing import Any

import numpy as np

from ... import _core

# How many rows tell a table's layout.
SAMPLE = 100


class Marks(Enum):
    """What a table's origin says of the decimal mark in numbers such as 1.234."""

    POINT = auto()  # it has numbers that were never text
    USUALLY_POINT = auto()  # commas separate its cells
    PROBABLY_POINT = auto()
    EITHER = auto()  # semicolons separate its cells


@dataclass
class Sheet:
    """Rows are counted without the blank ones, from 0. `name` is a worksheet's."""

    cells: _core.Sheet
    marks: Marks
    name: str = ""
    describe_line: Callable[[int], str] = "line {}".format
    unescape: Callable[[str], str] = str
    starts_with_header: bool = False

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, row: int) -> str:
        return self.describe_line(self.cells.line(row))

    def label(self, cell: str) -> str:
        return normalised(self.unescape(cell))

    def rows(self, first: int, count: int = SAMPLE) -> Iterator[list[str]]:
        return map(self.cells.row, range(first, min(first + count, len(self))))

    def extent(self) -> range:
        """The columns that the bulk of the rows use, to tell them from titles."""
        rows = [row for row in self.rows(0) if sum(map(bool, row)) > 1]
        if not rows:
            return range(0)
        widths = Counter(map(len, rows))
        width = max(widths, key=lambda length: (widths[length], length))
        return range(min(_indent(row) for row in rows if len(row) >= width), width)


def normalised(label: str) -> str:
    """Without the differences that cannot be seen: in how accents and spaces are encoded."""
    return unicodedata.normalize("NFC", label).replace("\u00a0", " ")


def from_values(
    rows: Iterable[Iterable[object]],
    describe_line: Callable[[int], str],
    name: str = "",
    *,
    has_header: bool = False,
) -> Sheet:
    """A sheet of Python values. Row i is on line i + 1. `has_header` rules out titles."""
    marks = Marks.PROBABLY_POINT

    def text_of(value: Any) -> str:
        nonlocal marks
        if value is None or isinstance(value, str):
            # A line break would put the later rows on other lines.
            return (value or "").replace("\r\n", "\v").replace("\n", "\v").replace("\r", "\v")
        if type(value) is not float:
            if isinstance(value, tuple | list | np.ndarray):
                return f"({', '.join(map(text_of, value))})"
            if isinstance(value, int | Integral) or not isinstance(value, Real):
                return str(value)
        text = repr(float(value)).removesuffix(".0")
        if "." in text:
            marks = Marks.POINT
        return text

    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(text_of, row) for row in rows)
    cells = _core.Sheet(text.getvalue().encode(errors="backslashreplace"), ",")
    return Sheet(
        cells, marks, name, describe_line, lambda label: label.replace("\v", "\n"), has_header
    )


def _indent(row: list[str]) -> int:
    return next(column for column, cell in enumerate(row) if cell)
