"""Correlated equilibria and ratings, beside OpenSpiel, polarix and plain linear programs.

The rows on Atari scores need the folder ../shared. Without it they use a random table of that size.
"""

import multiprocessing
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

import nashfast as nf

from .games import ladder_game, rung_name
from .measure import FAILED, Row, in_turns, installed, main, seconds

_ATARI = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "ratings" / "atari.txt"


def rows(quick: bool) -> Iterator[Row]:
    for players, actions in [(2, 4)] if quick else [(3, 10), (4, 6), (2, 50)]:
        for coarse in (True, False):
            yield _gini(players, actions, coarse, seeds=1 if quick or actions == 50 else 3)
    name, scores = _atari(quick)
    yield _entropy(name, scores, quick)
    yield _deviation(name, scores)
    yield _nash_averaging(30 if quick else 1000)
    yield from _large(*((6, 10) if quick else (100, 500)))


def gap(payoffs, joint, coarse):
    worst = 0.0
    for k, own in enumerate(payoffs):
        u, p = (np.moveaxis(a, k, 0).reshape(own.shape[k], -1) for a in (own, joint))
        gains = p @ u.T - (p * u).sum(axis=1, keepdims=True)
        worst = max(worst, (gains.sum(axis=0) if coarse else gains).max())
    return worst


def _once(call):
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def _gini(players: int, actions: int, coarse: bool, seeds: int) -> Row:
    ours, theirs, gaps, shortfalls, peer = [], [], [], [], installed("open_spiel")
    for seed in range(seeds):
        payoffs = ladder_game(players, actions, 0.0, seed)

        def solve(payoffs=payoffs):
            return nf.correlated(payoffs, coarse=coarse, prefer="gini").joint

        joint = solve()
        gaps.append(gap(payoffs, joint, coarse))
        ours.append(np.median(seconds(solve)) if gaps[-1] <= 1e-9 else FAILED)
        if peer:
            _open_spiel(ladder_game(2, 3, 0.0, 0), coarse)
            other, elapsed = _once(lambda payoffs=payoffs: _open_spiel(payoffs, coarse))
            theirs.append(elapsed)
            shortfalls.append(np.abs(joint - other).max())
    return Row(
        f"Gini, {'coarse, ' * coarse}{rung_name(players, actions, 0)}",
        ours,
        f"{peer} {'mgcce' if coarse else 'mgce'}" if peer else "",
        theirs,
        "≥ 100×",
        note=f"gap {max(gaps):.0e}"
        + (f"; the two differ by {max(shortfalls):.0e}" if peer else ""),
    )


def _open_spiel(payoffs, coarse):
    from open_spiel.python.algorithms import jpsro

    repeats = [np.ones(m) for m in payoffs.shape[1:]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return jpsro.FLAG_TO_FUNC["mgcce" if coarse else "mgce"](payoffs, repeats)[0]


def _random_scores(agents: int, tasks: int) -> np.ndarray:
    """Agents differ in skill, and each has tasks that suit it."""
    rng = np.random.default_rng(0)
    return rng.standard_normal((agents, 1)) + rng.standard_normal((agents, tasks))


def _normalised(scores):
    return (scores - scores.min(axis=0)) / np.ptp(scores, axis=0)


def _atari(quick: bool) -> tuple[str, np.ndarray]:
    if quick or not _ATARI.exists():
        return "random scores", _normalised(_random_scores(*((4, 5) if quick else (8, 57))))
    lines = [line.split()[1:] for line in _ATARI.read_text("utf-8").splitlines() if line[0] != "#"]
    scores = np.array([[float(cell.partition("±")[0]) for cell in line] for line in lines])
    return "Atari scores", _normalised(scores.T)


def _three_players(scores):
    lead = scores[:, None] - scores[None]
    return np.array([lead, -lead, np.abs(lead)])


def _entropy(name: str, scores: np.ndarray, quick: bool) -> Row:
    payoffs = _three_players(scores)
    own_gap = gap(payoffs, nf.correlated(payoffs).joint, False)
    ours = seconds(lambda: nf.correlated(payoffs), repeats=3) if own_gap <= 2e-9 else [FAILED]
    row = Row(f"entropy, the three-player game of {name}", ours, target="≥ 20×")
    row.note = f"gap {own_gap:.0e}"
    if peer := installed("polarix"):
        import jax.numpy as jnp
        import polarix

        game = polarix.Game(
            payoffs=jnp.asarray(payoffs),
            actions=tuple(map(np.arange, payoffs.shape[1:])),
            players=("agent", "rival", "task"),
            symmetry_groups=(0, 0, 1),
        )
        options = {"disable_progress_bar": True, **({"max_num_iterations": 1000} if quick else {})}
        found, elapsed = _once(lambda: polarix.solve(game, polarix.ce_maxent, **options))
        row.peer, row.theirs = f"{peer} ce_maxent", [elapsed]
        row.note += f", and the peer's {gap(payoffs, np.asarray(found.joint, float), False):.0e}"
    return row


def _deviation(name: str, scores: np.ndarray) -> Row:
    def rate():
        return nf.rate(scores, "deviation", tasks="columns").ratings

    ours = seconds(rate, repeats=3)
    expected, elapsed = _once(lambda: _plain_deviation_ratings(_three_players(scores)))
    error = np.abs(rate() - expected[: len(scores)]).max()
    return Row(
        f"deviation ratings of {name}",
        ours if error <= 1e-6 else [FAILED],
        "a sequence of HiGHS programs",
        [elapsed],
        "≥ 20×",
        note=f"the two differ by {error:.0e}",
    )


def _plain_deviation_ratings(payoffs):
    """Minimises the largest free gain over all joint actions, freezes those that bind, repeats."""
    gains = np.array(
        [(u.take([b], k) - u).ravel() for k, u in enumerate(payoffs) for b in range(u.shape[k])]
    )
    free, bounds = np.ones(len(gains), bool), np.zeros(len(gains))
    largest = np.append(np.zeros(gains.shape[1]), 1)
    limits = [(0, None)] * gains.shape[1] + [(None, None)]
    while free.any():
        matrix = np.column_stack([gains, -1.0 * free])
        answer = linprog(largest, matrix, bounds, [1 - largest], [1], limits)
        binding = free & (answer.ineqlin.marginals < -1e-9)
        bounds[binding], free = answer.fun, free & ~binding
    return bounds


def _nash_averaging(agents: int) -> Row:
    noise = np.random.default_rng(0).standard_normal((agents, agents))
    margins = (noise - noise.T) / 2
    game = nf.DenseGame.zero_sum(margins)
    ours, theirs = in_turns(lambda: nf.rate(margins), lambda: nf.solve(game), repeats=3)
    if (margins @ nf.rate(margins).weights).max() > 1e-9 * np.ptp(margins):
        ours = [FAILED]
    return Row(f"Nash averaging of {agents:,} agents", ours, "nashfast.solve", theirs, "≥ 0.33×")


def _large(agents: int, tasks: int) -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        elapsed, peak = process.submit(_rate_large, agents, tasks).result()
    workload = f"entropy, coarse, {agents} agents on {tasks} tasks"
    yield Row(workload, [elapsed], target="≤ 60 s")
    if peak is not None:
        size = [3 * 8 * agents * agents * tasks / 1e6]
        note = "the rise in resident memory, with the game itself"
        yield Row(f"{workload}: memory", [peak], "the game", size, "≥ 0.33×", "MB", note)


def _rate_large(agents: int, tasks: int) -> tuple[float, float | None]:
    scores, before = _random_scores(agents, tasks), _megabytes("VmRSS")
    found, elapsed = _once(lambda: nf.rate(scores, "correlated", tasks="columns", normalize=True))
    peak = None if before is None else _megabytes("VmHWM") - before
    return elapsed if found.converged else FAILED, peak


def _megabytes(field: str) -> float | None:
    """Only Linux tells."""
    status = Path("/proc/self/status")
    return (
        int(status.read_text().split(field + ":")[1].split()[0]) * 1024e-6
        if status.exists()
        else None
    )


if __name__ == "__main__":
    main(rows)
