"""From whatever the caller has to one of the three kinds of table."""

import copy
import io
import os
from contextlib import suppress
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._correlated.equilibrium import tabled
from .._files import files
from .._files.notices import announcing
from .._files.options import Options
from .._files.tables.chart import Matrix, as_chart
from .._interop.sources import is_dataframe, is_table, load_table
from ..games.base import DenseGame
from ..games.observations import Observations
from .evidence import Actions, Evidence, Matches, Scores

_LARGEST = 1e300


def evidence(
    table: Any, method: str, tasks: str | None, normalize: bool, player: int, options: Any
) -> Evidence:
    format = options.pop("format", None)
    given = Options.of(options)
    wanted = given._replace(zero_sum=False, symmetric=False, goal="scores" if tasks else "chart")
    if isinstance(table, str | os.PathLike | io.IOBase) or is_table(table):
        table = _loaded(table, format, wanted, given)
    else:
        table = _given(table, wanted)
    if isinstance(table, Matrix):
        if player:
            raise ValueError("player: it applies to a Game, and not to a table; leave it out")
        return _scores(table, tasks, normalize) if tasks else _matches(table)
    if isinstance(table, Observations):
        if not tasks and player < 2 and (chart := _observed_chart(table, method)):
            return _matches(chart)
        source, errors = table.to_game(), _errors(table)
    else:
        source, errors = table, None
    game = tabled(source, "rate")
    if tasks:
        if len(game.shape) != 2:
            raise ValueError(f"tasks: expected a table, got a game of {len(game.shape)} players")
        rows, columns = map(list, game.action_labels)
        return _scores(Matrix(rows, columns, game.to_array()[0]), tasks, normalize)
    counts = getattr(source, "counts", game.counts)
    if player >= len(counts):
        raise ValueError(f"player: expected less than {len(counts)}, got {player}")
    if chart := _chart_in(game):
        return _matches(chart)
    return Actions(game, sum(counts[:player]), errors)


def _loaded(source: Any, format: str | None, wanted: Options, given: Options) -> Any:
    """A table with each player's payoffs is read again, as a game."""
    again = source
    if isinstance(source, io.IOBase):
        source = files.in_memory(source)
        again = copy.copy(source)
    try:
        return load_table(source, wanted, format)
    except ValueError as error:
        if wanted.goal != "chart":
            raise
        with suppress(ValueError, TypeError):
            return load_table(again, given, format)
        if "tasks=" in str(error):
            raise
        raise ValueError(f"{error}; for scores on tasks, give tasks= (--tasks)") from None


def _given(table: Any, options: Options) -> Any:
    """A matrix as a Matrix. Anything else is left for `as_game`."""
    if isinstance(table, np.ndarray) and hasattr(table, "mask"):
        table = np.ma.filled(table.astype(float), np.nan)
    nested = isinstance(table, list | tuple) and not any(map(is_dataframe, table))
    values = checks.real_array(table, "table") if nested or isinstance(table, np.ndarray) else None
    if values is None or values.ndim > 2:
        options.check((), "a game")
        return table
    options = options.check(["total"] * (options.goal == "chart"), "this matrix")
    if values.ndim != 2 or not values.size:
        raise ValueError(f"table: expected a matrix, got shape {values.shape}")
    matrix = Matrix.of(values)
    if options.goal == "scores":
        return matrix
    if matrix.rows != matrix.columns:
        raise ValueError(
            f"table: agents against agents make a square, but this has shape {values.shape}; for "
            "scores on tasks, give tasks='rows' or 'columns'"
        )
    _require_finite(matrix)
    if options.total is None and not np.isnan(matrix.values).any():
        return matrix._replace(total=2 * float(np.median(matrix.values.diagonal())))
    return announcing(lambda: as_chart(matrix, options))


def _scores(matrix: Matrix, tasks: str, normalize: bool) -> Scores:
    _require_finite(matrix)
    if np.isnan(matrix.values).any():
        blanks = np.argwhere(np.isnan(matrix.values))
        raise ValueError(
            f"table: every agent needs a score on every task, but {len(blanks)} are missing, such "
            f"as {_place(matrix, *blanks[0])}; add them, or leave out that agent or task"
        )
    if tasks == "rows":
        return Scores(tuple(matrix.columns), matrix.values.T, normalize)
    return Scores(tuple(matrix.rows), matrix.values, normalize)


def _matches(chart: Matrix) -> Matches:
    values, total = chart.values, chart.total
    margins = values - values.T
    margins /= 2
    np.fill_diagonal(margins, 0)
    if np.isnan(margins).any() and (lone := np.isnan(margins) & ~np.isnan(values)).any():
        raise ValueError(
            f"table: {_place(chart, *np.argwhere(lone)[0])} has no mirror cell, and nothing shows "
            "what the two sides of a match-up add up to: give total= (--total); for scores on "
            "tasks, give tasks= (--tasks)"
        )
    low, high = _extremes(values)
    total = 1.0 if total is None else total
    are_rates = total > 0 and low >= 0 and high <= total * (1 + 1e-9)
    games = errors = None
    if chart.repeats is not None and chart.squares is not None:
        repeats = np.nan_to_num(chart.repeats)
        games, sides = repeats + repeats.T, (repeats > 0) * 1.0
        variances = _variances_of_means(repeats, np.nan_to_num(chart.squares))
        errors = np.sqrt(variances + variances.T) / np.maximum(sides + sides.T, 1)
    elif chart.games is not None:
        counts = np.nan_to_num(chart.games)
        # Two cells that mirror each other exactly report the same games.
        same = (counts == counts.T) & (np.abs(values + values.T - total) <= 1e-9 * max(high, -low))
        games = np.where(same, counts, counts + counts.T)
    if games is not None and (np.triu(~np.isnan(margins) & (games <= 0), 1)).any():
        games = errors = None
    return Matches(tuple(chart.rows), margins, total if are_rates else None, games, errors)


def _chart_in(game: DenseGame) -> Matrix | None:
    """Numbers as labels match by chance, so without labels the mirror cells must agree too."""
    if len(game.shape) != 2 or sorted(game.action_labels[0]) != sorted(game.action_labels[1]):
        return None
    (own, other), (rows, columns) = game.to_array(), game.action_labels
    if (own != -other).any():
        return None
    if rows != columns:
        places = np.argsort(np.argsort(rows, kind="stable"))
        own = own[:, np.argsort(columns, kind="stable")[places]]
    if not game._labels.given()["action_labels"] and np.ptp(own + own.T) > 0.05 * np.ptp(own):
        return None
    return Matrix(list(rows), list(rows), own, total=2 * float(np.median(own.diagonal())))


def _observed_chart(data: Observations, method: str) -> Matrix | None:
    """The chart, if two players choose among the same agents, and what one wins the other loses.

    Nash averaging looks only at who is ahead, whatever the two payoffs add up to.
    """
    tally, labels = data._tally, list(data.action_labels[0])
    if sum(data.counts) != 2 or data.action_labels[0] != data.action_labels[-1] or not tally.rows:
        return None
    rows = np.arange(tally.rows)
    joints = tally.joints(rows)
    cells = rows[:, None], tally.columns(joints)
    samples = tally.repeats[rows, None] - tally.gaps[cells]
    means = np.where(samples > 0, tally.means[cells], np.nan)
    sums = means.sum(axis=1)[samples.all(axis=1)]
    if not len(sums) or (method != "nash" and np.ptp(sums) > 1e-9 * np.nanmax(np.abs(means))):
        return None
    total = float(sums.mean())
    sides = np.stack([means[:, 0], total - means[:, 1]], axis=1)
    known = np.maximum((samples > 0).sum(axis=1), 1)

    def laid_out(values: Floats) -> Floats:
        matrix = np.full((len(labels),) * 2, np.nan)
        matrix[tuple(joints.T)] = np.where(samples.any(axis=1), values, np.nan)
        return matrix

    chart = Matrix(labels, labels, laid_out(np.nansum(sides, axis=1) / known))
    spreads = np.sqrt(tally.squares[cells]).sum(axis=1) / known
    chart = chart._replace(repeats=laid_out(samples.max(axis=1)), squares=laid_out(spreads**2))
    # Payoffs of (rate, -rate) add up to zero, but their mirror cells do not.
    if total or data.counts == (2,) or (means[:, 0] < 0).any() or np.nanmax(means) > 1:
        chart = chart._replace(total=total)
    return announcing(lambda: as_chart(chart, Options(zero_sum=True)))


def _errors(data: Observations) -> Floats:
    """The standard error of each payoff of the game of means."""
    tally = copy.copy(data._tally)
    samples = tally.repeats[:, None] - tally.gaps
    tally.means = np.sqrt(_variances_of_means(samples, tally.squares))
    return tally.to_game().to_array()


def _variances_of_means(samples: Any, squares: Floats) -> Floats:
    """A lone sample shows no spread, and borrows that of all the others."""
    pooled = squares.sum() / max(np.maximum(samples - 1, 0).sum(), 1)
    own = squares / np.maximum(samples * (samples - 1), 1)
    return np.asarray(np.where(samples == 1, pooled, own))


def _require_finite(matrix: Matrix) -> None:
    if max(map(abs, _extremes(matrix.values))) > _LARGEST:
        i, j = np.argwhere(np.abs(matrix.values) > _LARGEST)[0]
        raise ValueError(
            f"table: {_place(matrix, i, j)} is {matrix.values[i, j]}; expected a finite number, "
            "of at most 1e300"
        )


def _extremes(values: Floats) -> list[float]:
    """The least and the greatest, with zero, and without NaN."""
    return [own.reduce(values, axis=None, initial=0.0) for own in (np.fmin, np.fmax)]


def _place(matrix: Matrix, row: int, column: int) -> str:
    return f"({matrix.rows[row]}, {matrix.columns[column]})"
