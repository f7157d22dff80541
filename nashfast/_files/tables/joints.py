"""A dense game from observed payoffs, with repeats averaged and gaps named."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats
from ...games.arrays import MOST_PLAYERS
from ...games.base import Game
from ...games.tally import Tally
from ..notices import first_few, listed, note, shorten
from .sheet import Actions

# A table that is this full as it is spelled may well have two actions such as "a" and "A".
_NEARLY_FULL = 0.75


def distinct(players: Sequence[Actions]) -> int:
    """How many different joint actions were observed."""
    ranks, size = np.zeros(len(players[0].codes), dtype=np.int64), 1
    for own in players:
        if size > 2**31:
            ranks, size = np.unique(ranks, return_inverse=True)[1], len(ranks)
        ranks, size = ranks * len(own.labels) + own.codes, size * len(own.labels)
    return int(np.count_nonzero(np.diff(np.sort(ranks)))) + 1


def tabulate(
    players: Sequence[Actions], payoffs: Floats, names: Sequence[str] | None, labelled: bool = True
) -> Game:
    """`payoffs` is (observations, players)."""
    if len(players) > MOST_PLAYERS:
        raise ValueError(
            f"expected at most {MOST_PLAYERS} players in a table, found {len(players)}"
        )
    players = _with_one_spelling(players)
    labels = [own.labels for own in players]
    complete = _size(players) <= len(payoffs)
    tally = Tally(list(map(len, labels)), [1] * len(labels), complete=complete)
    tally.record(tally.rows_of(np.stack([own.codes for own in players], 1)), payoffs)

    if not (complete and tally.repeats.all()):
        gaps = [_name(players, joint) for joint in tally.missing()]
        message = f"{tally.lacking('joint actions')}: {', '.join(gaps)}"
        if len(gaps) == 1:
            message = f"the joint action {gaps[0]} is missing"
        advice = "add the rows, or use read_observations, which allows gaps"
        if len(labels) == 2 and set(labels[0]) & set(labels[1]):
            advice = "if these are match-ups, zero_sum=True (--zero-sum) fills in mirror cells"
        if _size([own.merged({}) for own in players]) < _size(players):
            advice = "if labels that differ only in case are one action, spell them alike"
        raise ValueError(f"{message}; {advice}")
    if len(repeated := np.flatnonzero(tally.repeats > 1)):
        note_repeats(players, tally.joints(repeated))
    return tally.to_game(player_labels=names, action_labels=labels if labelled else None)


def note_repeats(players: Sequence[Actions], joints: NDArray[Any], how: str = "") -> None:
    shown = first_few([_name(players, joint) for joint in joints[:3]], len(joints))
    note(f"averaged the repeated rows for {shown}{how}")


def _name(players: Sequence[Actions], joint: Sequence[int]) -> str:
    return f"({', '.join(shorten(own.labels[a]) for own, a in zip(players, joint, strict=True))})"


def _with_one_spelling(spelled: Sequence[Actions]) -> list[Actions]:
    """Spellings are merged only where they do not fill the table apart."""
    players, merged = list(spelled), [own.merged({}) for own in spelled]
    if _size(merged) == _size(spelled) or (seen := distinct(spelled)) == _size(spelled):
        return players
    for k, own in enumerate(merged):
        if distinct([*players[:k], own, *players[k + 1 :]]) == seen:
            players[k] = own
    if seen / _size(players) < _NEARLY_FULL:
        players = merged
    if distinct(players) == _size(players):
        note_spellings(spelled, players)
    return players


def note_spellings(spelled: Sequence[Actions], merged: Sequence[Actions]) -> None:
    pairs = zip(spelled, merged, strict=True)
    if lost := sorted({label for old, new in pairs for label in {*old.labels} - {*new.labels}}):
        note(f"took labels that differ only in case or spacing as one action: {listed(lost)}")


def _size(players: Sequence[Actions]) -> int:
    return math.prod(len(own.labels) for own in players)
