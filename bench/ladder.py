"""The time to an equilibrium of random dense games, beside the release and other solvers."""

import math
import statistics
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from . import ladder_peers
from .games import LADDER, dense_blotto, exploitability, ladder_game, rung_name
from .measure import FAILED, THREADS, Row, installed, main, seconds
from .release import NAME, release


def solving_time(payoffs, threads=THREADS) -> float:
    """From the array to the Solution."""
    times = []
    while len(times) < 3 or sum(times) < 0.005:
        began = time.perf_counter()
        solution = nf.solve(payoffs, threads=threads)
        times.append(time.perf_counter() - began)
    return statistics.median(times) if exploitability(payoffs, solution.profile) <= 1e-9 else FAILED


def ladder_rows(quick: bool) -> Iterator[Row]:
    """On one thread, as the peers run."""
    rungs, seeds = (LADDER[:3:2], 3) if quick else (LADDER, 50)
    ours, speedups = {}, []
    with release(quick) as call:
        for rung in rungs:
            games = (ladder_game(*rung, seed) for seed in range(seeds))
            pairs = [(solving_time(game, 1), call(solving_time, game, 1)) for game in games]
            times, theirs = zip(*pairs, strict=True)
            ours[rung] = times
            tail = f"{seeds} games; the slowest takes {max(times) / statistics.median(times):.0f}×"
            row = Row(rung_name(*rung), times, NAME, theirs, "1×", note=tail)
            speedups.append(row.ratio)
            yield row
    mean = math.exp(np.log(speedups[1:]).mean())
    yield Row("geometric mean of the ratios, without 2×10", [mean], target="2.3", unit="times")

    peer_seeds = range(1 if quick else 10)
    for rung, peers in ladder_peers.measure(rungs, peer_seeds):
        for peer, times in peers.items():
            yield Row(rung_name(*rung), ours[rung][: len(peer_seeds)], peer, times)


def other_rows(quick: bool) -> Iterator[Row]:
    blotto = dense_blotto(quick)
    name = f"dense Blotto 4×{blotto.shape[1]}, from the array to a pure equilibrium"
    yield Row(name, [solving_time(blotto)], target="2 s")
    del blotto

    rng = np.random.default_rng(0)
    for actions in (50,) if quick else (100, 1000):
        games = [rng.normal(size=(actions, actions)) for _ in range(3)]
        ours = [solving_time(np.array([own, -own])) for own in games]
        theirs = [ladder_peers.linear_program_time(own) for own in games[: 300 // actions + 1]]
        yield Row(f"zero-sum 2×{actions}", ours, f"{installed('scipy')} HiGHS", theirs)

    for players, actions, count, target in [(2, 3, 100_000, "10 µs"), (3, 5, 5000, "200 µs")]:
        count = 100 if quick else count
        stack = rng.random((count, players, *[actions] * players))
        solve = partial(nf.solve_many, stack, threads=THREADS)
        times = seconds(solve, per=count) if solve().converged.all() else [FAILED]
        yield Row(f"solve_many, each of {count:,} {players}×{actions} games", times, target=target)

    for rung in LADDER[2:3] if quick else (LADDER[1], LADDER[3], LADDER[5]):
        warm, cold = zip(*(grown_times(rung, seed) for seed in range(20)), strict=True)
        name = f"{rung_name(*rung)}, from the answer to the game with one action fewer each"
        yield Row(name, warm, "without start=", cold)


def grown_times(rung, seed):
    payoffs = ladder_game(*rung, seed)
    smaller = payoffs[(slice(None), *[slice(-1)] * rung[0])]
    start = [np.append(x, 0) for x in nf.solve(smaller).profile]
    solve = partial(nf.solve, nf.DenseGame(payoffs), threads=THREADS)
    return seconds(partial(solve, start=start), repeats=1)[0], seconds(solve, repeats=1)[0]


def rows(quick: bool) -> Iterator[Row]:
    yield from ladder_rows(quick)
    yield from other_rows(quick)


if __name__ == "__main__":
    main(rows)
