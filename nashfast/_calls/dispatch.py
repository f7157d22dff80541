"""Makes a simulator's calls through an executor, bundled into tasks that are worth sending."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np

from .. import _core
from . import workers
from .function import Simulate

# Long enough to hide a scheduler's overhead, and short enough to stop on time.
_TASK_SECONDS = 0.2
_POLL_SECONDS = 0.02
# A cluster can grow, but to ask for its size takes a round trip.
_RECOUNT_SECONDS = 3.0


@contextmanager
def through(executor: Any, simulate: Simulate) -> Iterator[Callable[[_core.Calls], None]]:
    # These would add a fifth to the time that importing nashfast takes.
    from concurrent.futures import ProcessPoolExecutor
    from tempfile import TemporaryDirectory

    if isinstance(executor, type):
        raise TypeError(
            f"executor: expected an instance, such as {executor.__name__}(), not a class"
        )
    token = "nashfast-" + os.urandom(12).hex()
    with ExitStack() as stack:
        # Threads, and processes that are forked from now on, find it without any pickling.
        workers.residents[token] = simulate
        stack.callback(workers.residents.pop, token, None)

        @cache
        def parcel() -> bytes | str:
            """No task can be aimed at a worker, but those on this machine can each read a file."""
            if not isinstance(executor, ProcessPoolExecutor):
                return workers.dumps(simulate)
            folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            with open(path := os.path.join(folder, token), "wb") as file:
                file.write(workers.dumps(simulate))
            return path

        if hasattr(executor, "register_plugin"):
            stack.enter_context(_installed(executor, token, workers.dumps(simulate)))
            yield _Dispatcher(
                executor.get_executor(pure=False),
                parcel,
                token,
                lambda: sum(executor.nthreads().values()),
            )
        else:
            # Executors do not tell their size. Too high a guess only makes the tasks smaller.
            size = getattr(executor, "_max_workers", 64)
            yield _Dispatcher(executor, parcel, token, lambda: size)


@contextmanager
def _installed(client: Any, token: str, pickled: bytes) -> Iterator[None]:
    """Keeps a simulator on every worker of a Dask cluster, those that join or restart included."""
    from distributed import WorkerPlugin

    class Resident(WorkerPlugin):  # type: ignore[misc]
        def setup(self, worker: Any) -> None:
            workers.residents.setdefault(token, pickled)

        def teardown(self, worker: Any) -> None:
            workers.residents.pop(token, None)

    client.register_plugin(Resident(), name=token)
    try:
        yield
    finally:
        if client.status == "running":
            client.unregister_worker_plugin(token)


class _Dispatcher:
    def __init__(
        self, executor: Any, parcel: Callable[[], bytes | str], token: str, size: Callable[[], int]
    ) -> None:
        self._executor, self._parcel, self._token, self._size = executor, parcel, token, size
        self._seconds_a_query = float("inf")
        self._workers, self._counted_at = 1, -float("inf")

    def __call__(self, calls: _core.Calls) -> None:
        from queue import Empty, SimpleQueue

        pending: dict[Any, range] = {}
        finished: SimpleQueue[Any] = SimpleQueue()

        def submit(task: range, pickled: bytes | str | None) -> None:
            actions = [calls.actions(call) for call in task]
            packed = [own.astype(np.min_scalar_type(own.max())) for own in actions]
            seeds = [calls.seed(call) for call in task]
            future = self._executor.submit(workers.run_task, self._token, pickled, packed, seeds)
            pending[future] = task
            future.add_done_callback(finished.put)

        sent = 0
        try:
            while (pending or sent < len(calls)) and not _core.out_of_time():
                size = self._count_workers()
                # A worker always has its next task waiting, and little is left to cancel.
                if sent < len(calls) and len(pending) < 3 * size:
                    end = min(sent + self._calls_a_task(calls, sent, size), len(calls))
                    submit(range(sent, end), None)
                    sent = end
                    continue
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except Empty:
                    continue
                task, result = pending.pop(future), future.result()
                if result is None:
                    submit(task, self._parcel())
                    continue
                payoffs, seconds = result
                self._seconds_a_query = seconds / sum(map(len, payoffs))
                for call, own in zip(task, payoffs, strict=True):
                    calls.answer(call, own)
        finally:
            for future in pending:
                future.cancel()

    def _count_workers(self) -> int:
        if perf_counter() - self._counted_at > _RECOUNT_SECONDS:
            self._workers, self._counted_at = max(self._size(), 1), perf_counter()
        return self._workers

    def _calls_a_task(self, calls: _core.Calls, sent: int, size: int) -> int:
        """Cheap calls go in one wave of tasks. Dear ones get fewer to a task as the batch ends."""
        call_seconds = max(self._seconds_a_query * calls.rows(0), 1e-9)
        one_wave = -(-len(calls) // size)
        if one_wave * call_seconds <= _TASK_SECONDS:
            return one_wave
        return max(1, min(int(_TASK_SECONDS / call_seconds), (len(calls) - sent) // (2 * size)))
