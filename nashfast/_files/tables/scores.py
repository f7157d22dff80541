"""Cells with one side's result: a number, a split such as 62/38, or a record such as 12-8."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.types import Floats
from ..notices import note, quote
from ..options import Options
from . import numbers, tuples
from .sheet import Marks

# How far mirror cells' sums may be from their median, as a share of it.
AGREEMENT = 0.05
_SIDE = r"((?:0|[1-9]\d{0,8})(?:[.,]\d+)?) ?"
_SIDES = rf"{_SIDE}(%?) ?([-/:]) ?{_SIDE}(%?)(?: ?- ?{_SIDE})?"
_LETTERED = r"(?i)(\d{1,9}) ?([wldt])[-/, ]*"
_COUNT = r"(?i)\W*(?:n ?= ?)?(\d{1,9}|[1-9]\d{0,2}(?:[,. ]\d{3})+)(?: ?(?:g|games?|match\w*))?\W*"
_SAY_SLASH = 'say slash="split" or slash="fraction" (--slash)'


class Scores(NamedTuple):
    """NaN is no result. `total` is what the cells show that the two sides add up to."""

    values: Floats
    games: Floats | None = None
    total: float | None = None
    are_rates: bool = False


class _Sides(NamedTuple):
    mark: str
    parts: list[str]


@lru_cache(maxsize=1 << 12)
def is_value(text: str) -> bool:
    """Whether it could be a payoff or several, in any form."""
    return any(map(str.isnumeric, text)) and bool(tuples.lengths(text) or _sides(text))


def is_word(text: str) -> bool:
    return not numbers.is_blank(text) and not is_value(text)


def is_label(text: str) -> bool:
    """Where a label is expected, "x" and "none" are no blanks."""
    return text.isalpha() or is_word(text)


def is_one_result(text: str) -> bool:
    return numbers.is_blank(text) or numbers.is_number(text) or bool(_sides(text))


def guess(text: str) -> float:
    """The first side's result, for rules that look at a table before it is read."""
    if not (sides := _sides(text)):
        return numbers.guess(text)
    first, *others = map(numbers.guess, sides.parts)
    return first if sides.mark == "/" else first / (first + others[0] or math.nan)


def guesses(rows: Iterable[Iterable[str]]) -> Floats:
    return np.array([list(map(guess, row)) for row in rows])


def common(sums: Floats, scale: float = 0) -> float | None:
    """The median of those that are known, if all are near it. `scale` allows for rounding."""
    if not len(sums := sums[~np.isnan(sums)]):
        return None
    median = float(np.median(sums))
    near = np.abs(sums - median) <= AGREEMENT * abs(median) * (1 + 1e-9) + 1e-9 * scale
    return float(tidied(np.array(median), scale)) if near.all() else None


def mirror_total(matrix: Floats) -> float | None:
    return common((matrix + matrix.T)[np.triu_indices(len(matrix), 1)], size_of(matrix))


def size_of(values: Floats) -> float:
    return float(np.fmax.reduce(np.abs(values), None, initial=0))


def tidied(values: Floats, scale: float) -> Floats:
    """Without the last bits' error, by which 1 - 0.55 is not 0.45."""
    if not 1e-9 < scale < 1e9:
        return values
    rounded = np.round(values, 11 - math.floor(math.log10(scale)))
    return np.where(np.abs(rounded - values) <= 1e-15 * scale, rounded + 0.0, values)


def from_record(wins: Floats, draws: Floats, games: Floats, options: Options) -> Scores:
    if options.total not in (None, 1):
        raise ValueError(
            "total: wins and losses are read as rates, which add up to 1; leave it out"
        )
    rates = (wins + draws / 2) / np.where(games > 0, games, np.nan)
    return Scores(rates, games, 1.0, True)


def read(
    texts: Sequence[str],
    place_of: Callable[[int], str],
    marks: Marks,
    options: Options,
    are_matchups: Callable[[], bool],
) -> Scores:
    parts = list(texts)
    plain = _core.parse_numbers(parts, ".")
    unusual = [k for k, nan in enumerate(np.isnan(plain).tolist()) if nan or "/" in texts[k]]
    filled = [k for k in unusual if not numbers.is_blank(texts[k])]
    given = len(texts) - len(unusual) + len(filled)
    pairs = [k for k in filled if tuples.is_tuple(texts[k]) and not _sides(texts[k])]
    bracketed = len(pairs) == given and all(texts[k][0] in "([" for k in pairs)
    for k in pairs:
        if bracketed or not numbers.is_number(texts[k]):
            raise ValueError(
                f"{place_of(k)} has {quote(texts[k])}, but zero_sum and symmetric are for a "
                "table with one number a cell: leave them out"
            )
    sides = {k: own for k in filled if (own := _sides(texts[k]))}
    if not _are_splits(sides, given, texts, options, are_matchups):
        sides = {k: own for k, own in sides.items() if own.mark != "/" or own.parts == ["0", "0"]}

    # The other sides go after the cells, so that all have one decimal mark.
    cells = [*range(len(texts)), *sides, *sides]
    for k, own in sides.items():
        parts[k] = own.parts[0] + numbers.split_note(texts[k])[1]
    parts += [[*own.parts, "0"][side] for side in (1, 2) for own in sides.values()]
    values = numbers.read(
        parts.__getitem__,
        partial(_core.parse_numbers, parts),
        ["the row player"],
        lambda k: place_of(cells[k]),
        marks,
        options,
    ).ravel()
    values, rest = values[: len(texts)], values[len(texts) :].reshape(2, -1)
    percent = any("%" in numbers.split_note(texts[k])[0] for k in filled)
    scores = Scores(values, _games(texts, filled), None, percent)
    if sides:
        scores = _with_sides(scores, sides, rest, quote(texts[next(iter(sides))]), options)
    if scores.games is not None:
        scores.values[scores.games == 0] = np.nan
    return scores


def _sides(text: str) -> _Sides | None:
    head = numbers.split_note(text)[0]
    if head in ("1/2-1/2", "½-½"):
        return _Sides("w", ["0", "0", "1"])
    if found := re.fullmatch(_SIDES, head):
        first, percent, mark, second, last, third = found.groups()
        percent = percent or last
        if not third or (mark == "-" and not percent):
            return _Sides(mark, [first + percent, second + percent, *[third] * bool(third)])
    elif re.fullmatch(f"(?i)(?:{_LETTERED[4:]}){{2,3}}", head):
        tallies = {letter.lower(): count for count, letter in re.findall(_LETTERED, head)}
        if {"w", "l"} <= tallies.keys():
            draws = tallies.get("d", tallies.get("t", "0"))
            return _Sides("w", [tallies["w"], tallies["l"], draws])
    return None


def _are_splits(
    sides: dict[int, _Sides],
    given: int,
    texts: Sequence[str],
    options: Options,
    are_matchups: Callable[[], bool],
) -> bool:
    """Whether a/b is two sides, and no fraction."""
    slashed = {k: own.parts for k, own in sides.items() if own.mark == "/"}
    if options.slash or not slashed:
        return options.slash == "split"
    if all("%" in parts[0] for parts in slashed.values()):
        return True
    first, second = np.array([list(map(numbers.guess, own)) for own in slashed.values()]).T
    sums = (first + second)[first + second > 0]
    if not len(sums) or 2 * len(sides) < given or not are_matchups():
        return False
    example = quote(texts[next(iter(slashed))])
    for total in (10, 100):
        lone = [guess(text) for k, text in enumerate(texts) if k not in sides]
        if np.allclose(sums, total) and all(v == total / 2 or math.isnan(v) for v in lone):
            return True
        if len(sums) > 1 and np.allclose(sums, total, rtol=0.011):
            raise ValueError(
                f"cells such as {example} nearly all add up to {total}, as splits do: {_SAY_SLASH}"
            )
        if 2 * np.isclose(sums, total).sum() > len(sums):
            break
    else:
        if sorted(first) != sorted(second):
            return False
    note(f'cells such as {example} were read as fractions; for two sides, say slash="split"')
    return False


def _with_sides(
    scores: Scores, sides: dict[int, _Sides], rest: Floats, example: str, options: Options
) -> Scores:
    cells = np.array(list(sides))
    values, first, (second, third) = scores.values, scores.values[cells], rest
    sums = first + second + third
    values[cells[sums == 0]] = np.nan
    if not sums.any():
        return scores
    total, marks = common(sums[sums > 0], size_of(sums)), {own.mark for own in sides.values()}
    usual = (1,) if scores.are_rates else (10, 100, options.total)
    exact = total in usual and np.allclose(sums[sums > 0], total or 0)
    marked = total and ("/" in marks or scores.are_rates)
    if (exact or marked) and not third.any() and "w" not in marks:
        note(f"cells such as {example} were read as splits of {total:g}, by their first number")
        return scores._replace(total=total)

    if third.any() and "w" not in marks:
        # In a whole chart there are as many losses as wins.
        if (first.sum() == second.sum()) == (first.sum() == third.sum()):
            raise ValueError(
                f"cannot tell the losses from the draws in cells such as {example}: "
                "write them as 12W-8L-2D"
            )
        third = third if first.sum() == second.sum() else second
    lone = np.delete(values, cells)
    if not (np.isnan(lone) | (lone == 0.5)).all():
        raise ValueError(f"cells such as {example} are mixed with plain numbers: write all alike")
    note(f"cells such as {example} were read as wins and losses, with a draw as half a win")
    record, games = from_record(first, third, sums, options), np.full(len(values), np.nan)
    values[cells], games[cells] = record.values, sums
    return record._replace(values=values, games=games)


def _games(texts: Sequence[str], filled: list[int]) -> Floats | None:
    """The sample sizes beside the numbers, if that is what all the notes are."""
    games = np.full(len(texts), np.nan)
    for k in filled:
        remark = re.sub(r"(?:±|\+/?-) ?[\d.,]*\d ?%?|[*†‡]", "", numbers.split_note(texts[k])[1])
        if found := re.fullmatch(_COUNT, remark):
            games[k] = int(re.sub(r"\D", "", found[1]))
        elif found := re.fullmatch(r"\W*(\d{1,9})([-/])(\d{1,9})(?:-(\d{1,9}))?\W*", remark):
            tallies = [int(found[k] or 0) for k in (1, 3, 4)]
            games[k] = sum(tallies) if found[2] == "-" else max(tallies)
        elif remark.strip():
            return None
    return None if np.isnan(games).all() else games
