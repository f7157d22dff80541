"""BLiN and StoSOO on games with no pure equilibrium, beside PyXAB's StoSOO on the same loss."""

import math
import time
import warnings
from collections.abc import Iterator

import numpy as np

import nashfast as nf
from nashfast import BLiN, StoSOO
from nashfast._methods.stosoo import default_tau
from nashfast._run.run import Problem

from .games import ladder_game
from .measure import Row, installed, main, seconds

_SAMPLES = 10


def rows(quick: bool) -> Iterator[Row]:
    pulls, peer_pulls = (10**4, 500) if quick else (10**5, 10**4)
    seeds = range(2 if quick else 10)
    for players in (2, 3):
        # A pure equilibrium is a corner of the cube, which any search would hit exactly.
        games = [nf.DenseGame(ladder_game(players, 2, 0.0, seed)).normalized() for seed in seeds]
        name = f"random {players}×2"
        if peer := installed("PyXAB"):
            yield from _beside_pyxab(name, games[: 1 if quick else 3], peer, peer_pulls)
        uniform = [nf.exploitability(game, [[0.5, 0.5]] * players) for game in games]
        for method in BLiN(pulls), StoSOO(pulls):
            workload = f"{type(method).__name__}, {name}, {pulls:,} pulls: exploitability"
            ours = _blind_exploitabilities(games, method)
            yield Row(workload, ours, "the uniform profile", uniform, "≤ 0.005", unit="")

    seven = nf.games.seven_player()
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


def _beside_pyxab(name: str, games: list[nf.Game], peer: str, pulls: int) -> Iterator[Row]:
    runs = (_pyxab(game, pulls, seed) for seed, game in enumerate(games))
    times, exploitabilities = zip(*runs, strict=True)
    workload, method = f"StoSOO, {name}, {pulls:,} pulls", StoSOO(pulls)
    ours = [np.median(_seconds(game, method)) / pulls for game in games]
    yield Row(f"{workload}: time a pull", ours, peer, [t / pulls for t in times], "≥ 100×")
    ours = _blind_exploitabilities(games, method)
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


def _blind_exploitabilities(games: list[nf.Game], method: BLiN | StoSOO) -> list[float]:
    """Of the method's own answers. `solve` would keep the best of several, by exact values."""
    found = []
    for seed, game in enumerate(games):
        run = method._begin(Problem(game, game._kernel, method._tolerance, None, seed, 1, 2**62))
        while (chunk := run.advance(math.inf, 2**62)).status is None:
            pass
        found.append(float(nf.exploitability(game, np.split(chunk.x, len(game.shape)))))
    return found


def _solve(game: nf.Game, method: BLiN | StoSOO, seed: int) -> nf.Solution:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        return nf.solve(game, method, rng=seed, threads=1, progress=False)


def _seconds(game: nf.Game, method: BLiN | StoSOO) -> list[float]:
    return seconds(lambda: _solve(game, method, 0), repeats=3)


if __name__ == "__main__":
    main(rows)
