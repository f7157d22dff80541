import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

import nashfast as nf

from support import reference
from support.games import random_profile

CLASSICS = [
    (nf.games.modified_shapley().normalized(), 1e-6),
    (nf.games.chicken(), 1e-3),
    (nf.games.prisoners_dilemma(), 1e-3),
]


@pytest.mark.parametrize(("game", "tol"), CLASSICS, ids=["shapley", "chicken", "dilemma"])
@pytest.mark.parametrize("samples", [None, 10])
@pytest.mark.parametrize("geometry", ["mirror", "euclidean"])
def test_needs_no_settings(game, tol, samples, geometry):
    tol = 1e-2 if samples else tol
    for seed in range(10):
        start = random_profile(game.shape, seed) if seed else None
        method = nf.SGD(samples=samples, geometry=geometry)
        solution = nf.solve(game, method, tol=tol, start=start, rng=seed)
        assert reference.relative_exploitability(game.to_array(), solution.profile) <= tol


@pytest.mark.parametrize("scales", [(1e-12, 1e-12), (1e12, 1e12), (1e-6, 1e6)])
def test_finds_a_partly_mixed_equilibrium_at_any_scale(scales):
    row, column = np.array([[2, 0], [0, 1], [-1, -1]]), np.array([[0, 1], [3, 0], [5, 0]])
    solution = nf.solve([scales[0] * row, scales[1] * column], "sgd", tol=1e-5)
    assert_allclose(np.concatenate(solution.profile), [3 / 4, 1 / 4, 0, 1 / 3, 2 / 3], atol=1e-3)


@pytest.mark.parametrize(
    ("geometry", "move"),
    [
        ("mirror", lambda x, step: softmax(np.log(x) - step)),
        ("euclidean", lambda x, step: reference.simplex_projection(x - step)),
    ],
)
def test_given_settings_take_the_papers_steps(geometry, move):
    game = nf.games.modified_shapley()
    x = start = random_profile(game.shape, 1)
    for _ in range(5):
        gradient = nf.loss_gradient(game, x, tau=0.05, eta=(1, 2))
        x = [move(p, 0.1 * slope) for p, slope in zip(x, gradient, strict=True)]
    method = nf.SGD(0.1, tau=0.05, eta=(1, 2), geometry=geometry, steps=5)
    with pytest.warns(nf.ConvergenceWarning, match="max_steps"):
        solution = nf.solve(game, method, tol=0, start=start)
    assert solution.iterations == 5
    assert_allclose(solution.profile, x, atol=1e-12)


def test_the_cheapest_estimator_converges_too():
    solution = nf.solve(nf.games.chicken(), nf.SGD(estimator="all", samples=50), tol=1e-2, rng=0)
    assert reference.exploitability(nf.games.chicken().to_array(), solution.profile) <= 0.04


@pytest.mark.parametrize("geometry", ["mirror", "euclidean"])
def test_a_wild_rate_still_returns_a_profile(geometry):
    game = nf.games.covariant(3, 4, rng=0)
    with pytest.warns(nf.ConvergenceWarning):
        solution = nf.solve(game, nf.SGD(1e200, tau=0.1, geometry=geometry, steps=200), tol=0)
    expected = reference.exploitability(game.to_array(), solution.profile)
    assert solution.exploitability == pytest.approx(expected)
    assert_allclose([x.sum() for x in solution.profile], 1)


@pytest.mark.parametrize(
    "settings",
    [
        {"learning_rate": 0},
        {"samples": 0},
        {"samples": 5, "estimator": "exact"},
        {"estimator": "most"},
        {"tau": -1},
        {"eta": [1, -1]},
        {"geometry": "flat"},
        {"steps": -1},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        nf.SGD(**settings)
