"""The dense kernels beside NumPy, JAX and OpenSpiel."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf
from nashfast import _core

from . import kernel_peers
from .games import dense_blotto, random_profile
from .measure import THREADS, Row, installed, main, seconds

TAU = 0.1


def estimate_rows(name, payoffs, game, profile, quick) -> Iterator[Row]:
    samples = 1 << (11 if quick else 17)
    estimate = partial(nf.estimate_loss, game, profile, tau=TAU, samples=samples, threads=THREADS)
    workload, ours = f"{name}: a two-sample loss", seconds(estimate, per=samples)
    exact = nf.loss(game, profile, tau=TAU)
    for package, make in [
        ("numpy", kernel_peers.numpy_estimate),
        ("jax", kernel_peers.jax_estimate),
    ]:
        if peer := installed(package):
            theirs = make(payoffs, profile, TAU, samples)
            assert abs(theirs() - exact) < 5 * game.shape[0] / samples**0.5
            yield Row(workload, ours, peer, seconds(theirs, per=samples), "10×")

    # A sample is two rows for each player, and a row begins anywhere in a cache line.
    memory, lines = _core.Memory(payoffs.nbytes), 1 + round((game.shape[0] - 1) / 8)
    limit = partial(memory.read_at_random, 2 * len(payoffs) * samples, lines, THREADS)
    yield Row(workload, ours, "limit: random reads of its cache lines", seconds(limit, per=samples))


def gradient_rows(name, payoffs, game, profile, large) -> Iterator[Row]:
    call = partial(nf.loss_and_gradient, game, profile, tau=TAU, threads=THREADS)
    workload, ours = f"{name}: loss_and_gradient", seconds(call)
    if peer := installed("jax"):
        theirs = kernel_peers.jax_loss_and_gradient(payoffs, profile, TAU)
        assert np.isclose(theirs()[0], call()[0])
        yield Row(workload, ours, peer, seconds(theirs), "" if large else "20×")
    if large:
        limit = partial(_core.Memory(payoffs.nbytes).read, THREADS)
        yield Row(workload, ours, "limit: a plain read of the table", seconds(limit), "0.77×")
    else:
        limit = partial(_core.multiply_and_add, 2000 * payoffs.size, THREADS)
        yield Row(workload, ours, "limit: two multiply-adds a payoff", seconds(limit, per=1000))


def sgd_rows(name, payoffs, game, quick) -> Iterator[Row]:
    steps = 100 if quick else 10_000
    for estimator in ("others", "all"):
        method = nf.SGD(learning_rate=1e-3, samples=1, estimator=estimator, tau=TAU, steps=steps)

        def descend(method=method):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", nf.ConvergenceWarning)
                assert nf.solve(game, method, tol=0, rng=0, threads=THREADS).iterations == steps

        row = Row(
            f'{name}: a step of SGD on one sample, "{estimator}"', seconds(descend, per=steps)
        )
        if estimator == "others" and (peer := installed("open_spiel")):
            row.peer, row.target = f"{peer} sgd", "500×"
            row.theirs = seconds(kernel_peers.openspiel_step(payoffs, TAU))
        yield row


def rows(quick: bool) -> Iterator[Row]:
    for large in (False, True):
        payoffs = dense_blotto(quick) if large else nf.games.covariant(6, 5, rng=0).to_array()
        name = f"Blotto 4×{payoffs.shape[1]}" if large else "6×5"
        game = nf.DenseGame(payoffs)
        profile = random_profile(game.shape)
        yield from estimate_rows(name, payoffs, game, profile, quick)
        yield from gradient_rows(name, payoffs, game, profile, large)
        yield from sgd_rows(name, payoffs, game, quick)


if __name__ == "__main__":
    main(rows)
