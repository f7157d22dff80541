"""Gambit's and QuantEcon's solvers on the ladder, each solve in a process with a time limit.

A peer has to reach an exploitability of 1e-6, and the time to load its game is not counted.
"""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.optimize import linprog

from .games import exploitability, ladder_game
from .measure import FAILED, THREADS, installed

CAP = 6.0
TOLERANCE = 1e-6


def measure(rungs, seeds):
    """Yields each rung with every installed peer's times. The peers use one core each."""
    with ProcessPoolExecutor(THREADS, multiprocessing.get_context("spawn")) as pool:
        yield from zip(rungs, pool.map(partial(_times, seeds=seeds), rungs), strict=True)


def linear_program_time(gains):
    """A zero-sum game by HiGHS, whose interior-point method is its quicker one here."""
    rows, columns = gains.shape
    began = time.perf_counter()
    result = linprog(-np.ones(columns), gains - gains.min() + 1, np.ones(rows), method="highs-ipm")
    return time.perf_counter() - began if result.success else FAILED


def _times(rung, seeds):
    times = {}

    def is_open(peer):
        # Once most of the seeds have failed, so has the median.
        return 2 * times.setdefault(peer, []).count(FAILED) <= len(seeds)

    for seed in seeds:
        payoffs = ladder_game(*rung, seed)
        for peer, solve in (*_gambit(payoffs, is_open), *_quantecon(payoffs, is_open)):
            times[peer].append(_capped(solve, payoffs))
    return times


def _gambit(payoffs, is_open):
    name = installed("pygambit")
    methods = [method for method in ("logit", "ipa", "gnm") if name and is_open(f"{name} {method}")]
    if not methods:
        return
    import pygambit

    game = pygambit.StrategicGame.from_arrays(*payoffs)
    solvers = {
        "logit": partial(pygambit.nash.logit_solve, game, maxregret=TOLERANCE / 2),
        "ipa": partial(pygambit.nash.ipa_solve, game),
        "gnm": partial(pygambit.nash.gnm_solve, game),
    }

    def profiles(method):
        result = solvers[method]()
        found = result.equilibria if method == "gnm" else filter(None, [result.equilibrium])
        return ([[p for _, p in one[player]] for player in game.players] for one in found)

    for method in methods:
        yield f"{name} {method}", partial(profiles, method)


def _quantecon(payoffs, is_open):
    name = installed("quantecon")
    if not name or len(payoffs) != 2 or not is_open(peer := f"{name} Lemke-Howson"):
        return
    from quantecon.game_theory import NormalFormGame, lemke_howson

    # Numba compiles on the first call.
    lemke_howson(NormalFormGame(np.moveaxis(payoffs[:, :2, :2], 0, -1).copy()))
    game = NormalFormGame(np.moveaxis(payoffs, 0, -1).copy())
    yield peer, lambda: [lemke_howson(game)]


def _capped(solve, payoffs):
    def timed():
        began = time.perf_counter()
        profiles = solve()
        return time.perf_counter() - began, profiles

    def report():
        elapsed, profiles = timed()
        solved = any(exploitability(payoffs, profile) <= TOLERANCE for profile in profiles)
        if elapsed < 0.05:
            elapsed = np.median([timed()[0] for _ in range(9)])
        sender.send(float(elapsed) if solved else FAILED)

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=report)
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(CAP) else FAILED
    except EOFError:
        return FAILED
    finally:
        child.kill()
        child.join()
