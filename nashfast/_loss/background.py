"""NumPy's large factorisations and HiGHS cannot be interrupted, but waiting for them can."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

# Smaller matrices take a few milliseconds.
_LARGE = 200


def interruptibly(size: int, work: Callable[[], T]) -> T:
    """Does work on matrices of this size."""
    # Not a daemon: BLAS may crash if the process exits in the middle of its work.
    return work() if size < _LARGE else in_background(work, daemon=False)


def in_background(work: Callable[[], T], *, daemon: bool) -> T:
    """Waits for the work on another thread. After Ctrl-C, it ends unseen."""
    outcome: dict[str, Any] = {}
    handling = np.geterr()

    def attempt() -> None:
        try:
            with np.errstate(**handling):
                outcome["result"] = work()
        except BaseException as error:
            outcome["error"] = error

    thread = threading.Thread(target=attempt, name="nashfast", daemon=daemon)
    thread.start()
    while thread.is_alive():
        thread.join(0.05)  # on Windows, Ctrl-C ends no wait
    if "error" in outcome:
        raise outcome["error"]
    result: T = outcome["result"]
    return result
