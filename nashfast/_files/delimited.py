"""CSV and TSV."""

import codecs
import itertools
import re
from typing import IO

import numpy as np

from .. import _core
from ..games.base import Game
from .encodings import read_text
from .options import Options
from .tables import layout, writing
from .tables.sheet import Marks, Sheet

_LARGEST_FILE = 2 * 10**9
_SAMPLE_BYTES = 1 << 20
# In the order that settles a tie: a comma is the likeliest to be inside a cell.
_SEPARATORS = {"\t": Marks.PROBABLY_POINT, ";": Marks.EITHER, ",": Marks.USUALLY_POINT}
_HINT = re.compile(r"sep=([,;\t|])(?=[\r\n])")
_QUOTED_CELL = re.compile(rb'(?<![^,;\t\r\n]) *(?:"[^"]*")+')
# A spreadsheet runs a formula, and rewrites what it takes for a date, a number or a truth value.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_REWRITTEN = re.compile(
    rf"'*(?:[-+=@].*|(?=[^\d]*\d)[-+\d\s.,:/%$()e]+|true|false"
    rf"|\d+[-/ ]?{_MONTH}[-/ \d]*|{_MONTH}[-/ ]?\d+)",
    re.IGNORECASE | re.DOTALL,
)
_SHOWN_AS_IT_IS = re.compile(r"0|-?[1-9]\d{0,9}|-?(?:0|[1-9]\d{0,3})\.\d{0,4}[1-9]")


def read(stream: IO[bytes], options: Options) -> Game:
    text = read_text(stream, _LARGEST_FILE).removesuffix("\x1a")
    if text.startswith(("PK\x03\x04", "ÐÏ\x11à")):
        raise ValueError(
            "this is a workbook, not text: give it the suffix .xlsx, or save it as CSV"
        )
    hint = _HINT.match(text)
    data = text[hint.end() if hint else 0 :].encode()
    del text
    separator = hint[1] if hint else _separator(data)
    marks = _SEPARATORS.get(separator, Marks.PROBABLY_POINT)
    sheet = Sheet(_core.Sheet(data, separator), marks, unescape=_unescape)
    del data
    return layout.read([sheet], options)


def write(game: Game, stream: IO[bytes], *, separator: str, grid: bool = False) -> None:
    number = writing.number_text if separator == "," else writing.unmistakable_text
    if not all(map(str.isascii, itertools.chain(game.player_labels, *game.action_labels))):
        # Excel takes a file without this mark for Windows-1252.
        stream.write(codecs.BOM_UTF8)
    for row in writing.rows(game, grid, _label_cell, number, pair=_quoted):
        stream.write((separator.join(row) + "\n").encode())


def _separator(data: bytes) -> str:
    """The one that cuts the most rows into the same number of cells."""
    sample = _QUOTED_CELL.sub(b"cell", data[:_SAMPLE_BYTES]).replace(b'"', b"'")

    def regularity(separator: str) -> int:
        try:
            widths = _core.Sheet(sample, separator).widths()
        except ValueError:
            return 0
        return int(np.bincount(widths[widths > 1]).max(initial=0))

    return max(_SEPARATORS, key=regularity)


def _is_rewritten(label: str) -> bool:
    return bool(_REWRITTEN.fullmatch(label)) and not _SHOWN_AS_IT_IS.fullmatch(label)


def _label_cell(label: str) -> str:
    """An apostrophe in front keeps a label as text in a spreadsheet."""
    text = "'" + label if _is_rewritten(label) else label
    return _quoted(text) if re.search(r'[,;\t\n"(]|^sep=', text) else text


def _unescape(cell: str) -> str:
    if cell.startswith("'") and _is_rewritten(cell[1:]):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]+"', cell) else cell


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
