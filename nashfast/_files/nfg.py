"""Gambit's .nfg."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import IO

from .. import _core
from ..games.base import DenseGame, Game
from .encodings import decode_narrow, narrow_reader
from .labels import Relabeller

_NUMBERS_A_LINE = 1 << 12


def read(stream: IO[bytes], options: object = None) -> DenseGame:
    kernel, players, actions = _core.read_nfg(narrow_reader(stream))
    # Gambit's way to leave everything unnamed is to write empty labels.
    return DenseGame._of(
        kernel,
        map(decode_narrow, players) if any(players) else None,
        [map(decode_narrow, own) for own in actions] if any(map(any, actions)) else None,
    )


def write(game: Game, stream: IO[bytes], *, outcomes: bool = False) -> None:
    dense = game.to_dense()
    relabel = Relabeller(_acceptable)
    players = _label_list(relabel(dense.player_labels))
    if dense._labels.given()["action_labels"] is None:
        actions = " ".join(map(str, dense.shape))
    else:
        actions = "\n".join(_label_list(relabel(own)) for own in dense.action_labels)
    relabel.report("Gambit accepts")

    stream.write(f'NFG 1 R "" {players}\n{{ {actions} }}\n\n'.encode())
    if not outcomes:
        _core.write_listing(dense._kernel, False, "", "\n", stream.write)
        return
    stream.write(b"{\n")
    _core.write_listing(dense._kernel, False, '{ "" ', " }\n", stream.write)
    stream.write(b"}\n")
    numbers = range(1, math.prod(dense.shape) + 1)
    for first in range(0, len(numbers), _NUMBERS_A_LINE):
        line = " ".join(map(str, numbers[first : first + _NUMBERS_A_LINE]))
        stream.write(line.encode() + b"\n")


def _label_list(labels: Sequence[str]) -> str:
    return "{ " + " ".join('"' + label.replace('"', '\\"') + '"' for label in labels) + " }"


def _acceptable(label: str) -> str:
    """Printable ASCII with single spaces inside, and no backslash that Gambit would misread."""
    letters = (c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    text = " ".join("".join(letters).split())
    text = re.sub(r"[^ -~]", lambda match: f"U+{ord(match[0]):04X}", text)
    return re.sub(r'\\(?=[\\"]|$)', "/", text)
