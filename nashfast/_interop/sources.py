"""Tables from wherever they are kept: a file, a DataFrame, a dictionary or an array."""

import io
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import checks
from .._files import files
from .._files.notices import announcing
from .._files.options import OF_MATRICES, OF_TABLES, Options
from .._files.tables import chart, frames, mappings, pipeline
from .._files.tables.chart import Matrix
from .._files.tables.sheet import Sheet
from ..games.base import Game


def classes(obj: object) -> list[tuple[str, str]]:
    """Each of its classes' package and name, by which it is known without importing those."""
    return [(cls.__module__.partition(".")[0], cls.__name__) for cls in type(obj).__mro__]


def is_dataframe(obj: object) -> bool:
    return ("pandas", "DataFrame") in classes(obj)


def is_table(obj: object) -> bool:
    records = isinstance(obj, list) and bool(obj) and isinstance(obj[0], Mapping)
    pandas = not {("pandas", "DataFrame"), ("pandas", "Series")}.isdisjoint(classes(obj))
    return records or pandas or isinstance(obj, Mapping)


def load_table(source: Any, options: Options, format: str | None = None) -> Any:
    """What `options.goal` asks for, or what a file holds if that is no table."""
    if isinstance(source, str | os.PathLike | io.IOBase):
        return files.load(source, format, options)  # type: ignore[arg-type]
    if not is_table(source):
        kind = type(source).__name__
        raise TypeError(f"expected a path, an open file, a DataFrame or a dictionary, got {kind}")
    name = type(source).__name__
    options = options.check(OF_TABLES, f"a {name}")

    def read() -> Any:
        if isinstance(source, Mapping | list):
            table = mappings.read(source, options)
        else:
            frame = source if is_dataframe(source) else source.to_frame(source.name or "payoff")
            table = frames.sheet(frame, options)
        return pipeline.read([table], options) if isinstance(table, Sheet) else table

    with files.blaming(name):
        return announcing(read)


def matrix_game(matrix: Any, options: Options) -> Game:
    """Given the total, NaN stands for a cell that its mirror cell gives."""
    options = options.check((*OF_MATRICES, "total"), "an array")
    values = checks.real_array(matrix, "obj")
    if options.total is None or values.ndim != 2:
        return options.game_of(values)
    rows, columns = (list(map(str, range(m))) for m in values.shape)
    found = Matrix(rows, columns, values.astype(np.float64), labelled=False)
    return announcing(lambda: chart.game(found, options))


def read_chart(source: Any, format: str | None = None, **options: Any) -> Any:
    """A Matrix of match-ups, with one list of labels for its `rows` and its `columns`.

    Its `values` are NaN for a pair that never played. Where the `total` is known, the diagonal and
    mirror cells are filled in, and so are the `games`. A file that is no table gives what it holds.
    """
    settings = Options(**options)._replace(zero_sum=True, symmetric=False, goal="chart")
    return load_table(source, settings, format)


def read_scores(source: Any, format: str | None = None, **options: Any) -> Any:
    """A Matrix as the table has it, with NaN for a blank, or else what the file holds."""
    settings = Options(**options)._replace(zero_sum=True, symmetric=False, goal="scores")
    return load_table(source, settings, format)
