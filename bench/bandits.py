"""BLiN and StoSOO, beside PyXAB's StoSOO on the same objective."""

import math
import time
import warnings
from collections.abc import Iterator

import numpy as np

import nashfast as nf
from nashfast import BLiN, StoSOO
from nashfast._methods.stosoo import default_tau
from nashfast._run.run import Problem

from .measure import Row, installed, main, seconds

_SAMPLES = 10


def rows(quick: bool) -> Iterator[Row]:
    seven = nf.games.seven_player()
    games = {"seven-player game": seven, "normalised Chicken": nf.games.chicken().normalized()}
    pulls, peer_pulls = (10**4, 500) if quick else (10**5, 10**4)
    seeds = range(2 if quick else 10)
    for name, game in games.items():
        if peer := installed("PyXAB"):
            yield from _beside_pyxab(name, game, peer, peer_pulls, range(1 if quick else 3))
        for method in BLiN(pulls), StoSOO(pulls):
            yield Row(
                f"{type(method).__name__}, {name}, {pulls:,} pulls: exploitability",
                [_blind_exploitability(game, method, seed) for seed in seeds],
                target="≤ 0.005",
                unit="",
                note="the method sees samples only",
            )

    found = [_solve(seven, BLiN(10 * pulls), seed).cells for seed in range(2 * len(seeds))]
    yield Row(
        f"BLiN, seven-player game, {10 * pulls:,} pulls: interval left",
        [100 * float((cells.upper - cells.lower)[cells.alive].sum()) for cells in found],
        target="≤ 25%",
        unit="%",
    )
    for kind in BLiN, StoSOO:
        few, many = (_seconds(seven, kind(n)) for n in (pulls, 10 * pulls))
        yield Row(
            f"{kind.__name__}, seven-player game: time of {10 * pulls:,} pulls over {pulls:,}",
            [float(np.median(many) / np.median(few))],
            target="≤ 15×",
            unit="×",
            note=f"{10 * pulls / np.median(many):,.0f} pulls a second",
        )


def _beside_pyxab(name: str, game: nf.Game, peer: str, pulls: int, seeds: range) -> Iterator[Row]:
    times, exploitabilities = zip(*(_pyxab(game, pulls, seed) for seed in seeds), strict=True)
    workload, method = f"StoSOO, {name}, {pulls:,} pulls", StoSOO(pulls)
    ours = [t / pulls for t in _seconds(game, method)]
    yield Row(f"{workload}: time a pull", ours, peer, [t / pulls for t in times], "≥ 100×")
    ours = [_blind_exploitability(game, method, seed) for seed in seeds]
    yield Row(f"{workload}: exploitability", ours, peer, exploitabilities, "≥ 1×", unit="")


def _pyxab(game: nf.Game, pulls: int, seed: int) -> tuple[float, float]:
    """The seconds and the exploitability, with our parameters, map and estimates of the loss."""
    from PyXAB.algos.StoSOO import StoSOO as PeerStoSOO
    from PyXAB.partition.KaryPartition import KaryPartition

    assert game.bounds is not None
    width, tau = game.bounds[1] - game.bounds[0], default_tau(pulls, _SAMPLES)
    players = np.repeat(game.shape, game.counts)
    scale = width**2 * nf.bounds.loss_range(players, tau=tau)[1]
    rng = np.random.default_rng(seed)
    np.random.seed(seed)  # noqa: NPY002 (PyXAB picks the axis to cut from NumPy's global state)

    def profile_at(point: list[float]) -> list[list[float]]:
        odds = [math.exp((2 * z - 1) / tau) for z in point]
        return [[odd / (1 + odd), 1 / (1 + odd)] for odd in odds]

    began = time.perf_counter()
    h_max = math.ceil(math.sqrt(pulls / math.ceil(pulls / math.log(pulls) ** 3)))
    domain = [[0.0, 1.0] for _ in game.shape]
    search = PeerStoSOO(n=pulls, h_max=h_max, domain=domain, partition=KaryPartition)
    for t in range(1, pulls + 1):
        profile = profile_at(search.pull(t))
        loss = nf.estimate_loss(game, profile, tau=tau * width, samples=_SAMPLES, rng=rng)
        search.receive_reward(t, -loss.value / scale)
    answer = profile_at(search.get_last_point())
    return time.perf_counter() - began, float(nf.exploitability(game, answer))


def _blind_exploitability(game: nf.Game, method: BLiN | StoSOO, seed: int) -> float:
    """Of the method's own answer. `solve` would keep the best of several, by their exact values."""
    run = method._begin(Problem(game, game._kernel, method._tolerance, None, seed, 1, 2**62))
    while (chunk := run.advance(math.inf, 2**62)).status is None:
        pass
    return float(nf.exploitability(game, np.split(chunk.x, len(game.shape))))


def _solve(game: nf.Game, method: BLiN | StoSOO, seed: int) -> nf.Solution:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        return nf.solve(game, method, rng=seed, threads=1, progress=False)


def _seconds(game: nf.Game, method: BLiN | StoSOO) -> list[float]:
    return seconds(lambda: _solve(game, method, 0), repeats=3)


if __name__ == "__main__":
    main(rows)
