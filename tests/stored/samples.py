"""What is stored of each release: a pickle of every public class and name, and checkpoints.

To pin a release, run this file with that release installed, and give it a new folder.
"""

import ctypes
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np

import nashfast as nf

PAYOFFS = np.random.default_rng(7).random((3, 4, 4, 4))
# With a constant sum there is no pure equilibrium to end a run at once.
PAYOFFS -= PAYOFFS.mean(axis=0)
LARGE = np.random.default_rng(7).random((2, 300, 300))
LARGE -= 0.97 * LARGE.mean(axis=0)
SMALL = np.array([[[3.0, 0], [0, 1]], [[0, 2], [1, 0]]])
LABELS = {"player_labels": ["Ann", "Bob"], "action_labels": [["up", "down"], ["left", "right"]]}
MODULES = nf, nf.analysis, nf.bounds, nf.games, nf.io, nf.losses, nf.plot

# The payoffs, the method, and after how many chunks the run was stopped. At 0, a budget of queries
# stopped it inside its first.
RUNS = {
    "default": (LARGE, None, 2),
    "logit": (PAYOFFS, "logit", 0),
    "sgd": (PAYOFFS, "sgd", 4),
    "sgd_sampled": (PAYOFFS, nf.SGD(samples=20, geometry="euclidean", steps=3000), 20),
    "regretmatching": (SMALL, "regretmatching", 2),
    "ftrl": (SMALL, "ftrl", 2),
    "adidas": (PAYOFFS, "adidas", 4),
    "blin": (SMALL, nf.BLiN(pulls=20_000), 5),
    "stosoo": (SMALL, nf.StoSOO(pulls=20_000), 5),
}


def solve(run, path, **settings):
    payoffs, method, _ = RUNS[run]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        return nf.solve(payoffs, method, rng=3, checkpoint=path, **settings)


def games():
    signs = np.array([[1.0, -1], [-1, 1]])
    return {
        "DenseGame": nf.DenseGame(SMALL, **LABELS),
        "DenseGame of float32": nf.DenseGame(PAYOFFS.astype(np.float32)),
        "SymmetricGame": nf.games.seven_player(),
        "SparseGame": nf.SparseGame((2, 3), [[0, 1], [1, 2]], [[1, 2], [3, 4]], default=0.5),
        "PolymatrixGame": nf.PolymatrixGame({(0, 1): signs, (1, 2): 2 * signs, (2, 0): -signs}),
        "SimulatorGame": nf.SimulatorGame(np.sqrt, (2, 3), bounds=(0, 4), name="x").normalized(),
    }


def methods():
    return {
        "SGD": nf.SGD(0.1, samples=3, tau=0.01, eta=[1, 2], steps=500),
        "SGD by default": nf.SGD(),
        "Logit": nf.Logit(),
        "BLiN": nf.BLiN(pulls=2000, cube="spherical"),
        "StoSOO": nf.StoSOO(tau=0.1),
        "RegretMatching": nf.RegretMatching(plus=False),
        "FTRL": nf.FTRL(0.5, optimistic=False),
        "ADIDAS": nf.ADIDAS(threshold=0.01),
    }


def results():
    game, x, analysis = games()["DenseGame"], [[1 / 3, 2 / 3], [1 / 4, 3 / 4]], nf.analysis
    return {
        "Status": nf.Status.MAX_TIME,
        "ConvergenceWarning": nf.ConvergenceWarning("missed"),
        "Notice": nf.io.Notice("changed"),
        "Solution": nf.solve(game),
        "Cells": nf.solve(game, methods()["BLiN"], tol=1, rng=0).cells,
        "Solutions": nf.solve_many([SMALL, 2 * SMALL]),
        "LogitPath": nf.qre_path(game),
        "Equilibria": nf.equilibria(game),
        "Estimate": nf.estimate_loss(game, x, tau=0, samples=10_000, rng=0),
        "Certificate": nf.certify(game, x, max_queries=10_000, rng=0),
        "RankTest": analysis.rank_test(game, x),
        "Curvature": analysis.curvature(game, x),
        "CriticalPoints": analysis.critical_points(game, tau=0.1, points=10, paths=2, rng=0),
        "Landscape": analysis.landscape(game, resolution=5),
        "Sweep": analysis.sweep(game, "sgd", learning_rates=[0.01, 0.1], rng=0),
    }


def names():
    """The classes and functions themselves, as a `functools.partial` would hold them."""
    everything = {f"{m.__name__}.{name}": vars(m)[name] for m in MODULES for name in m.__all__}
    return {name: value for name, value in everything.items() if callable(value)}


def compiled():
    """Any function of a library will do, as it is never called."""
    return {"compiled": nf.SimulatorGame(ctypes.CDLL("libm.so.6").cos, (2, 2))}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for samples in (games, methods, results, names, compiled):
        (folder / f"{samples.__name__}.pickle").write_bytes(pickle.dumps(samples(), protocol=4))
    for run, (*_, chunks) in RUNS.items():
        stopped = solve(
            run,
            folder / f"{run}.checkpoint",
            max_queries=None if chunks else 5000,
            callback=lambda so_far, chunks=chunks: len(so_far.history["queries"]) == chunks,
        )
        assert stopped.status == ("stopped" if chunks else "max_queries"), run
