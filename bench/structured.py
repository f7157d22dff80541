"""Symmetric, sparse and polymatrix games: solving, lookups, and how the kernels scale."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import nashfast as nf

from .measure import FAILED, THREADS, Row, main, seconds
from .release import NAME, release


def random_symmetric(players, actions, seed):
    rng = np.random.default_rng(seed)
    return nf.SymmetricGame.from_function(
        lambda role, others: rng.random((len(others), actions)), counts=[players], shape=[actions]
    )


def random_polymatrix(players, actions, seed, zero_sum=False):
    """Uniform payoffs both ways along the edges of two random cycles that share no edge."""
    rng = np.random.default_rng(seed)
    edges = set()
    while len(edges) < 4 * players:
        order = rng.permutation(players).tolist()
        cycle = {(order[i], order[i - 1]) for i in range(players)}
        if not cycle & edges:
            edges |= cycle | {edge[::-1] for edge in cycle}
    matrices = {edge: rng.random((actions, actions)) for edge in sorted(edges)}
    if zero_sum:
        matrices |= {(j, k): -own.T for (k, j), own in matrices.items() if k < j}
    return nf.PolymatrixGame(matrices)


class SortedKeys:
    """Random entries of a game of 10 players with 10 actions, looked up by NumPy."""

    shape = (10,) * 10
    strides = 10 ** np.arange(9, -1, -1)

    def __init__(self, entries):
        rng = np.random.default_rng(0)
        self.keys = np.sort(rng.choice(10**10, entries, replace=False))
        self.values = rng.random((entries, 10))

    def joint_actions(self, keys):
        return keys[:, None] // self.strides % 10

    def game(self):
        return nf.SparseGame(self.shape, self.joint_actions(self.keys), self.values)

    def find(self, keys):
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return places, self.keys[places] == keys

    def payoffs(self, actions):
        places, hits = self.find(actions @ self.strides)
        payoffs = np.zeros(actions.shape)
        payoffs[hits] = self.values[places[hits]]
        return payoffs

    def loss(self, profile, tau, samples):
        rng = np.random.default_rng(0)
        actions = np.stack([rng.choice(10, 2 * samples, p=x) for x in profile], axis=1)
        keys, total = actions @ self.strides, 0.0
        for k, stride in enumerate(self.strides):
            places, hits = self.find(keys[:, None] + (np.arange(10) - actions[:, [k]]) * stride)
            residuals = np.tile(-tau * np.log(profile[k]), (2 * samples, 1))
            residuals[hits] += self.values[places[hits], k]
            residuals -= residuals.mean(axis=1, keepdims=True)
            total += np.vdot(residuals[:samples], residuals[samples:]) / samples
        return total


def solving_time(make: Callable[[], nf.Game], cap: float) -> float:
    began = time.perf_counter()
    game = make()
    solution = nf.solve(game, max_time=cap, threads=THREADS)
    elapsed = time.perf_counter() - began
    return elapsed if nf.exploitability(game, solution.profile) <= 1e-9 else FAILED


def symmetric_rows(quick: bool) -> Iterator[Row]:
    for size, target in (
        [((4, 5, 3), "")] if quick else [((4, 10, 3), "0.2 s"), ((3, 10, 4), "0.5 s")]
    ):
        make = partial(nf.games.blotto, *size, threads=THREADS)
        workload = f"Blotto {size[0]}×{make().shape[0]}, built and solved to 1e-9"
        yield Row(workload, [solving_time(make, 10) for _ in range(5)], target=target)
    players = 20 if quick else 100
    yield Row(
        f"random symmetric game, {players}×4, built and solved to 1e-9",
        [solving_time(partial(random_symmetric, players, 4, seed), 10) for seed in range(9)],
        target="1 s",
        note="9 games",
    )


def polymatrix_rows(quick: bool) -> Iterator[Row]:
    players = 10 if quick else 200
    yield Row(
        f"random polymatrix game, {players}×5, 4 neighbours, built and solved to 1e-9",
        [solving_time(partial(random_polymatrix, players, 5, seed), 12) for seed in range(5)],
        target="10 s",
        note="5 games",
    )
    makers = [partial(random_polymatrix, players // 2, 5, seed, zero_sum=True) for seed in range(5)]
    ours, theirs = [], []
    with release(quick) as call:
        for make in makers:
            ours.append(solving_time(make, 12))
            theirs.append(call(solving_time, make, 12))
    workload = f"zero-sum polymatrix game, {players // 2}×5, 4 neighbours, built and solved to 1e-9"
    yield Row(workload, ours, NAME, theirs)


def sparse_rows(quick: bool) -> Iterator[Row]:
    entries = 10**4 if quick else 10**6
    peer, rng = SortedKeys(entries), np.random.default_rng(1)
    game, name = peer.game(), f"sparse 10×10, {entries:,} entries"
    keys = rng.integers(0, 10**10, entries)
    keys[::2] = rng.choice(peer.keys, entries // 2)
    keys = rng.permutation(keys)
    actions = peer.joint_actions(keys)
    assert np.array_equal(game.payoffs(actions), peer.payoffs(actions))

    ours = seconds(lambda: game.payoffs(actions, threads=THREADS), per=entries)
    for what, call in [
        ("NumPy searchsorted, to the same payoffs", lambda: peer.payoffs(actions)),
        ("NumPy searchsorted alone, on ready keys", lambda: np.searchsorted(peer.keys, keys)),
    ]:
        theirs = seconds(call, repeats=3, per=entries)
        yield Row(f"{name}: a lookup, half of them hits", ours, what, theirs, "5×")
    yield Row(
        f"{name}: memory",
        [game._kernel.bytes / 1e6],
        "the keys and payoffs alone",
        [(peer.keys.nbytes + peer.values.nbytes) / 1e6],
        "0.5×",
        unit="MB",
    )

    profile, samples = rng.dirichlet(np.full(10, 3.0), 10), entries // 50
    yield Row(
        f"{name}: a two-sample loss",
        seconds(partial(estimate_loss, game, profile, samples), per=samples),
        "NumPy searchsorted",
        seconds(lambda: peer.loss(profile, 0.1, samples), repeats=3, per=samples),
        "10×",
    )


def estimate_loss(game, profile, samples):
    return nf.estimate_loss(game, profile, tau=0.1, samples=samples, rng=0, threads=THREADS)


def scaling_rows(quick: bool) -> Iterator[Row]:
    def costs(game):
        profile = [np.full(m, 1 / m) for m in game.shape]
        gradient = partial(nf.loss_and_gradient, game, profile, tau=0.1, threads=THREADS)
        return np.array(
            [
                np.median(seconds(gradient, repeats=3)),
                np.median(seconds(partial(estimate_loss, game, profile, 1000), repeats=3)),
                game._kernel.bytes,
            ]
        )

    entries, players = (1000, 20) if quick else (100_000, 1000)
    for name, small, make in [
        ("sparse, entries", entries, lambda size: SortedKeys(size).game()),
        ("polymatrix, edges", 2 * players, lambda size: random_polymatrix(size // 2, 5, 0)),
    ]:
        growths = costs(make(10 * small)) / costs(make(small))
        for what, growth in zip(("exact gradient", "sampled loss", "memory"), growths, strict=True):
            workload = f"{name} from {small:,} to {10 * small:,}: growth of the {what}"
            yield Row(workload, [growth], target="about 10 at most", unit="times")


def rows(quick: bool) -> Iterator[Row]:
    for part in (symmetric_rows, sparse_rows, polymatrix_rows, scaling_rows):
        yield from part(quick)


if __name__ == "__main__":
    main(rows)
