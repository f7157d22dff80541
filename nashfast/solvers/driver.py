"""The one loop that runs every method: budgets, stopping, progress and history."""

import math
import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from .. import _checks, _core, _profiles
from .._types import Floats, ProfileLike, Rng
from ..games.base import Game
from ..games.dense import DenseGame
from . import methods
from .progress import Progress
from .run import Method, Problem, Run, Tolerance, Verdict
from .solution import ConvergenceWarning, HistoryRow, Solution, Status


def solve(
    game: Any,
    method: Method | str | None = None,
    *,
    tol: float | None = None,
    atol: float | None = None,
    max_time: float | None = None,
    max_queries: int | None = None,
    start: ProfileLike | None = None,
    rng: Rng = None,
    progress: bool | None = None,
    callback: Callable[[Solution], object] | None = None,
    threads: int | None = None,
    executor: object = None,
) -> Solution:
    """Finds a Nash equilibrium of a game, or of anything that `as_game` takes.

    method: settings such as `SGD(samples=10)`, or a method's name. None is the fastest.
    tol, atol: the most that a player may gain by deviating, as a fraction of their payoff range
        and in payoff units. If both are given, both must hold.
    max_time, max_queries: budgets, in seconds and in joint actions looked up.
    start: a profile to begin from.
    callback: gets the Solution so far after each chunk, and stops the run by returning True.

    A run that misses its tolerance returns its best profile, with a `ConvergenceWarning`.
    """
    began = perf_counter()
    game = _as_game(game)
    chosen = methods.resolve(method, game)
    tolerance = chosen._tolerance
    if tol is not None or atol is not None:
        tolerance = Tolerance(
            math.inf if tol is None else _checks.number(tol, "tol"),
            math.inf if atol is None else _checks.number(atol, "atol"),
        )
    seconds = math.inf if max_time is None else _checks.number(max_time, "max_time", finite=False)
    queries = _checks.LARGEST_COUNT
    if max_queries is not None:
        queries = _checks.count(max_queries, "max_queries", least=0)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback: expected a function, got {type(callback).__name__}")
    x = None if start is None else _profiles.flatten(game.shape, start, name="start")

    with game._sampled(executor) as kernel:
        problem = Problem(
            game, kernel, tolerance, x, _checks.rng(rng), _checks.threads(threads), queries
        )
        bar = Progress(progress)
        try:
            solution = _drive(chosen._begin(problem), problem, began, seconds, bar, callback)
        finally:
            bar.close()
    if not solution.converged:
        warnings.warn(
            f"the solver missed its tolerance ({solution.status}): the best profile found has "
            f"an exploitability of {solution.exploitability:.3g}",
            ConvergenceWarning,
            stacklevel=2,
        )
    return solution


def _as_game(game: Any) -> Game:
    if type(game) is np.ndarray:
        return DenseGame(game)
    if isinstance(game, Game):
        return game
    from ..io import as_game

    return as_game(game)


def _drive(
    run: Run,
    problem: Problem,
    began: float,
    max_time: float,
    bar: Progress,
    callback: Callable[[Solution], object] | None,
) -> Solution:
    best: tuple[Floats, Verdict] | None = None
    rows: list[HistoryRow] = []
    while True:
        chunk = run.advance(began + max_time - perf_counter(), problem.max_queries)
        verdict = chunk.verdict or _core.judge(
            problem.kernel, chunk.x, problem.tolerance, problem.threads
        )
        if best is None or verdict[1] or verdict[0] <= best[1][0]:
            best = chunk.x, verdict
        x, (exploitability, converged, payoffs) = best
        seconds = perf_counter() - began
        rows.append((chunk.iterations, chunk.queries, seconds, exploitability))

        status = Status.CONVERGED if converged else chunk.status
        if status is None and seconds >= max_time:
            status = Status.MAX_TIME
        if status is not None or callback is not None:
            solution = Solution(
                _profiles.split(problem.game.shape, x.copy()),
                payoffs.copy(),
                exploitability,
                exploitability,
                status or Status.STOPPED,
                chunk.iterations,
                chunk.queries,
                seconds,
                cells=chunk.cells,
                _labels=problem.game._labels,
                _rows=tuple(rows),
            )
            if (callback is not None and callback(solution)) or status is not None:
                return solution

        note = f"exploitability {exploitability:.3g}"
        if problem.max_queries < _checks.LARGEST_COUNT:
            bar.show(seconds, chunk.queries, problem.max_queries, " queries", note)
        else:
            bar.show(seconds, chunk.iterations, None, " steps", note)
