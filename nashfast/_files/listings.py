"""Games that other programs list in plain text: lrsnash's input, and GAMUT's simple output."""

import re

import numpy as np

from .. import _core
from .._base.types import Floats
from ..games.base import DenseGame, Game
from .notices import quote
from .options import SAY_WHICH, Options
from .tables.joints import tabulate
from .tables.sheet import Actions

_HEAD = 1 << 16
_JOINT = r"\[([\d\s]+)\]\s*:\s*\[([^\]]*)\]"


def read(text: str, options: Options) -> Game | None:
    """None if the text is neither."""
    first = next((line for _, line in _lines(text[:_HEAD])), "")
    if re.fullmatch(_JOINT, first):
        options.check((), "GAMUT's simple output")
        return _gamut(text)
    counts = re.fullmatch(r"([1-9]\d{0,8})[ \t]+([1-9]\d{0,8})", first)
    return _lrsnash(text, int(counts[1]), int(counts[2]), options) if counts else None


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, text.splitlines()), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def _numbers(line: str, number: int) -> Floats:
    values = _core.parse_numbers(line.split(), ".")
    if np.isnan(values).any():
        word = line.split()[int(np.isnan(values).argmax())]
        raise ValueError(f"line {number}: expected a finite number, found {quote(word)}")
    return values


def _lrsnash(text: str, rows: int, columns: int, options: Options) -> Game | None:
    """The numbers of actions, and then both matrices with the row player's actions as rows."""
    lines = _lines(text)[1:]
    sizes = [len(line.split()) for _, line in lines]
    # A bare matrix with two columns starts in the same way.
    if set(sizes) <= {2} and (options.one_matrix or sum(sizes) != 2 * rows * columns):
        return None
    # So does a grid with two numbers for its header.
    if options.one_matrix and set(sizes) == {3} and text.lstrip("\r\n")[0].isspace():
        return None
    if sum(sizes) != 2 * rows * columns:
        if options.one_matrix or any(re.search(r"[^-+\d\s./eE]", line) for _, line in lines):
            return None
        raise ValueError(
            f"the first line promises two {rows} by {columns} matrices, as in lrsnash's format, "
            f"but {sum(sizes)} numbers follow it; for a bare matrix, {SAY_WHICH}"
        )
    options.check((), "lrsnash's format, which has both players' payoffs")
    payoffs = np.concatenate([_numbers(line, number) for number, line in lines])
    return DenseGame(payoffs.reshape(2, rows, columns))


def _gamut(text: str) -> Game:
    """A line such as "[1  2] : [ 3.0 0.5 ]" for each joint action, with actions counted from 1."""
    joints, payoffs = [], []
    for number, line in _lines(text):
        found = re.fullmatch(_JOINT, line)
        if not found:
            raise ValueError(f"line {number}: expected [actions] : [payoffs], found {quote(line)}")
        joints.append(_numbers(found[1], number))
        payoffs.append(_numbers(found[2], number))
        if not 0 < len(joints[-1]) == len(payoffs[-1]) == len(joints[0]):
            raise ValueError(f"line {number}: expected an action and a payoff for each player")
        if not ((joints[-1] >= 1) & (joints[-1] <= len(text))).all():
            raise ValueError(f"line {number}: actions are counted from 1, and none is skipped")
    actions = np.array(joints, np.int64).T - 1
    shape = actions.max(axis=1) + 1
    # Only the comment shows that a file was cut off after a whole block of lines.
    stated = re.search(r"(?m)^#\s*Actions:((?:[ \t]+\d{1,9})+)\s*$", text[:_HEAD])
    if stated and list(map(int, stated[1].split())) != shape.tolist():
        raise ValueError(
            f"the comment gives the numbers of actions as {quote(stated[1].split())}, but the "
            f"lines have {quote(shape.tolist())}: the file may be cut off, so copy it again"
        )
    labels = [list(map(str, range(1, m + 1))) for m in shape]
    return tabulate(list(map(Actions, labels, actions)), np.array(payoffs), None, labelled=False)
