"""A checkpoint's bytes: NumPy's .npz without pickles, its SHA-256 digest, and perhaps a tail.

The tail has the simulator's latest answers. To append one is far cheaper than to write anew.
"""

import io
from typing import Any

import numpy as np

from .._base.atomic import replacing
from .run import State

# NumPy still finds an archive that ends within 64 KiB of the file's end.
LONGEST_TAIL = 60_000
TAIL_MARK = b"\nnashfast calls\n"
_DIGEST_BYTES = 32


def write(path: str, arrays: dict[str, Any]) -> None:
    import hashlib

    archive, digest = io.BytesIO(), hashlib.sha256()
    np.savez(archive, **arrays)
    archive.seek(0)
    with replacing(path) as stream:
        # In pieces, between which Ctrl-C is heard.
        while piece := archive.read(1 << 22):
            stream.write(piece)
            digest.update(piece)
        stream.write(digest.digest())


def append(path: str, content: bytes) -> None:
    with open(path, "r+b") as stream:
        stream.seek(0, io.SEEK_END)
        stream.write(content)


def read(path: str) -> tuple[State, bytes] | None:
    """The arrays and the tail, or None if the digest is wrong."""
    import hashlib

    with open(path, "rb") as stream:
        content, _, tail = stream.read().partition(TAIL_MARK)
    if hashlib.sha256(memoryview(content)[:-_DIGEST_BYTES]).digest() != content[-_DIGEST_BYTES:]:
        return None
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return dict(archive), tail
