import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nashfast as nf
from nashfast import _core
from nashfast._enumeration.blin_clusters import survivor_starts
from nashfast._run.run import Problem

from support import reference
from support.games import random_payoffs
from support.simulators import Congestion, Lookup
from support.twins import TWINS

pytestmark = pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")
both = pytest.mark.parametrize("kind", [nf.BLiN, nf.StoSOO])

SEVEN_PLAYER = [[0], [0.0524452909], [0.2808050814], [0.7498577326], [0.9413462584]]
CHICKEN = [[0, 1], [1, 0], [1 / 3, 1 / 3]]
# Its only equilibrium has each player's second action at 0.6.
PENNIES = np.array([[[2, -1], [-1, 1]], [[-2, 1], [1, -1]]], dtype=float)
NO_LIMIT = 10**12


def kept(cells, points):
    points = np.array(points)[:, None]
    inside = np.all((cells.lower <= points) & (points <= cells.upper), axis=2)
    return bool(np.all(np.any(inside & cells.alive, axis=1)))


def volume(cells, which=None):
    return np.prod(cells.upper - cells.lower, axis=1)[cells.alive if which is None else which].sum()


def same(one, other):
    np.testing.assert_array_equal(np.concatenate(one.profile), np.concatenate(other.profile))
    for name in ("lower", "upper", "pulls", "alive"):
        np.testing.assert_array_equal(getattr(one.cells, name), getattr(other.cells, name))


def begin(game, method, seed=0):
    return method._begin(Problem(game, game._kernel, method._tolerance, None, seed, 1, NO_LIMIT))


def finish(run):
    while (chunk := run.advance(math.inf, NO_LIMIT)).status is None:
        pass
    return chunk


@pytest.mark.parametrize(("pulls", "seeds", "most"), [(5e4, 12, 0.45), (1e6, 1, 0.1)])
def test_blin_keeps_the_five_equilibria_and_little_else(pulls, seeds, most):
    """Short runs are as quick to show a rule that eliminates too much."""
    for seed in range(seeds):
        cells = nf.solve(nf.games.seven_player(), nf.BLiN(pulls), rng=seed).cells
        assert kept(cells, SEVEN_PLAYER)
        assert volume(cells) <= most


@both
@pytest.mark.parametrize("game", [nf.games.seven_player(), nf.games.chicken().normalized()])
def test_exploitability_from_samples_alone(kind, game):
    """Without the driver, so that no exact value has a say in the answer."""
    found = np.array([finish(begin(game, kind(), seed)).x for seed in range(5)])
    assert np.median(nf.exploitability(game, np.hsplit(found, len(game.shape)))) <= 0.005


@pytest.mark.parametrize("seed", range(15))
def test_blin_keeps_the_equilibria_of_random_games(seed):
    (a, b) = payoffs = random_payoffs((2, 2), seed)
    row, column = a[0] - a[1], b[:, 0] - b[:, 1]
    points = [(0, 0), (0, 1), (1, 0), (1, 1)]
    points.append((column[0] / (column[0] - column[1]), row[0] / (row[0] - row[1])))
    equilibria = [
        point
        for point in points
        if 0 <= min(point) <= max(point) <= 1
        and reference.exploitability(payoffs, [[1 - p, p] for p in point]) < 1e-12
    ]
    cells = nf.solve(payoffs, nf.BLiN(30_000), rng=seed).cells
    assert equilibria and kept(cells, equilibria)
    assert volume(cells) < 0.5


@pytest.mark.parametrize("cube", ["softmax", "spherical", None])
@pytest.mark.parametrize("shape", [(2, 2), (3, 2), (2, 2, 2), (4,)])
def test_blin_keeps_logit_equilibria_in_the_games_own_units(shape, cube):
    game = nf.DenseGame(1e6 + 40 * random_payoffs(shape))
    cells = nf.solve(game, nf.BLiN(50_000, tau=6, cube=cube), rng=0).cells
    x = np.log(np.concatenate(nf.qre(game, tau=6).profile))
    low, high = cells._cube.log_limits(cells.lower[cells.alive], cells.upper[cells.alive])
    assert np.any(np.all((low <= x) & (x <= high), axis=1))
    assert volume(cells) < 0.25


def test_blin_separates_chickens_logit_equilibria():
    cells = nf.solve(nf.games.chicken().normalized(), nf.BLiN(tau=0.1, cube="softmax"), rng=0).cells
    first = np.array(
        [[0.6080929347] * 2, [0.0826212829, 0.9876337431], [0.9876337431, 0.0826212829]]
    )
    assert kept(cells, 0.5 + np.log(first / (1 - first)) / 20)
    saddle = np.array([[0.29005362, 0.90455857]])
    assert volume(cells) < 0.01
    assert not kept(cells, 0.5 + np.log(saddle / (1 - saddle)) / 20)


def test_the_published_rule_eliminates_only_at_a_useless_temperature():
    cold = nf.solve(nf.games.seven_player(), nf.BLiN(rule="paper"), rng=0).cells
    assert cold.alive.all() and len(cold.alive) > 1000
    method = nf.BLiN(2e7, samples=1, tau=1, rule="paper")
    hot = nf.solve(np.array([[1.0, 0.0]]), method, rng=0).cells
    floor = math.exp(-1) / 2
    assert kept(hot, [[(1 / (1 + math.e) - floor) / (1 - 2 * floor)]])
    assert volume(hot) < 1


@both
@pytest.mark.parametrize("cube", ["softmax", "spherical", None])
def test_cells_tile_the_cube_and_account_for_every_pull(kind, cube):
    sol = nf.solve(random_payoffs((2, 3)), kind(20_000, samples=3, cube=cube), rng=0)
    cells = sol.cells
    assert cells.lower.shape == cells.upper.shape == (len(cells.alive), 3)
    assert volume(cells, slice(None)) == pytest.approx(1)
    points = np.random.default_rng(0).random((200, 1, 3))
    assert np.all(np.all((cells.lower <= points) & (points < cells.upper), axis=2).sum(axis=1) == 1)
    assert 19_000 < cells.pulls.sum() == sol.iterations <= 20_000
    assert sol.queries == sol.iterations * 3 * 2 * 5


def test_stosoo_has_the_papers_parameters():
    run = begin(nf.DenseGame(PENNIES), nf.StoSOO())
    finish(run)
    assert run.arms.draws.max() == 66 * 20
    assert 10 < run.arms.depth.max() <= 39
    edges = np.log(run.arms.upper - run.arms.lower) / math.log(1 / 3)
    np.testing.assert_allclose(edges.sum(axis=1), run.arms.depth, atol=1e-4)


@both
@pytest.mark.parametrize(
    "name",
    [
        "symmetric, two players",
        "symmetric, eleven players",
        "symmetric, a role of one action",
        "symmetric, offset",
        "sparse, every entry",
        "sparse, no entry",
        "sparse, one player",
        "polymatrix, offset",
    ],
)
def test_every_kind_of_game(kind, name):
    game, dense = TWINS[name]()
    sol = nf.solve(game, kind(30_000), rng=0)
    assert reference.relative_exploitability(dense, game.expand(sol.profile)) < 0.04
    assert sol.cells.lower.shape[1] == sum(game.shape) - len(game.shape)


@both
@pytest.mark.parametrize("shape", [(1,), (1, 1), (2, 1)])
def test_games_without_a_real_choice(kind, shape):
    sol = nf.solve(np.ones((len(shape), *shape)), kind(1000), rng=0)
    assert sol.converged and sol.cells.alive.all()


@both
@pytest.mark.parametrize("scales", [(1e-200, 1e-200), (1e200, 1e200), (1e-6, 1e6)])
def test_payoffs_of_any_size(kind, scales):
    sol = nf.solve(PENNIES * np.reshape(scales, (2, 1, 1)), kind(30_000), rng=0)
    assert reference.relative_exploitability(PENNIES, sol.profile) < 0.02
    assert kept(sol.cells, [[0.6, 0.6]])


@both
@pytest.mark.parametrize("bounded", [True, False])
@pytest.mark.parametrize("noise", [0, 100])
def test_simulators(kind, bounded, noise):
    function = Lookup(100 * PENNIES, noise)
    bounds = (-200 - noise, 200 + noise) if bounded else None
    game = nf.SimulatorGame(function, (2, 2), bounds=bounds, noisy=noise > 0)
    sol = nf.solve(game, kind(), max_queries=3_000_000, rng=0)
    assert sol.status == "max_queries" and sum(function.sizes) == sol.queries <= 3_000_000
    assert reference.relative_exploitability(PENNIES, sol.profile) < 0.02
    assert kept(sol.cells, [[0.6, 0.6]])
    assert kind is nf.StoSOO or volume(sol.cells) < 0.2


@both
def test_a_simulator_with_roles(kind):
    function = Congestion((2, 3), (5, 4))
    game = nf.SimulatorGame(function, (2, 3), counts=(5, 4))
    sol = nf.solve(game, kind(4000), max_queries=NO_LIMIT, rng=0)
    assert function.exploitability(sol.profile) < 0.02


@both
def test_neither_threads_nor_an_executor_change_a_bit(kind):
    game, method = nf.DenseGame(PENNIES), kind(3000, samples=100)
    same(nf.solve(game, method, rng=1, threads=1), nf.solve(game, method, rng=1, threads=3))
    game = nf.SimulatorGame(Lookup(PENNIES, 1), (2, 2), noisy=True)
    with ThreadPoolExecutor(2) as pool:
        found = [nf.solve(game, kind(), max_queries=2e5, rng=1, executor=e) for e in (None, pool)]
    same(*found)


@both
@pytest.mark.parametrize("chunks", [1, 2, 4])
@pytest.mark.parametrize("sampled", [False, True])
def test_a_checkpoint_resumes_with_the_same_bits(kind, chunks, sampled, tmp_path):
    game = nf.SimulatorGame(Lookup(PENNIES), (2, 2)) if sampled else PENNIES
    settings = {"method": kind(8000), "rng": 2, "max_queries": NO_LIMIT}
    path = tmp_path / "run"
    stopped = nf.solve(
        game,
        checkpoint=path,
        callback=lambda sol: len(sol.history["queries"]) >= chunks,
        **settings,
    )
    whole = nf.solve(game, **settings)
    assert stopped.status == "stopped"
    for _ in range(2):
        same(nf.solve(game, checkpoint=path, **settings), whole)


@both
def test_a_larger_budget_takes_the_search_up_again(kind, tmp_path):
    first, second = (
        nf.solve(PENNIES, kind(), max_queries=n, rng=0, checkpoint=tmp_path / "run")
        for n in (80_000, 2_000_000)
    )
    assert len(second.cells.alive) > len(first.cells.alive)
    assert 1_900_000 < second.queries <= 2_000_000


@both
def test_a_failed_chunk_changes_nothing(kind):
    lookup, limit = Lookup(PENNIES), [math.inf]

    def function(actions):
        if sum(lookup.sizes) > limit[0]:
            raise KeyboardInterrupt
        return lookup(actions)

    run = begin(nf.SimulatorGame(function, (2, 2)), kind(20_000))
    run.advance(math.inf, NO_LIMIT)
    before, limit[0] = run.state(), sum(lookup.sizes) + 20_000
    with pytest.raises(KeyboardInterrupt):
        run.advance(math.inf, NO_LIMIT)
    np.testing.assert_equal(run.state(), before)


@both
def test_budgets_and_tolerances(kind):
    assert nf.solve(PENNIES, kind(10**15), max_time=0.05, rng=0).iterations < 10**15
    for queries in (1000, 12_345):
        sol = nf.solve(PENNIES, kind(), max_queries=queries, tol=1e-9, rng=0)
        assert sol.status == "max_queries" and sol.queries <= queries
    with pytest.warns(nf.ConvergenceWarning):
        assert nf.solve(PENNIES, kind(500), tol=1e-9, rng=0).status == "max_steps"
    early = nf.solve(PENNIES, kind(), tol=0.05, rng=0)
    assert early.converged and early.iterations < 50_000


@both
def test_a_start_joins_the_final_choice(kind):
    payoffs = random_payoffs((4, 4), 1)
    payoffs[1] = -payoffs[0]
    start = nf.solve(payoffs).profile
    assert nf.solve(payoffs, kind(20_000), start=start, rng=0).exploitability < 1e-12


@both
def test_a_budget_short_of_one_round_is_refused(kind):
    with pytest.raises(ValueError, match=r'pulls: .*65 dimensions.*method="sgd"'):
        nf.solve(nf.games.blotto(4, 10, 3), kind())
    with pytest.raises(ValueError, match=r"max_queries: .*one round"):
        nf.solve(PENNIES, kind(), max_queries=100)


def test_blin_stops_cutting_when_its_table_is_full(monkeypatch):
    with pytest.raises(ValueError, match=r"method: .*20 dimensions"):
        nf.solve(random_payoffs((11, 11)), nf.BLiN(1e9))
    monkeypatch.setattr("nashfast._methods.arms._MOST_BYTES", 4000)
    for rule in ("pooled", "paper"):
        sol = nf.solve(PENNIES, nf.BLiN(rule=rule), rng=0)
        assert len(sol.cells.alive) < 40 and sol.iterations > 99_000
        assert kept(sol.cells, [[0.6, 0.6]])


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"pulls": 0}, ValueError),
        ({"pulls": 2**60}, ValueError),
        ({"samples": 1.5}, TypeError),
        ({"tau": -1}, ValueError),
        ({"tau": 0, "cube": "softmax"}, ValueError),
        ({"tau": 0, "rule": "paper"}, ValueError),
        ({"cube": "round"}, ValueError),
        ({"rule": None}, TypeError),
    ],
)
def test_bad_settings(settings, error):
    with pytest.raises(error, match=f"^{next(iter(settings))}:"):
        nf.BLiN(**settings)


@pytest.mark.parametrize("tau", [1e-320, 1e-9, 1e9, 1e308])
@pytest.mark.parametrize("cube", ["softmax", None])
def test_extreme_temperatures(tau, cube):
    settings = {"pulls": 500, "tau": tau, "cube": cube}
    for method in nf.BLiN(**settings), nf.BLiN(**settings, rule="paper"), nf.StoSOO(**settings):
        sol = nf.solve(PENNIES, method, rng=0)
        assert sol.exploitability == pytest.approx(reference.exploitability(PENNIES, sol.profile))
        assert sol.cells.alive.any()


def test_cells_pickle_with_their_map():
    method = nf.BLiN(2000, tau=0.3, cube="softmax")
    assert pickle.loads(pickle.dumps(method)) == method
    sol = nf.solve(PENNIES, method, rng=0)
    copy = pickle.loads(pickle.dumps(sol))
    same(copy, sol)
    row, column = copy.cells.profile_at([0.5, 0.55])
    assert row == pytest.approx([0.5, 0.5]) and column[0] / column[1] == pytest.approx(math.e)
    assert copy.cells.profile_at(copy.cells.lower)[1].shape == (len(copy.cells.lower), 2)
    for points in [0.5], [0.5, 1.5], [math.nan, 0]:
        with pytest.raises(ValueError, match="points:"):
            copy.cells.profile_at(points)


def test_the_kernel_sums_residuals():
    kernel, x = nf.DenseGame(PENNIES)._kernel, np.array([[1.0, 0, 0, 1]] * 3)
    samples = np.array([1, 5000, 5000])
    sums, squares = _core.pull_arms(kernel, x, samples, 0, 0, math.inf, 0)
    np.testing.assert_allclose(sums, np.outer(2 * samples, [-1, 1, -1.5, 1.5]))
    np.testing.assert_allclose(squares, np.outer(2 * samples, [2, 4.5]))
    with pytest.raises(ValueError, match="samples:"):
        _core.pull_arms(kernel, x, samples - 1, 0, 0, math.inf, 0)


@pytest.mark.parametrize(
    ("game", "points"), [(nf.games.seven_player(), SEVEN_PLAYER), (nf.games.chicken(), CHICKEN)]
)
def test_clusters_become_equilibria(game, points):
    starts = np.array(survivor_starts(game, nf.BLiN(), max_time=None, rng=0, threads=1))[:, 1::2]
    assert np.abs(starts[:, None] - points).max(axis=2).min(axis=0).max() < 0.03
