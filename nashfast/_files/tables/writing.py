"""A game as the rows of a table."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ..._base.notices import notify
from ...games.arrays import MOST_PLAYERS
from ...games.base import Game
from ..labels import Relabeller
from . import tuples
from .sheet import normalised

_MOST_COLUMNS = 16384
_ROWS_A_BATCH = 1 << 14

Cell = TypeVar("Cell")


def rows(
    game: Game,
    grid: bool,
    label: Callable[[str], Cell],
    number: Callable[[float], Cell],
    pair: Callable[[str], Cell],
) -> Iterator[list[Cell]]:
    """`label`, `number` and `pair` make the cell for a label, a payoff and a grid's payoffs."""
    dense = game.to_dense()
    if len(dense.shape) > MOST_PLAYERS:
        raise ValueError(f"a table holds at most {MOST_PLAYERS} players: write .npz or .nfg")
    relabel = Relabeller(_readable, distinct=True)
    players = relabel(dense.player_labels)
    actions = [relabel(own) for own in dense.action_labels]
    relabel.report("a table can hold")
    if grid:
        yield from _grids(dense, players, actions, label, pair)
        return
    yield [label(name) for name in (*players, *(f"{name} payoff" for name in players))]
    joints = itertools.product(*map(range, dense.shape))
    cells = [[label(name) for name in own] for own in actions]
    while batch := list(itertools.islice(joints, _ROWS_A_BATCH)):
        for joint, payoffs in zip(batch, dense.payoffs(np.array(batch)).tolist(), strict=True):
            yield [*map(list.__getitem__, cells, joint), *map(number, payoffs)]


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0")


def unmistakable_text(value: float) -> str:
    """With a fourth decimal where three could be taken for thousands."""
    text = number_text(value)
    return text + "0" if text[-4:-3] == "." and 1 <= abs(value) < 1000 else text


def _grids(
    game: Game,
    players: list[str],
    actions: list[list[str]],
    label: Callable[[str], Cell],
    pair: Callable[[str], Cell],
) -> Iterator[list[Cell]]:
    if len(game.shape) not in (2, 3) or game.shape[2:] == (1,) or game.shape[1] >= _MOST_COLUMNS:
        raise ValueError(
            f"grid: a game of shape {game.shape} does not fit one; grids are for two players, or "
            f"three if the third has a choice, and have under {_MOST_COLUMNS} columns; omit grid"
        )
    named = game._labels.given()["player_labels"] is not None
    # Where labels look like payoffs, only an empty corner shows that they are labels.
    like_payoffs = any(tuples.is_tuple(name) for own in actions for name in own)
    cornered = len(players) == 2 and not like_payoffs and "\\" not in "".join(players)
    if named and not cornered:
        notify("this grid has no place for the players' labels, so they were left out")
    corners = actions[2] if len(players) == 3 else [" \\ ".join(players) * (named and cornered)]
    payoffs = game.to_array().reshape(len(players), *game.shape[:2], -1)
    for third, corner in enumerate(corners):
        if third:
            yield []
        if like_payoffs and corner:
            yield [label(corner)]
        yield [label("" if like_payoffs else corner), *map(label, actions[1])]
        for name, cells in zip(actions[0], payoffs[..., third].transpose(1, 2, 0), strict=True):
            texts = (", ".join(map(unmistakable_text, cell)) for cell in cells.tolist())
            yield [label(name), *map(pair, texts)]


def _readable(label: str) -> str:
    """As a reader will see it: trimmed, and without the characters that XML forbids."""
    return re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", normalised(label)).strip()
