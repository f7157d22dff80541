"""A checkpoint belongs to a game by all of its payoffs, and by nothing else."""

import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from stored import samples

import nashfast as nf

RNG = np.random.default_rng(0)
JOINTS = np.unique(RNG.integers(30, size=(50, 4)), axis=0)
EDGES = list(itertools.permutations(range(9), 2))
# Each kind, from a flat array of payoffs, and the length of that array.
KINDS = {
    "dense": (lambda u: nf.DenseGame(u.reshape(3, 12, 12, 12)), 3 * 12**3),
    "sparse": (lambda u: nf.SparseGame((30,) * 4, JOINTS, u.reshape(-1, 4)), JOINTS.size),
    "polymatrix": (
        lambda u: nf.PolymatrixGame(dict(zip(EDGES, u.reshape(-1, 7, 7), strict=True))),
        len(EDGES) * 49,
    ),
    "symmetric": (
        lambda u: nf.SymmetricGame.from_function(
            lambda role, others: u.reshape(-1, 2)[others[:, 0]], counts=[40], shape=[2]
        ),
        80,
    ),
}
# Stored checkpoints hold these, so they must not change.
DIGESTS = {
    "dense": "0985cf300a80e8b9",
    "sparse": "cde8df04717010fb",
    "polymatrix": "12d14fb422006d78",
    "symmetric": "0532a18b76b055fb",
}


def begin(game, path):
    nf.solve(game, nf.FTRL(), tol=1, checkpoint=path)
    with np.load(path) as saved:
        return json.loads(saved["header"].item())["game"]["payoffs"]


@pytest.mark.parametrize("kind", KINDS)
def test_any_one_payoff_makes_another_game_and_its_type_does_not(kind, tmp_path):
    build, size = KINDS[kind]
    payoffs = 1.0 + np.arange(size) ** 2 % 23
    assert begin(build(payoffs), tmp_path / "run") == DIGESTS[kind]
    for dtype in (np.float32, np.int8):
        assert begin(build(payoffs.astype(dtype)), tmp_path / "run") == DIGESTS[kind]
    # Those inside the range, which is compared too.
    for place in RNG.choice(np.flatnonzero((payoffs > 1) & (payoffs < 9)), 10):
        changed = payoffs.copy()
        changed[place] += 1e-9
        with pytest.raises(ValueError, match="another game"):
            begin(build(changed), tmp_path / "run")


def test_a_released_checkpoint_is_refused_by_a_game_that_differs_where_it_can_be_seen(tmp_path):
    path = shutil.copy(Path(samples.__file__).parent / "1" / "default.checkpoint", tmp_path)
    with np.load(path) as saved:
        rows, columns = (np.flatnonzero(x) for x in np.split(saved["state.best"], 2))
    changed = samples.LARGE.copy()
    changed[:, rows[0], columns[0]] = 0.45
    with pytest.raises(ValueError, match="another game"):
        nf.solve(changed, checkpoint=path)
