"""Text files as UTF-8, however they were saved."""

import codecs
from collections.abc import Callable
from typing import IO

from .streams import read_up_to, remaining

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD = 64


def read_text(stream: IO[bytes], limit: int) -> str:
    """All of a stream, unless that is more than `limit` bytes."""
    size = remaining(stream)
    data = b"" if size and size > limit else read_up_to(stream, limit + 1)
    if max(len(data), size or 0) > limit:
        raise ValueError(
            f"the file is larger than the limit of {limit / 1e9:g} GB: use .npz or .nfg"
        )
    return decode(bytes(data))


def decode(data: bytes) -> str:
    """UTF-16 or UTF-32 where the first bytes say so, or else as `decode_narrow`."""
    wide = _wide_encoding(data[:_HEAD])
    return data.decode(wide) if wide else decode_narrow(data.removeprefix(codecs.BOM_UTF8))


def decode_narrow(data: bytes) -> str:
    """UTF-8 if it is valid, or else Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="backslashreplace")


def narrow_reader(stream: IO[bytes]) -> Callable[[int], bytes]:
    """A `read` for the kernels: it drops a byte-order mark, and turns UTF-16 into UTF-8."""
    head = stream.read(_HEAD)
    wide = _wide_encoding(head)
    decoder = codecs.getincrementaldecoder(wide)() if wide else None
    pending = [head.removeprefix(codecs.BOM_UTF8)]

    def read(size: int) -> bytes:
        while True:
            block = pending.pop() if pending else stream.read(size // 2)
            text = decoder.decode(block, not block).encode() if decoder else block
            if text or not block:
                return text

    return read


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each ASCII character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
