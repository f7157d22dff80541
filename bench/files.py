"""How quickly game files load, and in how much memory."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import nashfast as nf

from .measure import Row, installed, main, seconds

# Prints the seconds, and how far the peak of memory rose, in bytes. Only Linux tells the latter.
_LOAD = """
import pathlib, re, sys, time
from nashfast.io import read

def peak():
    status = pathlib.Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\\s*(\\d+)", status.read_text())
    return 1024 * int(found[1]) if found else 0

before, began = peak(), time.perf_counter()
read(sys.argv[1])
print(time.perf_counter() - began, peak() - before)
"""


def rows(quick: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield _beside_gambit(folder / "game.nfg", 10 if quick else 50)
        for form in ("17 digits", "17 digits, outcome form", "one digit"):
            yield from _large(folder / "large.nfg", 5e6 if quick else 5e8, form)
        yield _long_table(folder / "game.csv", 20 if quick else 100)
        yield from _log(folder / "log.csv", 10**4 if quick else 10**6)


def _beside_gambit(path: Path, actions: int) -> Row:
    nf.write(nf.games.covariant(3, actions, rng=0), path)
    row = Row(f"read a 3×{actions} .nfg", seconds(lambda: nf.read(path)), target="50×")
    if peer := installed("pygambit"):
        import pygambit

        began = time.perf_counter()
        pygambit.read_nfg(str(path))
        row.peer, row.theirs = peer, [time.perf_counter() - began]
    return row


def _large(path: Path, size: float, form: str) -> Iterator[Row]:
    """Short numbers are the hard case for time, and the outcome form is for memory."""
    rng, short, outcomes = np.random.default_rng(0), form == "one digit", "outcome" in form
    bytes_a_payoff = 2 if short else 24.5 if outcomes else 19.6
    actions = math.ceil((size / bytes_a_payoff / 3) ** (1 / 3))
    shape = (3, *[actions] * 3)
    payoffs = rng.integers(10, size=shape, dtype=np.int8) if short else rng.standard_normal(shape)
    nf.write(payoffs, path, outcomes=outcomes)
    del payoffs
    printed = subprocess.check_output([sys.executable, "-c", _LOAD, str(path)])
    elapsed, memory = map(float, printed.split())
    workload = f"read a {path.stat().st_size / 1e6:.0f} MB .nfg (3×{actions}, {form})"
    yield Row(workload, [elapsed], target="10 s")
    if memory:
        share = memory / (8 * math.prod(shape))
        yield Row("the same: peak memory", [share], unit="× the float64 table", target="2×")


def _long_table(path: Path, actions: int) -> Row:
    nf.write(nf.games.covariant(3, actions, rng=0), path)
    ours = seconds(lambda: nf.read(path), repeats=3)
    row = Row(f"read a CSV of {actions**3:,} rows", ours, target="3 s")
    if peer := installed("pandas"):
        import pandas

        row.peer, row.note = peer, "the peer only parses, with read_csv"
        row.theirs = seconds(lambda: pandas.read_csv(path), repeats=1)
    return row


def _log(path: Path, size: int) -> Iterator[Row]:
    """Three players with 100 actions each, drawn at random, and a tenth of the payoffs blank."""
    rng = np.random.default_rng(0)
    payoffs = np.where(rng.random((size, 3)) < 0.1, np.nan, rng.random((size, 3)))
    table = np.hstack([rng.integers(100, size=(size, 3)), payoffs])
    header = "A,B,C,A payoff,B payoff,C payoff"
    np.savetxt(path, table, "%.9g", ",", header=header, comments="")
    ours = seconds(lambda: nf.read_observations(path), repeats=3)
    yield Row(f"read a log of {size:,} rows, as CSV", ours, target="3 s")
    if installed("pandas"):
        import pandas

        frame = pandas.read_csv(path)
        ours = seconds(lambda: nf.read_observations(frame), repeats=3)
        yield Row("the same, as a DataFrame", ours, target="3 s")


if __name__ == "__main__":
    main(rows)
