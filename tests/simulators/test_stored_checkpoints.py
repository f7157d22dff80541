"""Checkpoints that a release wrote halfway through a run, which every later one must resume.

A new version of the format gets a new folder in stored/.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import nashfast as nf

STORED = Path(__file__).parent / "stored"
BUDGET = 40_000
# The players, whether there is noise, and the method.
RUNS = {
    "sampled": (18, True, None),
    "repeated_table": (3, True, None),
    "table": (10, False, None),
    **{name: (3, True, name) for name in ("sgd", "regretmatching", "ftrl", "adidas")},
    "blin": (2, True, nf.BLiN(samples=1)),
    "stosoo": (2, True, nf.StoSOO(samples=1)),
}


def solve(run, path, limit=np.inf):
    """In this game the second action is dominant. Returns the Solution and the queries made."""
    players, noisy, method = RUNS[run]
    asked = 0

    def simulate(actions, rng=None):
        nonlocal asked
        if (asked := asked + len(actions)) > limit:
            raise KeyboardInterrupt
        payoffs = 0.6 * actions + 0.2 * np.roll(actions, 1, axis=1)
        return payoffs + 0.2 * rng.random(actions.shape) if noisy else payoffs

    game = nf.SimulatorGame(
        simulate, [2] * players, bounds=(0, 1), noisy=noisy, name=run, batch_size=128
    )
    return nf.solve(game, method, max_queries=BUDGET, rng=0, checkpoint=path), asked


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize("version", sorted(folder.name for folder in STORED.iterdir()))
def test_a_stored_checkpoint_resumes(version, run, tmp_path):
    path = shutil.copy(STORED / version / f"{run}.checkpoint", tmp_path)
    solution, asked = solve(run, path)
    assert asked < 0.8 * solution.queries
    assert 0.6 * max(x[0] for x in solution.profile) <= solution.upper_bound < 0.1
