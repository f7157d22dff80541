"""`Logit()` on the ladder beside the release, on one thread, and whether both reach one limit."""

import time
from collections.abc import Iterator

import numpy as np

import nashfast as nf

from .games import LADDER, ladder_game, rung_name
from .measure import FAILED, Row, main
from .release import NAME, release


def follow(payoffs: np.ndarray) -> tuple[float, np.ndarray]:
    """The best of two timings, from the array to the verified limit, and that limit."""
    times = []
    for _ in range(2):
        began = time.perf_counter()
        solution = nf.solve(payoffs, "logit", threads=1)
        times.append(time.perf_counter() - began)
    return min(times) if solution.converged else FAILED, np.concatenate(solution.profile)


def rows(quick: bool) -> Iterator[Row]:
    medians = []
    with release(quick) as call:
        for rung in LADDER[:1] if quick else LADDER:
            ours, theirs, same = [], [], 0
            for seed in range(2 if quick else 15):
                payoffs = ladder_game(*rung, seed)
                (new, limit), (old, old_limit) = follow(payoffs), call(follow, payoffs)
                ours.append(new)
                theirs.append(old)
                same += np.allclose(limit, old_limit, atol=1e-6)
            medians.append([np.median(ours), np.median(theirs)])
            note = f"the same limit in {same} of {len(ours)}"
            yield Row(f"Logit() on {rung_name(*rung)}", ours, NAME, theirs, "3×", note=note)
    ours, theirs = np.exp(np.log(medians).mean(axis=0))
    yield Row("Logit() on the ladder: geometric mean", [ours], NAME, [theirs], "3×")


if __name__ == "__main__":
    main(rows)
