"""The progress bar."""

import sys
from typing import Any

_QUIET_SECONDS = 1.0


class Progress:
    """With `wanted=None`, shows only on a terminal or in a notebook, and only after a second."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._bar: Any = None

    def show(self, seconds: float, done: float, total: float | None, unit: str, note: str) -> None:
        if self._wanted is None and seconds >= _QUIET_SECONDS:
            self._wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        if not self._wanted:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            self._bar = tqdm(total=total, unit=unit, unit_scale=True, leave=False)
        self._bar.set_postfix_str(note, refresh=False)
        self._bar.update(min(done, total or done) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
