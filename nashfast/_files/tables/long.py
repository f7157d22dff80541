"""Tables with one row for each joint action, and a payoff for each player."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats
from ...games.arrays import MOST_PLAYERS
from ...games.base import DenseGame, Game
from ..notices import listed, note, quote, shorten
from ..options import NAME_THEM, SAY_WHICH, Options
from . import columns, numbers, scores, summaries, tuples, words
from .bounds import Table
from .joints import distinct, tabulate
from .sheet import Actions
from .words import Kind

_INDEX = r"(?i)|Unnamed: 0|index|#|row|id"
_COST = r"(?i)(?<![a-z])(costs?|loss(es)?|penalt(y|ies))(?![a-z])"
_JOINT = {"profile", "joint", "actions", "strategies", "matchup", "pair", "pairing", "outcome"}
_TALLIES = (Kind.GAMES, Kind.WINS, Kind.LOSSES, Kind.DRAWS)


class Log(NamedTuple):
    """`payoffs` is (rows, players)."""

    players: list[Actions]
    payoffs: Floats
    names: list[str] | None


def game(table: Table, options: Options) -> Game:
    players, payoffs, names = log(table, options)
    dense = tabulate(players, payoffs, names)
    for axis, (*others, last) in enumerate(dense.action_labels, 1):
        if not words.is_summary(last) or options.keeps(last):
            continue
        *rest, line = np.moveaxis(array := dense.to_array(), axis, 0)
        if not others or not summaries.sums_up(line.ravel(), np.reshape(rest, (len(rest), -1))):
            note(summaries.read_as_action(last))
            continue
        note(f"left out the summary {quote(last)}")
        labels = [own[: -1 if k == axis else None] for k, own in enumerate(dense.action_labels, 1)]
        dense = DenseGame(np.delete(array, -1, axis), player_labels=names, action_labels=labels)
    return dense


def log(table: Table, options: Options) -> Log:
    """Its rows as they are. Only if the caller is after a log may a payoff be NaN."""
    used, names = columns_in_use(table, options), table.names
    joint, packed = None, None
    if options.actions is not None:
        own, paid = columns.chosen(names, options.actions, options.payoffs)
        joint = own[0] if len(own) == 1 and own[0] == joint_column(table) else None
        packed = paid[0] if len(paid) == 1 and _arity(table, paid[0]) > 1 else None
        if len(own) != len(paid) and joint is None and packed is None:
            hint = f"; for one column of payoffs, {SAY_WHICH}" * (len(own) == 2 > len(paid))
            raise ValueError(
                f"actions names {len(own)} columns and payoffs names {len(paid)}: "
                f"expected one of each for each player{hint}"
            )
    else:
        joint, packed = joint_column(table), payoffs_column(table)
        own, paid = _infer(table, used, joint, packed, options)

    players = actions_in(table, own, joint is not None, options)
    owners = [names[k] for k in own]
    if not columns.as_we_write(names):
        owners = [columns.player_label(owner) for owner in owners]
    n, named = len(players), joint is None and all(owners)
    if (given := len(paid) if packed is None else _arity(table, packed, n)) != n:
        hint = f"; for one payoff, {SAY_WHICH}" * (n == 2 > given)
        raise ValueError(f"the rows have {n} actions, but {given} payoffs{hint}")

    def owner_of(index: int) -> str:
        return shorten(owners[index % n]) if named else f"player {index % n}"

    marks, gaps = table.sheet.marks, options.goal == "log"
    if packed is None:
        values = numbers.read(
            lambda mark: np.stack([table.numbers(k, mark) for k in paid], 1).ravel(),
            lambda index: table.cell(index // n, paid[index % n]),
            lambda index: table.place(index // n),
            owner_of,
            marks,
            options,
            gaps=gaps,
        )
    else:
        texts = table.column(packed).texts()
        if gaps:
            texts = [", ".join(["nan"] * n) if numbers.is_blank(text) else text for text in texts]
        parts = tuples.split(texts, n, table.place, marks, options.decimal)
        values = numbers.of_texts(
            parts, lambda index: table.place(index // n), owner_of, marks, options, gaps=gaps
        )
    return Log(players, values.reshape(-1, n), owners if named else None)


def columns_in_use(table: Table, options: Options) -> list[int]:
    sheet, names = table.sheet, table.names
    if len(wide := np.flatnonzero(sheet.cells.widths()[table.rows] > len(names))):
        raise ValueError(
            f"{table.place(wide[0])} has more cells than the header on "
            f"{sheet.place(table.top)}; a cell with a comma in it needs quotes"
        )
    used = [k for k, name in enumerate(names) if name or table.column(k).labels != [""]]
    if not (used := [k for k in used if not options.drops(names[k])]):
        raise ValueError("drop: no column is left")
    return used


def actions_in(table: Table, own: Sequence[int], joint: bool, options: Options) -> list[Actions]:
    """Each player's, from a column each or one of joint actions. Dropped rows leave `table`."""
    players = [table.column(k) for k in own]
    players = [column.renamed(map(table.sheet.label, column.labels)) for column in players]
    if joint:
        split = [tuples.labels(label, loosely=True) for label in players[0].labels]
        for k, labels in enumerate(split):
            if len(labels) != len(split[0]):
                place = table.place(int(np.argmax(players[0].codes == k)))
                found = quote(players[0].labels[k])
                raise ValueError(f"{place}: expected {len(split[0])} actions, found {found}")
        players = [players[0].renamed(labels) for labels in zip(*split, strict=True)]
    elif any("" in column.labels for column in players):
        players = _with_merged_cells(players, own)
    options.require_labels([*table.names, *(label for p in players for label in p.labels)])
    dropped = np.zeros(len(table.rows), bool)
    for column in players if options.drop else []:
        dropped |= np.array(list(map(options.drops, column.labels)))[column.codes]
    if dropped.all():
        raise ValueError("drop: no row is left")
    if dropped.any():
        table.keep_rows(kept := np.flatnonzero(~dropped))
        players = [column.at(kept) for column in players]
    for k, column in enumerate(players):
        if "" in column.labels:
            place = table.place(int(np.argmax(column.codes == column.labels.index(""))))
            name = "" if joint else columns.player_label(table.names[own[k]])
            raise ValueError(f"{place} has no action for {shorten(name) or f'player {k}'}")
    return players


def is_index(table: Table, column: int) -> bool:
    """Whether it only numbers the rows, as pandas' does."""
    name = table.names[column]
    if not re.fullmatch(_INDEX, name) or not all(map(str.isdecimal, table.sample(column))):
        return False
    labels = table.column(column).labels
    return all(map(str.isdecimal, labels)) and (not name or len(labels) == len(table.rows))


def joint_column(table: Table, *, one_matrix: bool = False) -> int | None:
    """The table's only column of labels, if each is a tuple such as "('enter', 'low')"."""
    names, kinds = table.names, words.kinds(table.names)
    used = [k for k in range(table.start, len(names)) if kinds[k] in (Kind.OTHER, Kind.WINS)]
    used = used[bool(used) and is_index(table, used[0]) :]
    labelled = table.start not in used and not table.is_numeric(table.start)
    if labelled or not 1 < len(used) <= MOST_PLAYERS + 1 or "\\" in names[used[0]]:
        return None
    if columns.Name(names[used[0]]).is_payoff and len(used) == 2:
        used.reverse()
    column, *paid = used
    named = bool(_JOINT.intersection(words.of(names[column])))
    joints = [tuples.labels(cell, loosely=named) for cell in table.sample(column)]
    sizes = set(map(len, joints))
    if len(sizes) != 1 or (size := min(sizes)) < 2 or not all(map(table.is_numeric, paid)):
        return None
    # A grid may have tuples for labels too.
    told = named or any(
        columns.Name(names[k]).is_payoff or words.is_rate(names[k]) or kinds[k] is Kind.WINS
        for k in paid
    )
    if len(paid) == 1 and not told:
        joints = [tuples.labels(label) for label in table.column(column).labels]
        choices = [len(set(own)) for own in zip(*joints, strict=False)]
        told = min(choices) > 1 and math.prod(choices) == len(joints)
    titled = scores.is_word(names[column])
    if one_matrix:
        return column if told or (titled and len(paid) == 1) else None
    arities = [_arity(table, k, size if len(paid) == 1 else 1) for k in paid]
    fits = arities in ([size], [1] * size) or (named and len(paid) == 1)
    return column if fits and (told or titled) else None


def payoffs_column(table: Table) -> int | None:
    """The column with every player's payoff in each cell, beside those of their actions."""
    kinds = words.kinds(table.names)
    used = [k for k in range(table.start, len(kinds)) if kinds[k] is Kind.OTHER]
    if not 1 < len(used) <= MOST_PLAYERS + 2:
        return None
    if (joint := joint_column(table)) is not None:
        paid = [k for k in used if k != joint and not is_index(table, k)]
        size = len(tuples.labels(table.cell(0, joint), loosely=True))
        return paid[0] if len(paid) == 1 and _arity(table, paid[0], size) > 1 else None
    *own, last = used
    size = _arity(table, last)
    if len(own) - size != is_index(table, own[0]) and len(own) != size:
        return None
    plain = not any(tuples.is_tuple(cell) for k in own for cell in table.sample(k))
    return last if size > 1 and plain and scores.is_word(table.names[last]) else None


def text_columns(table: Table, used: Sequence[int]) -> list[int]:
    """Those that may have actions in words. A "game" is one where the others are too few."""
    kinds = words.kinds(table.names)
    text = [
        k
        for k in used
        if kinds[k] is not Kind.NOTES
        and any(map(scores.is_word, table.sample(k)))
        and not table.is_numeric(k)
    ]
    likely = [k for k in text if kinds[k] is not Kind.BOOKKEEPING]
    return likely if len(likely) > 1 else text


def count_columns(table: Table, used: Sequence[int]) -> list[int]:
    """Those that count games, by their names and their whole numbers."""
    kinds, names = words.kinds(table.names), table.names
    paired = {k for pair in columns.by_owner(names) for k in pair}
    lone = kinds.index(Kind.GAMES) if kinds.count(Kind.GAMES) == 1 else None
    return [
        k
        for k in used
        if kinds[k] in _TALLIES and (k == lone or words.is_nobodys(names[k])) and k not in paired
        if all(numbers.is_count(cell) or numbers.is_blank(cell) for cell in table.sample(k))
    ]


def counts_games(table: Table, own: Sequence[int], column: int, beside: int) -> bool:
    """Whether a column of whole numbers stands beside the results of match-ups, and counts them."""
    if not all(map(numbers.is_count, table.sample(column))) or words.is_rate(table.names[column]):
        return False
    fractions = not all(map(numbers.is_count, table.sample(beside)))
    if fractions and words.is_rate(table.names[beside]):
        return True
    rows = range(min(len(table.rows), 10_000))
    games, results = (
        np.array([scores.guess(table.cell(row, k)) for row in rows]) for k in (column, beside)
    )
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


def _arity(table: Table, column: int, likely: int = 1) -> int:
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


def _infer(
    table: Table, used: list[int], joint: int | None, packed: int | None, options: Options
) -> tuple[list[int], list[int]]:
    """The columns of actions, and those of payoffs."""
    names, kinds, is_log = table.names, words.kinds(table.names), options.goal == "log"
    texts = [names[k] for k in used]
    # pandas numbers the columns that have no names, and leaves those of its index blank.
    numeric = any(texts[: len(texts) // 2]) and any(
        map(numbers.is_number, texts[len(texts) // 2 :])
    )
    if joint is None and (not table.headed or (numeric and not columns.by_owner(texts))):
        raise ValueError(
            f"{table.sheet.place(table.top)} has numbers where the columns' names should be: "
            "add a header, such as Row,Column,Row payoff,Column payoff; or, for one number a "
            f"joint action, {SAY_WHICH}"
        )
    if len(used) > 4 * MOST_PLAYERS:
        raise ValueError(f"{len(used)} columns are too many to pair up: {NAME_THEM}")

    def repeats(own: Sequence[int]) -> bool:
        return not own or distinct([table.column(k) for k in own]) < len(table.rows)

    half = used[: len(used) // 2] if len(used) % 2 == 0 else []
    counts = [
        k
        for k in count_columns(table, used)
        if len(used) > 2 and not options.keeps(names[k])
        # Among the actions, "n" or "rounds" may be a player's choice.
        if k not in half[:2] and (is_log or k not in half or not repeats(sorted({*half} - {k})))
    ]
    paired = {k for pair in columns.by_owner(names) for k in pair}
    idle = (Kind.BOOKKEEPING, Kind.NOTES, Kind.SPREAD)
    aside = [
        k for k in used if kinds[k] in idle and k not in paired and not options.keeps(names[k])
    ]
    if not (is_log or packed is not None or joint is not None):
        aside = [k for k in aside if kinds[k] is Kind.NOTES and len(used) % 2 != len(counts) % 2]
    left = [k for k in used if k not in counts and k not in aside]
    if not left:
        raise columns.unclear(texts, [])
    if joint is not None:
        spare = left[0] != joint
    else:
        spare = len(left) % 2 == 1 if packed is None else len(left) - 1 > _arity(table, packed)
    if len(left) > 1 and spare and is_index(table, left[0]):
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
            lambda positions: not is_log and repeats([left[k] for k in positions]),
            [names[k] for k in counts],
        )
        own, paid = [left[a] for a, _ in found], [left[p] for _, p in found]
        if counts and len(own) == 1 and not paired:
            raise columns.unclear([], [names[k] for k in counts])
        if len(own) == 2 and not paired and not any(options.keeps(names[k]) for k in paid):
            for column, beside in (paid, paid[::-1]):
                if counts_games(table, own, column, beside):
                    raise columns.unclear([], [names[column]])
        if len(own) > 2 and not paired and len(table.column(own[-1]).labels) == 1:
            note(f"{quote(names[own[-1]])} was read as a player with one action")
    if counts and not is_log:
        _leave_out_unplayed(table, [k for k in counts if kinds[k] is Kind.GAMES])
    if (counts or aside) and not is_log and repeats(own):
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
        raise ValueError(f"{table.sheet.place(table.top)}: a column has no name")
    return own, paid


def _leave_out_unplayed(table: Table, games: list[int]) -> None:
    for k in games[:1]:
        if not (played := table.numbers(k, ".") != 0).all() and played.any():
            note(f"left out the rows with no games, such as {table.place(int(played.argmin()))}")
            table.keep_rows(np.flatnonzero(played))
