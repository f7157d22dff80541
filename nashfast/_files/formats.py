"""The file formats. Each has a module with `read(stream, options)` and `write(obj, stream)`."""

import os
import re
from collections.abc import Mapping
from types import ModuleType
from typing import NamedTuple

from .._base import checks
from . import delimited, gam, json_games, nfg, npy, npz, xlsx
from .options import OF_MATRICES, OF_TABLES


class Format(NamedTuple):
    name: str
    module: ModuleType
    read_options: tuple[str, ...] = ()
    write_options: tuple[str, ...] = ()
    settings: Mapping[str, str] = {}  # for writing
    binary: bool = False


FORMATS = {
    entry.name: entry
    for entry in [
        Format("nfg", nfg, write_options=("outcomes",)),
        Format("gam", gam),
        Format("csv", delimited, OF_TABLES, ("grid",), {"separator": ","}),
        Format("tsv", delimited, OF_TABLES, ("grid",), {"separator": "\t"}),
        Format("xlsx", xlsx, ("sheet", *OF_TABLES), ("grid",), binary=True),
        Format("json", json_games, OF_TABLES),
        Format("npy", npy, OF_MATRICES, binary=True),
        Format("npz", npz, OF_MATRICES, binary=True),
    ]
}
# Any other text, which can be read but not written.
TEXT = Format("text", delimited, OF_TABLES)
TEXT_NAMES = ("text", "txt", "md")
_OTHER_KINDS = {
    "xls": "this is a workbook in Excel's old format: save it as .xlsx or .csv",
    "ods": "this is an OpenDocument spreadsheet: save it as .xlsx or .csv",
    "efg": "an .efg file holds an extensive-form game, and nashfast takes the normal form: "
    "Gambit can convert it to .nfg (in pygambit, read_efg(path).to_nfg(new_path))",
    "agg": "an .agg file holds an action-graph game, and nashfast takes the normal form: "
    "Gambit can convert it to .nfg (in pygambit, read_agg(path).to_nfg(new_path))",
}
UNKNOWN = (
    f"the name does not tell the format: end it in .{', .'.join(FORMATS)}, or give the format "
    "(format=, or --input-format or --output-format on the command line)"
)


def named(name: object, *, reading: bool = False) -> Format:
    plain = name.lower().removeprefix(".") if isinstance(name, str) else name
    if reading and plain in TEXT_NAMES:
        return TEXT
    if isinstance(plain, str) and plain in _OTHER_KINDS:
        raise ValueError(_OTHER_KINDS[plain])
    return FORMATS[checks.choice(plain, "format", FORMATS)]


def of_path(path: str, *, reading: bool = False) -> Format | None:
    suffix = os.path.splitext(path)[1][1:].lower()
    known = suffix in FORMATS or suffix in _OTHER_KINDS or (reading and suffix in TEXT_NAMES)
    return named(suffix, reading=reading) if known else None


def of_content(head: bytes, named_as: Format | None) -> Format | None:
    """The format that a file's first bytes declare or, where its name says little, suggest."""
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if start.startswith((b"EFG 2", b"#AGG", b"#BAGG")):
        return named("efg" if start.startswith(b"EFG") else "agg")
    if start.split()[:2] == [b"NFG", b"1"]:
        return FORMATS["nfg"]
    if named_as not in (None, TEXT):
        return named_as
    if head.startswith(b"PK\3\4"):
        return FORMATS["npz" if b".npy" in head else "xlsx"]
    if head.startswith(b"\x93NUMPY"):
        return FORMATS["npy"]
    if re.match(rb"\{|\[\s*[\[{]", start):
        return FORMATS["json"]
    # The number of players, and a line with each one's number of actions.
    counts = re.match(rb"(\d{1,3})[ \t]*[\r\n]+([\d \t]+)[\r\n]", start)
    return FORMATS["gam"] if counts and int(counts[1]) == len(counts[2].split()) else named_as
