"""The one loop. It owns time, queries, progress, history, callbacks and checkpoints."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import TypeAlias

from .._base import checks
from .._results.solution import HistoryRow, Status
from .checkpoint import Checkpoint
from .criteria import Criterion
from .progress import Progress
from .run import Chunk, Run

History: TypeAlias = list[HistoryRow]

# Looking up a member of an enum takes as long as a call.
CONVERGED = Status.CONVERGED


class Budget:
    """A call's checked limits. Its clock starts when it is made."""

    __slots__ = ("began", "max_queries", "seconds")

    def __init__(self, max_time: float | None = None, max_queries: int | None = None) -> None:
        self.began = perf_counter()
        self.seconds = math.inf if max_time is None else checks.max_time(max_time)
        self.max_queries = checks.LARGEST_COUNT
        if max_queries is not None:
            self.max_queries = checks.count(max_queries, "max_queries", least=0)

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.began

    def seconds_left(self, share: float = 1.0) -> float:
        """Until that share of the time has gone."""
        return share * self.seconds - self.elapsed

    def share(self, share: float) -> "Budget":
        """A budget that ends when that share of this one's time has gone."""
        return Budget(max(self.seconds_left(share), 0.0))


def iterate(
    run: Run,
    criterion: Criterion,
    budget: Budget,
    progress: bool | None = False,
    callback: Callable[[Chunk, History], object] | None = None,
    checkpoint: Checkpoint | None = None,
) -> tuple[Chunk, History]:
    """Advances the run until the criterion is met, the budget is spent or the run ends.

    Returns the last chunk, whose status says which, and a row for each chunk that had a verdict.
    `callback` gets the same two for each of those chunks, and stops the run by returning True.
    """
    history = [] if checkpoint is None else checkpoint.resume(run, criterion)
    earlier, bar = history[-1][2] if history else 0.0, None
    seconds, elapsed = budget.seconds, perf_counter() - budget.began
    try:
        while True:
            chunk = run.advance(seconds - elapsed, budget.max_queries)
            criterion.judge(chunk)
            verdict, elapsed = chunk.verdict, perf_counter() - budget.began
            if verdict is not None:
                history.append((chunk.iterations, chunk.queries, earlier + elapsed, verdict[0]))
                if chunk.status is None and elapsed >= seconds:
                    chunk.status = Status.MAX_TIME
                if verdict[1] and (criterion.stops_early or chunk.status is not None):
                    chunk.status = CONVERGED
            # The chunk that ends a run is not kept: how it ended depends on this call's limits.
            if checkpoint is not None and chunk.status is None:
                checkpoint.keep(run, criterion, history)
                seconds = budget.seconds - checkpoint.reserved_seconds
            if callback is not None and verdict is not None and callback(chunk, history):
                chunk.status = chunk.status or Status.STOPPED
            if chunk.status is not None:
                return chunk, history
            bar = bar or Progress(progress, budget.max_queries)
            bar.show(elapsed, chunk, history)
            elapsed = perf_counter() - budget.began
    finally:
        if bar is not None:
            bar.close()
        if checkpoint is not None:
            checkpoint.close()
