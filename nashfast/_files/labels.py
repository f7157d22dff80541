"""Labels changed to suit a format, with a notice."""

import unicodedata
from collections.abc import Callable, Sequence

from .._base.notices import notify
from ..games.base import Game
from .notices import first_few, quote


def folded(label: str) -> str:
    """The same for all spellings that differ in case, spaces or the encoding of accents."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


class Relabeller:
    """Passes labels through `adapt`. One that changes never becomes the same as another.

    With `distinct`, empty and repeated labels are changed too.
    """

    def __init__(self, adapt: Callable[[str], str] = str, *, distinct: bool = False) -> None:
        self._adapt, self._distinct = adapt, distinct
        self._changes: list[str] = []

    def __call__(self, labels: Sequence[str]) -> list[str]:
        taken, copies = set(labels), dict[str, int]()
        written: list[str] = []
        seen: set[str] = set()
        for position, label in enumerate(labels):
            name = stem = self._adapt(label) or (str(position) if self._distinct else "")
            if name != label or (self._distinct and label in seen):
                while name in taken:
                    copies[stem] = copies.get(stem, 1) + 1
                    name = f"{stem}_{copies[stem]}"
                taken.add(name)
                self._changes.append(f"{quote(label)} as {quote(name)}")
            seen.add(label)
            written.append(name)
        return written

    def report(self, purpose: str) -> None:
        if self._changes:
            notify(f"wrote labels in a form that {purpose}: {first_few(self._changes)}")


def notify_of_lost_labels(game: Game, format: str) -> None:
    if any(game._labels.given().values()):
        notify(f"the {format} format has no labels, so the game's were left out")
