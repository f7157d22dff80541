"""Games above the ladder, from the array to a verified answer, beside the release.

The release takes minutes, so it plays only the first few seeds, on which the ratio is taken.
"""

import argparse
import math
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from . import grid_games
from .games import exploitability, ladder_game
from .measure import FAILED, HEADER, THREADS, Row, line
from .release import NAME, release

LIMIT, BEYOND_LIMIT = 20.0, 60.0


def on_a_grid(family, points, seed):
    return family(points, np.random.default_rng(seed))


def sales(points, rng):
    """Varian's model: two like firms, and some buyers who go to the cheaper."""
    informed, discounts = rng.uniform(0.4, 0.6), np.linspace(0, 1, points)[:, None]
    share = (1 + np.sign(discounts - discounts.T)) / 2
    own = (1 - discounts) * ((1 - informed) / 2 + informed * share)
    return np.array([own, own.T])


def polymatrix(players, actions, seed):
    """Uniform payoffs both ways along two random cycles."""
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(players).tolist() for _ in range(2)]
    edges = {(order[i], order[i - 1]) for order in orders for i in range(players)}
    edges |= {edge[::-1] for edge in edges}
    return {edge: rng.random((actions, actions)) for edge in sorted(edges)}


SUMMIT = {
    "random 2×300": partial(ladder_game, 2, 300, -0.5),
    "random 2×500": partial(ladder_game, 2, 500, -0.7),
    "random 3×100": partial(ladder_game, 3, 100, 0.0),
    "random 4×40": partial(ladder_game, 4, 40, 0.0),
    "random 6×12": partial(ladder_game, 6, 12, -0.1),
    "zero-sum 1000": partial(on_a_grid, grid_games.random_zero_sum, 1000),
    "zero-sum 2000": partial(on_a_grid, grid_games.random_zero_sum, 2000),
    "all-pay 2×400": partial(on_a_grid, grid_games.all_pay, 400),
    "all-pay 2×1000": partial(on_a_grid, grid_games.all_pay, 1000),
    "sales 1000": partial(on_a_grid, sales, 1000),
    "polymatrix 300×5": partial(polymatrix, 300, 5),
}
BEYOND = {
    "random 2×1000": partial(ladder_game, 2, 1000, -0.9),
    "random 3×200": partial(ladder_game, 3, 200, 0.0),
    "polymatrix 1000×5": partial(polymatrix, 1000, 5),
}
QUICK = {
    "random 3×10": partial(ladder_game, 3, 10, 0.0),
    "sales 40": partial(on_a_grid, sales, 40),
    "polymatrix 30×5": partial(polymatrix, 30, 5),
}


def build(payoffs):
    """A table is left for `solve` to build, on its own threads."""
    return nf.PolymatrixGame(payoffs) if isinstance(payoffs, dict) else payoffs


def is_equilibrium(payoffs, profile):
    if not isinstance(payoffs, dict):
        return exploitability(payoffs, profile) <= 1e-9 * np.ptp(payoffs)
    rows = [np.zeros(len(x)) for x in profile]
    for (k, other), matrix in payoffs.items():
        rows[k] += matrix @ profile[other]
    return all(row.max() - row @ x <= 1e-9 for row, x in zip(rows, profile, strict=True))


def timed(payoffs, threads, limit):
    """The seconds, of the better of two runs if one is short, and the flat profile."""
    times = []
    while len(times) < 2 and sum(times) < 0.1:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nf.ConvergenceWarning)
            began = time.perf_counter()
            profile = nf.solve(build(payoffs), threads=threads, max_time=limit).profile
            times.append(time.perf_counter() - began)
    return min(times) if is_equilibrium(payoffs, profile) else FAILED, np.concatenate(profile)


def where_the_time_goes(payoffs, limit):
    began = time.perf_counter()
    game = nf.as_game(build(payoffs))
    seconds = Counter(building=time.perf_counter() - began)
    seconds.update(nf._core.probe_portfolio(game._kernel, "", limit, THREADS)[1])
    shares = [(name, part / seconds.total()) for name, part in seconds.most_common()]
    return ", ".join(f"{name} {share:.0%}" for name, share in shares if share > 0.02)


def summit_rows(games, seeds, shared_seeds, call) -> Iterator[Row]:
    speedups, gains = [], []
    for name, make in games.items():
        ours, alone, theirs = [], [], []
        for seed in range(seeds):
            payoffs = make(seed)
            (two, profile), (one, same) = (timed(payoffs, n, LIMIT) for n in (THREADS, 1))
            assert FAILED in (one, two) or np.array_equal(profile, same), "threads changed a bit"
            ours.append(two)
            alone.append(one)
            if seed < shared_seeds:
                # A failure counts as the limit, which understates the ratio.
                theirs.append(min(call(timed, payoffs, THREADS, LIMIT)[0], LIMIT))
        gains.append(statistics.median(alone) / statistics.median(ours))
        note = (
            f"{seeds} games: median {statistics.median(ours):.3g} s, slowest {max(ours):.3g} s; "
            f"{gains[-1]:.2f}× one thread; the last: {where_the_time_goes(payoffs, LIMIT)}"
        )
        row = Row(name, ours[:shared_seeds], NAME, theirs, "3×, none over 20 s", note=note)
        speedups.append(row.ratio)
        yield row
    for what, ratios, target in [(NAME, speedups, "8"), ("one thread", gains, "1.7")]:
        mean = math.prod(ratios) ** (1 / len(ratios))
        yield Row(f"geometric mean of the ratios to {what}", [mean], target=target, unit="times")


def rows(quick, seeds=10, shared_seeds=3, only="", beyond=True) -> Iterator[Row]:
    if quick:
        seeds = shared_seeds = 1
    if games := {name: make for name, make in (QUICK if quick else SUMMIT).items() if only in name}:
        with release(quick) as call:
            yield from summit_rows(games, seeds, shared_seeds, call)
    for name, make in BEYOND.items():
        if beyond and not quick and only in name:
            yield Row(name, [timed(make(0), THREADS, BEYOND_LIMIT)[0]], target="60 s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke test: not the real workload")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--shared-seeds", type=int, default=3, help="those that the release plays")
    parser.add_argument("--only", default="", help="a part of the games' names")
    parser.add_argument("--no-beyond", dest="beyond", action="store_false")
    settings = vars(parser.parse_args())
    print(HEADER)
    for row in rows(**settings):
        print(line(row), flush=True)
