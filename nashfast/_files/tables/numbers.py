"""Numbers as people write them, with either decimal mark and with marks between thousands."""

import math
import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.notices import notify
from ..._base.types import Floats
from ..notices import quote
from .sheet import Marks

# Full-width forms, dashes that stand for a minus, and the spaces that go between thousands.
_PLAIN = {
    **{0xFEE0 + code: code for code in range(0x21, 0x7F)},
    **dict.fromkeys(map(ord, "−–‒‐‑"), ord("-")),
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), ord(" ")),
    ord("’"): ord("'"),
}
_CURRENCY = re.compile(r"^([-+]?) ?[$€£¥] ?|(?<=\d) ?[$€£¥]$")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other} '])\d{{3}}(\1\d{{3}})*([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NAMES = {".": "point", ",": "comma"}


def plain(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


def parse(text: str, mark: str) -> float:
    """NaN for what is not a number with this decimal mark."""
    text = _CURRENCY.sub(r"\1", plain(text))
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    return float(_core.parse_numbers([text + "e-2" * percent], mark)[0])


def is_number(text: str) -> bool:
    return not (math.isnan(parse(text, ".")) and math.isnan(parse(text, ",")))


def read(
    parse_plain: Callable[[str], Floats],
    text_of: Callable[[int], str],
    place_of: Callable[[int], str],
    owner_of: Callable[[int], str],
    marks: Marks,
    decimal: str | None,
) -> Floats:
    """All of a table's payoffs, with the one decimal mark that they show.

    parse_plain: their values with a given mark, with NaN for all but the plainest forms.
    text_of, place_of, owner_of: of the payoff with a given index.
    """

    def describe(index: int) -> str:
        return f"{quote(text_of(index))} on {place_of(index)}"

    point, comma = parse_plain("."), parse_plain(",")
    for index in np.flatnonzero(np.isnan(point) & np.isnan(comma)).tolist():
        text = text_of(index)
        point[index], comma[index] = parse(text, "."), parse(text, ",")
        if math.isnan(point[index]) and math.isnan(comma[index]):
            raise _not_a_number(text, place_of(index), owner_of(index))
    mark = decimal or _shown_mark(point, comma, text_of, describe, marks)
    if mark == "," and marks is Marks.POINT:
        raise ValueError("numbers are mixed with text that has decimal commas: store all alike")
    values = point if mark == "." else comma
    for index in np.flatnonzero(np.isnan(values)).tolist():
        values[index] = parse(text_of(index), mark)
        if math.isnan(values[index]):
            raise ValueError(f"{describe(index)} is not a number with a decimal {_NAMES[mark]}")
    return values


def _shown_mark(
    point: Floats,
    comma: Floats,
    text_of: Callable[[int], str],
    describe: Callable[[int], str],
    marks: Marks,
) -> str:
    def first(candidates: NDArray[np.bool_], test: Callable[[str], object]) -> list[int]:
        return next(([i] for i in map(int, np.flatnonzero(candidates)) if test(text_of(i))), [])

    # A payoff proves a mark if it is no number with the other.
    points, commas = (
        first(np.isnan(other), lambda text: not _TWO_READINGS.fullmatch(text))
        for other in (comma, point)
    )
    if points and commas:
        raise ValueError(
            f"{describe(*points)} has a decimal point, but {describe(*commas)} has a decimal "
            "comma: write them alike"
        )
    if points or commas or not (doubtful := first(point != comma, bool)):
        return "," if commas else "."
    with_comma = first(point != comma, lambda text: "," in plain(text))
    if with_comma or marks is Marks.EITHER:
        (index,) = with_comma or doubtful
        readings = " or ".join(f"{parse(text_of(index), mark):g}" for mark in ".,")
        raise ValueError(
            f"{describe(index)} may be {readings}, and no other number shows which: "
            "give the decimal mark (decimal=, or --decimal)"
        )
    if marks is Marks.PROBABLY_POINT:
        notify(
            f"{describe(*doubtful)} was read with a decimal point; if the point marks "
            'thousands, say decimal="," (--decimal ,)'
        )
    return "."


def _not_a_number(text: str, place: str, owner: str) -> ValueError:
    if not text:
        return ValueError(f"{place} has no payoff for {owner}")
    cause = "not a finite number"
    if re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)|\d{300,}", text):
        cause = "out of range: a payoff must be 0, or from 5e-324 to 1e300 in size"
    return ValueError(f"{place}: the payoff for {owner} is {quote(text)}, which is {cause}")
