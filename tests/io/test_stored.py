"""Files that earlier releases wrote, which every later one must open. Never rewrite them.

A new version of the format gets a new folder in stored/.
"""

import itertools
from pathlib import Path

import numpy as np
import pytest

import nashfast as nf

STORED = Path(__file__).parent / "stored" / "1"
PLAYERS, ACTIONS = ("Käufer", "Seller"), (("buy", "pass"), ("low", "fair", "high"))
TABLE = np.arange(12).reshape(2, 2, 3) / 4


def sparse_table():
    table = np.full((2, 2, 3), -1.0)
    table[:, 1, 2], table[:, 0, 1] = (5, 6), (0.5, 7)
    return table


def symmetric_table():
    """Two buyers and a seller. Each is paid a quarter for their action, and by the others' too."""
    table = np.empty((3, 2, 2, 3))
    for a, b, c in itertools.product(range(2), range(2), range(3)):
        table[:, a, b, c] = a / 4 + b + 10 * c, b / 4 + a + 10 * c, c / 4 + a + b
    return table


@pytest.mark.parametrize(
    ("name", "kind", "table"),
    [
        ("dense", nf.DenseGame, TABLE),
        ("symmetric", nf.SymmetricGame, symmetric_table()),
        ("sparse", nf.SparseGame, sparse_table()),
        ("polymatrix", nf.PolymatrixGame, TABLE + 1e9),
    ],
)
def test_stored_games(name, kind, table):
    game = nf.read(STORED / f"{name}.npz")
    assert (type(game), game.player_labels, game.action_labels) == (kind, PLAYERS, ACTIONS)
    assert np.array_equal(game.to_array(), table)


def test_a_stored_solution():
    solution = nf.read(STORED / "market_entry_solution.npz")
    assert np.allclose(solution.profile, [[1 / 2, 1 / 2], [3 / 5, 2 / 5], [4 / 5, 1 / 5]])
    assert (solution.status, solution.cells) == ("converged", None)
    assert solution.history["exploitability"][-1] == solution.exploitability < 1e-12
    assert "Coach line" in str(solution)


def test_a_stored_solution_with_cells():
    solution = nf.read(STORED / "chicken_blin_solution.npz")
    regret = nf.exploitability(nf.games.chicken(), solution.profile)
    assert solution.exploitability == pytest.approx(regret, abs=1e-12)
    cells = solution.cells
    assert np.prod(cells.upper - cells.lower, axis=1).sum() == pytest.approx(1)
    assert np.allclose(cells.profile_at([0.5, 0.5]), 0.5)
