"""Makes a simulator's calls through an executor, bundled into tasks that are worth sending."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np

from .. import _core
from . import workers
from .function import Simulate

# Long enough to hide a scheduler's overhead, and short enough to stop on time.
_TASK_SECONDS = 0.2
# A task's answers come back together, so a kill loses those that it has already.
_JOURNALLED_TASK_SECONDS = 0.005
_POLL_SECONDS = 0.02
# A cluster can grow, but to ask for its size takes a round trip.
_RECOUNT_SECONDS = 1.0
_MOST_RETRIES = 3

# Gives the pickled simulator, or the path of a file that holds it.
_Parcel = Callable[[], bytes | str]


@contextmanager
def through(
    executor: Any, simulate: Simulate, journalled: bool
) -> Iterator[Callable[[_core.Calls], None]]:
    # These would add a fifth to the time that importing nashfast takes.
    from concurrent.futures import ProcessPoolExecutor
    from tempfile import TemporaryDirectory

    if isinstance(executor, type):
        raise TypeError(
            f"executor: expected an instance, such as {executor.__name__}(), not a class"
        )
    token = "nashfast-" + os.urandom(12).hex()
    seconds = _JOURNALLED_TASK_SECONDS if journalled else _TASK_SECONDS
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
            yield _ClusterDispatcher(executor, parcel, token, seconds)
        else:
            yield _Dispatcher(executor, parcel, token, seconds)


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
    def __init__(self, executor: Any, parcel: _Parcel, token: str, task_seconds: float) -> None:
        self._executor, self._parcel, self._token = executor, parcel, token
        self._task_seconds, self._seconds_a_query = task_seconds, float("inf")

    def __call__(self, calls: _core.Calls) -> None:
        from queue import Empty, SimpleQueue

        pending: dict[Any, range] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        restarts_before: dict[range, int] = {}

        def submit(task: range, pickled: bytes | str | None) -> None:
            actions = [calls.actions(call) for call in task]
            packed = [own.astype(np.min_scalar_type(own.max())) for own in actions]
            seeds = [calls.seed(call) for call in task]
            restarts_before[task] = self._restarts()
            future = self._executor.submit(workers.run_task, self._token, pickled, packed, seeds)
            pending[future] = task
            future.add_done_callback(finished.put)

        sent = 0
        cancellations: list[range] = []
        try:
            while (pending or sent < len(calls)) and not _core.out_of_time():
                size, backlog = self._capacity()
                if sent < len(calls) and len(pending) < backlog:
                    end = min(sent + self._calls_a_task(calls, sent, size), len(calls))
                    submit(range(sent, end), None)
                    sent = end
                    continue
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except Empty:
                    # A Dask cluster that restarts may leave a task's future unsettled for ever.
                    for future, task in pending.items():
                        if restarts_before[task] != self._restarts():
                            future.cancel()
                    continue
                task = pending.pop(future)
                if future.cancelled():
                    # As when a cluster restarts. The calls' seeds give the same payoffs again.
                    cancellations.append(task)
                    if cancellations.count(task) > _MOST_RETRIES:
                        raise RuntimeError(
                            "executor: it keeps cancelling the simulator's tasks; check that it "
                            "is running, and use checkpoint= to keep a long run's progress"
                        )
                    submit(task, None)
                elif not self._deliver(calls, task, future):
                    submit(task, self._parcel())
        finally:
            # What had come back when another task failed was paid for all the same.
            done = [future for future in pending if future.done() and not future.cancelled()]
            self._cancel(list(pending))
            for future in done:
                with suppress(Exception):
                    self._deliver(calls, pending[future], future)

    def _deliver(self, calls: _core.Calls, task: range, future: Any) -> bool:
        """False if the worker lacked the simulator."""
        if (result := future.result()) is None:
            return False
        payoffs, seconds = result
        self._seconds_a_query = seconds / sum(map(len, payoffs))
        for call, own in zip(task, payoffs, strict=True):
            calls.answer(call, own)
        return True

    def _capacity(self) -> tuple[int, int]:
        """The workers, and the most tasks to have sent."""
        # Executors do not tell their size. Too high a guess only makes the tasks smaller.
        size = getattr(self._executor, "_max_workers", 64)
        # A worker always has its next task waiting, and little is left to cancel.
        return size, 3 * size

    def _restarts(self) -> int:
        return 0

    def _cancel(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()

    def _calls_a_task(self, calls: _core.Calls, sent: int, size: int) -> int:
        """Cheap calls go in one wave of tasks. Dear ones get fewer to a task as the batch ends."""
        call_seconds = max(self._seconds_a_query * calls.rows(0), 1e-9)
        one_wave = -(-len(calls) // size)
        if one_wave * call_seconds <= self._task_seconds:
            return one_wave
        return max(
            1, min(int(self._task_seconds / call_seconds), (len(calls) - sent) // (2 * size))
        )


class _ClusterDispatcher(_Dispatcher):
    def __init__(self, client: Any, parcel: _Parcel, token: str, task_seconds: float) -> None:
        super().__init__(client.get_executor(pure=False), parcel, token, task_seconds)
        self._client, self._workers, self._counted_at = client, 1, -float("inf")

    def _capacity(self) -> tuple[int, int]:
        if self._client.status != "running":
            raise RuntimeError(
                f"executor: the Dask client is {self._client.status}; start a new one"
            )
        if perf_counter() - self._counted_at > _RECOUNT_SECONDS:
            self._workers = max(sum(self._client.nthreads().values()), 1)
            self._counted_at = perf_counter()
        # An adaptive cluster grows to finish in five seconds the work that it has been shown.
        return self._workers, max(512, 64 * self._workers)

    def _restarts(self) -> int:
        return int(self._client.generation)

    def _cancel(self, futures: list[Any]) -> None:
        """All at once, as each would take a round trip."""
        if futures and self._client.status == "running":
            self._executor.shutdown(wait=False)
            self._executor = self._client.get_executor(pure=False)
