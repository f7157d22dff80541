"""Keeps a simulator on every worker of a Dask cluster, those that join or restart included."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import workers


@contextmanager
def installed(client: Any, token: str, pickled: bytes) -> Iterator[None]:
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
