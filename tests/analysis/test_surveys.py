import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

import nashfast as nf
from nashfast.analysis import critical_points, landscape, sweep

from support import reference
from support.games import random_payoffs, random_profile

SMALL = {"points": 40, "paths": 4, "steps": 50, "rng": 0}


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (4e-9, 0), (4e100, 0), (1, 1e9)])
def test_the_survey_finds_chickens_five_critical_points(scale, offset):
    row, column = nf.games.chicken().normalized().to_array() * scale
    game = nf.DenseGame([row + offset, column])
    survey = critical_points(game, tau=0.1 * scale, **SMALL)
    found = np.column_stack([x[:, 0] for x in survey.profiles] + [survey.index])
    expected = [
        (0.0826212829, 0.9876337431, 0),
        (0.29005362, 0.90455857, 0.5),
        (0.6080929347, 0.6080929347, 0),
        (0.90455857, 0.29005362, 0.5),
        (0.9876337431, 0.0826212829, 0),
    ]
    assert_allclose(found[np.argsort(found[:, 0])], expected, atol=1e-7)
    assert survey.searches == 80
    assert_allclose(survey.loss[:3] / scale**2, 0, atol=1e-15)


@pytest.mark.parametrize(
    ("game", "tau"),
    [(nf.DenseGame(random_payoffs((3, 2, 3))), 0.02), (nf.games.seven_player(), 0.01)],
)
def test_every_point_is_critical(game, tau):
    survey = critical_points(game, tau=tau, **SMALL)
    assert survey.index.max() > 0
    for profile, gain in zip(
        zip(*survey.profiles, strict=True), survey.exploitability, strict=True
    ):
        logits = [np.log(x) for x in profile]
        slope = nf.loss_gradient(game, logits, tau=tau, logits=True)
        assert_allclose(np.concatenate(slope), 0, atol=1e-9)
        assert gain == pytest.approx(
            reference.exploitability(game.to_array(), game.expand(profile))
        )
    again = pickle.loads(pickle.dumps(critical_points(game, tau=tau, threads=1, **SMALL)))
    assert_array_equal(again.loss, survey.loss)


def test_small_payoffs_beside_large_ones_make_no_false_points():
    row, column = nf.games.chicken().to_array()
    survey = critical_points(nf.DenseGame([row, 1e-7 * column]), tau=0, **SMALL)
    assert_allclose(np.hstack(survey.profiles)[:, ::2], 2 / 3, atol=1e-6)


def test_a_survey_may_find_nothing():
    # Without entropy the loss only falls towards a boundary.
    game = nf.DenseGame([[[3, 2], [0, 0]], [[3, 0], [2, 0]]])
    assert len(critical_points(game, tau=0, **SMALL)) == 0
    ends = critical_points(game, tau=0, keep_stalled=True, **SMALL)
    assert len(ends) > 0 and ends.stalled.all()


def test_the_dilemmas_loss_is_constant_without_entropy():
    assert_allclose(landscape(nf.games.prisoners_dilemma().normalized(), "loss").values, 1 / 9)


@pytest.mark.parametrize("space", ["probability", "logit"])
def test_a_slice_of_a_larger_game(space):
    payoffs, base = random_payoffs((2, 3, 2)), random_profile((2, 3, 2))
    options = {"tau": 0.1, "space": space, "resolution": 5, "axes": [(2, 1), (1, 0)]}
    grid = landscape(nf.DenseGame(payoffs), profile=base, **options)
    p, q = (expit if space == "logit" else np.array)(grid.coordinates[[1, 4]])
    x = [base[0], np.r_[q, (1 - q) * base[1][1:] / base[1][1:].sum()], np.array([1 - p, p])]
    bound = 0.1 * np.log(12) + np.sqrt(6 * reference.loss(payoffs, x, 0.1))
    assert grid.values[1, 4] == pytest.approx(bound)


@pytest.mark.parametrize("game", [nf.games.chicken(), nf.games.seven_player()], ids=repr)
def test_the_bounds_hold_and_the_tight_one_is_tighter(game):
    gains = landscape(game, "exploitability").values
    tight, loose = (landscape(game, name, tau=0.05).values for name in ("tight_bound", "bound"))
    assert gains.ndim == len(game.shape)
    assert np.all(gains <= tight) and np.all(tight <= loose)


def test_sampled_landscapes():
    game, options = nf.games.chicken().normalized(), {"resolution": 4, "samples": 20_000, "rng": 0}
    exact = landscape(game, "loss", resolution=4).values
    assert_allclose(landscape(game, "loss", **options).values, exact, atol=5e-3)
    assert landscape(game, "nash_conv", **options).values[2, 2] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    "options",
    [
        {"loss": "regret"},
        {"loss": "squared_gains", "tau": 0.1},
        {"space": "polar"},
        {"resolution": 1},
        {"axes": [(0, 0), (0, 1)]},
        {"axes": [(2, 0)]},
        {"axes": [0, 1]},
        {"eta": [1, 2, 3]},
    ],
)
def test_bad_landscapes_are_named(options):
    with pytest.raises(ValueError, match=list(options)[-1]):
        landscape(nf.games.chicken(), **options)


def test_a_sweep_covers_the_papers_grid_and_puts_the_best_first():
    game, start = nf.games.modified_shapley().normalized(), random_profile((3, 3))
    result = sweep(game, nf.SGD(tau=0, steps=200), tol=1e-6, start=start)
    table = result.table
    assert set(zip(table["learning_rate"], table["geometry"], strict=True)) == {
        (10.0**power, geometry) for power in range(-3, 3) for geometry in ("mirror", "euclidean")
    }
    assert (table["converged"][0], table["converged"][-1]) == (1, 0)
    assert np.all(np.diff(table["exploitability"][table["converged"] == 0]) >= 0)
    assert nf.solve(game, result.best, tol=1e-6, start=start).queries == table["queries"][0]
    assert len(str(result).splitlines()) == 13


def test_a_sweep_of_other_settings():
    game, method = nf.games.chicken(), nf.RegretMatching(samples=1, steps=20)
    result = sweep(game, method, settings={"plus": [False, True]}, seeds=3, rng=0, tol=0)
    assert (result.varied, np.shape(result.solutions)) == (("plus",), (2, 3))
    with pytest.raises(ValueError, match="learning_rate: RegretMatching has no"):
        sweep(game, method, learning_rates=[1])
    with pytest.raises(TypeError, match="geometry: expected a sequence"):
        sweep(game, "ftrl", geometries="mirror")
