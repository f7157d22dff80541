import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nashfast as nf
from nashfast._results.cells import Cells

Figure = pytest.importorskip("matplotlib.figure").Figure
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::nashfast.ConvergenceWarning")


@pytest.fixture
def ax():
    """Axes that must be labelled, and must render, by the end of the test."""
    axes = Figure(dpi=30).subplots()
    yield axes
    assert axes.get_xlabel() and axes.get_ylabel()
    axes.figure.savefig(io.BytesIO(), format="png")


def test_a_profile_has_its_labels(ax):
    solution = nf.solve(nf.games.prisoners_dilemma())
    assert nf.plot.profile(solution, ax=ax) is ax
    assert ax.get_yticklabels()[3].get_text() == "Column: Defect"
    assert_allclose([bar.get_width() for bar in ax.patches], np.concatenate(solution.profile))


def test_numbers_lie_along_the_axis(ax):
    game = nf.DenseGame.from_function(lambda i, a: 0, actions=[[10, 0.5, 3]] * 2)
    nf.plot.profile([[0.5, 0.3, 0.2], [1, 0, 0]], game, ax=ax)
    assert_allclose(ax.lines[0].get_xydata(), [[0.5, 0.3], [3, 0.2], [10, 0.5]])


def test_many_types_have_a_row_of_dots_each(ax):
    grids = {"types": [range(0, 100, 10)], "actions": [range(0, 50, 5)]}
    game = nf.BayesianGame.from_function(lambda i, t, a: -abs(2 * a[0] - t[0]), **grids)
    (dots,) = nf.plot.profile(nf.solve(game), ax=ax).collections
    assert dots.get_offsets()[dots.get_sizes() > 0].tolist() == [[5 * k, k] for k in range(10)]


def test_many_actions_and_awkward_labels(ax):
    game = nf.DenseGame(np.zeros((1, 100)), action_labels=[[rf"$\bad{i}$" for i in range(100)]])
    nf.plot.profile([np.arange(100) / 4950], game, ax=ax)
    assert min(bar.get_width() for bar in ax.patches) == pytest.approx(60 / 4950)
    assert "40 likeliest of 99" in ax.get_xlabel()


@pytest.mark.parametrize("x", ["iterations", "queries", "seconds"])
def test_convergence_has_a_median_and_a_band(ax, x):
    game = nf.games.covariant(3, 3, rng=0)
    seeds = [nf.solve(game, nf.FTRL(samples=1, steps=500), tol=0, rng=seed) for seed in range(3)]
    nf.plot.convergence({"FTRL": seeds, "once": seeds[0]}, x=x, ax=ax)
    assert ax.lines[0].get_ydata()[-1] == np.median([s.exploitability for s in seeds])
    assert (len(ax.lines), len(ax.collections)) == (2, 1)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["FTRL", "once"]


def test_a_run_that_starts_at_an_equilibrium_is_visible(ax):
    nf.plot.convergence(nf.solve(nf.games.matching_pennies(), "ftrl"), ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[0, 1e-16]]


def test_a_landscape_is_not_transposed(ax):
    game = nf.DenseGame([[[3, 0], [0, 1]], [[0, 1], [1, 0]]])
    grid = nf.analysis.landscape(game, space="logit", resolution=9)
    nf.plot.landscape(grid, equilibria=[[[0.5, 0.5], [0.25, 0.75]], [[1, 0], [0, 1]]], ax=ax)
    mesh, marks = ax.collections
    assert mesh.get_array()[1, 6] == grid.values[6, 1]
    assert_allclose(marks.get_offsets(), [[0, -np.log(3)], [8, -8]])


def test_a_small_games_equilibria_are_marked_unasked(ax):
    nf.plot.landscape(nf.games.chicken(), tau=0.1, resolution=5, ax=ax)
    marks = sorted(ax.collections[1].get_offsets().tolist())
    assert_allclose(marks, [[0, 1], [2 / 3, 2 / 3], [1, 0]], atol=1e-3)


def test_one_role_gets_a_curve(ax):
    nf.plot.landscape(nf.games.seven_player(), loss="exploitability", equilibria=[[[1, 0]]], ax=ax)
    assert_allclose(ax.collections[0].get_offsets(), [[1, 0]])


def test_the_logit_path(ax):
    path = nf.qre_path(nf.games.chicken())
    nf.plot.qre_path(path, ax=ax)
    assert ax.lines[1].get_label() == "Row: Straight"
    assert_allclose(ax.lines[1].get_data(), [path.lambdas, path.profiles[0][:, 1]])


def test_critical_points(ax):
    game = nf.games.chicken().normalized()
    survey = nf.analysis.critical_points(game, tau=0.1, points=50, paths=0, rng=0)
    nf.plot.critical_points(survey, ax=ax)
    assert [len(dots.get_offsets()) for dots in ax.collections] == [2, 3]


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_cells_show_the_density_of_pulls(ax, dimensions):
    lower, upper = np.zeros((2, dimensions)), np.ones((2, dimensions))
    upper[0, 0] = lower[1, 0] = 0.25
    nf.plot.cells(Cells(lower, upper, np.array([10, 3]), np.array([True, False])), ax=ax)
    if dimensions == 1:
        assert_allclose([bars.get_data().values[[0, -1]] for bars in ax.patches], [[0, 4], [40, 0]])
    else:
        assert_allclose(ax.images[0].get_array()[0, [0, -1]], [40, 4])


@pytest.mark.parametrize("count", [256, 512, 5000])
def test_even_pulls_look_even_however_fine_the_cells(ax, count):
    edges = np.linspace(0, 1, count + 1)[:, None]
    nf.plot.cells(Cells(edges[:-1], edges[1:], np.ones(count, int), np.ones(count, bool)), ax=ax)
    assert_allclose(ax.patches[1].get_data().values, count, rtol=1e-4)


@pytest.mark.parametrize("name", nf.plot.__all__)
def test_the_wrong_kind_of_argument_is_refused(name):
    with pytest.raises(TypeError, match="expected"):
        getattr(nf.plot, name)(3)


def test_only_bandits_have_cells():
    with pytest.raises(ValueError, match="no cells"):
        nf.plot.cells(nf.solve(nf.games.chicken()))
