"""The file formats. Each has a module here with `read(stream)` and `write(obj, stream)`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import IO, Any

from .._base import checks


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    read_options: tuple[str, ...] = ()
    write_options: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    holds_solutions: bool = False
    binary: bool = False

    def read(self, stream: IO[bytes], options: Mapping[str, Any]) -> Any:
        return self._call("read", self.read_options, options, stream)

    def write(self, obj: object, stream: IO[bytes], options: Mapping[str, Any]) -> None:
        self._call("write", self.write_options, options, obj, stream)

    def _call(
        self, verb: str, known: tuple[str, ...], options: Mapping[str, Any], *arguments: object
    ) -> Any:
        given = {
            name: value
            for name, value in options.items()
            if value is not None and value is not False
        }
        for name in given:
            if name not in known:
                raise ValueError(f"{name}: this option does not apply to the {self.name} format")
        function = getattr(import_module("." + self.module, __package__), verb)
        return function(*arguments, **self.settings, **given)


_MATRIX = ("zero_sum", "symmetric")
_TABLE = ("actions", "payoffs", "decimal", *_MATRIX)
FORMATS = {
    entry.name: entry
    for entry in [
        Format("nfg", "nfg", write_options=("outcomes",)),
        Format("gam", "gam"),
        Format("csv", "delimited", _TABLE, ("grid",), {"separator": ","}),
        Format("tsv", "delimited", _TABLE, ("grid",), {"separator": "\t"}),
        Format("xlsx", "xlsx", ("sheet", *_TABLE), ("grid",), binary=True),
        Format("json", "egta"),
        Format("npy", "npy", _MATRIX, binary=True),
        Format("npz", "npz", _MATRIX, holds_solutions=True, binary=True),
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


def unknown() -> ValueError:
    return ValueError(
        "the name does not tell the format: end it in "
        f".{', .'.join(FORMATS)}, or give the format (format=, or --input-format or "
        "--output-format on the command line)"
    )
