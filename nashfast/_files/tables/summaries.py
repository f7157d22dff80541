"""Tells the rows and columns that sum a table up from those that are actions."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ..._base.types import Floats
from ..notices import listed, note, quote
from ..options import Options
from . import scores, words

# How far a line may be from the mean of the others, as a share of their spread about it. Rounding
# explains the first, and weights the second. A line that is just another action is near 1.
_ROUNDED, _WEIGHTED = 0.15, 0.4


def kept(
    rows: Sequence[str], columns: Sequence[str], values: Callable[[], Floats], options: Options
) -> tuple[list[int], list[int]]:
    """The rows and the columns that are actions. `values` is (rows, columns, payoffs a cell)."""
    sides, values = (rows, columns), cache(values)
    keys = [set(map(words.opponent, labels)) for labels in sides]
    plain, solid = (
        [[k for k, x in enumerate(own) if not (options.drops(x) or test(x))] for own in sides]
        for test in (_is_suspect, words.is_summary)
    )

    @cache
    def is_chart() -> bool:
        labels = [[own[k] for k in at] for own, at in zip(sides, plain, strict=True)]
        if not (size := min(map(len, plain))):
            return False
        square = values()[np.ix_(plain[0][:size], plain[1][:size])][..., 0]
        mirrored = size > 2 and scores.mirror_total(square) is not None
        # Half of a triangle's labels are on both sides, or fewer.
        triangle = bool(keys[0] & keys[1]) and bool(np.isnan(square).any())
        return mirrored or triangle or words.are_one_population(*labels)

    def is_summary(axis: int, k: int) -> bool:
        label, others = sides[axis][k], sides[1 - axis]
        shared = words.opponent(label) in keys[1 - axis]
        if shared and not words.is_summary(label):
            return False
        actions = plain if is_chart() else solid
        own, across = actions[axis], actions[1 - axis]
        if options.keeps(label) or not own or not across:
            return False
        if not shared and is_chart():
            if words.is_summary(label):
                return True
            if values().shape[2] > 1:
                return bool(np.isnan(np.take(values(), k, axis)).all())
            # "W" may be short for "Warrior", and "D" may come after "A", "B" and "C".
            unmatched = [other for other in others if words.opponent(other) not in keys[axis]]
            short = any(words.abbreviates(label, other) for other in unmatched)
            return not short and (len(label) > 1 or min(map(len, others)) > 1)
        if not words.is_summary(label) or own[0] < k < own[-1]:
            return False
        table = np.swapaxes(values(), 0, axis)
        line, rest = table[k, across], table[np.ix_(own, across)]
        if np.isnan(line).all() or sums_up(line, rest, weighted=len(across) > 2):
            return True
        if shared:
            # An action of a chart has mirror cells like any other's.
            mirror = table[own, [words.opponent(x) for x in others].index(words.opponent(label))]
            total = scores.mirror_total(rest[..., 0]) if len(own) == len(across) > 1 else None
            sums = (line[:, 0] + mirror[:, 0]) if total is not None else np.zeros(0)
            if (np.abs(sums - (total or 0)) > scores.size_of(rest)).any():
                return True
        elif ((np.fmin.reduce(rest) <= line) & (line <= np.fmax.reduce(rest))).all():
            raise ValueError(
                f"{quote(label)} may be an action, or a summary of the others: name it in keep= or "
                "drop= (--keep or --drop)"
            )
        note(read_as_action(label))
        return False

    result = []
    for axis, labels in enumerate(sides):
        left = [k for k, label in enumerate(labels) if not options.drops(label)]
        known = set(plain[axis])
        if summaries := [k for k in left if k not in known and is_summary(axis, k)]:
            kind = ("row", "column")[axis] + "s" * (len(summaries) > 1)
            note(f"left out the summary {kind} {listed([labels[k] for k in summaries])}")
        result.append([k for k in left if k not in summaries])
    return result[0], result[1]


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


def _is_suspect(label: str) -> bool:
    return words.is_summary(label) or words.is_figure(label)
