"""Dear queries: the answer for a small budget, its own time, and a long log."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import nashfast as nf

from . import release
from .crowds import Family, by_method, by_regression, crowd, simulator
from .measure import Row, main
from .triples import Triples

FAMILIES: dict[str, Family] = {
    "8 players, 6 actions": ((8,), (6,), 3),
    "4 + 4 players, 5 actions": ((4, 4), (5, 5), 3),
    "12 players, 10 actions": ((12,), (10,), 3),
    "8 players, 6 actions, rough": ((8,), (6,), 15),
    "10 players, 5 actions, kinks": ((10,), (5,), 0),
}


def accuracy(quick: bool) -> Iterator[Row]:
    budgets, seeds = ([100], range(1)) if quick else ([200, 1000, 5000], range(9))
    medians = []
    with release.release(quick) as call:
        for name, family in list(FAMILIES.items())[: 1 if quick else None]:
            for budget in budgets:
                workload = f"crowd of {name}, {budget:,} queries: true exploitability"
                ours = [by_method(family, seed, budget) for seed in seeds]
                plain = [by_regression(family, seed, budget) for seed in seeds]
                before = [call(by_method, family, seed, budget) for seed in seeds]
                yield Row(workload, ours, "regression", plain, "0.67×", unit="")
                yield Row(workload, ours, release.NAME, before, "0.83×", unit="")
                # A pure equilibrium that is found has none, which would be all of a geometric mean.
                medians.append([max(statistics.median(own), 1e-4) for own in (ours, plain)])
    ours, plain = ([statistics.geometric_mean(own)] for own in zip(*medians, strict=True))
    yield Row("crowds: geometric mean of those medians", ours, "regression", plain, "1×", unit="")


def own_time(quick: bool) -> Iterator[Row]:
    budget, triples = 20 if quick else 5000, Triples(7, 2, 0) if quick else Triples(20, 5, 0)
    games = {
        "crowd of 4 + 4 players": simulator(crowd(FAMILIES["4 + 4 players, 5 actions"], 0)),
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
    yield from own_time(quick)
    yield from long_log(quick)


if __name__ == "__main__":
    main(rows)
