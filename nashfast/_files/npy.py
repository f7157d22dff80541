"""NumPy's .npy, with the payoffs in shape (players, m_1, ..., m_n). Nothing is unpickled."""

import io
import math
import warnings
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..games.base import DenseGame, Game
from .labels import notify_of_lost_labels
from .notices import quote
from .options import Options
from .streams import read_up_to, remaining

_LONGEST_HEADER = 10_000
_SAVE_IT = "write it again with numpy.save"


def read(stream: IO[bytes], options: Options) -> DenseGame:
    return options.game_of(read_array(stream))


def write(game: Game, stream: IO[bytes]) -> None:
    payoffs = game.to_array()
    notify_of_lost_labels(game, "npy")
    np.lib.format.write_array_header_1_0(stream, np.lib.format.header_data_from_array_1_0(payoffs))
    stream.write(payoffs.reshape(-1).view(np.uint8).data)


def read_array(stream: IO[bytes], size: int | None = None) -> NDArray[Any]:
    """An array of real numbers that is all of the stream, which has at most `size` bytes."""
    shape, fortran, dtype = _header(stream)
    if dtype.kind not in "fiub":
        cause = "pickled objects, which are never loaded" if dtype.hasobject else quote(dtype)
        raise ValueError(f"expected an array of real numbers, found {cause}")
    if not all(0 <= length < 2**62 for length in shape):
        raise ValueError(f"the array's shape, {quote(shape)}, is impossible: {_SAVE_IT}")
    promised = math.prod(shape) * dtype.itemsize
    _core.require_memory(float(min(promised, 10**300)), f"an array of shape {quote(shape)}")
    size = remaining(stream) if size is None else size
    data = read_up_to(stream, promised + 1) if size is None or size >= promised else bytearray()
    if len(data) != promised:
        cause = "is cut off: it has less" if len(data) < promised else "has more"
        raise ValueError(f"the file {cause} than its header's {promised:,} bytes: {_SAVE_IT}")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran else "C")


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    # NumPy would read as much as the header's stated length, and only then check it.
    start = bytes(read_up_to(stream, 8))
    if start[:6] != b"\x93NUMPY" or start[6:] not in (b"\1\0", b"\2\0", b"\3\0"):
        raise ValueError(f"this is not an .npy file: {_SAVE_IT}, or give its format")
    length = int.from_bytes(read_up_to(stream, 2 if start[6] == 1 else 4), "little")
    if length > _LONGEST_HEADER:
        raise ValueError(f"the array's header is longer than the limit: {_SAVE_IT}")
    header = io.BytesIO(length.to_bytes(4, "little") + read_up_to(stream, length))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.lib.format.read_array_header_2_0(header)
    # NumPy has no one exception for a faulty header.
    except Exception:
        raise ValueError(f"the array's header is cut off or damaged: {_SAVE_IT}") from None
