"""The CHOICES argument: how often each action was seen, as counts or as a table of choices."""

import csv
import json
import math
import re
from collections import Counter, defaultdict
from typing import Any

from .._base.notices import notify
from .._base.types import Floats
from .._files.labels import folded
from .._files.notices import listed, quote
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
_MOST_TITLES = 100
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
    text = re.sub(r"(?m)^(#|```).*", "", text)
    if text.lstrip().startswith(("[", "{")):
        return json.loads(text)
    for separator in ",;\t|":
        reader = csv.reader(text.splitlines(True), delimiter=separator, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        rows = [row for row in rows if any(row[1])]
        for place, (_, header) in enumerate(rows[:_MOST_TITLES]):
            if (found := _table(header, rows[place + 1 :], game, separator)) is not None:
                return found
    lines = [line for line in text.splitlines() if line.strip(' \t,;"')]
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
        found = {meaning: places[0] for meaning, places in columns.items() if places}
        return _long(header, found, rows, game, separator)
    players = set(map(folded, game.player_labels))
    if not players <= set(names):
        return None
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for place, name in enumerate(names):
        if name in players:
            seen[header[place]].update(filter(None, (_cell(cells, place) for _, cells in rows)))
    return seen


def _long(
    header: list[str], columns: dict[str, int], rows: list[_Row], game: Game, separator: str
) -> Any:
    """From a row for each choice, or for each count of choices."""
    seen: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    player = game.player_labels[0] if len(game.shape) == 1 else ""
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise ValueError(f"line {line} has more cells than the header: put quotes around one")
        own = {meaning: _cell(cells, place) for meaning, place in columns.items()}
        if not own["action"] and folded(cells[0]) == "total":
            continue
        # A blank is the player above it, as under a merged cell.
        player = own.get("player") or player
        if not (player and own["action"]):
            raise ValueError(f"line {line} lacks a player or an action: fill it in, or remove it")
        seen[player][own["action"]] += _count(own.get("count", "1"), line, separator)
    others = [name for place, name in enumerate(header) if name and place not in columns.values()]
    if others and "count" not in columns:
        if sum(map(len, seen.values())) == len(rows):
            raise ValueError(
                "no column is called count, and no choice comes twice: name the column of counts, "
                "or remove the other columns if each row is one choice"
            )
        notify(f"took each row as one choice; if {listed(others)} has counts, call it count")
    return seen


def _cell(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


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
