import importlib.util

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.shared import ROOT

pyspiel = pytest.importorskip("pyspiel", reason="OpenSpiel is not installed")


def test_a_meta_game_has_open_spiels_expected_returns():
    path = ROOT / "bench/paper/meta_games.py"
    spec = importlib.util.spec_from_file_location("meta_games", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sliced = module.meta_game("kuhn_poker", policies=5, seed=0).to_array()

    whole = pyspiel.extensive_to_matrix_game(pyspiel.load_game("kuhn_poker")).row_utilities()
    assert_allclose(sliced[0], -sliced[1], atol=1e-12)

    # Some five columns and five rows of the whole normal form make up the slice.
    def extends(rows, allowed):
        if len(rows) == 5:
            return True
        for row in whole:
            narrowed = allowed & np.isclose(sliced[0][len(rows)][:, None], row)
            if narrowed.any(axis=1).all() and extends([*rows, row], narrowed):
                return True
        return False

    assert extends([], np.ones((5, whole.shape[1]), dtype=bool))
    assert len(np.unique(sliced[0].round(9))) > 3
