"""Tables with one row for each joint action, and a payoff for each player."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats
from ...games.arrays import MOST_PLAYERS
from ...games.base import DenseGame, Game
from ..notices import listed, note, quote, shorten
from ..options import NAME_THEM, SAY_WHICH
from . import columns, contents, numbers, summaries, tuples, words
from .bounds import Table
from .contents import arity
from .joints import distinct, tabulate
from .sheet import Actions
from .words import Kind

_COST = r"(?i)(?<![a-z])(costs?|loss(es)?|penalt(y|ies))(?![a-z])"


class Log(NamedTuple):
    """`payoffs` is (rows, players)."""

    players: list[Actions]
    payoffs: Floats
    names: list[str] | None


def game(table: Table) -> Game:
    players, payoffs, names = log(table)
    dense = tabulate(players, payoffs, names)
    for axis, (*others, last) in enumerate(dense.action_labels, 1):
        if not words.is_summary(last) or table.options.keeps(last):
            continue
        *rest, line = np.moveaxis(array := dense.to_array(), axis, 0)
        if not others or not summaries.sums_up(line.ravel(), np.reshape(rest, (len(rest), -1))):
            note(summaries.read_as_action(last))
            continue
        note(f"left out the summary {quote(last)}")
        labels = [own[: -1 if k == axis else None] for k, own in enumerate(dense.action_labels, 1)]
        dense = DenseGame(np.delete(array, -1, axis), player_labels=names, action_labels=labels)
    return dense


def log(table: Table) -> Log:
    """Its rows as they are. Only if the caller is after a log may a payoff be NaN."""
    used, names, options = contents.columns_in_use(table), table.names, table.options
    joint = contents.joint_column(table)
    if options.actions is None:
        packed = contents.payoffs_column(table)
        own, paid = _infer(table, used, joint, packed)
    else:
        own = columns.find(names, options.actions, "actions")
        paid = columns.find(names, options.payoffs, "payoffs")
        if len(set(own)) < len(own) or set(own) & set(paid):
            raise ValueError("actions: a column is named twice; give each player their own")
        joint = joint if own == [joint] else None
        packed = paid[0] if len(paid) == 1 and arity(table, paid[0]) > 1 else None

    players = contents.actions_in(table, own, joint is not None)
    n, labels = len(players), [names[k] for k in own]
    if (given := len(paid) if packed is None else arity(table, packed, n)) != n:
        hint = f"; for one payoff, {SAY_WHICH}" * (n == 2 > given)
        raise ValueError(f"expected a payoff for each of a row's {n} actions, found {given}{hint}")
    if not columns.as_we_write(names):
        labels = list(map(columns.player_label, labels))
    named = joint is None and all(labels)
    owners = [shorten(labels[k]) if named else f"player {k}" for k in range(n)]
    if packed is None:
        cell, rows = table.sheet.cells.cell, table.rows
        # A log may have a great many empty cells, and each NaN would be read again as text.
        empty = np.inf if options.allows_gaps else np.nan
        values = numbers.read(
            lambda index: cell(rows.item(index // n), paid[index % n]),
            lambda mark: np.stack([table.numbers(k, mark, empty) for k in paid], 1).ravel(),
            owners,
            table.place,
            table.sheet.marks,
            options,
        )
        values[np.isinf(values)] = np.nan
    else:
        texts = table.column(packed).texts()
        if options.allows_gaps:
            texts = [", ".join(["nan"] * n) if numbers.is_blank(text) else text for text in texts]
        values = tuples.read(texts, owners, table.place, table.sheet.marks, options)
    return Log(players, values, labels if named else None)


def _infer(
    table: Table, used: list[int], joint: int | None, packed: int | None
) -> tuple[list[int], list[int]]:
    """The columns of actions, and those of payoffs."""
    names, kinds, keeps = table.names, table.kinds, table.options.keeps
    texts, middle, is_log = [names[k] for k in used], len(used) // 2, table.options.goal == "log"
    # pandas numbers the columns that have no names, and leaves those of its index blank.
    numeric = any(texts[:middle]) and any(map(numbers.is_number, texts[middle:]))
    if joint is None and (not table.headed or (numeric and not columns.by_owner(texts))):
        raise ValueError(
            f"{table.header_place} has numbers where the columns' names should be: add a header, "
            f"such as Row,Column,Row payoff,Column payoff; or, for one number a joint action, "
            + SAY_WHICH
        )
    if len(used) > 4 * MOST_PLAYERS:
        raise ValueError(f"{len(used)} columns are too many to pair up: {NAME_THEM}")

    def repeats(own: Sequence[int]) -> bool:
        """In a log, rows may well agree in their actions."""
        return not is_log and (not own or distinct(list(map(table.column, own))) < len(table.rows))

    paired = {k for pair in columns.by_owner(names) for k in pair}
    free = [k for k in used if k not in paired and not keeps(names[k])]
    half = used[:middle] if len(used) % 2 == 0 else []
    counts = [
        k
        for k in free
        if len(used) > 2 and _is_count(table, k)
        # Among the actions, "n" or "rounds" may be a player's choice.
        if k not in half or (k not in half[:2] and not repeats(sorted({*half} - {k})))
    ]
    aside = [k for k in free if kinds[k] in (Kind.BOOKKEEPING, Kind.NOTES, Kind.SPREAD)]
    if not is_log and packed is None and joint is None:
        aside = [k for k in aside if kinds[k] is Kind.NOTES and len(used) % 2 != len(counts) % 2]
    if not (left := [k for k in used if k not in counts and k not in aside]):
        raise columns.unclear(texts, [])
    if joint is not None:
        spare = left[0] != joint
    else:
        spare = len(left) % 2 == 1 if packed is None else len(left) - 1 > arity(table, packed)
    if len(left) > 1 and spare and contents.is_index(table, left[0]):
        used.remove(left.pop(0))

    if joint is not None:
        own, paid = [joint], [k for k in left if k != joint]
        columns.check_order([names[k] for k in paid])
    elif packed is not None:
        own, paid = [k for k in left if k != packed], [packed]
    else:
        found = columns.infer(
            [names[k] for k in left],
            list(map(table.is_numeric, left)),
            lambda positions: repeats([left[k] for k in positions]),
            [names[k] for k in counts],
        )
        own, paid = [left[a] for a, _ in found], [left[p] for _, p in found]
        if counts and len(own) == 1 and not paired:
            raise columns.unclear([], [names[k] for k in counts])
        if len(own) == 2 and not paired and not any(keeps(names[k]) for k in paid):
            for column, beside in (paid, paid[::-1]):
                if contents.counts_games(table, own, column, beside):
                    raise columns.unclear([], [names[column]])
        if len(own) > 2 and not paired and len(table.column(own[-1]).labels) == 1:
            note(f"{quote(names[own[-1]])} was read as a player with one action")
    if not is_log and (games := [k for k in counts if kinds[k] is Kind.GAMES]):
        _leave_out_unplayed(table, games[0])
    if (counts or aside) and repeats(own):
        raise ValueError(
            f"joint actions are repeated, and {listed([names[k] for k in counts + aside])} may "
            f"weigh them or tell them apart: to average the rows, {NAME_THEM}"
        )
    if unused := [names[k] for k in used if k not in own and k not in paid]:
        note(f"left out the columns that belong to no player: {listed(unused)}")
    costs = [names[k] for k in paid if re.search(_COST, names[k])]
    if costs and not columns.as_we_write(texts):
        note(f"players maximise {listed(costs)}: negate costs to minimise them")
    if joint is None and not all(names[k] for k in paid):
        raise ValueError(f"{table.header_place}: a column has no name; give it one")
    return own, paid


def _is_count(table: Table, column: int) -> bool:
    """Whether it counts games, by its name and its whole numbers."""
    kind = table.kinds[column]
    lone = kind is Kind.GAMES and table.kinds.count(kind) == 1
    named = kind in words.TALLIES and (lone or words.is_nobodys(table.names[column]))
    return named and all(numbers.is_count(x) or numbers.is_blank(x) for x in table.sample(column))


def _leave_out_unplayed(table: Table, games: int) -> None:
    if not (played := table.numbers(games, ".") != 0).all() and played.any():
        note(f"left out the rows with no games, such as {table.place(int(played.argmin()))}")
        table.keep_rows(np.flatnonzero(played))
