"""Quick answers for a table of (configurations, actions), which spare most actions a program."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.deadline import Deadline
from .._base.types import Floats, Ints

_Mask: TypeAlias = NDArray[np.bool_]

_MOST_SWEEPS, _PRODUCTS_AT_ONCE = 12, 2**29


def unexplained(table: Floats, rounding: Floats, alone: bool, deadline: Deadline) -> Ints:
    """The actions that were not found to be a best reply to a belief, or `alone` the only one.

    `rounding` bounds the error of a difference in each row.
    """
    best, worst = table.max(axis=1, keepdims=True), table.min(axis=1, keepdims=True)
    rounding = rounding[:, None]
    is_best = table >= best - alone * rounding
    if alone:
        is_best = is_best[is_best.sum(axis=1) == 1]
    actions = np.flatnonzero(~is_best.any(axis=0))
    if not len(actions):
        return actions
    spread = np.where(best > worst, best - worst, np.inf)
    scaled, doubt = (table - best) / spread, (rounding / spread).ravel() + 1e-10
    batches = np.array_split(
        actions, min(len(actions), 1 + len(actions) * table.size // _PRODUCTS_AT_ONCE)
    )
    return np.concatenate([_outside_beliefs(scaled, doubt, own, deadline) for own in batches])


def _outside_beliefs(scaled: Floats, doubt: Floats, actions: Ints, deadline: Deadline) -> Ints:
    """Multiplicative weights (Freund and Schapire, 1999), for all these actions at once."""
    own = scaled[:, actions].T
    logits = 8 * (own - scaled.mean(axis=1))
    for _ in range(_MOST_SWEEPS):
        deadline.check()
        beliefs = np.exp(logits - logits.max(axis=1, keepdims=True))
        earned = beliefs @ scaled
        earned[np.arange(len(actions)), actions] = -np.inf
        left = (beliefs * (own - doubt)).sum(axis=1) <= earned.max(axis=1)
        if left.all() or not left.any():
            return np.compress(left, actions)
        actions, own = actions[left], own[left]
        logits = logits[left] + 2 * (own - scaled[:, earned.argmax(axis=1)[left]].T)
    return actions


def first_copies(payoffs: Floats) -> Ints:
    """For each action, the first with the same payoffs."""
    firsts: dict[bytes, int] = {}
    columns = np.moveaxis(payoffs, -1, 0)
    return np.array([firsts.setdefault(own.tobytes(), a) for a, own in enumerate(columns)])


def open_rows(leads: Floats, deadline: Deadline) -> _Mask:
    """The rows that decide strict dominance.

    Enough weight on a rival that is never behind wins every row in which it is ahead. Repeating
    that finds mixtures whose weights span more digits than a float has.
    """
    rows, behind, ahead = np.ones(len(leads), np.bool_), leads < 0, leads > 0
    losses = behind.sum(axis=0)
    while (won := rows & ahead[:, losses == 0].any(axis=1)).any():
        deadline.check()
        rows &= ~won
        losses -= behind[won].sum(axis=0)
    return rows


def useful_rivals(leads: Floats, deadline: Deadline) -> _Mask:
    """For weak dominance. Where no rival is ahead, none that is behind can have any weight."""
    return open_rows(-leads.T, deadline)
