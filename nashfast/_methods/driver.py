"""The one loop that runs every method: budgets, stopping, progress, history and checkpoints."""

import math
import os
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from .._base import checks, profiles
from .._base.notices import ConvergenceWarning, notify
from .._base.types import Floats, ProfileLike, Rng
from .._results.solution import HistoryRow, Solution, Status
from .._run.progress import Progress
from .._run.referee import Standing
from .._run.run import Method, Problem, Tolerance
from ..games.base import DenseGame, Game
from . import methods


def solve(
    game: Any,
    method: Method | str | None = None,
    *,
    tol: float | None = None,
    atol: float | None = None,
    max_time: float | None = None,
    max_queries: int | None = None,
    start: ProfileLike | Solution | None = None,
    rng: Rng = None,
    progress: bool | None = None,
    callback: Callable[[Solution], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    executor: object = None,
) -> Solution:
    """Finds a Nash equilibrium of a game, or of anything that `as_game` takes.

    method: settings such as `SGD(samples=10)`, or a method's name. None is the fastest.
    tol, atol: the most that a player may gain by deviating, as a fraction of their payoff range
        and in payoff units. If both are given, both must hold.
    max_time, max_queries: budgets, in seconds and in joint actions looked up. A simulator needs
        one of them, and it covers the certificate too.
    start: a profile, or a Solution, to begin from.
    callback: gets the Solution so far after each chunk, and stops the run by returning True.
    checkpoint: a file that keeps the state of the run. If it exists, the run resumes from it.
    executor: a `concurrent.futures.Executor` or a Dask client, to run a simulator's calls.

    A run that misses its tolerance returns its best profile, with a `ConvergenceWarning`.
    """
    began = perf_counter()
    game = _as_game(game)
    exact = game._kernel.exact
    chosen = methods.resolve(method, exact)
    tolerance, targeted = chosen._tolerance, tol is not None or atol is not None
    if targeted:
        tolerance = Tolerance(
            math.inf if tol is None else checks.number(tol, "tol"),
            math.inf if atol is None else checks.number(atol, "atol"),
        )
    seconds = checks.max_time(max_time)
    queries = checks.LARGEST_COUNT
    if max_queries is not None:
        queries = checks.count(max_queries, "max_queries", least=0)
    elif not exact and seconds == math.inf:
        raise ValueError("a simulator needs a budget: give max_queries, or a finite max_time")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback: expected a function, got {type(callback).__name__}")
    problem = Problem(
        game,
        game._kernel,
        tolerance,
        None if start is None else _start(game, start),
        None if rng is None else checks.rng(rng),
        0 if threads is None else checks.threads(threads),
        queries,
        targeted,
    )
    settings = chosen, problem, exact, began, began + seconds, progress, callback, checkpoint
    if exact and executor is None:
        return _drive(*settings)
    with game._sampled(executor) as problem.kernel:
        return _drive(*settings)


def _start(game: Game, start: ProfileLike | Solution) -> Floats:
    profile = start.profile if isinstance(start, Solution) else start
    return profiles.flatten(game.shape, profile, name="start")


def _as_game(game: Any) -> Game:
    if type(game) is np.ndarray:
        return DenseGame(game)
    if isinstance(game, Game):
        return game
    from ..io import as_game

    return as_game(game)


def _drive(
    method: Method,
    problem: Problem,
    exact: bool,
    began: float,
    deadline: float,
    progress: bool | None,
    callback: Callable[[Solution], object] | None,
    path: object,
) -> Solution:
    checkpoint = bar = None
    if path is not None:
        from .._run.checkpoint import Checkpoint

        checkpoint = Checkpoint(path, method, problem)
    referee = methods.referee(method, problem, exact)
    rows = checkpoint.resume(referee) if checkpoint else []
    origin = began - rows[-1][2] if rows else began
    try:
        while True:
            standing = referee.advance(deadline)
            now = perf_counter()
            if standing is not None:
                rows.append(
                    (standing.iterations, referee.queries, now - origin, standing.exploitability)
                )
                if standing.status is not None:
                    solution = _solution(problem.game, standing, rows)
                    if callback is not None:
                        callback(solution)
                    break
            # The chunk that ends a run is not kept: how it ended depends on this call's limits.
            if checkpoint:
                checkpoint.keep(referee, rows)
            if standing is not None and callback is not None:
                solution = _solution(problem.game, standing, rows)
                if callback(solution):
                    break
            bar = bar or Progress(progress, problem.max_queries, exact)
            bar.show(now - began, referee.queries, rows)
    finally:
        if checkpoint:
            checkpoint.write()
        if bar:
            bar.close()
    if solution.status is not Status.CONVERGED and referee.has_target:
        notify(_miss(solution), ConvergenceWarning)
    return solution


def _solution(game: Game, standing: Standing, rows: list[HistoryRow]) -> Solution:
    status, x, payoffs, exploitability, upper_bound, rigorous, iterations, cells, sampled = standing
    solution = object.__new__(Solution)
    # A frozen dataclass's own __init__ would take longer than solving a small game.
    solution.__dict__.update(
        profile=profiles.split(game._shape, x.copy()),
        payoffs=payoffs.copy(),
        exploitability=exploitability,
        upper_bound=upper_bound,
        status=status or Status.STOPPED,
        iterations=iterations,
        queries=rows[-1][1],
        seconds=rows[-1][2],
        rigorous=rigorous,
        cells=cells,
        _labels=game._labels,
        _rows=tuple(rows),
        _sampled=sampled,
    )
    return solution


def _miss(solution: Solution) -> str:
    estimate, bound = solution.exploitability, solution.upper_bound
    return (
        f"the solver missed its tolerance ({solution.status}): the best profile found has "
        f"an exploitability of {estimate:.3g}"
        + ("" if bound == estimate else f", with an upper bound of {bound:.3g}")
    )
