"""What a reader tells the user: one Notice for all that it did, with values made short for it."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import TypeVar

from .._base.notices import notify

T = TypeVar("T")

_notes: ContextVar[list[str]] = ContextVar("notes")
_MOST_NAMED = 3
_LONGEST_QUOTE = 80


def announcing(read: Callable[[], T]) -> T:
    """Gathers what `read` notes. If it fails, its error is all that matters."""
    token = _notes.set(notes := list[str]())
    try:
        result = read()
    finally:
        _notes.reset(token)
    if notes:
        notify("; ".join(dict.fromkeys(notes)))
    return result


def note(message: str) -> None:
    """Of something that was dropped, filled in or inferred."""
    _notes.get().append(message)


def has_notes() -> bool:
    return bool(_notes.get())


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
