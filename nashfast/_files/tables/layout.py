"""Tells a grid from a long table."""

from enum import Enum, auto

from . import columns, contents, numbers, outcomes, scores, tuples, words
from .bounds import SAMPLED_COLUMNS, Table
from .joints import distinct

_SAMPLED_ROWS = 20


class Layout(Enum):
    LONG = auto()
    GRID = auto()
    MATRIX = auto()  # a grid with one number a cell


def of_all_payoffs(table: Table) -> Layout:
    """For a table that is to have every player's payoffs."""
    names = table.names[table.start :]
    side, *body = first_cells(table) or [[]]
    if not body or columns.as_we_write(names) or contents.joint_column(table) is not None:
        return Layout.LONG
    if not table.headed:
        return Layout.GRID if any(map(tuples.is_tuple, body[0])) else Layout.MATRIX
    if contents.payoffs_column(table) is not None:
        return Layout.LONG
    if not names[1] and not names[0]:
        if len(set(side) - {""}) > 1 and not any(map(tuples.is_tuple, body[-1])):
            return Layout.LONG
        side, *body = body
    body = [[cell for cell in column if cell] for column in body if any(column)]
    cells = [cell for column in body for cell in column]
    lists = [sum(map(tuples.is_tuple, column)) for column in body]
    repeats = len(set(side)) < len(side)

    # Neither "3/1" nor "3,1" proves a grid, as either may be a number.
    proofs = [tuples.is_tuple(cell) and not numbers.is_number(cell) for cell in cells]
    paid = any(columns.is_payoff(name) for name in names[1:SAMPLED_COLUMNS])
    # A long table's actions may be tuples too, but no more than half of its cells are.
    if 2 * sum(proofs) > len(cells) or (any(proofs[-1:]) and not paid):
        return Layout.GRID
    if columns.by_owner(names) or (paid and names[0]):
        return Layout.LONG
    if 2 * sum(lists) > len(cells) and (all(lists) or not repeats):
        stacked = not names[0] or _is_stacked(table)
        return Layout.LONG if repeats and len(names) % 2 == 0 and not stacked else Layout.GRID
    lone = [sum(map(scores.is_one_result, column)) for column in body]
    if not names[0]:
        if all(2 * count > len(column) for count, column in zip(lone, body, strict=True)):
            return Layout.MATRIX
        if all(label.isdecimal() for label in side):
            return Layout.LONG
        return Layout.GRID if any(lists) else Layout.MATRIX
    one_player = len(names) == 2 and not any(map(numbers.is_number, side))
    if not repeats and len(set(side) & set(names[1:])) > 1:
        return Layout.MATRIX
    numeric = all(map(numbers.is_number, cells))
    return Layout.MATRIX if numeric and not (repeats or one_player) else Layout.LONG


def of_one_matrix(table: Table) -> Layout:
    """For a table that has the row player's payoffs alone."""
    names, options = table.names, table.options
    if contents.joint_column(table) is not None:
        return Layout.LONG
    if not table.headed:
        return Layout.MATRIX
    if outcomes.has_games(table):
        return Layout.LONG
    used = [k for k in table.sampled if any(table.sample(k)) and not options.drops(names[k])]
    indexed = bool(used) and contents.is_index(table, used[0])
    used = used[indexed:]
    labels = {k: set(table.sample(k)) - {""} for k in used}
    text = contents.text_columns(table, used)
    if len(used) < 3:
        return Layout.MATRIX
    if len(used) == 3 and text == used[:2] and scores.is_value(names[-1]):
        return Layout.LONG
    repeats = len(set(table.sample(first := (text or used)[0]))) < len(table.sample(first))
    # A leaderboard has each agent once, whatever else it says of them.
    if options.goal == "scores" and text and not repeats and len(used) > 3:
        return Layout.MATRIX
    if _has_sides_and_results(table, used):
        return Layout.LONG
    header = words.opponents(names)
    on_both_sides = any(len(header & words.opponents(labels[k])) > 1 for k in used[:3])
    if len(text) > 1 and (labels[text[0]] & labels[text[1]] or (repeats and not on_both_sides)):
        return Layout.LONG
    if on_both_sides or any(scores.is_value(names[k]) for k in used):
        return Layout.LONG if len(text) > 1 and not on_both_sides else Layout.MATRIX
    if len(text) > 1 and text[1] == text[0] + 1 and len(labels[text[1]]) != 2:
        return Layout.LONG
    # One player's actions, or both players', are numbers.
    named = any(
        contents.names_a_result(table, k) for k in used[2:] if not words.is_summary(names[k])
    )
    pair = [table.column(k) for k in used[:2]]
    sizes = [len(own.labels) for own in pair]
    crossed = distinct(pair) == sizes[0] * sizes[1] and min(sizes) > 1
    paired = len(text) > 1 or (repeats and bool(names[used[0]] or not names[used[1]]))
    if named and (paired or (sizes[1] == 1 and columns.is_payoff(names[used[-1]]))):
        return Layout.LONG
    return Layout.LONG if crossed and paired and (len(used) == 3 or not indexed) else Layout.MATRIX


def first_cells(table: Table) -> list[list[str]]:
    """Of each column."""
    return [table.sample(column, _SAMPLED_ROWS) for column in table.sampled]


def _has_sides_and_results(table: Table, used: list[int]) -> bool:
    """Whether the header says so, as "a, b, win rate" does, whatever the actions look like."""
    first, second, *rest = used
    names, side, others = table.names, set(table.sample(first)), set(table.sample(second))

    def is_result(k: int) -> bool:
        named = contents.names_a_result(table, k) or words.is_score(names[k])
        counted = table.kinds[k] in words.TALLIES
        is_action = words.opponent(names[k]) in words.opponents(side)
        return (named or counted) and not (words.is_summary(names[k]) or is_action)

    titled = scores.is_label(names[first]) and scores.is_label(names[second])
    if not titled or is_result(second) or table.is_numeric(second) > table.is_numeric(first):
        return False
    alike = len(side) < len(table.rows) and 2 * len(side & others) > len(side)
    return (any if alike else all)(map(is_result, rest))


def _is_stacked(table: Table) -> bool:
    top = sorted(table.sheet.cells.row(table.top)[1:])
    return any(sorted(row[1:]) == top for row in table.sheet.rows(table.first))
