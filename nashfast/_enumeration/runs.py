"""A method's runs from many starts, here or on an executor, and the equilibria near their ends."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

from .._base.types import Floats
from .._methods.blin import BLiN
from .._run.criteria import Exploitability
from .._run.loop import Budget, iterate
from .._run.run import Method, Problem
from ..games.base import Game
from .blin_clusters import survivor_starts
from .search import Search

# The runs get this share of max_time, so that their results can still be polished.
_SHARE = 0.9
_FEWEST_RUNS = 24
_POLL_SECONDS = 0.02

# From its seconds to the profiles at which it ends.
_Task: TypeAlias = Callable[[float], list[Floats]]


def polished_runs(method: Method, search: Search, executor: Any) -> Iterator[None]:
    """Runs the method from its own start, and then from random ones while that finds more."""
    tasks, last_discovery = _tasks(method, search), 0
    results = _here(tasks, search) if executor is None else _submitted(tasks, search, executor)
    for runs, ends in enumerate(results, 1):
        for end in ends:
            if search.polish(end):
                last_discovery = runs
            yield
        if runs >= _FEWEST_RUNS + 2 * last_discovery or search.budget.seconds_left(_SHARE) <= 0:
            return


def _tasks(method: Method, search: Search) -> Iterator[_Task]:
    start = None
    while True:
        seed = int(search.generator.integers(2**63))
        yield partial(_run, search.game, method, start, seed, search.threads)
        if isinstance(method, BLiN) or not method._takes_start:
            return
        start = search.random_profile()


def _run(
    game: Game, method: Method, start: Floats | None, seed: int, threads: int, seconds: float
) -> list[Floats]:
    if isinstance(method, BLiN):
        return survivor_starts(game, method, max_time=seconds, rng=seed, threads=threads or None)
    problem = Problem(game, game._kernel, method._tolerance, start, seed, threads)
    criterion = Exploitability(problem, not method._spends_budget)
    return [iterate(method._begin(problem), criterion, Budget(seconds))[0].x]


def _here(tasks: Iterator[_Task], search: Search) -> Iterator[list[Floats]]:
    return (task(search.budget.share(_SHARE).seconds) for task in tasks)


def _submitted(tasks: Iterator[_Task], search: Search, executor: Any) -> Iterator[list[Floats]]:
    """The results in order, with as many runs under way as any search needs."""
    from concurrent.futures import wait

    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    pending: deque[Any] = deque()
    try:
        while search.budget.seconds_left() > 0:
            while len(pending) < _FEWEST_RUNS and (task := next(tasks, None)):
                pending.append(executor.submit(task, search.budget.share(_SHARE).seconds))
            if not pending:
                return
            if wait([pending[0]], _POLL_SECONDS).done:
                yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
