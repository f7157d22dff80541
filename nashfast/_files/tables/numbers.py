"""Numbers as people write them, with either decimal mark and with marks between thousands."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.types import Floats
from ..notices import note, quote
from ..options import Options
from .sheet import Actions, Marks

# Full-width forms, dashes that stand for a minus, and the spaces that go between thousands.
_PLAIN = {
    **{0xFEE0 + code: code for code in range(0x21, 0x7F)},
    **dict.fromkeys(map(ord, "−–—‒‐‑"), ord("-")),
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), ord(" ")),
    ord("’"): ord("'"),
}
_CURRENCY = r"^([-+]?) ?[$€£¥] ?|(?<=\d) ?[$€£¥]$"
_GROUPED = {
    mark: rf"[-+]?[1-9]\d{{0,2}}([{other} '])\d{{3}}(\1\d{{3}})*([{mark}]\d*)?"
    for mark, other in (".,", ",.")
}
_TWO_READINGS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_LOSS = r"([$€£¥]?) ?\( ?([^-+()][^()]*)\)( ?[%$€£¥]?)"
# An error, anything in brackets with a digit in it, a sample size, or a footnote's mark.
_NOTE = (
    r"(?i)(?:\s*(?:(?:±|\+/?-) ?[\d.,]*\d(?:e-?\d+)? ?(?:%|pp)?|[(\[][^()\[\]\d]*\d[^()\[\]]*[)\]]"
    r"|[,;|]? ?n ?= ?[\d,.]*\dk?|[*†‡])|\s+[\d,.]*\d (?:games?|match\w*)"
    r"|(?:(?<=%) ?[ /|]|[\n\v]) ?\d+(?:,\d{3})*)$"
)
_LONGEST_NOTED = 120
_BLANK = r"(?i)[-_.·x×*/\\?]{0,5}|#?n/?a|<na>|nan%?|null|none|mirror|self|#div/0!|tbd"
_NAMES = {".": "point", ",": "comma"}


def plain(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


@lru_cache(maxsize=1 << 12)
def split_note(text: str) -> tuple[str, str]:
    """The "55%" and the " (120)" of "55% (120)"."""
    head = text = plain(text)
    while len(head) < _LONGEST_NOTED and (found := re.search(_NOTE, head)) and found.start():
        if head[found.start() - 1] in "$€£¥,;(" and not head[: found.start() - 1].strip("-+"):
            break
        head = head[: found.start()]
    return head, text[len(head) :]


@lru_cache(maxsize=1 << 12)
def parse(text: str, mark: str) -> float:
    """NaN for what is not a number with this decimal mark."""
    if text.isascii() and not math.isnan(value := _core.parse_numbers([text], mark)[0]):
        return float(value)
    text = split_note(text)[0]
    if loss := re.fullmatch(_LOSS, text):
        return 0 - parse("".join(part.strip() for part in loss.groups()), mark)
    text = re.sub(_CURRENCY, r"\1", text)
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    if grouped := re.fullmatch(_GROUPED[mark], text):
        text = text.replace(grouped[1], "")
    return float(_core.parse_numbers([text + "e-2" * percent], mark)[0])


def guess(text: str) -> float:
    """With whichever decimal mark it has, for rules that look at a table before it is read."""
    value = parse(text, ".")
    return parse(text, ",") if math.isnan(value) else value


def count(text: str) -> float:
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text)
    return guess(re.sub("[.,]", "", text) if grouped else text)


def is_number(text: str) -> bool:
    return not math.isnan(guess(text))


def is_count(text: str) -> bool:
    return count(text) >= 0 and count(text) % 1 == 0 and "%" not in text


def is_blank(text: str) -> bool:
    """Whether it says that there is no number, as "-" and "n/a" do."""
    return not text or (not text[0].isdigit() and bool(re.fullmatch(_BLANK, split_note(text)[0])))


def read(
    text_of: Callable[[int], str],
    parse_plain: Callable[[str], Floats],
    owners: Sequence[str],
    place_of: Callable[[int], str],
    marks: Marks,
    options: Options,
) -> Floats:
    """(rows, owners) payoffs, with the one decimal mark that they show.

    text_of: a payoff, counted row by row. place_of: a row.
    parse_plain: all their values with a given mark, with NaN for all but the plainest forms.
    """

    def describe(index: int) -> str:
        return f"{quote(text_of(index))} on {place_of(index // len(owners))}"

    point, comma = parse_plain("."), parse_plain(",")
    unusual = np.flatnonzero(np.isnan(point) & np.isnan(comma))
    texts = Actions.of(map(text_of, unusual.tolist()))
    blank = np.array([options.allows_gaps and is_blank(text) for text in texts.labels], bool)
    readings = np.array([[parse(text, mark) for mark in ".,"] for text in texts.labels])
    readings = np.where(blank[:, None], 0, readings.reshape(-1, 2))
    for k in np.flatnonzero(np.isnan(readings).all(axis=1))[:1]:
        row, owner = divmod(int(unusual[texts.first_row(texts.labels[k])]), len(owners))
        raise _not_a_number(texts.labels[k], place_of(row), owners[owner])
    point[unusual], comma[unusual] = readings[texts.codes].T
    if noted := next((text for text in texts.labels if split_note(text)[1]), None):
        note(f"left out what stands beside the number in cells such as {quote(noted)}")
    mark = options.decimal or _shown_mark(point, comma, text_of, describe, marks)
    if mark == "," and marks is Marks.POINT:
        raise ValueError("numbers are mixed with text that has decimal commas: store all alike")
    values = point if mark == "." else comma
    for index in np.flatnonzero(np.isnan(values)).tolist():
        values[index] = parse(text_of(index), mark)
        if math.isnan(values[index]):
            raise ValueError(
                f"expected a number with a decimal {_NAMES[mark]}, found {describe(index)}"
            )
    values[unusual[blank[texts.codes]]] = np.nan
    return values.reshape(-1, len(owners))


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
        first(np.isnan(other), lambda text: not re.fullmatch(_TWO_READINGS, text))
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
        note(
            f"{describe(*doubtful)} was read with a decimal point; if the point marks "
            'thousands, say decimal="," (--decimal ,)'
        )
    return "."


def _not_a_number(text: str, place: str, owner: str) -> ValueError:
    if not text:
        return ValueError(f"{place} has no payoff for {owner}: add it, or use read_observations")
    cause = "not a finite number: write one such as -1.5, 1/3 or 75%"
    if re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)|\d{300,}", text):
        cause = "out of range: a payoff must be 0, or from 5e-324 to 1e300 in size"
    return ValueError(f"{place}: the payoff for {owner} is {quote(text)}, which is {cause}")
