"""A table's cells as text."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.types import Ints
from ..labels import folded

# How many rows tell a table's layout.
SAMPLE = 100
_LINE = "line {}".format


class Marks(Enum):
    """What a table's origin says of the decimal mark in numbers such as 1.234."""

    POINT = auto()  # it has numbers that were never text
    USUALLY_POINT = auto()  # commas separate its cells
    PROBABLY_POINT = auto()
    EITHER = auto()  # semicolons separate its cells


class Sheet(NamedTuple):
    """Rows are counted without the blank ones, from 0. `name` is a worksheet's."""

    cells: _core.Sheet
    marks: Marks
    name: str = ""
    describe_line: Callable[[int], str] = _LINE
    unescape: Callable[[str], str] = str
    starts_with_header: bool = False

    def place(self, row: int) -> str:
        return self.describe_line(self.cells.line(row))

    def label(self, cell: str) -> str:
        return normalised(self.unescape(cell))

    def rows(self, first: int, count: int = SAMPLE) -> Iterator[list[str]]:
        return map(self.cells.row, range(first, min(first + count, len(self.cells))))


class Actions(NamedTuple):
    """One player's labels in the order of first appearance, and each row's among them."""

    labels: list[str]
    codes: Ints

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Actions":
        known: dict[str, int] = {}
        codes = [known.setdefault(text, len(known)) for text in texts]
        return cls(list(known), np.array(codes, dtype=np.int64))

    def renamed(self, labels: Iterable[str]) -> "Actions":
        """With a new label for each. Those that get the same one become one action."""
        new = Actions.of(labels)
        same = len(new.labels) == len(self.labels)
        return Actions(new.labels, self.codes if same else new.codes[self.codes])

    def merged(self, firsts: dict[str, str]) -> "Actions":
        """With each action under the first of its spellings, which `firsts` gathers."""
        return self.renamed(firsts.setdefault(folded(label), label) for label in self.labels)

    def at(self, rows: Ints) -> "Actions":
        used, firsts, codes = np.unique(self.codes[rows], return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        return Actions([self.labels[k] for k in used[order]], np.argsort(order)[codes])

    def where(self, test: Callable[[str], bool]) -> NDArray[np.bool_]:
        """For each row."""
        return np.array(list(map(test, self.labels)), bool)[self.codes]

    def first_row(self, label: str) -> int:
        return int(np.argmax(self.codes == self.labels.index(label)))

    def texts(self) -> list[str]:
        return [self.labels[code] for code in self.codes.tolist()]


class Texts:
    """Turns Python's values into cells, and notes whether any was a number with a fraction."""

    marks = Marks.PROBABLY_POINT

    def __call__(self, value: Any) -> str:
        if value is None or isinstance(value, str):
            # A line break would put the later rows on other lines.
            return (value or "").replace("\r\n", "\v").replace("\n", "\v").replace("\r", "\v")
        if type(value) is not float:
            if isinstance(value, tuple | list | np.ndarray):
                return f"({', '.join(map(self, value))})"
            if isinstance(value, int | Integral) or not isinstance(value, Real):
                return self(str(value))
        text = repr(float(value)).removesuffix(".0")
        if "." in text:
            self.marks = Marks.POINT
        return text


def normalised(label: str) -> str:
    """Without the differences that cannot be seen: in how accents and spaces are encoded."""
    return unicodedata.normalize("NFC", label).replace("\u00a0", " ")


def with_line_breaks(label: str) -> str:
    return label.replace("\v", "\n")


def from_values(rows: Iterable[Any], describe_line: Callable[[int], str] = _LINE) -> Sheet:
    """A sheet of Python values. Row i is on line i + 1."""
    texts = Texts()
    cells = _core.Sheet(as_csv(map(texts, row) for row in rows), ",")
    return Sheet(cells, texts.marks, "", describe_line, with_line_breaks)


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def as_csv(rows: Iterable[Iterable[str]]) -> bytes:
    # Not with csv.writer, which fails on a NUL before Python 3.11.
    lines = (",".join(map(quoted, row)) + "\r\n" for row in rows)
    return "".join(lines).encode(errors="backslashreplace")


def padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]


def filled_down(labels: Sequence[str]) -> list[str]:
    """Each blank takes the label before it, as under a merged cell."""
    last = ""
    return [last := label or last for label in labels]
