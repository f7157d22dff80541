"""Measures this CPU's throughput by game size, estimator and threads, in under a minute."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from .. import _core
from .._base import checks
from .._loss.estimators import estimate_loss
from .._loss.exact import loss_and_gradient
from .._methods.solve import solve
from ..games.base import DenseGame
from . import info

_SIZES = ((2, 10), (3, 20), (6, 5), (4, 40))
_SAMPLES = 1 << 15
_SOLVED = 1 << 20  # the most payoffs in a game that is solved too


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=int, metavar="N", help="the threads to compare with one (default: all)"
    )
    parser.add_argument(
        "--seconds", type=float, default=0.3, metavar="S", help="the time spent on each figure"
    )


def run(args: argparse.Namespace) -> int:
    seconds = checks.number(args.seconds, "--seconds")
    teams = sorted({1, checks.threads(args.threads) or _core.default_threads()})
    info.run(args)

    def show(game: str, what: str, amount: float, call: Callable[..., object]) -> None:
        rates = [amount / _median_time(partial(call, threads=team), seconds) for team in teams]
        _print_row(game, what, [f"{rate:,.{0 if rate >= 100 else 2}f}" for rate in rates])

    print()
    _print_row("game", "each second", [f"{n} thread{'s' * (n > 1)}" for n in teams])
    for players, actions in _SIZES:
        payoffs = np.random.default_rng(0).random((players, *[actions] * players))
        game, name = DenseGame(payoffs), f"{players}x{actions}, {payoffs.nbytes / 1e6:.2g} MB"
        uniform = [np.full(actions, 1 / actions)] * players
        for estimator in ("others", "all"):
            estimate = partial(estimate_loss, tau=0.1, samples=_SAMPLES, estimator=estimator)
            show(name, f'losses, "{estimator}"', _SAMPLES, partial(estimate, game, uniform))
        show(name, "exact gradients", 1, partial(loss_and_gradient, game, uniform, tau=0.1))
        if payoffs.size <= _SOLVED:
            # A constant-sum game hardly ever has a pure equilibrium, which a scan would find.
            show(name, "constant-sum solves", 1, partial(solve, payoffs - payoffs.mean(axis=0)))
    large, uniform = DenseGame(np.broadcast_to(0.0, (2, 4096, 4096))), [np.full(4096, 2**-12)] * 2
    show("memory", "GB read", 2**28 / 1e9, partial(large.deviation_payoffs, uniform))
    return 0


def _median_time(call: Callable[[], object], seconds: float) -> float:
    times: list[float] = []
    deadline = time.perf_counter() + seconds
    while (began := time.perf_counter()) < deadline or not times:
        call()
        times.append(time.perf_counter() - began)
    return float(np.median(times))


def _print_row(game: str, what: str, figures: list[str]) -> None:
    print(f"{game:18}{what:22}" + "".join(f"{figure:>14}" for figure in figures), flush=True)
