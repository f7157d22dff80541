"""The progress bar."""

import sys
from typing import Any

from .._base.checks import LARGEST_COUNT
from .._results.solution import HistoryRow
from .run import Bound, Chunk

_QUIET_SECONDS = 1.0


class Progress:
    """With `wanted=None`, shows only on a terminal or in a notebook, and only after a second."""

    def __init__(self, wanted: bool | None, max_queries: int) -> None:
        self._wanted = wanted
        self._total = max_queries if max_queries < LARGEST_COUNT else None
        self._bar: Any = None

    def show(self, seconds: float, chunk: Chunk, rows: list[HistoryRow]) -> None:
        if self._wanted is None and seconds >= _QUIET_SECONDS:
            self._wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        if not self._wanted:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            exact = chunk.verdict is not None and not isinstance(chunk.verdict[2], Bound)
            self._counts_steps = exact and self._total is None
            unit = " steps" if self._counts_steps else " queries"
            self._bar = tqdm(total=self._total, unit=unit, unit_scale=True, leave=False)
        if rows:
            self._bar.set_postfix_str(f"exploitability {rows[-1][3]:.3g}", refresh=False)
        self._bar.update((chunk.iterations if self._counts_steps else chunk.queries) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
