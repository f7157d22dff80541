"""Building and reading tables, beside the release and as a fraction of this machine's limits."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from . import limits
from .games import dense_blotto, random_profile
from .measure import THREADS, Row, in_turns, main, seconds
from .release import NAME, release

TABLES = ((2, 2000), (3, 100), (4, 40), (6, 12))


def table(players, actions, dtype=np.float64):
    return np.random.default_rng(0).random((players, *[actions] * players), dtype=dtype)


def time_building(players, actions):
    return seconds(partial(nf.DenseGame, table(players, actions)))


def time_two_sample_losses(quick):
    game, samples = nf.DenseGame(dense_blotto(quick)), 1 << (11 if quick else 17)
    settings = {"tau": 0.1, "samples": samples, "threads": THREADS}
    estimate = partial(nf.estimate_loss, game, random_profile(game.shape), **settings)
    return seconds(estimate, repeats=15, per=samples)


def beside_limit(workload, call, what, limit):
    ours, theirs = in_turns(call, limit, repeats=7)
    return Row(workload, ours, f"limit: {what}", theirs)


def limit_rows(players, actions, dtype) -> Iterator[Row]:
    payoffs = table(players, actions, dtype)
    game, name = nf.DenseGame(payoffs), f"{players}×{actions}, {payoffs.dtype}"
    profile = random_profile(game.shape)
    read = partial(limits.Memory(payoffs.nbytes).read, THREADS)
    for what, call in {
        "deviation_payoffs": partial(game.deviation_payoffs, profile, threads=THREADS),
        "loss_and_gradient": partial(nf.loss_and_gradient, game, profile, tau=0.1, threads=THREADS),
    }.items():
        yield beside_limit(f"{name}: {what}", call, "a plain read of the table", read)


def rows(quick: bool) -> Iterator[Row]:
    tables = [(3, 10)] if quick else TABLES
    with release(quick) as released:
        for size in tables:
            workload = f"{size[0]}×{size[1]}: DenseGame from an array"
            yield Row(workload, time_building(*size), NAME, released(time_building, *size))
        ours, theirs = time_two_sample_losses(quick), released(time_two_sample_losses, quick)
        yield Row("Blotto 4×66: a two-sample loss", ours, NAME, theirs, "1.3×")
    for size in tables:
        for dtype in (np.float64, np.float32):
            yield from limit_rows(*size, dtype)


if __name__ == "__main__":
    main(rows)
