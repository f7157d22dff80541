import numpy as np
import pytest

import nashfast as nf


@pytest.mark.parametrize(
    ("make", "strategy"),
    [
        (nf.games.rock_paper_scissors, [1 / 3] * 3),
        (nf.games.modified_shapley, [1 / 3] * 3),
        (nf.games.matching_pennies, [0.5, 0.5]),
        (nf.games.chicken, [2 / 3, 1 / 3]),
        (nf.games.prisoners_dilemma, [0, 1]),
    ],
)
def test_known_equilibria(make, strategy):
    assert nf.exploitability(make(), [strategy, strategy]) < 1e-15
    first = np.eye(len(strategy))[0]
    assert nf.exploitability(make(), [first, first]) >= 1


@pytest.mark.parametrize("rho", [-0.5, 0.0, 0.7])
def test_covariant_has_the_correlation_asked_for(rho):
    game = nf.games.covariant(3, 30, rho=rho, rng=1)
    correlations = np.corrcoef(game.to_array().reshape(3, -1))[np.triu_indices(3, 1)]
    assert correlations == pytest.approx([rho] * 3, abs=0.02)
    assert game.bounds == (0, 1)


def test_covariant_refuses_the_impossible():
    with pytest.raises(ValueError, match="rho"):
        nf.games.covariant(3, 2, rho=-0.6)
    with pytest.raises(ValueError, match="too large"):
        nf.games.covariant(1000, 10)
