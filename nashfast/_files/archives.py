"""Zip archives, checked before anything in them is inflated in earnest."""

import copy
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING

from .. import _core
from .notices import quote, shorten
from .streams import read_up_to, remaining

if TYPE_CHECKING:  # with what it imports, it would be a tenth of the package's import time
    from zipfile import ZipFile, ZipInfo

_MOST_MEMBERS = 65535
_STORED, _DEFLATED = 0, 8
_LARGEST_RATIO = 100
_LARGEST_PIPED = 2 * 10**9
# What else zipfile raises for damaged, encrypted and exotic archives.
_DAMAGE = (zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)


@contextmanager
def opened(stream: IO[bytes], kind: str, *, allowance: int) -> Iterator["ZipFile"]:
    """An archive may inflate to `allowance` bytes, or to 100 times its size if that is more."""
    import zipfile

    size = remaining(stream)
    if size is None:
        stream = io.BytesIO(read_up_to(stream, _LARGEST_PIPED))
        size = remaining(stream) or 0
    try:
        with zipfile.ZipFile(stream) as archive:
            _check(archive.infolist(), size, allowance)
            yield archive
    except (zipfile.BadZipFile, *_DAMAGE) as error:
        raise ValueError(
            f"this is not an {kind} file, or it is cut off or damaged ({shorten(str(error))}): "
            "copy or save it again, or give its format"
        ) from None


def blocks(archive: "ZipFile", member: "ZipInfo") -> Iterator[bytes]:
    """A member's bytes. One that goes on past its stated size fails its checksum, or is refused."""
    longer = copy.copy(member)
    longer.file_size += 1
    with archive.open(longer) as stream:
        while block := stream.read(1 << 20):
            yield block
        if stream.tell() != member.file_size:
            raise ValueError(f"{quote(member.filename)} is not of its stated size: save it again")


def check_inflation(inflated: int, size: int, allowance: int, what: str) -> None:
    if inflated > max(allowance, _LARGEST_RATIO * size):
        raise ValueError(
            f"{what} is too large: it would inflate from {size:,} to {inflated:,} bytes, "
            f"and the limit is {_LARGEST_RATIO} times its size; save it uncompressed, or as CSV"
        )


def _check(members: list["ZipInfo"], size: int, allowance: int) -> None:
    if len(members) > _MOST_MEMBERS:
        raise ValueError(f"expected at most {_MOST_MEMBERS} members, found {len(members)}")
    # zipfile cannot inflate the other methods a little at a time.
    if any(m.compress_type not in (_STORED, _DEFLATED) for m in members):
        raise ValueError("the archive is compressed by a method other than deflate: save it again")
    inflated = sum(member.file_size for member in members)
    check_inflation(inflated, size, allowance, "the archive")
    _core.require_memory(inflated, "the inflated archive")
