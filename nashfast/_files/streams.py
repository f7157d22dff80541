"""Reading from files and pipes alike."""

import io
from typing import IO, Any

_BLOCK = 1 << 20


def remaining(stream: IO[bytes]) -> int | None:
    """How many bytes are left, if that can be known without reading them."""
    raw = stream.raw if isinstance(stream, io.BufferedReader | io.BufferedRandom) else stream
    if not (isinstance(raw, io.FileIO | io.BytesIO) and stream.seekable()):
        return None
    position = stream.tell()
    return stream.seek(0, io.SEEK_END) - stream.seek(position)


def read_up_to(stream: IO[bytes], size: int) -> bytearray:
    """Unlike `read(size)`, this takes memory only for the bytes that are there."""
    data = bytearray()
    while block := stream.read(min(size - len(data), _BLOCK)):
        data += block
    return data


def rewound(stream: IO[bytes], head: bytes) -> IO[bytes]:
    """The stream as it was before `head` was read, even if it is a pipe."""
    if remaining(stream) is not None:
        stream.seek(stream.tell() - len(head))
        return stream
    return io.BufferedReader(_Replay(head, stream))


class _Replay(io.RawIOBase):
    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(block)] = block
        return len(block)
