"""Tells the rows and columns that sum a table up from those that are actions."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np

from ..._base.types import Floats
from ..notices import listed, note, quote
from ..options import Options
from . import scores, words

# How far a line may be from the mean of the others, as a share of their spread about it. Rounding
# explains the first, and weights the second. A line that is just another action is near 1.
_ROUNDED, _WEIGHTED = 0.15, 0.4
# How near most mirror cells' sums are to one another in a chart, as a share of its largest cell.
_NEARLY = 0.1
_SMALL = 20


def kept(
    rows: Sequence[str], columns: Sequence[str], values: Callable[[], Floats], options: Options
) -> tuple[list[int], list[int]]:
    """The rows and the columns that are actions. `values` is (rows, columns, payoffs a cell)."""
    table, result = _Table((rows, columns), values, options), []
    for axis, labels in enumerate(table.sides):
        left = [k for k, label in enumerate(labels) if not options.drops(label)]
        suspects = sorted(set(left) - set(table.plain[axis]))
        if found := [k for k in suspects if table.is_summary(axis, k)]:
            kind = ("row", "column")[axis] + "s" * (len(found) > 1)
            note(f"left out the summary {kind} {listed([labels[k] for k in found])}")
        result.append([k for k in left if k not in found])
    return result[0], result[1]


class _Table:
    """A name alone makes no summary: the rest of the table, or the numbers, must bear it out."""

    def __init__(
        self, sides: tuple[Sequence[str], ...], values: Callable[[], Floats], options: Options
    ) -> None:
        self.sides, self._values, self._options = sides, cache(values), options
        self._keys = [{words.opponent(x): k for k, x in enumerate(own)} for own in sides]
        self.plain = self._without(lambda x: words.is_summary(x) or words.is_figure(x))
        self._solid = self._without(words.is_summary)

    def is_summary(self, axis: int, k: int) -> bool:
        """A label that is on both sides is one on both, or on neither."""
        mirror = self._keys[1 - axis].get(words.opponent(self.sides[axis][k]))
        own = self._seems_summary(axis, k, mirror)
        return own and (mirror is None or self._seems_summary(1 - axis, mirror, k))

    def _seems_summary(self, axis: int, k: int, mirror: int | None) -> bool:
        label = self.sides[axis][k]
        if self._options.goal == "scores" and words.is_standing(label):
            return True
        if mirror is None and self._is_chart:
            return words.is_summary(label) or self._is_figure(axis, k)
        counts = self._is_chart and words.kind(label) is words.Kind.GAMES
        actions = self.plain if self._is_chart else self._solid
        own, across = actions[axis], actions[1 - axis]
        if not (words.is_summary(label) or counts) or (own and own[0] < k < own[-1]):
            return False
        if not (own and across):
            note(read_as_action(label))
            return False
        table = np.swapaxes(self._values(), 0, axis)
        line, rest = table[k, across], table[np.ix_(own, across)]
        # Nobody rounds a weighted mean of small whole numbers to a whole number.
        coarse = not (np.vstack([rest, line[None]]) % 1).any() and np.ptp(rest) <= _SMALL
        if np.isnan(line).all() or sums_up(line, rest, weighted=len(across) > 2 and not coarse):
            return True
        if mirror is not None:
            # An action of a chart has mirror cells like any other's.
            sums = line[:, 0] + table[own, mirror, 0] if len(own) == len(across) else line[:0, 0]
            if self._is_chart and (np.abs(sums) > 3 * scores.size_of(rest)).any():
                return True
        elif (
            line.size > 1 and ((np.fmin.reduce(rest) < line) & (line < np.fmax.reduce(rest))).all()
        ):
            if words.are_one_population(*self._labels(actions)):
                return True
            if not coarse:
                raise ValueError(
                    f"{quote(label)} may be an action, or a summary of the others: name it in "
                    "keep= or drop= (--keep or --drop)"
                )
        note(read_as_action(label))
        return False

    def _without(self, test: Callable[[str], bool]) -> list[list[int]]:
        keeps, drops = self._options.keeps, self._options.drops
        return [
            [k for k, x in enumerate(own) if keeps(x) or not (drops(x) or test(x))]
            for own in self.sides
        ]

    def _labels(self, places: list[list[int]]) -> list[list[str]]:
        return [[own[k] for k in at] for own, at in zip(self.sides, places, strict=True)]

    @cached_property
    def _is_chart(self) -> bool:
        """Whether one population plays itself, by the labels and by the numbers."""
        rows, columns = self._labels(self.plain)
        values = self._values()[np.ix_(*self.plain)]
        shared = sorted(words.opponents(rows) & words.opponents(columns))
        alike = words.are_one_population(rows, columns)
        if not values.size or (shared and np.isnan(values).any()):
            return bool(shared)
        size = min(len(rows), len(columns))
        square = values[:size, :size]
        if 2 * len(shared) > size:
            square = self._values()[np.ix_(*([keys[x] for x in shared] for keys in self._keys))]
        if len(square) < (2 if alike else 3):
            return False
        if alike and (
            self._options.symmetric or (values.shape[2] > 1 and len(rows) == len(columns))
        ):
            return True
        sums = (square[..., 0] + square[..., 0].T)[np.triu_indices(len(square), len(square) > 2)]
        if np.isnan(sums).any() or np.isnan(square[..., 0].diagonal()).all():
            return True
        return bool(np.mean(abs(sums - np.median(sums)) < _NEARLY * scores.size_of(square)) > 0.7)

    def _is_figure(self, axis: int, k: int) -> bool:
        if self._values().shape[2] > 1:
            return bool(np.isnan(np.take(self._values(), k, axis)).all())
        # "W" may be short for "Warrior", and "D" may come after "A", "B" and "C".
        label, others = self.sides[axis][k], self.sides[1 - axis]
        unmatched = [other for other in others if words.opponent(other) not in self._keys[axis]]
        short = any(words.abbreviates(label, other) for other in unmatched)
        return not short and (len(label) > 1 or min(map(len, others)) > 1)


def sums_up(line: Floats, rest: Floats, *, weighted: bool = False) -> bool:
    """Whether `line` is the sum, the mean or the median of `rest` along its first axis."""
    others = rest.copy()
    if rest.shape[0] == rest.shape[1] > 2:
        others[np.diag_indices(len(rest))] = np.nan
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Of lines with no number.
        warnings.simplefilter("ignore", RuntimeWarning)
        spread = np.nanmean((rest - np.nanmean(rest, 0)) ** 2) ** 0.5
        miss = min(
            np.nanmean((summary(own, 0) - line) ** 2) ** 0.5
            for summary in (np.nanmean, np.nansum, np.nanmedian)
            for own in (rest, others)
        )
    return bool(len(rest) > 1 and miss < (_WEIGHTED if weighted else _ROUNDED) * spread)


def read_as_action(label: str) -> str:
    return f"{quote(label)} was read as an action; if it sums up the others, name it in drop="
