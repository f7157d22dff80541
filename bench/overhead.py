"""What a call costs before any solving: a tiny game, and importing the package."""

import compileall
import subprocess
import sys
import timeit
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import nashfast as nf

from .games import LADDER, ladder_game
from .measure import Row, in_turns, installed, main
from .release import NAME, release

_IMPORT = (
    "import numpy, time; t = time.perf_counter(); import nashfast; print(time.perf_counter() - t)"
)


def _solving(seed: int, built: bool, settings: dict) -> float:
    payoffs = np.random.default_rng(seed).random((2, 10, 10))
    game = nf.DenseGame(payoffs) if built else payoffs
    return min(timeit.repeat(lambda: nf.solve(game, **settings), number=100, repeat=5)) / 100


def _importing() -> float:
    # A checkout may have no bytecode yet, and an installed package always has.
    folder = Path(nf.__file__).parents[1]
    compileall.compile_dir(folder / "nashfast", quiet=1)
    return float(subprocess.check_output([sys.executable, "-c", _IMPORT], cwd=folder))


def _beside_quantecon(seed: int) -> list[float]:
    from quantecon.game_theory import NormalFormGame, lemke_howson

    payoffs = ladder_game(*LADDER[0], seed)
    ours = partial(nf.solve, nf.DenseGame(payoffs))
    theirs = partial(lemke_howson, NormalFormGame(np.moveaxis(payoffs, 0, -1).copy()))
    return [np.median(times) for times in in_turns(ours, theirs, repeats=5)]


def rows(quick: bool) -> Iterator[Row]:
    seeds = range(1 if quick else 21)
    if not quick and (peer := installed("quantecon")):
        ours, theirs = zip(*map(_beside_quantecon, seeds), strict=True)
        name = "2×10 with no pure equilibrium, already built"
        yield Row(name, ours, f"{peer} Lemke-Howson", theirs, "1×")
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
