"""How readers and writers tell the user about what they did, and what they could not do."""

from collections.abc import Iterable
from itertools import islice

from .._base.notices import notify as notify
from ..games.base import Game

_MOST_NAMED = 3
_LONGEST_QUOTE = 80


def notify_of_lost_labels(game: Game, format: str) -> None:
    if any(game._labels.given().values()):
        notify(f"the {format} format has no labels, so the game's were left out")


def first_few(names: Iterable[str], total: int) -> str:
    """A list such as "a, b, c and 9 more"."""
    shown = list(islice(names, _MOST_NAMED))
    return ", ".join(shown) + (f" and {total - len(shown)} more" if total > len(shown) else "")


def quote(value: object) -> str:
    """A value from a file, short enough for a message."""
    return shorten(repr(value))


def shorten(text: str) -> str:
    shown = text[:_LONGEST_QUOTE] + "..." * (len(text) > _LONGEST_QUOTE)
    return shown if shown.isprintable() else ascii(shown)
