"""Lines and tables that show as plain text, and in a notebook as HTML."""

import html
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike


class Marked(str):
    """Text that stands out in HTML, such as the payoff of a best reply."""


# A tuple is shown with commas between its parts.
Cell: TypeAlias = str | tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """Rows of equal length, of which the first is the heading. `right` columns align there."""

    rows: Sequence[Sequence[Cell]]
    right: Collection[int] = ()

    def __str__(self) -> str:
        cells = [[", ".join(map(_printable, _parts(cell))) for cell in row] for row in self.rows]
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

        def padded(column: int, cell: str) -> str:
            gap = " " * (widths[column] - _width(cell))
            return gap + cell if column in self.right else cell + gap

        return "\n".join("  ".join(map(padded, range(len(row)), row)).rstrip() for row in cells)

    def html(self) -> str:
        def line(row: Sequence[Cell], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align: {"right" if column in self.right else "left"}">'
                f"{', '.join(map(_markup, _parts(cell)))}</{tag}>"
                for column, cell in enumerate(row)
            )
            return f"<tr>{''.join(cells)}</tr>"

        head, body = line(self.rows[0], "th"), "\n".join(line(row, "td") for row in self.rows[1:])
        return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


# An empty string is a blank line in text, and nothing in HTML.
Blocks: TypeAlias = Iterable[str | Table]


class Displayed:
    """Makes `print` and a notebook show the same `_blocks`."""

    def _blocks(self) -> Blocks:
        raise NotImplementedError

    def _describe(self, *args: Any, **settings: Any) -> str:
        """The text, with whatever settings the class's `_blocks` takes."""
        blocks = self._blocks(*args, **settings)
        return "\n".join(_printable(b) if isinstance(b, str) else str(b) for b in blocks)

    def __str__(self) -> str:
        return self._describe()

    def _repr_html_(self) -> str:
        parts = (
            block.html() if isinstance(block, Table) else f"<p>{_markup(block)}</p>"
            for block in self._blocks()
            if block
        )
        # MathJax would otherwise typeset whatever stands between two dollar signs.
        return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def numerals(values: ArrayLike, digits: int = 6) -> list[str]:
    """Short decimals in full, and other numbers with at least `digits`, and enough to differ."""
    numbers = np.ravel(values).tolist()
    # What np.arange leaves in place of a zero. A huge number must not raise this.
    noise = 1e-14 * min(max(map(abs, numbers), default=0), 1)

    def numeral(value: float, digits: int) -> str:
        if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
            return str(int(value))
        if float(short := f"{value:.8g}") == float(f"{value:.13g}"):
            return short
        return "0" if abs(value) < noise else f"{value:.{digits}g}"

    distinct = len({numeral(value, 13) for value in numbers})
    while len(set(texts := [numeral(value, digits) for value in numbers])) < distinct:
        digits += 1
    return texts


def abridged(sizes: Iterable[int]) -> str:
    """As a tuple, of at most the first 20."""
    first = tuple(islice(sizes, 21))
    return str(first) if len(first) <= 20 else f"{str(first[:20])[:-1]}, ...)"


def _parts(cell: Cell) -> tuple[str, ...]:
    return cell if isinstance(cell, tuple) else (cell,)


def _printable(text: str) -> str:
    """On one line, and without the control characters that a terminal would obey."""
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def _markup(text: str) -> str:
    escaped = html.escape(_printable(text))
    return f"<b><u>{escaped}</u></b>" if isinstance(text, Marked) else escaped


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        (unicodedata.east_asian_width(c) in "WF") + (not unicodedata.combining(c)) for c in text
    )
