"""`equilibria` on published and random games beside Gambit's enumeration, dominance and fractions.

The rows of published games need the folder ../shared, and are left out without it.
"""

import json
import time
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import nashfast as nf

from .games import exploitability
from .measure import FAILED, Row, installed, main, seconds

_CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
_NAMED = {
    "gambit/vonstengel1999_6x6_game_with_75_eq_small_payoffs.nfg": "von Stengel's 6×6 game",
    "gambit/2x2x2.nfg": "McKelvey and McLennan's 2×2×2 game",
}
# Each shape, and whether Gambit gets through it in seconds.
_RANDOM = {(8, 8): True, (20, 20): False, (2, 2, 2): True, (3, 3, 3): False, (4, 4, 4): False}


def rows(quick: bool) -> Iterator[Row]:
    if _CORPUS.is_dir():
        yield from _published()
    for shape, has_peer in _RANDOM.items():
        if not quick or has_peer:
            yield _random(shape, range(2 if quick else 10), has_peer)
    yield from _large(repeats=1 if quick else 5)


def _large(repeats: int) -> Iterator[Row]:
    q = np.arange(1000.0)
    profit = q[:, None] * (999 - q[:, None] - q)
    times = _timed(np.array([profit, profit.T]), repeats)[1]
    yield Row("Cournot with 1,000 quantities: all equilibria, proved", times, target="≤ 10 s")

    game = nf.DenseGame(_integer_game((1000, 1000), 0))
    for name, call in {
        "all pure equilibria": partial(nf.equilibria, game, pure=True),
        "`dominated`": partial(nf.dominated, game),
    }.items():
        yield Row(f"random 1000×1000: {name}", seconds(call, repeats=repeats))

    game = nf.DenseGame.zero_sum(np.random.default_rng(0).integers(-100, 100, (200, 200)))
    solution = nf.solve(game)
    yield Row(
        "zero-sum 200×200, in whole numbers to ±100: `to_fractions`",
        seconds(partial(solution.to_fractions, game), repeats=repeats),
        note=f"each player mixes {np.count_nonzero(solution.profile[0])} actions",
    )


def _published() -> Iterator[Row]:
    entries = json.loads((_CORPUS / "expected.json").read_text())
    times = []
    for name, entry in entries.items():
        least = entry.get("equilibria", entry.get("equilibria_at_least"))
        if least is None:
            continue
        payoffs = np.array(entry["payoffs"], float)
        found, ours = _timed(payoffs, repeats=7)
        if len(found) < least or len(found) > entry.get("equilibria", len(found)):
            ours = [FAILED]
        times.append(float(np.median(ours)))
        if name in _NAMED:
            workload = f"{_NAMED[name]}: all {least} equilibria, proved"
            yield Row(workload, ours, *_gambit([payoffs]), target="≤ 5 s")
    yield Row(
        f"{len(times)} published games with known counts: the slowest",
        [max(times)],
        target="≤ 5 s",
        note="each list is proved complete and has the known count",
    )


def _random(shape: tuple[int, ...], seeds: range, has_peer: bool) -> Row:
    games = [_integer_game(shape, seed) for seed in seeds]
    lists, times = zip(*(_timed(payoffs, repeats=1) for payoffs in games), strict=True)
    return Row(
        f"random {'×'.join(map(str, shape))}: all equilibria, proved",
        [ours for (ours,) in times],
        *(_gambit(games) if has_peer else ()),
        note=f"{min(map(len, lists))} to {max(map(len, lists))} equilibria",
    )


def _integer_game(shape: tuple[int, ...], seed: int) -> np.ndarray:
    return np.random.default_rng(seed).integers(0, 10**6, (len(shape), *shape)).astype(float)


def _timed(payoffs: np.ndarray, repeats: int) -> tuple[Sequence[nf.Solution], list[float]]:
    """A list that is unproved, or that holds anything but equilibria, is a failure."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        found = nf.equilibria(payoffs)
    worst = max(exploitability(payoffs, solution.profile) for solution in found)
    if not found.complete or worst > 1e-9 * np.ptp(payoffs):
        return found, [FAILED] * repeats
    return found, seconds(lambda: list(nf.equilibria(payoffs)), repeats=repeats)


def _gambit(games: list[np.ndarray]) -> tuple[str, list[float]]:
    """The time to load a game is not counted."""
    if not (name := installed("pygambit")):
        return "", []
    import pygambit

    method, solve = "enumpoly", pygambit.nash.enumpoly_solve
    if len(games[0]) == 2:
        method, solve = "enummixed, floats", partial(pygambit.nash.enummixed_solve, rational=False)
    times = []
    for payoffs in games:
        game = getattr(pygambit, "StrategicGame", pygambit.Game).from_arrays(*payoffs.astype(int))
        began = time.perf_counter()
        solve(game)
        times.append(time.perf_counter() - began)
    return f"{name} {method}", times


if __name__ == "__main__":
    main(rows)
