"""Tables with a structure that nobody declared, beside HiGHS, QuantEcon and the release."""

import time
from collections.abc import Iterator

import numpy as np

import nashfast as nf

from . import grid_games as games
from .games import exploitability
from .ladder_peers import linear_program_time
from .measure import FAILED, THREADS, Row, installed, main
from .release import NAME, release

LIMIT = 5.0
ZERO_SUM = (games.random_zero_sum, games.hide_and_seek, games.low_rank, games.wins_and_losses)
MODELS = {
    games.risk_averse_all_pay: 800,
    games.tullock: 800,
    games.unequal_sales: 800,
    games.edgeworth: 800,
    games.silent_duel: 800,
    games.three_firm_sales: 120,
    games.random_symmetric: 300,
    games.copied: 120,
}


def make(family, points, seed, shuffle=False):
    rng = np.random.default_rng(seed)
    payoffs = family(points, rng)
    return np.ascontiguousarray(games.shuffled(payoffs, rng) if shuffle else payoffs)


def timed(solve, payoffs):
    """The best of two runs if one is short."""
    times = []
    while len(times) < 2 and sum(times) < 0.1:
        began = time.perf_counter()
        profile = solve()
        times.append(time.perf_counter() - began)
    return min(times) if exploitability(payoffs, profile) <= 1e-9 * np.ptp(payoffs) else FAILED


def our_time(*game):
    payoffs = make(*game)
    return timed(lambda: nf.solve(payoffs, threads=THREADS, max_time=LIMIT).profile, payoffs)


def quantecon_time(*game):
    from quantecon.game_theory import NormalFormGame, lemke_howson

    payoffs = make(*game)
    built = NormalFormGame(np.moveaxis(payoffs, 0, -1).copy())
    # Numba compiles on the first call.
    lemke_howson(built, max_iter=1)
    return timed(lambda: lemke_howson(built), payoffs)


def highs_time(*game):
    return linear_program_time(make(*game)[0])


def row(peer, their_time, family, points, seeds, shuffle=False):
    cases = [(family, points, seed, shuffle) for seed in range(seeds)]
    ours, theirs = zip(*((our_time(*case), their_time(*case)) for case in cases), strict=True)
    name = f"{family.__name__.replace('_', ' ')}, {points} actions" + ", shuffled" * shuffle
    return Row(name, ours, peer, theirs)


def rows(quick: bool) -> Iterator[Row]:
    seeds = 1 if quick else 3
    for family in ZERO_SUM:
        for points in (50,) if quick else (50, 200, 900):
            yield row(f"{installed('scipy')} HiGHS", highs_time, family, points, seeds)
    if not quick and (peer := installed("quantecon")):
        for points in (400, 1000):
            yield row(f"{peer} Lemke-Howson", quantecon_time, games.all_pay, points, seeds)
    with release(quick) as call:
        for family, points in MODELS.items():
            points = 30 if quick else points
            yield row(NAME, lambda *game: call(our_time, *game), family, points, seeds, True)


if __name__ == "__main__":
    main(rows)
