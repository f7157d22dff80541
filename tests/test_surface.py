import pickle
import re

import pytest

import nashfast as nf

from support.shared import ROOT

MODULES = [nf, nf.analysis, nf.bounds, nf.games, nf.io, nf.losses, nf.plot]


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_the_reference_lists_every_public_name(module):
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`(\w+)", page))
    assert set(module.__all__) <= listed
    assert all(getattr(module, name).__doc__ for name in module.__all__)


def test_results_pickle_by_their_public_names():
    game = nf.games.chicken()
    for result in (nf.equilibria(game), nf.qre_path(game), nf.solve_many([game.to_array()])):
        assert b"nashfast.solvers" not in pickle.dumps(result)
