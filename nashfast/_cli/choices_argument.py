"""The CHOICES argument: how often each action was seen, as counts or as a table of choices."""

import csv
import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from .._base.types import Floats
from .._files.labels import folded
from .._files.notices import quote
from .._files.tables import numbers
from .._statics.choices import flat_counts
from ..games.base import Game
from .typed import parse_numbers, text_of

FORMS = (
    "counts such as '30,10;12,28', as text, in a file or - for standard input; JSON; or a CSV file "
    "with the columns player, action and perhaps count, or with a column of actions for each player"
)
_COLUMNS = {
    "player": ("player", "role"),
    "action": ("action", "choice", "strategy"),
    "count": ("count", "counts", "n", "frequency", "freq", "times"),
}
# A line's number, and its cells.
_Row = tuple[int, list[str]]


def load(argument: str, game: Game) -> Floats:
    """The counts, laid out as a flat profile is."""
    try:
        choices = _read(text_of(argument), game)
    except (ValueError, RecursionError, csv.Error) as error:
        raise ValueError(f"CHOICES: {error}") from None
    return flat_counts(game, choices, "CHOICES")


def _read(text: str, game: Game) -> Any:
    if text.lstrip()[0] in "[{":
        return json.loads(text)
    for separator in ",;\t|":
        reader = csv.reader(text.splitlines(), delimiter=separator, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        rows = [row for row in rows if any(row[1]) and not row[1][0].startswith("#")]
        for place, (_, header) in enumerate(rows):
            if (found := _table(header, rows[place + 1 :], game, separator)) is not None:
                return found
    lines = [line for line in text.splitlines() if line.strip(' \t,;"') and line[0] != "#"]
    parts = re.split("[;|]", lines[0]) if len(lines) == 1 else lines
    try:
        vectors = [parse_numbers(re.sub('[;|"]', ",", part), "count") for part in parts]
    except ValueError as error:
        raise ValueError(f"{error}; give {FORMS}") from None
    vectors = [own for own in vectors if len(own)]
    flat = len(vectors) == 1 or all(len(own) == 1 for own in vectors)
    return [count for own in vectors for count in own] if flat else vectors


def _table(header: list[str], rows: list[_Row], game: Game, separator: str) -> Any:
    """The counts by their labels, or None if that is no header."""
    names = list(map(folded, header))
    columns = {
        meaning: [place for place, name in enumerate(names) if name in spellings]
        for meaning, spellings in _COLUMNS.items()
    }
    if columns["action"] and (columns["player"] or len(game.shape) == 1):
        for meaning, places in columns.items():
            if len(places) > 1:
                raise ValueError(f"two columns could hold the {meaning}: rename or remove one")
        return _long(
            header, {name: own[0] for name, own in columns.items() if own}, rows, game, separator
        )
    players = set(map(folded, game.player_labels))
    if not players <= set(names):
        return None
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for place, name in enumerate(names):
        if name in players:
            seen[header[place]].update(filter(None, _column(rows, place)))
    return seen


def _long(
    header: list[str], columns: dict[str, int], rows: list[_Row], game: Game, separator: str
) -> Any:
    actions = _column(rows, columns["action"])
    players = [game.player_labels[0]] * len(rows)
    if "player" in columns:
        # A blank is the player above it, as under a merged cell.
        players = list(
            accumulate(_column(rows, columns["player"]), lambda above, own: own or above)
        )
    counts = [1.0] * len(rows)
    if "count" in columns:
        cells = zip(rows, _column(rows, columns["count"]), strict=True)
        counts = [_count(cell, line, separator) for (line, _), cell in cells]
    elif len(set(zip(players, actions, strict=True))) == len(rows) and sum(map(bool, header)) > len(
        columns
    ):
        raise ValueError(
            "no column is called count, and no choice comes twice: name the column of counts, or "
            "remove the other columns if each row is one choice"
        )
    seen: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (line, cells_of_row), player, action, count in zip(
        rows, players, actions, counts, strict=True
    ):
        if any(cells_of_row[len(header) :]):
            raise ValueError(
                f"line {line} has more cells than the header: quote those with {separator!r}"
            )
        if not action:
            raise ValueError(f"line {line} has no action: fill it in, or remove the line")
        seen[player][action] += count
    return seen


def _column(rows: Sequence[_Row], place: int) -> list[str]:
    return [cells[place] if place < len(cells) else "" for _, cells in rows]


def _count(cell: str, line: int, separator: str) -> float:
    point, comma = (numbers.parse(cell, mark) for mark in ".,")
    if point != comma and not math.isnan(point + comma) and separator != ",":
        raise ValueError(
            f"line {line}: {quote(cell)} may be {point:g} or {comma:g}; write it with no mark "
            "between thousands, or with another number of decimals"
        )
    count = comma if math.isnan(point) else point
    if not count >= 0 or "%" in cell:
        raise ValueError(f"line {line}: expected a count of 0 or more, found {quote(cell)}")
    return count
