"""What every comparison shares: timing, and the rows of its table.

A comparison is a module with `rows(quick) -> Iterator[Row]`, which ends in `main(rows)`.
"""

import argparse
import importlib.metadata
import math
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

FAILED = math.inf
THREADS = 2


@dataclass
class Row:
    """Repeated measurements of something that is better when lower. A failure is FAILED."""

    workload: str
    ours: Sequence[float]
    peer: str = ""
    theirs: Sequence[float] = ()
    target: str = ""
    unit: str = "s"
    note: str = ""

    @property
    def ratio(self) -> float:
        """How many times better we are, or NaN without a peer."""
        if not self.theirs or not statistics.median(self.ours):
            return math.nan
        return statistics.median(self.theirs) / statistics.median(self.ours)

    def times(self) -> str:
        return f"{_digits(self.ratio)}×" if math.isfinite(self.ratio) else ""

    def cells(self) -> list[str]:
        ours, theirs = summary(self.ours, self.unit), summary(self.theirs, self.unit)
        return [self.workload, ours, self.peer, theirs, self.times(), self.target, self.note]


HEADER = (
    "| workload | nashfast | peer | peer's figure | ratio | target | note |\n" + "|---" * 7 + "|"
)


def line(row: Row) -> str:
    return "| " + " | ".join(row.cells()) + " |"


def summary(values: Sequence[float], unit: str, spread: bool = True) -> str:
    """The median, the quartiles, and how many runs failed."""
    if not values:
        return ""
    failures = sum(value == FAILED for value in values)
    counted = f"failed {failures} of {len(values)}"
    median = statistics.median(values)
    if median == FAILED:
        return counted
    scale = 1.0
    if unit == "s":
        units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")]
        scale, unit = next((pair for pair in units if median * pair[0] >= 1), units[-1])
    text = f"{_digits(median * scale)} {unit}".strip()
    if spread and len(values) > 2:
        ordered, quarter = sorted(values), len(values) // 4
        text += f" ({_digits(ordered[quarter] * scale)}–{_digits(ordered[-1 - quarter] * scale)})"
    return f"{text}, {counted}" if failures else text


def _digits(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def seconds(call: Callable[[], object], *, repeats: int = 7, per: float = 1) -> list[float]:
    """The seconds that each of `per` items in a call takes, after a warm-up."""
    return in_turns(call, repeats=repeats, per=per)[0]


def in_turns(*calls: Callable[[], object], repeats: int = 15, per: float = 1) -> list[list[float]]:
    """`seconds` of several calls, which take turns so that a machine's drift hits them alike.

    A short call is looped, so that each of its measurements lasts about 20 ms.
    """

    def timed(call, loops):
        began = time.perf_counter()
        for _ in range(loops):
            call()
        return (time.perf_counter() - began) / loops

    loops = [max(1, int(0.02 / max(min(timed(call, 1), timed(call, 1)), 1e-7))) for call in calls]
    rounds = [list(map(timed, calls, loops)) for _ in range(repeats)]
    return [[elapsed / per for elapsed in own] for own in zip(*rounds, strict=True)]


def installed(package: str) -> str | None:
    """A peer's name and version, or None if it is not installed."""
    try:
        return f"{package} {importlib.metadata.version(package)}"
    except importlib.metadata.PackageNotFoundError:
        return None


def main(rows: Callable[[bool], Iterable[Row]]) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--quick", action="store_true", help="a smoke test: not the real workload")
    quick = parser.parse_args().quick
    print(HEADER)
    for row in rows(quick):
        print(line(row), flush=True)
