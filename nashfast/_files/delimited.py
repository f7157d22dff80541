"""CSV and TSV. Whatever its suffix, a text file is read by what its lines look like."""

import codecs
import itertools
import re
from collections import Counter
from contextlib import suppress
from typing import IO, Any

import numpy as np

from .. import _core
from .._base.types import Ints
from ..games.base import Game
from . import listings, typed
from .encodings import read_text
from .options import Options
from .tables import pipeline, tuples, writing
from .tables.sheet import Marks, Sheet, from_values, quoted

_LARGEST_FILE = 2 * 10**9
_SAMPLE_BYTES, _SAMPLE_LINES = 1 << 20, 1000
# In the order that settles a tie: a comma is the likeliest to be inside a cell.
_SEPARATORS = {
    "\t": Marks.PROBABLY_POINT,
    ";": Marks.EITHER,
    ",": Marks.USUALLY_POINT,
    "|": Marks.PROBABLY_POINT,
}
_HINT = r"sep=([,;\t|])(?=[\r\n])"
_QUOTED_CELL = rb'(?<![^,;|\t\r\n]) *(?:"[^"]*")+'
# A spreadsheet runs a formula, and rewrites what it takes for a date, a number or a truth value.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_REWRITTEN = (
    rf"(?is)'*(?:[-+=@].*|(?=[^\d]*\d)[-+\d\s.,:/%$()e]+|true|false"
    rf"|\d+[-/ ]?{_MONTH}[-/ \d]*|{_MONTH}[-/ ]?\d+)"
)
_SHOWN_AS_IT_IS = r"0|-?[1-9]\d{0,9}|-?(?:0|[1-9]\d{0,3})\.\d{0,4}[1-9]"


def read(stream: IO[bytes], options: Options) -> Any:
    text = read_text(stream, _LARGEST_FILE).removesuffix("\x1a")
    if text.startswith(("PK\x03\x04", "ÐÏ\x11à")):
        raise ValueError(
            "this is a workbook, not text: give it the suffix .xlsx, or save it as CSV"
        )
    if text.startswith("```"):
        text = re.sub(r"(?m)^```.*", "", text)
    hint = re.match(_HINT, text)
    if not hint and (game := listings.read(text, options)):
        return game
    data = text[hint.end() if hint else 0 :].encode()
    separator = hint[1] if hint else _separator(data)
    if not hint and (rows := typed.rows(text, separator)):
        return pipeline.read([from_values(rows)._replace(marks=Marks.USUALLY_POINT)], options)
    del text
    marks = _SEPARATORS.get(separator, Marks.PROBABLY_POINT)
    sheet = Sheet(_core.Sheet(data, separator), marks, unescape=_unescape)
    del data
    return pipeline.read([sheet], options)


def write(game: Game, stream: IO[bytes], *, separator: str, grid: bool = False) -> None:
    number = writing.number_text if separator == "," else writing.unmistakable_text
    if not all(map(str.isascii, itertools.chain(game.player_labels, *game.action_labels))):
        # Excel takes a file without this mark for Windows-1252.
        stream.write(codecs.BOM_UTF8)
    for row in writing.rows(game, grid, _label_cell, number, pair=quoted):
        stream.write((separator.join(row) + "\n").encode())


def _separator(data: bytes) -> str:
    """The one that cuts the most rows into the same number of cells."""
    head = b"\n".join(data[:_SAMPLE_BYTES].split(b"\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    sample = re.sub(_QUOTED_CELL, b"cell", head).replace(b'"', b"'")
    # Blank cells at its end do not make a row irregular.
    sample = re.sub(rb"([,;|\t])(?=[\r\n]|\Z)", rb"\1-", sample)
    sheets = {}
    for separator in _SEPARATORS:
        with suppress(ValueError):
            sheets[separator] = _core.Sheet(sample, separator)
    scores = {separator: _regularity(sheet.widths()) for separator, sheet in sheets.items()}
    best = [separator for separator, score in scores.items() if score == max(scores.values())]
    if len(best) < 2 or not scores[best[0]]:
        return best[0] if best else ","
    first = sheets[best[0]]
    if any(map(str.isalpha, first.row(int(np.argmax(first.widths() > 1)))[-1])):
        return best[0]
    # With no header to tell, one parts the cells and another the numbers in them.
    return max(best, key=lambda separator: _likeness(sheets[separator]))


def _regularity(widths: Ints) -> int:
    widths = widths[widths > 1]
    # No two rows of a triangle are alike, but each has one cell more or fewer than the last.
    steps = np.diff(widths)
    triangle = max((steps == 1).sum(), (steps == -1).sum()) + 1 if len(widths) > 2 else 0
    return int(max(np.bincount(widths).max(initial=0), triangle))


def _likeness(sheet: _core.Sheet) -> float:
    """The share of the first cells that have the same number of payoffs."""
    cells = [cell for row in range(min(len(sheet), 20)) for cell in sheet.row(row)[:20]]
    lengths = Counter(length for cell in cells for length in tuples.lengths(cell))
    return max(lengths.values(), default=0) / len(cells)


def _is_rewritten(label: str) -> bool:
    return bool(re.fullmatch(_REWRITTEN, label)) and not re.fullmatch(_SHOWN_AS_IT_IS, label)


def _label_cell(label: str) -> str:
    """An apostrophe in front keeps a label as text in a spreadsheet."""
    text = "'" + label if _is_rewritten(label) else label
    return quoted(text) if re.search(r'[,;\t\n"(]|^sep=', text) else text


def _unescape(cell: str) -> str:
    if cell.startswith("'") and _is_rewritten(cell[1:]):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]+"', cell) else cell
