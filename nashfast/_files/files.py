"""Reading and writing files of any format."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import IO, Any, TypeAlias, cast

from .. import _core
from .._base.atomic import replacing
from .._results.solution import Solution
from ..games.base import Game
from . import formats
from .streams import read_up_to, rewound

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
_HEAD = 256


def read(
    path: File,
    format: str | None = None,
    *,
    sheet: str | int | None = None,
    actions: Sequence[str] | None = None,
    payoffs: Sequence[str] | None = None,
    zero_sum: bool = False,
    symmetric: bool = False,
    decimal: str | None = None,
) -> Any:
    """The game in a file or an open stream, or the Solution in an .npz file.

    format: "nfg", "gam", "csv", "tsv", "xlsx", "json", "npy" or "npz". None follows the suffix.
    sheet: a worksheet's name, or its position from 0.
    actions, payoffs: the names of a table's columns, one of each for each player.
    zero_sum, symmetric: what a grid with one number a cell, or a lone matrix, stands for.
    decimal: "." or ",", for a table whose numbers do not show their decimal mark.

    A file that is ambiguous or faulty raises a ValueError with the cause and the place.
    """
    options = {
        "sheet": sheet,
        "actions": actions,
        "payoffs": payoffs,
        "zero_sum": zero_sum,
        "symmetric": symmetric,
        "decimal": decimal,
    }
    name = _name(path, "read")
    chosen = None if format is None else formats.named(format)
    with _blaming(name), _opened(path) as stream:
        chosen = chosen or formats.of_path(name)
        head = bytes(read_up_to(stream, _HEAD))
        # What a file declares itself to be cannot be mistaken, unlike its name.
        chosen = formats.of_content(head) or chosen
        if not head:
            raise ValueError("the file is empty")
        if chosen is None:
            raise formats.unknown()
        return chosen.read(rewound(stream, head), options)


def read_game(path: File, format: str | None = None, **options: Any) -> Game:
    game = read(path, format, **options)
    if not isinstance(game, Game):
        raise ValueError(f"{_name(path, 'read')}: the file holds a Solution, not a game")
    return game


def write(
    obj: Any, path: File, format: str | None = None, *, outcomes: bool = False, grid: bool = False
) -> None:
    """Writes a game, or anything that `as_game` takes, or a Solution. A file appears atomically.

    format: as for `read`. Only "npz" holds a Solution.
    outcomes: .nfg's outcome form, in place of its payoff form.
    grid: a table as a grid, in place of one row for each joint action.
    """
    from .._interop.objects import as_game

    name = _name(path, "write")
    chosen = None if format is None else formats.named(format)
    content = obj if isinstance(obj, Solution) else as_game(obj)
    options = {"outcomes": outcomes, "grid": grid}
    with _blaming(name):
        chosen = chosen or formats.of_path(name)
        if chosen is None:
            raise formats.unknown()
        if isinstance(content, Solution) and not chosen.holds_solutions:
            raise ValueError(f"the {chosen.name} format holds games: write a Solution as .npz")
        if isinstance(path, io.TextIOBase):
            if chosen.binary:
                raise TypeError(f"path: the {chosen.name} format needs a file opened as binary")
            encoded = io.BytesIO()
            chosen.write(content, encoded, options)
            path.write(encoded.getvalue().decode("utf-8-sig"))
            return
        with replacing(name) if _is_path(path) else nullcontext(path) as stream:
            chosen.write(content, cast(IO[bytes], stream), options)


def _is_path(file: object) -> bool:
    return isinstance(file, str | bytes | os.PathLike)


def _name(file: Any, method: str) -> str:
    if _is_path(file):
        return os.fsdecode(file)
    if not hasattr(file, method):
        raise TypeError(f"path: expected a path or an open file, got {type(file).__name__}")
    name = getattr(file, "name", None)
    return name if isinstance(name, str) else "<stream>"


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Puts the file's name in front of an error's message."""
    try:
        yield
    except ValueError as error:
        kind = type(error) if isinstance(error, _core.TooLargeError) else ValueError
        raise kind(f"{name}: {error}").with_traceback(error.__traceback__) from None


@contextmanager
def _opened(file: Any) -> Iterator[IO[bytes]]:
    if _is_path(file):
        with open(file, "rb") as stream:
            yield stream
    else:
        yield io.BytesIO(file.read().encode()) if isinstance(file.read(0), str) else file
