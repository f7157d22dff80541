"""Tables with one row for each joint action."""

import re
from collections.abc import Callable
from functools import cache

import numpy as np

from ..._base.notices import notify
from ...games.arrays import MOST_PLAYERS
from ...games.base import Game
from ..notices import listed, shorten
from ..options import NAME_THEM, SAY_WHICH, Options
from . import columns, numbers
from .observations import Actions, distinct, tabulate
from .sheet import SAMPLE, Sheet

_INDEX = re.compile(r"|Unnamed: 0|index|#|row|id", re.IGNORECASE)
_COST = re.compile(r"(?<![a-z])(costs?|loss(es)?|penalt(y|ies))(?![a-z])", re.IGNORECASE)


def read(sheet: Sheet, header: int, options: Options) -> Game:
    names, first = [sheet.label(text) for text in sheet.cells.row(header)], header + 1
    too_wide = np.flatnonzero(sheet.cells.widths()[first:] > len(names))
    if len(too_wide):
        raise ValueError(
            f"{sheet.place(first + too_wide[0])} has more cells than the header on "
            f"{sheet.place(header)}; a cell with a comma in it needs quotes"
        )

    @cache
    def actions_in(column: int) -> Actions:
        labels, codes = sheet.cells.categories(column, first)
        unescaped = Actions.of([sheet.label(label) for label in labels])
        return Actions(unescaped.labels, unescaped.codes[codes])

    if options.actions is not None:
        pairs = columns.chosen(names, options.actions, options.payoffs)
    else:
        used = [k for k, name in enumerate(names) if name or actions_in(k).labels != [""]]
        if _is_index(names[used[0]], actions_in(used[0]), [names[k] for k in used[1:]]):
            del used[0]
        pairs = _infer(sheet, header, names, used, actions_in)
    owners = [names[action] for action, _ in pairs]
    if not columns.as_we_write(names):
        owners = [columns.player_label(owner) for owner in owners]

    players = [actions_in(action) for action, _ in pairs]
    for owner, own in zip(owners, players, strict=True):
        if "" in own.labels:
            row = first + int(np.argmax(own.codes == own.labels.index("")))
            raise ValueError(f"{sheet.place(row)} has no action for {shorten(owner)}")
    n = len(pairs)
    values = numbers.read(
        lambda mark: np.stack([sheet.cells.numbers(p, first, mark) for _, p in pairs], 1).ravel(),
        lambda index: sheet.cells.cell(first + index // n, pairs[index % n][1]),
        lambda index: sheet.place(first + index // n),
        lambda index: shorten(owners[index % n]),
        sheet.marks,
        options.decimal,
    )
    return tabulate(players, values.reshape(-1, n), owners)


def _is_index(name: str, values: Actions, others: list[str]) -> bool:
    """Whether the first column only numbers the rows, as pandas' does."""
    if not _INDEX.fullmatch(name) or not all(label.isdecimal() for label in values.labels):
        return False
    return len(others) % 2 == 0 and (not name or len(values.labels) == len(values.codes))


def _infer(
    sheet: Sheet,
    header: int,
    names: list[str],
    used: list[int],
    actions_in: Callable[[int], Actions],
) -> columns.Pairs:
    texts, first = [names[column] for column in used], header + 1
    if sum(map(numbers.is_number, texts[len(texts) // 2 :])) and not columns.by_owner(texts):
        raise ValueError(
            f"{sheet.place(header)} has numbers where the columns' names should be: "
            "add a header, such as Row,Column,Row payoff,Column payoff; or, for a grid with one "
            f"number a cell, {SAY_WHICH}"
        )
    if len(used) > 4 * MOST_PLAYERS:
        raise ValueError(f"{len(used)} columns are too many to pair up: {NAME_THEM}")

    def repeats(positions: list[int]) -> bool:
        return distinct([actions_in(used[k]) for k in positions]) < len(sheet) - first

    rows = range(first, min(first + SAMPLE, len(sheet)))
    numeric = [
        2 * sum(numbers.is_number(sheet.cells.cell(row, column)) for row in rows) > len(rows)
        for column in used
    ]
    pairs = [(used[a], used[p]) for a, p in columns.infer(texts, numeric, repeats)]
    if unused := [names[column] for column in sorted(set(used).difference(*pairs))]:
        notify(f"left out the columns that belong to no player: {listed(unused)}")
    costs = [names[paid] for _, paid in pairs if _COST.search(names[paid])]
    if costs and not columns.as_we_write(texts):
        notify(f"players maximise {listed(costs)}: negate costs to minimise them")
    if not all(names[column] for pair in pairs for column in pair):
        raise ValueError(f"{sheet.place(header)}: a column has no name")
    return pairs
