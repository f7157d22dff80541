"""The file formats. Each has a module with `read(stream, options)` and `write(obj, stream)`."""

import os
from collections.abc import Mapping
from types import ModuleType
from typing import NamedTuple

from .._base import checks
from . import delimited, egta, gam, nfg, npy, npz, xlsx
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
        Format("json", egta),
        Format("npy", npy, OF_MATRICES, binary=True),
        Format("npz", npz, OF_MATRICES, binary=True),
    ]
}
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


def named(name: object) -> Format:
    plain = name.lower().removeprefix(".") if isinstance(name, str) else name
    if isinstance(plain, str) and plain in _OTHER_KINDS:
        raise ValueError(_OTHER_KINDS[plain])
    return FORMATS[checks.choice(plain, "format", FORMATS)]


def of_path(path: str) -> Format | None:
    suffix = os.path.splitext(path)[1][1:].lower()
    return named(suffix) if suffix in FORMATS or suffix in _OTHER_KINDS else None


def of_content(head: bytes) -> Format | None:
    """The format that a file's first bytes declare."""
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if start.startswith((b"EFG 2", b"#AGG", b"#BAGG")):
        return named("efg" if start.startswith(b"EFG") else "agg")
    return FORMATS["nfg"] if start.split()[:2] == [b"NFG", b"1"] else None
