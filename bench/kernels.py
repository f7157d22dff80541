"""The dense kernels beside NumPy, JAX and OpenSpiel."""

import time
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from . import kernel_peers, limits
from .games import dense_blotto, random_profile
from .measure import THREADS, Row, in_turns, installed, main, seconds

TAU = 0.1


def after_a_rest(call, per):
    # Another library's idle threads spin for a while, and would take a core.
    time.sleep(0.3)
    return seconds(call, repeats=15, per=per)


def beside_peer(workload, call, peer, their_call, target, per=1):
    return Row(workload, after_a_rest(call, per), peer, after_a_rest(their_call, per), target)


def beside_limit(workload, call, what, limit, target="", per=1):
    ours, theirs = in_turns(call, limit, per=per)
    return Row(workload, ours, f"limit: {what}", theirs, target)


def estimate_rows(name, payoffs, game, profile, quick) -> Iterator[Row]:
    samples = 1 << (11 if quick else 17)
    estimate = partial(nf.estimate_loss, game, profile, tau=TAU, samples=samples, threads=THREADS)
    workload = f"{name}: a two-sample loss"
    exact = nf.loss(game, profile, tau=TAU)
    for package, make in [
        ("numpy", kernel_peers.numpy_estimate),
        ("jax", kernel_peers.jax_estimate),
    ]:
        if peer := installed(package):
            theirs = make(payoffs, profile, TAU, samples)
            assert abs(theirs() - exact) < 5 * game.shape[0] / samples**0.5
            yield beside_peer(workload, estimate, peer, theirs, "10×", per=samples)

    # A sample is two rows for each player, and a row begins anywhere in a cache line.
    memory, lines = limits.Memory(payoffs.nbytes), 1 + round((game.shape[0] - 1) / 8)
    limit = partial(memory.read_at_random, 2 * len(payoffs) * samples, lines, THREADS)
    yield beside_limit(workload, estimate, "random reads of its cache lines", limit, per=samples)


def gradient_rows(name, payoffs, game, profile, large) -> Iterator[Row]:
    call = partial(nf.loss_and_gradient, game, profile, tau=TAU, threads=THREADS)
    workload = f"{name}: loss_and_gradient"
    if peer := installed("jax"):
        theirs = kernel_peers.jax_loss_and_gradient(payoffs, profile, TAU)
        assert np.isclose(theirs()[0], call()[0])
        yield beside_peer(workload, call, peer, theirs, "" if large else "20×")
    if large:
        limit = partial(limits.Memory(payoffs.nbytes).read, THREADS)
        yield beside_limit(workload, call, "a plain read of the table", limit, "0.77×")
    else:
        limit = partial(limits.multiply_and_add, 2000 * payoffs.size, THREADS)
        yield Row(
            workload, seconds(call), "limit: two multiply-adds a payoff", seconds(limit, per=1000)
        )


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
