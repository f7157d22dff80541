"""Long tables with two players' actions and one result: a payoff, a rate, or wins and losses."""

import itertools
from typing import Any

import numpy as np

from ... import _core
from ..._base.types import Floats
from ...games.tally import Tally
from ..notices import listed, note, quote, shorten
from ..options import NAME_THEM
from . import columns, contents, numbers, outcomes, scores, summaries, words
from .bounds import Table
from .chart import Matrix
from .joints import distinct, note_repeats, note_spellings
from .scores import Scores
from .sheet import Actions
from .words import Kind

_SECOND = {"opponent", "opp", "rival", "enemy", "against", "versus", "vs", "column", "col"}


def read(table: Table) -> Matrix:
    sheet, options = table.sheet, table.options
    if (
        scores.is_value(table.names[-1])
        and table.names[table.start]
        and not sheet.starts_with_header
    ):
        table = Table(sheet, options, table.start, table.top, headed=False)
        note("there is no header, so the columns are two players' actions and the first's payoff")
    names, used, width = table.names, contents.columns_in_use(table), table.widths.max()
    if any(k >= width and table.kinds[k] is not Kind.NOTES for k in used):
        raise ValueError(
            f"the header on {table.header_place} has {len(names)} cells, but no row has more than "
            f"{width}: give each column one name, or name an empty one in drop="
        )
    if len(used) > 2 and contents.is_index(table, used[0]) and (used[3:] or not names[used[0]]):
        del used[0]
    kinds = [Kind.OTHER if options.keeps(names[k]) else own for k, own in enumerate(table.kinds)]
    own = _action_columns(table, used, kinds)
    _leave_out_totals(table, own)
    players = contents.actions_in(table, own, len(own) == 1)
    if len(players) != 2:
        raise ValueError(f"expected two players' actions, found {len(players)}: {NAME_THEM}")
    players = _with_one_spelling(players, outcomes.has_games(table))

    rest = [k for k in used if k not in own]
    if (points := outcomes.points(table, own, rest, players)) is not None:
        return outcomes.chart(_by_appearance(players), players, points)
    results = _Results(table, rest, kinds, own, players)
    found, other_side = results.read()
    if options.payoffs is None and (unused := results.unused):
        unknown = [names[k] for k in unused if kinds[k] is Kind.OTHER and not table.is_numeric(k)]
        if unknown and distinct(players) < len(table.rows):
            raise ValueError(
                f"pairs are repeated, and {listed(unknown)} may tell them apart: to average them, "
                "name that in drop= (--drop)"
            )
        note(f"left out the columns {listed([names[k] for k in unused])}")
    matrix = _gathered(players, found, other_side)
    kept = summaries.kept(matrix.rows, matrix.columns, lambda: matrix.values[..., None], options)
    matrix = matrix.cut(*kept)
    shared, gaps = set(matrix.rows) & set(matrix.columns), np.isnan(matrix.values).any()
    one_pair = matrix.values.size == 1 and (found.are_rates or options.total is not None)
    if not (one_pair or (shared and (gaps or set(matrix.rows) == set(matrix.columns)))):
        return matrix
    left = {*matrix.rows, *matrix.columns}
    places = {x: k for k, x in enumerate(x for x in _by_appearance(players) if x in left)}
    at = [[places[label] for label in own] for own in (matrix.rows, matrix.columns)]
    return matrix.laid_out(list(places), list(places), at)


def _by_appearance(players: list[Actions]) -> list[str]:
    """Both sides' labels as one population."""
    starts = [np.unique(own.codes, return_index=True)[1] for own in players]
    firsts = [(starts[k][a], k, x) for k in (0, 1) for a, x in enumerate(players[k].labels)]
    return list(dict.fromkeys(label for *_, label in sorted(firsts)))


def _action_columns(table: Table, used: list[int], kinds: list[Kind]) -> list[int]:
    """The row player's and the column player's, or one that has both."""
    names, options = table.names, table.options
    if options.actions is not None:
        return columns.find(names, options.actions, "actions")
    if (joint := contents.joint_column(table)) is not None:
        return [joint]
    if sides := outcomes.sides(table):
        return sides
    paid = [] if options.payoffs is None else columns.find(names, options.payoffs, "payoffs")
    used = sorted(set(used) - {*paid, outcomes.column(table)})
    text = contents.text_columns(table, used)
    if len(text) > 2:
        labels = {k: set(table.column(k).labels) - {""} for k in text}
        a, b = max(itertools.combinations(text, 2), key=lambda p: len(labels[p[0]] & labels[p[1]]))
        named = [k for k in text if columns.Name(names[k]).is_action]
        varied = [k for k in text if len(labels[k]) > 1]
        text = [a, b] if labels[a] & labels[b] else named if len(named) == 2 else varied
    elif len(text) < 2:
        plain = [k for k in used if k not in text and kinds[k] is Kind.OTHER]
        text = sorted(text + plain[: 2 - len(text)])
    if len(text) != 2:
        raise ValueError(f"cannot tell which two columns have the players' actions: {NAME_THEM}")
    seconds = [bool(_SECOND & words.of(names[k])) for k in text]
    return text[::-1] if seconds == [True, False] else text


def _leave_out_totals(table: Table, own: list[int]) -> None:
    """Rows such as "Total,,540", which have a summary's name and no opponent."""
    tests = "".__eq__, lambda label: words.is_summary(label) and not table.options.keeps(label)
    totals = np.all([np.any([table.column(k).where(test) for k in own], 0) for test in tests], 0)
    if totals.any() and not totals.all():
        note(f"left out the summary on {table.place(int(totals.argmax()))}")
        table.keep_rows(np.flatnonzero(~totals))


def _with_one_spelling(players: list[Actions], is_log: bool) -> list[Actions]:
    """Spellings are merged unless each has rows of its own, which only a log may repeat."""
    firsts: dict[str, str] = {}
    merged = [own.merged(firsts) for own in players]
    if all(old.labels == new.labels for old, new in zip(players, merged, strict=True)):
        return players
    if not is_log and distinct(merged) < distinct(players):
        note("labels that differ only in case are kept apart; if they are one, spell them alike")
        return players
    note_spellings(players, merged)
    return merged


class _Results:
    """Finds the columns that have the result. Each leaves `unused` as it is read."""

    def __init__(
        self, table: Table, rest: list[int], kinds: list[Kind], own: list[int], sides: list[Actions]
    ) -> None:
        self._table, self._names, self._options = table, table.names, table.options
        self.unused, self._kinds, self._own = rest, kinds, own
        self._numeric = [k for k in rest if table.is_numeric(k)]
        self._sides = sides

    def read(self) -> tuple[Scores, Floats | None]:
        """The first side's results, and the second's if they have a column."""
        paid = self._payoff_columns()
        games = self._games(paid)
        wins = [k for k in paid if self._is_tally(k, Kind.WINS)]
        lost = paid[1:] or self._tallies(Kind.LOSSES)
        if wins and (lost or games is not None) and self._options.payoffs is None:
            return self._record(wins[0], lost, games), None
        first, second = self._scores(paid[0]), None
        if len(paid) == 2:
            second = self._scores(paid[1]).values
        elif words.is_rate(self._names[paid[0]]):
            second = self._other_rate(Kind.LOSSES)
        if (drawn := self._other_rate(Kind.DRAWS)) is not None:
            note("counted a draw as half a win")
            first = first._replace(values=first.values + np.nan_to_num(drawn) / 2)
            second = None if second is None else second + np.nan_to_num(drawn) / 2
        if games is not None:
            first = first._replace(values=np.where(games == 0, np.nan, first.values), games=games)
        if second is None:
            return first, None
        second = np.where(np.isnan(first.values), np.nan, second)
        total = scores.common(first.values + second, scores.size_of(second))
        if total is None and len(paid) == 2 and not self._options.symmetric:
            raise ValueError(
                f"{listed([self._names[k] for k in paid])} do not add up to one total, as the two "
                "sides of a zero-sum game do: name the row player's in payoffs= (--payoffs), or "
                "leave zero_sum out"
            )
        if len(paid) == 2:
            note(f"took {quote(self._names[paid[1]])} for the other side's results")
        return first._replace(total=total), second if len(paid) == 2 else None

    def _payoff_columns(self) -> list[int]:
        names, kinds, options = self._names, self._kinds, self._options
        if options.payoffs is not None:
            paid = columns.find(names, options.payoffs, "payoffs")
            if len(paid) > 2 or set(paid) & set(self._own):
                raise ValueError("payoffs: expected the row player's column, or one for each side")
            return paid
        # A winner's number may be a seat's.
        numeric = [k for k in self._numeric if words.of(names[k]) != {"winner"}]
        plain = [k for k in numeric if kinds[k] is Kind.OTHER]
        won = [k for k in self._numeric if kinds[k] is Kind.WINS]
        rates = [k for k in won if not self._is_tally(k, Kind.WINS)]
        named = [k for k in plain if columns.is_payoff(names[k])]
        plain_rates = [k for k in plain if words.is_rate(names[k])]
        paid = rates + named or won or plain_rates or plain
        if len(paid) == 2 == len(self._own):
            for column, beside in (paid, paid[::-1]):
                if contents.counts_games(self._table, self._own, column, beside):
                    kinds[column], paid = Kind.GAMES, [beside]
                    break
        if not 0 < len(paid) <= 2:
            found = f"which of {listed([names[k] for k in paid])}" if paid else "which column"
            raise ValueError(
                f"cannot tell {found} has the row player's payoff: name it in payoffs= (--payoffs)"
            )
        if len(self._own) == 2:
            return self._in_order(paid)
        columns.check_order([names[k] for k in paid])
        return paid

    def _in_order(self, paid: list[int]) -> list[int]:
        names = list(map(columns.Name, self._names))
        if len(paid) == 2:
            pairs = dict(columns.matched(names, self._own, paid))
            return [pairs[k] for k in self._own]
        first, second, result = (set(names[k].owner) for k in (*self._own, *paid))
        if result & second - first and not result & (first - second | {"vs", "against", "versus"}):
            raise ValueError(
                f"{quote(self._names[paid[0]])} seems to be the second player's result: "
                f"{NAME_THEM}, with the player whose result it is first"
            )
        return paid

    def _is_tally(self, column: int, kind: Kind) -> bool:
        """Whether it counts games with this result, and is no rate. A draw may add a half."""
        if self._kinds[column] is not kind or words.is_rate(self._names[column]):
            return False
        cells = [cell for cell in self._table.sample(column) if not numbers.is_blank(cell)]
        return all(numbers.is_count(c) or numbers.guess(c) % 1 == 0.5 for c in cells)

    def _tallies(self, kind: Kind) -> list[int]:
        return [k for k in self._numeric if self._is_tally(k, kind)]

    def _take(self, column: int) -> Actions:
        self.unused = [k for k in self.unused if k != column]
        return self._table.column(column)

    def _scores(self, column: int) -> Scores:
        texts, place, marks = self._take(column).texts(), self._table.place, self._table.sheet.marks
        shared = set(self._sides[0].labels) & set(self._sides[1].labels)
        found = scores.read(texts, place, marks, self._options, lambda: bool(shared))
        return found._replace(are_rates=found.are_rates or words.is_rate(self._names[column]))

    def _count(self, column: int) -> Floats:
        """A count has no decimals, so a mark before three digits is between thousands."""
        cells = self._take(column)
        for text in cells.labels:
            if not (numbers.count(text) >= 0 or numbers.is_blank(text)):
                place, name = self._table.place(cells.first_row(text)), shorten(self._names[column])
                raise ValueError(f"{place}: expected a count under {name}, found {quote(text)}")
        return np.array(list(map(numbers.count, cells.labels)))[cells.codes]

    def _games(self, paid: list[int]) -> Floats | None:
        for k in [k for k in self._tallies(Kind.GAMES) if k not in paid][:1]:
            note(f"took {quote(self._names[k])} to count games")
            return self._count(k)
        wins, losses = self._tallies(Kind.WINS), self._tallies(Kind.LOSSES)
        if len(wins) == len(losses) == 1 and wins[0] not in paid:
            tallies = [self._count(k) for k in wins + losses + self._tallies(Kind.DRAWS)]
            return np.asarray(np.nansum(tallies, 0))
        return None

    def _other_rate(self, kind: Kind) -> Floats | None:
        rates = [k for k in self._numeric if self._kinds[k] is kind and not self._is_tally(k, kind)]
        if len(rates) != 1 or self._options.payoffs is not None:
            return None
        return self._scores(rates[0]).values

    def _record(self, won: int, lost: list[int], games: Floats | None) -> Scores:
        wins, drawn = self._count(won), self._tallies(Kind.DRAWS)
        draws = np.nan_to_num(self._count(drawn[0])) if drawn else np.zeros(len(wins))
        played = wins + draws + (self._count(lost[0]) if lost else 0)
        if games is not None:
            wrong = np.abs(played - games) > 0 if lost else played > games
            if wrong.any():
                row = int(wrong.argmax())
                raise ValueError(
                    f"{self._table.place(row)} has {games[row]:g} games, but {played[row]:g} "
                    "results: add a column of draws, or name the column of games in drop= (--drop)"
                )
        note(f"read {quote(self._names[won])} as a share of the games, with a draw as half a win")
        games = played if lost or games is None else games
        return scores.from_record(wins, draws, games, self._options)


def _gathered(players: list[Actions], found: Scores, other_side: Floats | None) -> Matrix:
    """Repeated pairs are averaged, by their games where those are known."""
    (rows, first), (others, second) = players
    shape = len(rows), len(others)
    _core.require_memory(100.0 * shape[0] * shape[1], "the table of match-ups")
    given = np.flatnonzero(~np.isnan(found.values))
    cells = (first * shape[1] + second)[given]
    known = found.games is not None and not np.isnan(found.games[given]).any()
    weights = found.games[given] if found.games is not None and known else np.ones(len(given))
    repeats = np.bincount(cells, minlength=shape[0] * shape[1])
    if len(repeated := np.flatnonzero(repeats > 1)):
        note_repeats(
            players, np.transpose(np.divmod(repeated, shape[1])), ", by their games" * known
        )

    def tallied(values: Floats) -> Tally:
        tally = Tally(shape, (1, 1), complete=True)
        tally.record(cells, np.stack([values[given] * weights, weights], 1))
        return tally

    def averaged(values: Floats) -> Floats:
        means = np.full(len(repeats), np.nan)
        means[cells] = values[given]
        if len(repeated):
            means[repeated] = np.divide(*tallied(values).means[repeated].T)
        return means.reshape(shape)

    games: Any = np.bincount(cells, weights, len(repeats)).reshape(shape) if known else None
    back = None if other_side is None else averaged(other_side)
    matrix = Matrix(rows, others, averaged(found.values), games, found.total, found.are_rates, back)
    if known or not len(repeated):
        return matrix
    squares = tallied(found.values).squares[:, 0].reshape(shape)
    return matrix._replace(repeats=repeats.reshape(shape).astype(np.float64), squares=squares)
