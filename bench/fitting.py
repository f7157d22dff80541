"""`fit_qre` beside pygambit's `logit_estimate`, on choices drawn from a logit equilibrium."""

import importlib
import math
import multiprocessing
from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from .measure import FAILED, Row, in_turns, installed, main

SHAPES = {"3 players, 5 actions each": (5, 5, 5), "2 players, 3×5 actions": (3, 5)}
LAMBDA, CHOICES = 8, 100
# pygambit may never return from a branch that turns.
PATIENCE = 5


def experiment(shape: tuple[int, ...], seed: int) -> tuple[np.ndarray, list[np.ndarray]]:
    rng = np.random.default_rng(seed)
    payoffs = rng.random((len(shape), *shape))
    return payoffs, [rng.multinomial(CHOICES, x) for x in nf.qre(payoffs, lam=LAMBDA).profile]


def _import_peer() -> None:
    """Before the clock of PATIENCE starts."""
    importlib.import_module("pygambit")


def side_by_side(shape: tuple[int, ...], seed: int) -> tuple[float, float, bool]:
    """Each one's best time from a game that is already built, and whether they agree."""
    import pygambit

    payoffs, counts = experiment(shape, seed)
    game = getattr(pygambit, "StrategicGame", pygambit.Game).from_arrays(*payoffs)
    data = game.mixed_strategy_profile([own.astype(float).tolist() for own in counts])
    ours = partial(nf.fit_qre, nf.DenseGame(payoffs), counts, threads=1)
    theirs = partial(pygambit.qre.logit_estimate, data)
    times = map(min, in_turns(ours, theirs, repeats=3))
    return *times, math.isclose(ours().lam, theirs().lam, rel_tol=1e-3)


def rows(quick: bool) -> Iterator[Row]:
    if not (peer := installed("pygambit")):
        return
    for name, shape in SHAPES.items():
        ours, theirs, same, hung = [], [], 0, 0
        pool = multiprocessing.Pool(1)
        for seed in range(4, 6) if quick else range(21):
            pool.apply(_import_peer)
            try:
                own, other, agree = pool.apply_async(side_by_side, (shape, seed)).get(PATIENCE)
            except multiprocessing.TimeoutError:
                pool.terminate()
                pool, hung = multiprocessing.Pool(1), hung + 1
                continue
            ours.append(own)
            theirs.append(other)
            same += agree
        pool.terminate()
        note = f"the same λ in {same} of {len(ours)}; left out: {hung} on which pygambit hung"
        target = "50×" if len(shape) == 3 else ""
        yield Row(f"fit_qre, {name}", ours or [FAILED], peer, theirs, target, note=note)


if __name__ == "__main__":
    main(rows)
