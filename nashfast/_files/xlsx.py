"""Excel workbooks, through openpyxl."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import IO, Any

from ..games.base import Game
from . import archives
from .notices import quote
from .options import Options
from .tables import pipeline, writing
from .tables.sheet import Sheet, from_values, with_line_breaks

_MOST_ROWS = 1 << 20
_LONGEST_TEXT = 32767
_ALLOWANCE = 10**6
_FORMULA = rb"<(\w+:)?f[ >/]"
# A program that cannot calculate asks the spreadsheet to, and stores no results, or zeros.
_UNCALCULATED = rb'fullCalcOnLoad="(1|true)"'
_OVERLAP = 32


def read(stream: IO[bytes], options: Options) -> Any:
    openpyxl, sheet = _openpyxl(), options.sheet
    with archives.opened(stream, ".xlsx", allowance=_ALLOWANCE) as archive:
        size, uncalculated = _inspect(archive)
        formulas: set[str] | None = set() if uncalculated else None
        try:
            with warnings.catch_warnings():
                # It warns of the styles and extensions that it skips.
                warnings.filterwarnings("ignore", module="openpyxl")
                book = openpyxl.load_workbook(
                    archive.fp, read_only=True, data_only=not uncalculated, keep_links=False
                )
                sheets = [_load(page, size, formulas) for page in _chosen(book.worksheets, sheet)]
        except (_Refusal, MemoryError):
            raise
        # openpyxl has no one exception for a faulty workbook.
        except Exception as error:
            raise ValueError(f"the workbook is damaged ({quote(error)}): save it again") from None
    try:
        return pipeline.read(sheets, options)
    except ValueError as error:
        if not formulas:
            raise
        raise ValueError(
            f"{error}; the workbook's formulas have not been calculated: open it in a "
            "spreadsheet, and save it"
        ) from None


def write(game: Game, stream: IO[bytes], *, grid: bool = False) -> None:
    openpyxl = _openpyxl()
    dense = game.to_dense()
    height = (dense.shape[0] + 3) * math.prod(dense.shape[2:]) if grid else math.prod(dense.shape)
    if height >= _MOST_ROWS:
        raise ValueError(f"a worksheet holds {_MOST_ROWS:,} rows: write this game as .csv")
    if max(map(len, sum(dense.action_labels, dense.player_labels))) > _LONGEST_TEXT - 20:
        raise ValueError(f"a cell holds {_LONGEST_TEXT} characters: shorten the longest label")
    rows: list[list[Any]] = list(writing.rows(dense, grid, str, float, pair=str))
    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet("game")

    def cell(value: str | float) -> Any:
        # Left to itself, openpyxl makes a formula of "=a", and rounds numbers to 16 digits.
        text = value if isinstance(value, str) else writing.number_text(value)
        made = openpyxl.cell.WriteOnlyCell(page, text or None)
        made.data_type, made.number_format = ("s", "@") if text is value else ("n", "General")
        return made

    for row in rows:
        page.append(list(map(cell, row)))
    book.save(stream)


class _Refusal(ValueError):
    """One of our own errors, from among openpyxl's."""


def _openpyxl() -> Any:
    try:
        import openpyxl
    except ImportError:
        raise ImportError("xlsx files need openpyxl: pip install 'nashfast[xlsx]'") from None
    return openpyxl


def _inspect(archive: Any) -> tuple[int, bool]:
    """Refuses what an XML parser would expand without end.

    Returns the inflated size, and whether there are formulas whose stored results mean nothing.
    """
    formulas = uncalculated = False
    for member in archive.infolist():
        tail = b""
        for block in archives.blocks(archive, member):
            text = tail + block.replace(b"\0", b"")
            if b"<!ENTITY" in text and member.filename.endswith((".xml", ".rels")):
                raise ValueError("it declares XML entities, as no workbook does: export it again")
            if "worksheets/" in member.filename:
                formulas = formulas or bool(re.search(_FORMULA, text))
            elif member.filename.endswith("workbook.xml"):
                uncalculated = uncalculated or bool(re.search(_UNCALCULATED, text))
            tail = text[-_OVERLAP:]
    return sum(member.file_size for member in archive.infolist()), formulas and uncalculated


def _chosen(pages: list[Any], sheet: str | int | None) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"]
    titles = [page.title.casefold() for page in pages]
    if isinstance(sheet, str) and sheet.casefold() in titles:
        return [pages[titles.index(sheet.casefold())]]
    if isinstance(sheet, int) and 0 <= sheet < len(pages):
        return [pages[sheet]]
    known = quote([page.title for page in pages])
    raise _Refusal(f"sheet: there is no sheet {quote(sheet)}; the workbook has {known}")


def _load(page: Any, size: int, formulas: set[str] | None) -> Sheet:
    """Given a set, formulas are loaded as their text, which is added to it."""
    name = f"sheet {quote(page.title)}"
    # Some programs state the dimensions wrongly, and openpyxl would cut the table to them.
    page.reset_dimensions()

    def rows() -> Iterator[Sequence[Any]]:
        cells = 0
        for count, row in enumerate(page.iter_rows(values_only=formulas is None), 1):
            if count > _MOST_ROWS or (cells := cells + len(row)) > _ALLOWANCE + size:
                raise _Refusal(f"{name} is too large: clear the cells far outside the table")
            yield row if formulas is None else [_value(cell, formulas) for cell in row]

    def label(cell: str) -> str:
        if formulas and cell in formulas:
            raise ValueError(f"{quote(cell)} is a label")
        return with_line_breaks(cell)

    sheet = from_values(rows(), lambda line: f"row {line} of {name}")
    return sheet._replace(name=page.title, unescape=label)


def _value(cell: Any, formulas: set[str]) -> object:
    if cell.data_type != "f":
        return cell.value
    text = cell.value.strip() if isinstance(cell.value, str) else "=array formula"
    formulas.add(text)
    return text
