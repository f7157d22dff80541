"""Simulator games: the answer for a budget of queries, the solver's own time, and many workers."""

import logging
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import nashfast as nf

from .measure import Row, installed, main, seconds
from .triples import Triples

_STATUS = Path("/proc/self/status")


class Timed:
    def __init__(self, fn: Triples) -> None:
        self.fn, self.seconds = fn, 0.0

    def __call__(self, *arguments: np.ndarray) -> np.ndarray:
        began = time.perf_counter()
        payoffs = self.fn(*arguments)
        self.seconds += time.perf_counter() - began
        return payoffs


def accuracy(quick: bool) -> Iterator[Row]:
    budget, seeds = (200_000, 1) if quick else (10_000_000, 5)
    truths, bounds, own, simulated = [], [], [], []
    for seed in range(seeds):
        triples = Triples(20, 5, seed)
        timed = Timed(triples)
        game = nf.SimulatorGame(timed, triples.shape, bounds=triples.bounds)
        solution = nf.solve(game, max_queries=budget, rng=seed)
        truths.append(triples.exploitability(solution.profile))
        bounds.append(solution.upper_bound)
        own.append(solution.seconds - timed.seconds)
        simulated.append(timed.seconds)
    workload = f"Triples 20×5, {budget:,} queries"
    yield Row(f"{workload}: true exploitability", truths, target="0.0004", unit="")
    yield Row(f"{workload}: 95% upper bound", bounds, target="0.0009", unit="")
    yield Row(f"{workload}: the solver's own time", own, "the NumPy simulator", simulated, "1×")


def peak_megabytes(budget: int) -> float:
    triples = Triples(20, 5, 0)
    game = nf.SimulatorGame(triples, triples.shape, bounds=triples.bounds)
    nf.solve(game, max_queries=budget, rng=0)
    return int(_STATUS.read_text().split("VmHWM:")[1].split()[0]) / 1024


def memory(quick: bool) -> Iterator[Row]:
    budget = 100_000 if quick else 20_000_000
    workload = f"Triples 20×5, {budget:,} queries: the process's peak memory"
    if not _STATUS.exists():
        yield Row(workload, (), note="needs Linux")
        return
    peaks = []
    for queries in (budget, budget // 4):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            peaks.append([fresh.submit(peak_megabytes, queries).result()])
    yield Row(workload, peaks[0], "a quarter of the budget", peaks[1], "about 1×", unit="MB")


def compiled(quick: bool) -> Iterator[Row]:
    workload = "two-sample loss of Triples 20×5 in C, a query"
    if not shutil.which("cc"):
        yield Row(workload, (), note="needs a C compiler named cc")
        return
    triples, x = Triples(20, 5, 0), [np.full(5, 0.2)] * 20
    simulator = triples.compiled()
    function = simulator.function
    game = nf.SimulatorGame(simulator, triples.shape, bounds=triples.bounds)
    joints = nf.sample_actions(game, x, 1024, rng=0).astype(np.int32)
    payoffs = np.empty(joints.shape)
    arguments = joints.ctypes.data, len(joints), 20, 0, payoffs.ctypes.data, simulator.user_data
    bare = seconds(lambda: function(*arguments), per=len(joints))
    np.testing.assert_allclose(payoffs, triples(joints))
    samples = 200 if quick else 5000
    for threads in (1, 2):
        ours = seconds(
            lambda n=threads: nf.estimate_loss(game, x, tau=0.1, samples=samples, rng=0, threads=n),
            per=200 * samples,
        )
        peer = "bare calls" + (", on one thread, halved" if threads == 2 else "")
        name = f"{workload}, {threads} thread{'s' * (threads > 1)}"
        yield Row(name, ours, peer, [time / threads for time in bare], "0.67×")


class Sleepy:
    """Takes a millisecond a query."""

    def __init__(self, fn: Triples) -> None:
        self.fn = fn

    def __call__(self, joints: np.ndarray) -> np.ndarray:
        time.sleep(1e-3 * len(joints))
        return self.fn(joints)


def workers(quick: bool) -> Iterator[Row]:
    triples, budget = Triples(20, 5, 0), 500 if quick else 16_000
    game = nf.SimulatorGame(Sleepy(triples), triples.shape, bounds=triples.bounds)

    def solve(executor: object, queries: int = budget) -> list[float]:
        return [nf.solve(game, max_queries=queries, rng=0, executor=executor).seconds]

    def row(kind: str, executor: object, times: int = 1) -> Row:
        workload = f"{times * budget:,} queries of 1 ms, on 8 {kind}"
        ours = solve(executor, times * budget)
        if times not in alone:
            return Row(workload, ours, "the simulator's sleep", [1e-3 * times * budget], "6.5×")
        note = "so small a budget fits a model, which workers do not speed up" * (times == 1)
        return Row(workload, ours, "one, with no executor", alone[times], "6.5×", note=note)

    alone = {times: solve(None, times * budget) for times in ([1] if quick else [1, 2])}
    with ProcessPoolExecutor(8) as pool:
        solve(pool, budget // 8)
        yield from (row("processes", pool, times) for times in alone)
    if installed("distributed") and not quick:
        from distributed import Client, LocalCluster

        settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
        cluster = LocalCluster(n_workers=8, threads_per_worker=1, **settings)
        with cluster, Client(cluster) as client:
            solve(client, budget // 8)
            # Dask adds a fixed delay to each round, and a longer run has longer rounds.
            yield row("Dask workers", client)
            yield row("Dask workers", client, 25)


def rows(quick: bool) -> Iterator[Row]:
    yield from accuracy(quick)
    yield from memory(quick)
    yield from compiled(quick)
    yield from workers(quick)


if __name__ == "__main__":
    main(rows)
