"""Lists with a row for each game, which say in words who won."""

import numpy as np

from ... import _core
from ..._base.types import Floats
from ..labels import folded
from ..notices import listed, note, quote
from . import columns
from .bounds import Table
from .chart import Matrix
from .sheet import Actions

# The first side's.
_POINTS = {
    **dict.fromkeys(("w", "win", "won"), 1.0),
    **dict.fromkeys(("d", "t", "draw", "drawn", "tie", "tied", "tie (bothbad)"), 0.5),
    **dict.fromkeys(("l", "loss", "lost", "lose"), 0.0),
}


def has_games(table: Table) -> bool:
    return bool(sides(table)) or column(table) is not None


def sides(table: Table) -> list[int]:
    """The columns "winner" and "loser", if it has both."""
    names = _names(table)
    return [names["winner"], names["loser"]] if {"winner", "loser"} <= names.keys() else []


def column(table: Table) -> int | None:
    """The one that says "win", "loss" or "draw", or else names the winner or its column."""
    for name, k in (names := _names(table)).items():
        if name not in ("winner", "result", "outcome"):
            continue
        rows, told = [list(map(folded, row)) for row in table.sheet.rows(table.first, 20)], 0
        for row, cell in zip(rows, map(folded, table.sample(k)), strict=False):
            named = name == "winner" and cell and (cell in names or row.count(cell) > 1)
            told += bool(named) or cell in _POINTS
        if 4 * told > 3 * len(rows):
            return k
    return None


def points(table: Table, own: list[int], rest: list[int], players: list[Actions]) -> Floats | None:
    """The first side's in each row, if words tell. `own` are the two sides' columns."""
    k, named = column(table), table.options.payoffs
    if named is not None and columns.find(table.names, named, "payoffs") != [k]:
        return None
    if len(own) != 2 or not (k in rest or own == sides(table)):
        return None
    if unused := [table.names[other] for other in rest if other != k]:
        note(f"left out the columns {listed(unused)}")
    if k is None or k in own:
        return np.ones(len(table.rows))
    cells, is_winner = table.column(k), folded(table.names[k]) == "winner"
    cells = cells.renamed(map(table.sheet.label, cells.labels))
    seats = {folded(table.names[own[0]]): 1.0, folded(table.names[own[1]]): 0.0}
    known = _POINTS | seats if is_winner else _POINTS
    values = np.array([known.get(folded(label), np.nan) for label in cells.labels])[cells.codes]
    if is_winner:
        first, second, winner = (
            np.array(list(map(folded, x.labels)), object)[x.codes] for x in (*players, cells)
        )
        values[winner == first], values[winner == second] = 1, 0
    for row in np.flatnonzero(np.isnan(values))[:1]:
        found = quote(table.cell(row, k))
        raise ValueError(f"{table.place(row)}: expected who won, or 'draw', found {found}")
    return values


def chart(labels: list[str], players: list[Actions], points: Floats) -> Matrix:
    """Each game counts for both orders of its pair."""
    size, places = len(labels), {label: k for k, label in enumerate(labels)}
    _core.require_memory(50.0 * size**2, "the table of match-ups")
    first, second = (np.array([places[x] for x in own.labels])[own.codes] for own in players)
    wins = np.zeros((size, size))
    np.add.at(wins, (first, second), points)
    np.add.at(wins, (second, first), 1 - points)
    games = wins + wins.T
    note("read each pair's games, a row each, as a win rate, with a draw as half a win")
    return Matrix(labels, labels, wins / np.where(games, games, np.nan), games, 1.0, True)


def _names(table: Table) -> dict[str, int]:
    """The columns by name, but for a grid's actions, which are down the side too."""
    side = set(map(folded, table.sample(table.start)))
    return {name: k for k in table.sampled if (name := folded(table.names[k])) not in side}
