"""GameTracer's .gam, which has no labels."""

from typing import IO

from .. import _core
from ..games.base import DenseGame, Game
from .encodings import narrow_reader
from .labels import notify_of_lost_labels


def read(stream: IO[bytes], options: object) -> DenseGame:
    return DenseGame._of(_core.read_gam(narrow_reader(stream)))


def write(game: Game, stream: IO[bytes]) -> None:
    dense = game.to_dense()
    notify_of_lost_labels(game, "gam")
    stream.write(f"{len(dense.shape)}\n{' '.join(map(str, dense.shape))}\n\n".encode())
    _core.write_listing(dense._kernel, True, "", "\n", stream.write)
