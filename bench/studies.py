"""Dear queries: the answer for a small budget, its bound, its own time, and a long log."""

import itertools
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import nashfast as nf

from . import release
from .crowds import Games, by_method, by_regression, crowd, random_table, simulator, small_triples
from .measure import Row, main
from .triples import Triples

CROWDS: dict[str, Games] = {
    "8 players, 6 actions": partial(crowd, ((8,), (6,), 3)),
    "4 + 4 players, 5 actions": partial(crowd, ((4, 4), (5, 5), 3)),
    "12 players, 10 actions": partial(crowd, ((12,), (10,), 3)),
    "8 players, 6 actions, rough": partial(crowd, ((8,), (6,), 15)),
}
OTHERS: dict[str, Games] = {
    "crowd of 10 players, 5 actions, kinks": partial(crowd, ((10,), (5,), 0)),
    "random table 5×4": random_table,
    "Triples 8×3": small_triples,
}


def accuracy(quick: bool) -> Iterator[Row]:
    seeds, medians = range(1 if quick else 9), []
    with release.release(quick) as call, ThreadPoolExecutor(1) as waiter:

        def compare(games: Games, budget: int, *peers: Callable) -> list[list[float]]:
            """Nothing is timed, so the peers run meanwhile in the release's process."""
            theirs = [[waiter.submit(call, by, games, k, budget) for k in seeds] for by in peers]
            ours = [by_method(games, seed, budget) for seed in seeds]
            return [ours, *([run.result() for run in runs] for runs in theirs)]

        for name, budget in _cells(CROWDS, [200, 1000, 5000], quick):
            ours, plain, before = compare(CROWDS[name], budget, by_regression, by_method)
            workload = f"crowd of {name}, {budget:,} queries: true exploitability"
            note = f"{release.NAME}: {statistics.median(before):.2g}"
            yield Row(workload, ours, "regression", plain, "0.67×", unit="", note=note)
            # A pure equilibrium that is found has none, which would be all of a geometric mean.
            medians.append([max(statistics.median(own), 1e-4) for own in (ours, plain)])
        ours, plain = ([statistics.geometric_mean(own)] for own in zip(*medians, strict=True))
        workload = "twelve crowds and budgets: true exploitability, geometric mean"
        yield Row(workload, ours, "regression", plain, "1×", unit="")
        for name, budget in _cells(OTHERS, [200, 50_000], quick):
            ours, before = compare(OTHERS[name], budget, by_method)
            workload = f"{name}, {budget:,} queries: true exploitability"
            yield Row(workload, ours, release.NAME, before, "0.83×", unit="")


def _cells(games: dict[str, Games], budgets: list[int], quick: bool) -> list[tuple[str, int]]:
    return [(next(iter(games)), 20)] if quick else list(itertools.product(games, budgets))


def coverage(quick: bool) -> Iterator[Row]:
    """Wins and losses in a close game, where the profile that the data choose flatters them."""
    runs, joints = 2 if quick else 300, np.indices((3, 3)).reshape(2, -1).T.repeat(100, axis=0)
    misses = 0
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        game = nf.DenseGame(rng.uniform(0.4, 0.6, (2, 3, 3)))
        data = nf.Observations(game.shape, bounds=(0, 1) if seed % 2 else None)
        data.add(joints, rng.binomial(1, game.payoffs(joints)))
        solution = nf.solve(data)
        misses += solution.upper_bound < nf.exploitability(game, solution.profile)
    yield Row(f"solve(data): 95% bounds that miss, of {runs}", [misses], target="23", unit="")


def own_time(quick: bool) -> Iterator[Row]:
    budget, triples = 20 if quick else 5000, Triples(7, 2, 0) if quick else Triples(20, 5, 0)
    games = {
        "crowd of 4 + 4 players": simulator(CROWDS["4 + 4 players, 5 actions"](0)),
        "Triples 20×5": nf.SimulatorGame(triples, triples.shape, bounds=triples.bounds),
    }
    for name, game in games.items():
        seconds = nf.solve(game, max_queries=budget, rng=0).seconds
        yield Row(f"{name}, {budget:,} queries: the whole run", [seconds], target="10 s")


def long_log(quick: bool) -> Iterator[Row]:
    rows, rng = 1000 if quick else 1_000_000, np.random.default_rng(0)
    actions, payoffs = rng.integers(10, size=(rows, 3)).tolist(), rng.random((rows, 3)).tolist()
    lines = (
        "s{},s{},s{},{:.6f},{:.6f},{:.6f}\n".format(*joint, *paid)
        for joint, paid in zip(actions, payoffs, strict=True)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        path.write_text("a,b,c,payoff_a,payoff_b,payoff_c\n" + "".join(lines))
        began = time.perf_counter()
        data = nf.read_observations(path)
        seconds = time.perf_counter() - began
    yield Row(f"reading a log of {len(data):,} rows", [seconds], target="3 s")


def rows(quick: bool) -> Iterator[Row]:
    yield from accuracy(quick)
    yield from coverage(quick)
    yield from own_time(quick)
    yield from long_log(quick)


if __name__ == "__main__":
    main(rows)
