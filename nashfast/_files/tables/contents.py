"""What the columns of a long table hold, by their names and their cells."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...games.arrays import MOST_PLAYERS
from ..notices import note, quote, shorten
from . import columns, numbers, scores, tuples, words
from .bounds import Table
from .sheet import Actions
from .words import Kind

_INDEX = r"(?i)|Unnamed: 0|index|#|row|id"
_JOINT = {"profile", "joint", "actions", "strategies", "matchup", "pair", "pairing", "outcome"}


def columns_in_use(table: Table) -> list[int]:
    if len(wide := np.flatnonzero(table.widths > len(table.names))):
        raise ValueError(
            f"{table.place(wide[0])} has more cells than the header on {table.header_place}; a "
            "cell with a comma in it needs quotes"
        )
    used = [k for k, name in enumerate(table.names) if name or table.column(k).labels != [""]]
    if not (used := [k for k in used if not table.options.drops(table.names[k])]):
        raise ValueError("drop: no column is left; name fewer")
    return used


def actions_in(table: Table, own: Sequence[int], joint: bool) -> list[Actions]:
    """Each player's, from a column each or one of joint actions. Dropped rows leave `table`."""
    options, players = table.options, [table.column(k) for k in own]
    players = [column.renamed(map(table.sheet.label, column.labels)) for column in players]
    if joint:
        split = [tuples.labels(label, loosely=True) for label in players[0].labels]
        for label, labels in zip(players[0].labels, split, strict=True):
            if len(labels) != len(split[0]):
                place = table.place(players[0].first_row(label))
                raise ValueError(f"{place}: expected {len(split[0])} actions, found {quote(label)}")
        players = [players[0].renamed(labels) for labels in zip(*split, strict=True)]
    elif any("" in column.labels for column in players):
        players = _with_merged_cells(players, own)
    options.require_labels([*table.names, *(label for p in players for label in p.labels)])
    if options.drop:
        kept = np.flatnonzero(~np.any([column.where(options.drops) for column in players], 0))
        if not len(kept):
            raise ValueError("drop: no row is left; name fewer actions")
        table.keep_rows(kept)
        players = [column.at(kept) for column in players]
    for k, column in enumerate(players):
        if "" in column.labels:
            name = "" if joint else columns.player_label(table.names[own[k]])
            raise ValueError(
                f"{table.place(column.first_row(''))} has no action for "
                f"{shorten(name) or f'player {k}'}: fill it in, or delete the row"
            )
    return players


def is_index(table: Table, column: int) -> bool:
    """Whether it only numbers the rows, as pandas' does."""
    name = table.names[column]
    if not re.fullmatch(_INDEX, name) or not all(map(str.isdecimal, table.sample(column))):
        return False
    labels = table.column(column).labels
    return all(map(str.isdecimal, labels)) and (not name or len(labels) == len(table.rows))


def names_a_result(table: Table, column: int) -> bool:
    name = table.names[column]
    return columns.is_payoff(name) or words.is_rate(name) or table.kinds[column] is Kind.WINS


def joint_column(table: Table) -> int | None:
    """The table's only column of labels, if each is a tuple such as "('enter', 'low')"."""
    names, kinds = table.names, table.kinds
    used = [k for k in range(table.start, len(names)) if kinds[k] in (Kind.OTHER, Kind.WINS)]
    used = used[bool(used) and is_index(table, used[0]) :]
    labelled = table.start not in used and not table.is_numeric(table.start)
    if labelled or not 1 < len(used) <= MOST_PLAYERS + 1 or "\\" in names[used[0]]:
        return None
    if columns.is_payoff(names[used[0]]) and len(used) == 2:
        used.reverse()
    column, *paid = used
    named = bool(_JOINT & words.of(names[column]))
    joints = [tuples.labels(cell, loosely=named) for cell in table.sample(column)]
    sizes = set(map(len, joints))
    if len(sizes) != 1 or (size := min(sizes)) < 2 or not all(map(table.is_numeric, paid)):
        return None
    # A grid may have tuples for labels too.
    told = named or any(names_a_result(table, k) for k in paid)
    if len(paid) == 1 and not told:
        joints = [tuples.labels(label) for label in table.column(column).labels]
        choices = [len(set(own)) for own in zip(*joints, strict=False)]
        told = min(choices) > 1 and math.prod(choices) == len(joints)
    titled = scores.is_word(names[column])
    if table.options.one_matrix:
        lone = all(arity(table, k) == 1 for k in paid)
        return column if lone and (told or (titled and len(paid) == 1)) else None
    arities = [arity(table, k, size if len(paid) == 1 else 1) for k in paid]
    fits = arities in ([size], [1] * size) or (named and len(paid) == 1)
    return column if fits and (told or titled) else None


def payoffs_column(table: Table) -> int | None:
    """The column with every player's payoff in each cell, beside those of their actions."""
    used = [k for k in range(table.start, len(table.names)) if table.kinds[k] is Kind.OTHER]
    if not 1 < len(used) <= MOST_PLAYERS + 2:
        return None
    if (joint := joint_column(table)) is not None:
        paid = [k for k in used if k != joint and not is_index(table, k)]
        size = len(tuples.labels(table.cell(0, joint), loosely=True))
        return paid[0] if len(paid) == 1 and arity(table, paid[0], size) > 1 else None
    *own, last = used
    size = arity(table, last)
    if len(own) - size != is_index(table, own[0]) and len(own) != size:
        return None
    plain = not any(tuples.is_tuple(cell) for k in own for cell in table.sample(k))
    # Unlike a grid's, its first labels come again.
    side, name = table.sample(own[-size]), table.names[last]
    told = columns.is_payoff(name) and len(set(side)) < len(side)
    return last if size > 1 and (plain or told) and scores.is_word(name) else None


def text_columns(table: Table, used: Sequence[int]) -> list[int]:
    """Those that may have actions in words. A "game" is one where the others are too few."""
    text = [k for k in used if table.kinds[k] is not Kind.NOTES and not table.is_numeric(k)]
    text = [k for k in text if any(map(scores.is_word, table.sample(k)))]
    likely = [k for k in text if table.kinds[k] is not Kind.BOOKKEEPING]
    return likely if len(likely) > 1 else text


def counts_games(table: Table, own: Sequence[int], column: int, beside: int) -> bool:
    """Whether a column of whole numbers stands beside the results of match-ups, and counts them."""
    if not all(map(numbers.is_count, table.sample(column))) or words.is_rate(table.names[column]):
        return False
    fractions = not all(map(numbers.is_count, table.sample(beside)))
    if fractions and words.is_rate(table.names[beside]):
        return True
    rows = range(min(len(table.rows), 10_000))
    games, results = scores.guesses((table.cell(row, k) for row in rows) for k in (column, beside))
    places = {(table.cell(row, own[0]), table.cell(row, own[1])): row for row in rows}
    if not {a for a, _ in places} & {b for _, b in places} or np.median(games) < 2:
        return False
    if fractions and ((results >= 0) & (results <= 1)).all():
        return True
    mirrors = [(row, places[b, a]) for (a, b), row in places.items() if a <= b and (b, a) in places]
    first, second = np.array(mirrors, int).reshape(-1, 2).T
    if len(mirrors) < 3 or (results[first] == results[second]).all():
        return False
    chart = scores.common(results[first] + results[second], scores.size_of(results)) is not None
    return chart and bool((games[first] == games[second]).all())


def arity(table: Table, column: int, likely: int = 1) -> int:
    """How many payoffs each of its cells has."""
    cells = [cell for cell in table.sample(column, 20) if not numbers.is_blank(cell)]
    if likely == 1 and all(numbers.is_number(cell) and cell[0] not in "([" for cell in cells):
        return 1
    lengths = frozenset.intersection(*map(tuples.lengths, cells[:5] or ["0"]))
    return likely if likely in lengths - {1} else max(lengths, default=1)


def _with_merged_cells(players: list[Actions], own: Sequence[int]) -> list[Actions]:
    """pandas writes the outer labels of a MultiIndex only where they change."""
    filled, changed = list(players), np.zeros(len(players[0].codes), bool)
    for k in np.argsort(own)[:-1]:
        labels, codes = players[k]
        given = codes != (labels.index("") if "" in labels else -1)
        rows = np.maximum.accumulate(given * np.arange(len(codes)))
        again = given[1:] & (codes[1:] == codes[rows[:-1]]) & ~changed[1:]
        if not given[0] or again.any() or (changed & ~given).any():
            return players
        filled[k], changed = players[k].at(rows), changed | given
    if any("" in column.labels for column in filled):
        return players
    note("took each blank among the actions to repeat the label above it")
    return filled
