"""A dense game from observed payoffs, with repeats averaged and gaps named."""

import itertools
import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats, Ints
from ...games.dense import DenseGame
from ..notices import first_few, notify, quote, shorten

# NumPy 1's limit on axes, less the one for the player.
MOST_PLAYERS = 31
# A table that is this full as it is spelled may well have two actions such as "a" and "A".
_NEARLY_FULL = 0.75
_TOTALS = {"total", "totals", "grand total", "sum"}


def folded(label: str) -> str:
    """The same for all spellings that differ in case, spaces or the encoding of accents."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


@dataclass
class Actions:
    """One player's labels in the order of first appearance, and each observation's among them."""

    labels: list[str]
    codes: Ints

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Actions":
        known: dict[str, int] = {}
        codes = [known.setdefault(text, len(known)) for text in texts]
        return cls(list(known), np.array(codes, dtype=np.int64))

    def merged(self) -> "Actions":
        """With each action under the first of its spellings."""
        keys = Actions.of([folded(label) for label in self.labels])
        if len(keys.labels) == len(self.labels):
            return self
        firsts = np.unique(keys.codes, return_index=True)[1]
        return Actions([self.labels[first] for first in firsts], keys.codes[self.codes])


def distinct(players: Sequence[Actions]) -> int:
    """How many different joint actions were observed."""
    ranks, size = np.zeros(len(players[0].codes), dtype=np.int64), 1
    for own in players:
        if size > 2**31:
            ranks, size = np.unique(ranks, return_inverse=True)[1], len(ranks)
        ranks, size = ranks * len(own.labels) + own.codes, size * len(own.labels)
    return int(np.count_nonzero(np.diff(np.sort(ranks)))) + 1


def tabulate(
    players: Sequence[Actions], payoffs: Floats, player_labels: Sequence[str] | None
) -> DenseGame:
    """`payoffs` is (players, observations)."""
    if len(players) > MOST_PLAYERS:
        raise ValueError(f"{len(players)} players are more than a table's limit of {MOST_PLAYERS}")
    players = _with_one_spelling(players)
    shape = [len(own.labels) for own in players]
    joint = np.ravel_multi_index([own.codes for own in players], shape)
    table = np.empty((len(players), math.prod(shape)))
    table[:, joint] = payoffs
    if len(joint) > table.shape[1]:
        repeats = np.bincount(joint)
        # Averaging the differences from one observation keeps equal observations exact.
        for own, observed in zip(table, payoffs, strict=True):
            own += np.bincount(joint, observed - own[joint]) / repeats
        repeated = np.flatnonzero(repeats > 1)
        names = (_name(players, np.unravel_index(index, shape)) for index in repeated)
        notify(f"averaged the repeated rows for {first_few(names, len(repeated))}")
    warn_of_totals([own.labels for own in players])
    return DenseGame(
        table.reshape(-1, *shape),
        player_labels=player_labels,
        action_labels=[own.labels for own in players],
    )


def warn_of_totals(action_labels: Sequence[Sequence[str]]) -> None:
    """A row or column of totals can look like any other."""
    for *_, last in action_labels:
        if folded(last) in _TOTALS:
            notify(f"{quote(last)} was read as an action; remove it if it holds totals")


def _with_one_spelling(spelled: Sequence[Actions]) -> list[Actions]:
    """Labels that fill the table. Spellings are merged only where they do not fill it apart."""
    players, seen = list(spelled), distinct(spelled)
    if seen == _size(players):
        return players
    for k, own in enumerate(players):
        merged = own.merged()
        if merged is not own and distinct([*players[:k], merged, *players[k + 1 :]]) == seen:
            players[k] = merged
    if seen < _size(players) and seen / _size(players) < _NEARLY_FULL:
        players = [own.merged() for own in players]
        seen = distinct(players)
    if seen < _size(players):
        raise ValueError(_describe_gaps(players, _size(players) - seen))
    dropped = [
        label
        for before, after in zip(spelled, players, strict=True)
        for label in sorted(set(before.labels) - set(after.labels))
    ]
    if dropped:
        notify(
            "took labels that differ only in case or spacing as one action: "
            + first_few(map(quote, dropped), len(dropped))
        )
    return players


def _size(players: Sequence[Actions]) -> int:
    return math.prod(len(own.labels) for own in players)


def _describe_gaps(players: Sequence[Actions], count: int) -> str:
    names = first_few((_name(players, joint) for joint in _missing(players)), count)
    message = f"the joint action {names} is missing"
    if count > 1:
        size = _size(players)
        share = f"{count:,} of the {size:,}" if size < 1e15 else f"almost all of the {size:.3g}"
        message = f"{share} joint actions are missing: {names}"
    if any(own.merged() is not own for own in players):
        message += "; if labels that differ only in case are one action, spell them alike"
    return message


def _missing(players: Sequence[Actions]) -> Iterator[tuple[int, ...]]:
    seen = set(zip(*(own.codes.tolist() for own in players), strict=True))
    joints = itertools.product(*(range(len(own.labels)) for own in players))
    return (joint for joint in joints if joint not in seen)


def _name(players: Sequence[Actions], joint: Sequence[int | np.intp]) -> str:
    labels = (own.labels[action] for own, action in zip(players, joint, strict=True))
    return f"({', '.join(map(shorten, labels))})"
