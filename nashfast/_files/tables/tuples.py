"""Cells with every player's action, or every player's payoff: "3, 1", "(3, 1)" or "3/1"."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from ... import _core
from ..._base.types import Floats
from ..notices import note, quote
from ..options import SAY_WHICH, Options
from . import numbers
from .sheet import Marks

# A later one may be part of a number where an earlier one separates: "1,5; 2" and "1/2, 3".
_SEMICOLON, _SPACED_COMMA, _COMMA, _SLASH = _SEPARATORS = [
    re.compile(pattern) for pattern in (r"[;|]", r",\s|\s,", ",", "/")
]
_QUOTED = "'[^']*'|\"[^\"]*\""
_DECIMAL_COMMA = r"[-+]?\d+,\d+"
_NOT_A_PAIR = r"[-+]?\d+,0\d+"
_THOUSANDS = r"[-+]?[1-9]\d{0,2}(,\d{3})+"


@lru_cache(maxsize=1 << 12)
def lengths(text: str) -> frozenset[int]:
    """How many numbers the text may be a list of."""
    bare = _bare(text)
    splits = (_split(separator, bare) for separator in _SEPARATORS)
    return frozenset(len(own) for own in splits if all(map(numbers.is_number, own)))


def is_tuple(text: str) -> bool:
    return max(lengths(text), default=0) > 1


def parts(text: str, players: int) -> list[str]:
    """By the first separator that gives so many."""
    splits = (_split(separator, _bare(text)) for separator in _SEPARATORS)
    return next((own for own in splits if len(own) == players), [])


def labels(text: str, *, loosely: bool = False) -> list[str]:
    """The actions in "('C', 'D')" and, if `loosely`, in "C,D" or "C vs D"."""
    bracketed = text[:1] + text[-1:] in ("()", "[]")
    if not (bracketed or loosely):
        return [text]
    inner = text[1:-1] if bracketed else text
    if re.fullmatch(rf"\s*(?:{_QUOTED})(?:[,\s]+(?:{_QUOTED}))*\s*", inner):
        return [label[1:-1] for label in re.findall(_QUOTED, inner)]
    for separator in (",", ";", r"\|", r"(?i) vs?\.? |_vs_", "/", " " if bracketed else " - "):
        if len(own := re.split(separator, inner.strip())) > 1:
            return [re.sub(r"^np\.\w+\((.*)\)$", r"\1", x.strip()).strip("'\"") for x in own]
    return [text]


def read(
    texts: Sequence[str],
    owners: Sequence[str],
    place_of: Callable[[int], str],
    marks: Marks,
    options: Options,
) -> Floats:
    """(cells, owners) payoffs."""
    payoffs = _payoffs(texts, len(owners), place_of, marks, options.decimal)
    plain = partial(_core.parse_numbers, payoffs)
    return numbers.read(payoffs.__getitem__, plain, owners, place_of, marks, options)


def _payoffs(
    texts: Sequence[str], players: int, place_of: Callable[[int], str], marks: Marks, decimal: Any
) -> list[str]:
    bare = [_bare(text) for text in texts]
    usable = [s for s in _SEPARATORS if s is not _COMMA or decimal != ","]
    fitting = [s for s in usable if all(len(s.findall(text)) == players - 1 for text in bare)]
    spaced = any(_SPACED_COMMA.search(text) or _SEMICOLON.search(text) for text in bare)
    if fitting and not (spaced and fitting[0] is _SLASH):
        if fitting[0] is _COMMA and decimal is None:
            _doubt_commas(texts, _SLASH in fitting, place_of, marks)
        return [part for text in bare for part in _split(fitting[0], text)]

    # Cells may differ in style, so long as no separator is also used inside a number.
    cells = [
        next((own for s in usable if len(own := _split(s, text)) == players), []) for text in bare
    ]
    inner = {mark for own in cells for part in own for mark in ",/" if mark in part}
    for index, (text, own) in enumerate(zip(bare, cells, strict=True)):
        one_number = any(mark in text for mark in inner) and numbers.is_number(text)
        if not own or one_number or re.fullmatch(_NOT_A_PAIR, text):
            raise _wrong_count(texts[index], players, place_of(index))
    return [part for own in cells for part in own]


def _doubt_commas(
    texts: Sequence[str], slashes_fit: bool, place_of: Callable[[int], str], marks: Marks
) -> None:
    """Commas with no space after them may be inside numbers."""
    lone_numbers = all(re.fullmatch(_DECIMAL_COMMA, numbers.plain(text)) for text in texts)
    padded = [k for k, text in enumerate(texts) if re.fullmatch(_NOT_A_PAIR, text)]
    index = padded[0] if padded else 0
    cell = f"{quote(texts[index])} on {place_of(index)}"
    if (
        slashes_fit
        or padded
        or (lone_numbers and marks is Marks.EITHER)
        or all(re.fullmatch(_THOUSANDS, text) for text in texts)
    ):
        raise ValueError(
            f"the comma in {cell} may be between payoffs or inside a number: put a space after a "
            'comma between payoffs, or say decimal="." (--decimal .); for one number a cell, '
            + SAY_WHICH
        )
    if lone_numbers and marks is Marks.PROBABLY_POINT:
        note(f"{cell} was read as two payoffs, and not as a number with a decimal comma")


def _wrong_count(text: str, players: int, place: str) -> ValueError:
    example, hint = ", ".join("314"[:players]), ""
    if not text:
        return ValueError(f"{place} has no payoffs; in a chart of match-ups, {SAY_WHICH}")
    if re.match(r"\d{4}-\d\d-\d\d|\d+-[A-Z][a-z]{2}$", text):
        hint = "; a spreadsheet turns 3/1 into a date, unless the cell is formatted as text"
    elif players == 2 and 3 in lengths(text):
        hint = "; three players need a grid for each action of the third"
    elif players == 3 and 2 in lengths(text):
        hint = "; several grids are one game of three players"
    return ValueError(
        f"{place}: expected {players} payoffs such as '{example}', found {quote(text)}{hint}"
    )


def _bare(text: str) -> str:
    text = numbers.plain(text)
    # "(3), (1)" is two losses.
    wrapped = text[:1] + text[-1:] in ("()", "[]") and not re.match(r"\([^(]*\).", text)
    return text[1:-1].strip() if wrapped else text


def _split(separator: re.Pattern[str], text: str) -> list[str]:
    return [part.strip() for part in separator.split(text)]
