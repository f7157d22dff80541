"""Reading and writing files of any format."""

import io
import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import IO, Any, TypeAlias

from .. import _core
from .._base.atomic import replacing
from .._results.solution import Solution
from ..games.base import Game
from . import formats
from .notices import announcing
from .npz import Content
from .options import Options, refuse_others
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
    total: float | None = None,
    slash: str | None = None,
    keep: Collection[str] = (),
    drop: Collection[str] = (),
) -> Any:
    """Reads a game from a file or an open stream.

    Whatever was dropped, filled in or inferred is announced in one `nashfast.io.Notice`.

    Args:
        format: "nfg", "gam", "csv", "tsv", "text", "xlsx", "json", "npy" or "npz". None follows
            the suffix, or else the content.
        sheet: a worksheet's name, or its position from 0.
        actions: the names of a table's columns of actions, one for each player.
        payoffs: those of its columns of payoffs, in the same order.
        zero_sum: the table has only the row player's matrix A, and the game is (A, -A).
        symmetric: likewise, and the game is (A, Aᵀ).
        decimal: "." or ",", for a table whose numbers do not show their decimal mark.
        total: what the two sides of a match-up add up to, for filling in mirror cells.
        slash: whether 62/38 is a "fraction" or a "split".
        keep: the labels of rows and columns that are part of the game, whatever they look like.
        drop: the labels of those that are not.

    Returns:
        A Game with the file's labels, or the Solution or Observations that an .npz file holds.

    Raises:
        ValueError: the file is faulty or ambiguous. The message has the place, the cause and the
            option that settles it.

    Example:
        >>> import io
        >>> text = io.StringIO(",hawk,dove\\nhawk,-1,3\\ndove,0,1")
        >>> nf.read(text, symmetric=True).to_array()[1]
        array([[-1.,  0.],
               [ 3.,  1.]])
    """
    given = Options(sheet, actions, payoffs, zero_sum, symmetric, decimal, total, slash, keep, drop)
    return load(path, format, given)


def load(path: File, format: str | None, options: Options) -> Any:
    name = _name(path, "read")
    chosen = None if format is None else formats.named(format, reading=True)
    with blaming(name), _opened(path) as stream:
        chosen = chosen or formats.of_path(name, reading=True)
        head = bytes(read_up_to(stream, _HEAD))
        # What a file declares itself to be cannot be mistaken, unlike its name.
        chosen = formats.of_content(head, chosen)
        if not head:
            raise ValueError("the file is empty")
        reader = chosen or formats.TEXT
        checked = options.check(reader.read_options, f"the {reader.name} format")
        try:
            return announcing(lambda: reader.module.read(rewound(stream, head), checked))
        except ValueError as error:
            if chosen:
                raise
            raise ValueError(
                f"{error} (the name does not tell the format, so it was read as text)"
            ) from None


def read_game(path: File, format: str | None = None, **options: Any) -> Game:
    game = read(path, format, **options)
    if not isinstance(game, Game):
        name = _name(path, "read")
        raise ValueError(f"{name}: the file holds {_kind(game)}, not a game: use nashfast.read")
    return game


def write_file(content: Content, path: File, format: str | None, **options: bool) -> None:
    name = _name(path, "write")
    chosen = None if format is None else formats.named(format)
    with blaming(name):
        chosen = chosen or formats.of_path(name)
        if chosen is None:
            raise ValueError(formats.UNKNOWN)
        if not isinstance(content, Game) and chosen.name != "npz":
            raise ValueError(
                f"the {chosen.name} format holds games: write {_kind(content)} as .npz"
            )
        refuse_others(options, chosen.write_options, f"the {chosen.name} format")
        settings = {**chosen.settings, **{key: True for key in options if options[key]}}
        if not isinstance(path, io.TextIOBase):
            with replacing(name) if _is_path(path) else nullcontext(path) as stream:
                chosen.module.write(content, stream, **settings)
        elif chosen.binary:
            raise TypeError(f"path: the {chosen.name} format needs a file opened as binary")
        else:
            chosen.module.write(content, encoded := io.BytesIO(), **settings)
            path.write(encoded.getvalue().decode("utf-8-sig"))


def in_memory(file: Any) -> io.BytesIO:
    """The rest of an open file, under its name."""
    content = file.read()
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = _name(file, "read")
    return stream


def _kind(content: Content) -> str:
    return "a Solution" if isinstance(content, Solution) else "Observations"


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
def blaming(name: str) -> Iterator[None]:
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
        yield in_memory(file) if isinstance(file.read(0), str) else file
