"""Numbers as people write them, with either decimal mark and with marks between thousands."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from ... import _core
from ..._base.types import Floats
from ..notices import notify, quote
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


class Payoffs:
    """Reads all of a table's payoffs, with the one decimal mark that they show.

    parse_plain: their values with a given mark, with NaN for all but the plainest forms.
    text_of, place_of, owner_of: of the payoff with a given index.
    """

    def __init__(
        self,
        parse_plain: Callable[[str], Floats],
        text_of: Callable[[int], str],
        place_of: Callable[[int], str],
        owner_of: Callable[[int], str],
    ) -> None:
        self._text_of, self._place_of, self._owner_of = text_of, place_of, owner_of
        self._values = {mark: parse_plain(mark) for mark in ".,"}
        with_point, with_comma = (~np.isnan(self._values[mark]) for mark in ".,")
        self._unusual = np.flatnonzero(~with_point & ~with_comma)
        self._marked = {
            ".": np.flatnonzero(with_point & ~with_comma),
            ",": np.flatnonzero(with_comma & ~with_point),
        }

    def read(self, marks: Marks, decimal: str | None) -> Floats:
        for index in self._unusual.tolist():
            text = self._text_of(index)
            for mark, values in self._values.items():
                values[index] = parse(text, mark)
            if all(math.isnan(values[index]) for values in self._values.values()):
                raise self._not_a_number(index, text)
        mark = decimal or self._shown_mark(marks)
        if mark == "," and marks is Marks.POINT:
            raise ValueError("numbers are mixed with text that has decimal commas: store all alike")
        values = self._values[mark]
        for index in np.flatnonzero(np.isnan(values)).tolist():
            values[index] = parse(self._text_of(index), mark)
            if math.isnan(values[index]):
                raise ValueError(
                    f"{self._describe(index)} is not a number with a decimal {_NAMES[mark]}"
                )
        return values

    def _shown_mark(self, marks: Marks) -> str:
        proofs = {mark: next(self._proofs(mark), None) for mark in ".,"}
        if proofs["."] is not None and proofs[","] is not None:
            raise ValueError(
                f"{self._describe(proofs['.'])} has a decimal point, but "
                f"{self._describe(proofs[','])} has a decimal comma: write them alike"
            )
        for mark, proof in proofs.items():
            if proof is not None:
                return mark
        point, comma = (self._values[mark][self._unusual] for mark in ".,")
        doubtful = [
            *self._marked[","][:1],
            *self._unusual[point != comma][:1],
            *self._marked["."][:1],
        ]
        if not doubtful:
            return "."
        with_comma = [index for index in doubtful if "," in plain(self._text_of(index))]
        if with_comma or marks is Marks.EITHER:
            index = (with_comma or doubtful)[0]
            readings = " or ".join(f"{parse(self._text_of(index), mark):g}" for mark in ".,")
            raise ValueError(
                f"{self._describe(index)} may be {readings}, and no other number shows which: "
                "give the decimal mark (decimal=, or --decimal)"
            )
        if marks is Marks.PROBABLY_POINT:
            notify(
                f"{self._describe(doubtful[0])} was read with a decimal point; if the point marks "
                'thousands, say decimal="," (--decimal ,)'
            )
        return "."

    def _proofs(self, mark: str) -> Iterator[int]:
        """The payoffs that are numbers with this mark alone."""
        other = self._values["," if mark == "." else "."]
        yield from self._unusual[np.isnan(other[self._unusual])]
        yield from (
            i for i in map(int, self._marked[mark]) if not _TWO_READINGS.fullmatch(self._text_of(i))
        )

    def _describe(self, index: int) -> str:
        return f"{quote(self._text_of(index))} on {self._place_of(index)}"

    def _not_a_number(self, index: int, text: str) -> ValueError:
        place, owner = self._place_of(index), self._owner_of(index)
        if not text:
            return ValueError(f"{place} has no payoff for {owner}")
        cause = "not a finite number"
        if re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)|\d{300,}", text):
            cause = "out of range: a payoff must be 0, or from 5e-324 to 1e300 in size"
        return ValueError(f"{place}: the payoff for {owner} is {quote(text)}, which is {cause}")
