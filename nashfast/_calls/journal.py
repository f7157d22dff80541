"""The answers to a simulator's calls since a run's state was last kept.

A resumed run makes the same calls again, with the same seeds, and gets these answers for free.
"""

import struct
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Ints
from .function import Watched

# A record is this header and float64 payoffs. It holds the call's seed, the CRC-32 of its actions,
# and the CRC-32 and the length of the payoffs' bytes.
_HEADER = struct.Struct("<QIIQ")


class Journal:
    def __init__(self, on_record: Callable[[bytes], None]) -> None:
        self._on_record = on_record
        self._earlier: dict[tuple[int, int], bytes] = {}  # by seed and actions, not yet asked again
        self._recent: list[bytes] = []
        self._has_moved_on = False

    def load(self, content: bytes) -> None:
        """Takes the records as far as they are whole."""
        start = 0
        while (body := start + _HEADER.size) <= len(content):
            seed, actions, check, length = _HEADER.unpack_from(content, start)
            if not length or zlib.crc32(content[body : body + length]) != check:
                return
            self._earlier[seed, actions] = content[start : body + length]
            start = body + length

    def dump(self) -> bytes:
        return b"".join([*self._earlier.values(), *self._recent])

    def begin_chunk(self) -> None:
        """Forgets what a kept state has absorbed, and what a run that went another way left."""
        self._recent = []
        if self._has_moved_on:
            self._earlier = {}

    def serve(self, make_calls: Callable[[Any], None], calls: _core.Calls) -> None:
        """Answers the calls that it knows, and records the answers that `make_calls` gives."""
        seeds, unknown = {seed for seed, _ in self._earlier}, []
        for call in range(len(calls)):
            # To look at a call's actions counts as asking it.
            seed = calls.seed(call)
            key = seed, _checksum(calls.actions(call)) if seed in seeds else -1
            if record := self._earlier.pop(key, None):
                self._recent.append(record)
                calls.answer(call, np.frombuffer(record[_HEADER.size :], "<f8"))
            else:
                unknown.append(call)
        make_calls(Watched(calls, unknown, self._add))

    def _add(self, seed: int, actions: Ints, payoffs: NDArray[Any]) -> None:
        body = payoffs.astype("<f8", copy=False).tobytes()
        record = _HEADER.pack(seed, _checksum(actions), zlib.crc32(body), len(body)) + body
        self._recent.append(record)
        self._has_moved_on = True
        self._on_record(record)


def _checksum(actions: Ints) -> int:
    return zlib.crc32(actions.astype("<i4").data)
