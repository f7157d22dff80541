"""Values from a file, made short enough for a message."""

from collections.abc import Sequence

_MOST_NAMED = 3
_LONGEST_QUOTE = 80


def first_few(names: Sequence[str], total: int = 0) -> str:
    """A list such as "a, b, c and 9 more"."""
    rest = (total or len(names)) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest} more" if rest > 0 else "")


def listed(values: Sequence[object]) -> str:
    return first_few(list(map(quote, values[:_MOST_NAMED])), len(values))


def quote(value: object) -> str:
    return shorten(repr(value))


def shorten(text: str) -> str:
    shown = text[:_LONGEST_QUOTE] + "..." * (len(text) > _LONGEST_QUOTE)
    return shown if shown.isprintable() else ascii(shown)
