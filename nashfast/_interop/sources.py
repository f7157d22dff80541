"""Tables from wherever they are kept: a file, a DataFrame, a dictionary or an array."""

import io
import os
from collections.abc import Mapping
from typing import Any

from .._files import files
from .._files.notices import announcing
from .._files.options import OF_TABLES, Options
from .._files.tables import frames, mappings, pipeline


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
    name = type(source).__name__
    if not is_table(source):
        raise TypeError(f"expected a path, an open file, a DataFrame or a dictionary, got {name}")
    options = options.check(OF_TABLES, f"a {name}")
    with files.blaming(name):
        if isinstance(source, Mapping | list):
            return announcing(lambda: mappings.read(source, options))
        frame = source if is_dataframe(source) else source.to_frame(source.name or "payoff")
        return announcing(lambda: pipeline.read([frames.sheet(frame, options)], options))
