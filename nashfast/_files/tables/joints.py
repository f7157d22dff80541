"""A dense game from observed payoffs, with repeats averaged and gaps named."""

import math
from collections.abc import Sequence

import numpy as np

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
        raise ValueError(f"{len(players)} players are more than a table's limit of {MOST_PLAYERS}")
    players = _with_one_spelling(players)
    labels = [own.labels for own in players]
    complete = _size(players) <= len(payoffs)
    tally = Tally(list(map(len, labels)), [1] * len(labels), complete=complete)
    tally.record(tally.rows_of(np.stack([own.codes for own in players], 1)), payoffs)

    def name(joint: Sequence[int]) -> str:
        return f"({', '.join(shorten(own[a]) for own, a in zip(labels, joint, strict=True))})"

    if not (complete and tally.repeats.all()):
        gaps = list(map(name, tally.missing()))
        message = f"{tally.lacking('joint actions')}: {', '.join(gaps)}"
        if len(gaps) == 1:
            message = f"the joint action {gaps[0]} is missing"
        if any(own.merged() is not own for own in players):
            message += "; if labels that differ only in case are one action, spell them alike"
        if len(labels) == 2 and set(labels[0]) & set(labels[1]):
            message += "; if these are match-ups, zero_sum=True (--zero-sum) fills in mirror cells"
        raise ValueError(message)
    if len(repeated := np.flatnonzero(tally.repeats > 1)):
        shown = first_few(list(map(name, tally.joints(repeated[:3]))), len(repeated))
        note(f"averaged the repeated rows for {shown}")
    return tally.to_game(player_labels=names, action_labels=labels if labelled else None)


def _with_one_spelling(spelled: Sequence[Actions]) -> list[Actions]:
    """Spellings are merged only where they do not fill the table apart."""
    players, merged = list(spelled), [own.merged() for own in spelled]
    if _size(merged) == _size(spelled) or (seen := distinct(spelled)) == _size(spelled):
        return players
    for k, own in enumerate(merged):
        if distinct([*players[:k], own, *players[k + 1 :]]) == seen:
            players[k] = own
    if seen / _size(players) < _NEARLY_FULL:
        players = merged
    pairs = zip(spelled, players, strict=True)
    dropped = [label for old, new in pairs for label in sorted({*old.labels} - {*new.labels})]
    if dropped and distinct(players) == _size(players):
        note(f"took labels that differ only in case or spacing as one action: {listed(dropped)}")
    return players


def _size(players: Sequence[Actions]) -> int:
    return math.prod(len(own.labels) for own in players)
