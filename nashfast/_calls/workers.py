"""What runs in an executor's workers: a store of simulators, and the task that calls one."""

import pickle
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .compiled import as_compiled
from .function import Simulate

_MOST_VISITORS = 4
_UNPICKLABLE = (AttributeError, TypeError, ValueError, RuntimeError, pickle.PicklingError)

# By token. A resident is removed by whoever put it there, and is bytes until it is first needed. A
# visitor came with a task, and stays until newer ones push it out.
residents: dict[str, Simulate | bytes] = {}
_visitors: dict[str, Simulate] = {}


def run_task(
    token: str, pickled: bytes | str | None, actions: list[NDArray[Any]], seeds: list[int]
) -> tuple[list[NDArray[Any]], float] | None:
    """Each call's payoffs and the seconds they took, or None if the simulator must be sent."""
    simulate = residents.get(token) or _visitors.get(token)
    if isinstance(simulate, bytes):
        residents[token] = simulate = _loads(simulate)
    if simulate is None:
        if pickled is None:
            return None
        if isinstance(pickled, str):
            with open(pickled, "rb") as file:
                pickled = file.read()
        _visitors[token] = simulate = _loads(pickled)
        for stale in list(_visitors)[:-_MOST_VISITORS]:
            _visitors.pop(stale, None)
    began = perf_counter()
    # A function may write each result into the same array.
    payoffs = [
        simulate(own.astype(np.int64), seed).copy()
        for own, seed in zip(actions, seeds, strict=True)
    ]
    return payoffs, perf_counter() - began


def _loads(pickled: bytes) -> Simulate:
    try:
        simulate: Simulate = pickle.loads(pickled)
    except (AttributeError, ImportError, OSError) as error:
        raise TypeError(
            f"executor: a worker could not load the simulator ({error}); define it at the top "
            "level of a module that the workers can import, or use threads"
        ) from error
    return as_compiled(simulate) or simulate


def dumps(simulate: Simulate) -> bytes:
    """By value where cloudpickle is installed, which lets lambdas and notebooks' functions go."""
    try:
        import cloudpickle  # type: ignore[import-untyped, import-not-found, unused-ignore]

        return bytes(cloudpickle.dumps(simulate))
    except (ImportError, *_UNPICKLABLE):
        pass  # by name, a function may still go with globals that cannot, such as a ctypes library
    try:
        return pickle.dumps(simulate)
    except _UNPICKLABLE as error:
        raise TypeError(
            f"executor: the simulator cannot be pickled for another process ({error}); define it "
            "at the top level of a module, or use threads"
        ) from error
