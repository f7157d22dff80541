"""Rows of cells, saved in each of the ways that people save them."""

import csv
import io

import pytest

import nashfast as nf

TEXTS = ["csv", "semicolons", "tabs", "bars", "markdown", "aligned", "right"]
WAYS = [*TEXTS, "xlsx", "frame", "raw frame"]


def as_text(rows, way):
    if way in ("csv", "semicolons", "tabs", "bars"):
        stream = io.StringIO()
        separator = {"csv": ",", "semicolons": ";", "tabs": "\t", "bars": "|"}[way]
        csv.writer(stream, delimiter=separator).writerows(rows)
        return stream.getvalue()
    if way == "markdown":
        lines = ["| " + " | ".join(row) + " |" for row in rows]
        return "\n".join([lines[0], "|" + ":--|" * len(rows[0]), *lines[1:]])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pad = str.ljust if way == "aligned" else str.rjust
    return "\n".join("  ".join(map(pad, row, widths)) for row in rows)


def typed(cell):
    try:
        return float(cell) if "." in cell else int(cell)
    except ValueError:
        return cell or None


def saved(rows, way, title=False, encoding="utf-8"):
    """What `as_game` takes, or a stream."""
    if way == "xlsx":
        book = pytest.importorskip("openpyxl").Workbook()
        for row in [["Results of May"], []] * title + rows:
            book.active.append(list(map(typed, row)))
        book.save(stream := io.BytesIO())
        return io.BytesIO(stream.getvalue())
    if "frame" in way:
        header = None if way == "raw frame" else 0
        text = io.StringIO(as_text(rows, "csv"))
        return pytest.importorskip("pandas").read_csv(text, header=header)
    return io.BytesIO(("Results of May\n\n" * title + as_text(rows, way)).encode(encoding))


def load(source, **options):
    """No stream has a name, so each is known by its content."""
    if isinstance(source, str):
        source = io.BytesIO(source.encode())
    return (nf.read if isinstance(source, io.BytesIO) else nf.as_game)(source, **options)
