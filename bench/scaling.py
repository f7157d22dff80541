"""The exact kernels against the memory's bandwidth, and what threads and narrow storage gain."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from . import limits
from .games import LADDER, ladder_game, random_profile, rung_name
from .measure import THREADS, Row, in_turns, main

SHAPES = {
    "3×200": (200,) * 3,
    "6×14": (14,) * 6,
    "20×2": (2,) * 20,
    "2×3000": (3000,) * 2,
    "3 by 1000 by 3001": (3, 1000, 3001),
    "500 by 7 by 2 by 45 by 19": (500, 7, 2, 45, 19),
}


def small_integers(shape):
    return np.random.default_rng(0).integers(-100, 100, (len(shape), *shape), dtype=np.int8)


def exact_kernels(game):
    profile = random_profile(game.shape)
    return {
        "deviation_payoffs": partial(game.deviation_payoffs, profile, threads=THREADS),
        "loss_and_gradient": partial(nf.loss_and_gradient, game, profile, tau=0.1, threads=THREADS),
    }


def table_rows(name, shape) -> Iterator[Row]:
    payoffs = small_integers(shape)
    read = partial(limits.Memory(8 * payoffs.size).read, THREADS)
    games = [nf.DenseGame(payoffs.astype(dtype)) for dtype in ("float64", "float32", "int8")]
    for kernel in exact_kernels(games[0]):
        limit, wide, single, byte = in_turns(read, *(exact_kernels(g)[kernel] for g in games))
        workload, peer = f"{name}: {kernel}", "limit: a plain read of the table"
        # Where the Jacobian would be nearly as large as the table, the gradient does without it.
        if kernel == "loss_and_gradient" and queries_of_gradient(games[0]) > payoffs.size:
            limit, peer = [2 * one for one in limit], "limit: the two reads that it makes"
        yield Row(workload, wide, peer, limit, "0.8×")
        yield Row(f"{workload} in float32", single, "float64", wide, "1.2×")
        yield Row(f"{workload} in int8", byte, "float64", wide, "2×")


def queries_of_gradient(game):
    profile = random_profile(game.shape)
    return nf.estimate_gradient(game, profile, tau=0.1, estimator="exact").queries


def solve_each(games, threads):
    return [nf.solve(game, threads=threads) for game in games]


def thread_rows(quick: bool) -> Iterator[Row]:
    size = 100 if quick else 10_000
    small, tiny = nf.games.covariant(6, 5, rng=0), nf.games.chicken()
    x, y = random_profile(small.shape), random_profile(tiny.shape)
    batch = [np.tile(own, (size // 10, 1)) for own in x]
    stack = np.random.default_rng(0).random((size, 3, 5, 5, 5))
    estimate = partial(nf.estimate_loss, tau=0.1)
    large = {
        "6×5: estimate_loss": partial(estimate, small, x, samples=100 * size),
        "6×5: estimate_gradient": partial(
            nf.estimate_gradient, small, x, tau=0.1, samples=size * 9
        ),
        "6×5: the loss of a batch of profiles": partial(nf.loss, small, batch, tau=0.1),
        "3×5: solve_many": partial(nf.solve_many, stack),
    }
    limit = {"limit: multiply-adds": partial(limits.multiply_and_add, 50_000 * size)}
    brief = {
        "Chicken: estimate_loss on 1,000 samples": partial(estimate, tiny, y, samples=1000),
        "6×5: loss_and_gradient": partial(nf.loss_and_gradient, small, x, tau=0.1),
    }
    for rung in LADDER[2:3] if quick else (LADDER[1], LADDER[4], LADDER[6]):
        games = [ladder_game(*rung, seed) for seed in range(5)]
        brief[f"{rung_name(*rung)}: solve, five games"] = partial(solve_each, games)
    for calls, target in [(large, "1.7×"), (limit, ""), (brief, "1×")]:
        for name, call in calls.items():
            two, one = in_turns(partial(call, threads=2), partial(call, threads=1))
            yield Row(f"{name}, on two threads", two, "one thread", one, target)


def rows(quick: bool) -> Iterator[Row]:
    for name, shape in ({"3×9": (9,) * 3} if quick else SHAPES).items():
        yield from table_rows(f"{name}, {8e-6 * len(shape) * math.prod(shape):.0f} MB", shape)
    yield from thread_rows(quick)


if __name__ == "__main__":
    main(rows)
