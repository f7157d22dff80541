"""The one store of observed payoffs: their counts, means and spreads by joint action.

Joint actions that differ only in the order of a role's players share a row, and a row has a
column for each group of players who take the same action. A group's mean payoff in one query is
one observation, as its members' payoffs need not be independent.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats, Ints
from .base import DenseGame, Game
from .symmetric import SymmetricGame, played

_BATCH_PAYOFFS = 1 << 21


def count_joints(shape: Sequence[int], counts: Sequence[int]) -> float:
    """Of the joint actions that differ in their counts. It may be infinite."""
    return math.prod(map(_core.count_multisets, shape, counts))


class Tally:
    """Rows are made as joint actions arrive or, if `complete`, all at once and in order of rank.

    repeats: each row's queries. gaps: how many of those gave a column no payoff.
    means, squares: of a column's payoffs, and the sum of their squared deviations.
    The arrays may go on beyond `rows`.
    """

    def __init__(self, shape: Sequence[int], counts: Sequence[int], *, complete: bool = False):
        self.shape, self.counts = tuple(shape), tuple(counts)
        self._first_columns = [0, *itertools.accumulate(map(min, shape, counts))]
        self.width, self.batch = self._first_columns[-1], max(_BATCH_PAYOFFS // sum(counts), 1)
        size = count_joints(shape, counts) if complete else 0
        needed = min(16 * size * (self.width + 1), 1e300)
        _core.require_memory(needed, f"a table of {size:.3g} joint actions")
        self.rows, self._ranking = int(size), _core.Ranking(shape, counts) if complete else None
        self._joints = np.empty((0, sum(counts)), np.int32)
        self._keys, self._rows_by_key = self._keys_of(self._joints), np.empty(0, np.int64)
        # Zeros take no memory until they are written, and most tables have no gap and no spread.
        self.repeats: Ints = np.zeros(self.rows, np.int64)
        self.gaps: Ints = np.zeros((self.rows, self.width), np.int64)
        self.means, self.squares = np.zeros(self.gaps.shape), np.zeros(self.gaps.shape)

    def by_role(self, array: NDArray[Any]) -> list[NDArray[Any]]:
        """Views of a (batch, players) array."""
        return np.split(array, np.cumsum(self.counts[:-1], dtype=int), axis=1)

    def order(self, joints: NDArray[Any]) -> Ints:
        """For each joint action, the order of the players that sorts it within each role."""
        starts = np.repeat(np.cumsum(self.shape) - self.shape, self.counts)
        return np.argsort(joints + starts, axis=1, kind="stable")

    def joints(self, rows: Ints) -> NDArray[np.int32]:
        """Each row's joint action, sorted within each role."""
        return self._ranking.unrank(rows) if self._ranking else self._joints[rows]

    def rows_of(self, joints: NDArray[Any]) -> Ints:
        """The rows of valid, sorted joint actions. Those that are new get one."""
        if self._ranking:
            return self._ranking.rank(joints)
        keys, firsts, which = np.unique(
            self._keys_of(joints), return_index=True, return_inverse=True
        )
        places = np.searchsorted(self._keys, keys)
        old = places < len(self._keys)
        old[old] = self._keys[places[old]] == keys[old]
        rows, new = np.empty(len(keys), np.int64), np.flatnonzero(~old)
        rows[old] = self._rows_by_key[places[old]]
        if not len(new):
            return rows[which]
        rows[new[np.argsort(firsts[new])]] = self.rows + np.arange(len(new))
        self._keys = np.insert(self._keys, places[new], keys[new])
        self._rows_by_key = np.insert(self._rows_by_key, places[new], rows[new])
        self.rows += len(new)
        if self.rows > len(self.repeats):
            room = max(self.rows, 2 * len(self.repeats)) - len(self.repeats)
            for name in ("repeats", "gaps", "means", "squares", "_joints"):
                own = vars(self)[name]
                vars(self)[name] = np.pad(own, [(0, room), (0, 0)][: own.ndim])
        self._joints[rows[new]] = joints[firsts[new]]
        return rows[which]

    def _keys_of(self, joints: NDArray[Any]) -> NDArray[Any]:
        """The shortest integers that suffice, as those sort many times faster than bytes."""
        if np.dot(np.log2(self.shape), self.counts) < 62:
            sizes = np.repeat(self.shape, self.counts).astype(np.int64)
            keys = joints @ (np.cumprod(sizes) // sizes)
            return np.asarray(keys, np.min_scalar_type(sizes.prod()))
        return np.ascontiguousarray(joints, np.int32).view(f"V{4 * joints.shape[1]}").ravel()

    def columns(self, joints: NDArray[Any]) -> Ints:
        """Each player's: that of their action, or in a role of few players its first taker's."""
        parts = []
        for chosen, m, first in zip(
            self.by_role(joints), self.shape, self._first_columns, strict=False
        ):
            if m > chosen.shape[1]:
                leads = np.diff(chosen, axis=1, prepend=-1) > 0
                chosen = np.maximum.accumulate(leads * np.arange(chosen.shape[1]), axis=1)
            parts.append(chosen + first)
        return np.hstack(parts, dtype=np.int64)

    def folded(self, joints: NDArray[Any], payoffs: Floats) -> Floats:
        """(batch, width), from the payoffs of sorted joint actions. NaN is no payoff."""
        if max(self.counts) == 1:
            return payoffs
        cells = (self.columns(joints) + self.width * np.arange(len(joints))[:, None]).ravel()
        starts = np.flatnonzero(np.diff(cells, prepend=-1))
        pivots = np.fmax.reduceat(payoffs.ravel(), starts)
        offsets, present = _offsets(payoffs.ravel(), pivots, starts)
        values = np.zeros((len(joints), self.width))
        values.flat[cells[starts]] = pivots + np.add.reduceat(offsets, starts) / present.clip(1)
        return values

    def record(self, rows: Ints, values: Floats) -> None:
        """Adds one query to each of the `rows`, with its folded payoffs."""
        if (rows[1:] < rows[:-1]).any():
            order = np.argsort(rows.astype(np.min_scalar_type(self.rows)), kind="stable")
            rows, values = rows[order], values[order]
        if not (
            (rows[1:] == rows[:-1]).any() or self.repeats[rows].any() or np.isnan(values).any()
        ):
            # Every row at once is much quicker to write as a slice.
            at = slice(len(rows)) if len(rows) == self.rows else rows
            self.means[at], self.repeats[at] = values, 1
            return
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        own, added = rows[starts], np.diff(starts, append=len(rows))
        before = self.repeats[own, None] - self.gaps[own]
        pivots = np.where(before, self.means[own], np.nan_to_num(np.fmax.reduceat(values, starts)))
        offsets, present = _offsets(values, pivots, starts)
        total = np.add.reduceat(offsets, starts)
        shift = total / (before + present).clip(1)
        with np.errstate(over="ignore", invalid="ignore"):
            self.squares[own] += (np.add.reduceat(offsets**2, starts) - shift * total).clip(0)
        self.means[own] = pivots + shift
        self.repeats[own] += added
        if (present < added[:, None]).any():
            self.gaps[own] += added[:, None] - present

    def moved(self, shape: Sequence[int], places: Sequence[Ints]) -> "Tally":
        """The same observations in a game whose action `places[role][a]` is this one's a."""
        tally, rows = Tally(shape, self.counts), np.arange(self.rows)
        before = self.joints(rows)
        after = np.hstack(list(map(np.take, places, self.by_role(before))))
        order = tally.order(after)
        after = np.take_along_axis(after, order, 1)
        tally.rows_of(after)
        old, new = np.take_along_axis(self.columns(before), order, 1), tally.columns(after)
        tally.repeats[:] = self.repeats[rows]
        for name in ("gaps", "means", "squares"):
            vars(tally)[name][rows[:, None], new] = vars(self)[name][rows[:, None], old]
        return tally

    def whole_rows(self) -> Ints:
        """Those that have a payoff for every player."""
        return np.flatnonzero((self.gaps.max(axis=1) < self.repeats)[: self.rows])

    def missing(self) -> Iterator[tuple[int, ...]]:
        """The first three joint actions that lack a player's payoff, if there are so many."""
        seen = set(map(tuple, self.joints(self.whole_rows()).tolist()))
        _core.require_memory(50 * sum(self.counts), "a joint action")
        roles = map(itertools.combinations_with_replacement, map(range, self.shape), self.counts)
        joints = itertools.product(*(itertools.islice(own, len(seen) + 3) for own in roles))
        flat = (tuple(itertools.chain(*joint)) for joint in joints)
        return itertools.islice((joint for joint in flat if joint not in seen), 3)

    def lacking(self, what: str) -> str:
        """Such as "2 of the 9 joint actions are missing", or nothing if none is."""
        size, seen = count_joints(self.shape, self.counts), len(self.whole_rows())
        if size > 1e15:
            total = f"{size:.3g}" if math.isfinite(size) else "over 1e300"
            return f"all but {seen:,} of the {total} {what} are missing"
        count = int(size) - seen
        verb = "is" if count == 1 else "are"
        return f"{count:,} of the {int(size):,} {what} {verb} missing" if count else ""

    def to_game(self, *, roles: bool = False, **labels: Any) -> Game:
        """Of the means, when none is missing. It is dense if it can be, unless `roles`."""
        ranking, means = self._ranking or _core.Ranking(self.shape, self.counts), self.means
        if not self._ranking:
            means = means[np.argsort(ranking.rank(self._joints[: self.rows]))]
        if max(self.counts) == 1 and not roles:
            return DenseGame([own.reshape(self.shape) for own in means.T], **labels)

        def payoffs(role: int, others: Ints) -> Floats:
            if len(others) > self.batch:
                return np.vstack([payoffs(role, part) for part in np.array_split(others, 2)])
            m, n, first = self.shape[role], self.counts[role], sum(self.counts[:role])
            rivals, result = played(self.shape, others), np.empty((len(others), m))
            for action in range(m):
                joints = np.insert(rivals, first, action, axis=1)
                joints[:, first : first + n].sort(axis=1)
                column = action if m <= n else (joints[:, first : first + n] < action).sum(axis=1)
                result[:, action] = means[ranking.rank(joints), self._first_columns[role] + column]
            return result

        return SymmetricGame.from_function(payoffs, counts=self.counts, shape=self.shape, **labels)


def _offsets(values: Floats, pivots: Floats, starts: Ints) -> tuple[Floats, Ints]:
    """Each value less its run's pivot, or 0 for NaN, and how many numbers each run has.

    Averaging these keeps equal payoffs exact, and a small spread accurate beside a large mean.
    """
    offsets = values - np.repeat(pivots, np.diff(starts, append=len(values)), axis=0)
    absent = np.isnan(offsets)
    offsets[absent] = 0
    return offsets, np.add.reduceat(~absent, starts, dtype=np.int64)
