"""Keeps a simulator on every worker of a Dask cluster, those that join or restart included."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distributed import WorkerPlugin

from . import workers


class _Resident(WorkerPlugin):  # type: ignore[misc]
    def __init__(self, token: str, pickled: bytes) -> None:
        self.name, self._pickled = token, pickled

    def setup(self, worker: Any) -> None:
        workers.residents.setdefault(self.name, self._pickled)

    def teardown(self, worker: Any) -> None:
        workers.residents.pop(self.name, None)


@contextmanager
def installed(client: Any, token: str, pickled: bytes) -> Iterator[None]:
    client.register_plugin(_Resident(token, pickled))
    try:
        yield
    finally:
        if client.status == "running":
            client.unregister_worker_plugin(token)
