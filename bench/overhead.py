"""What a call costs before any solving: a tiny game, and importing the package."""

import subprocess
import sys
import timeit
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import nashfast as nf

from .measure import Row, main
from .release import NAME, release

_IMPORT = (
    "import numpy, time; t = time.perf_counter(); import nashfast; print(time.perf_counter() - t)"
)


def _solving(seed: int, built: bool, settings: dict) -> float:
    payoffs = np.random.default_rng(seed).random((2, 10, 10))
    game = nf.DenseGame(payoffs) if built else payoffs
    return min(timeit.repeat(lambda: nf.solve(game, **settings), number=100, repeat=5)) / 100


def _importing() -> float:
    folder = Path(nf.__file__).parents[1]
    return float(subprocess.check_output([sys.executable, "-c", _IMPORT], cwd=folder))


def rows(quick: bool) -> Iterator[Row]:
    seeds = range(1 if quick else 21)
    with release(quick) as call:
        for name, *case in (
            ("2×10, already built", True, {}),
            ("2×10, already built, with max_time", True, {"max_time": 1.0}),
            ("2×10, from an array", False, {}),
        ):
            pairs = [(_solving(seed, *case), call(_solving, seed, *case)) for seed in seeds]
            ours, theirs = zip(*pairs, strict=True)
            yield Row(name, ours, NAME, theirs)
        ours, theirs = zip(*((_importing(), call(_importing)) for _ in seeds), strict=True)
        yield Row("import nashfast, after NumPy", ours, NAME, theirs)


if __name__ == "__main__":
    main(rows)
