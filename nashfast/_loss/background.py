"""NumPy's large factorisations cannot be interrupted, but waiting for one can."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

# Smaller matrices take a few milliseconds.
_LARGE = 200


def interruptibly(size: int, work: Callable[[], T]) -> T:
    """Does work on matrices of this size. After Ctrl-C, it ends unseen in the background."""
    if size < _LARGE:
        return work()
    outcome: dict[str, Any] = {}
    handling = np.geterr()

    def attempt() -> None:
        try:
            with np.errstate(**handling):
                outcome["result"] = work()
        except BaseException as error:
            outcome["error"] = error

    # Not a daemon: BLAS may crash if the process exits in the middle of its work.
    thread = threading.Thread(target=attempt, name="nashfast analysis")
    thread.start()
    while thread.is_alive():
        thread.join(0.05)  # on Windows, Ctrl-C ends no wait
    if "error" in outcome:
        raise outcome["error"]
    result: T = outcome["result"]
    return result
