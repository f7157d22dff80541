import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

import nashfast as nf

from support import reference, shared
from support.games import only_mixed, random_payoffs, tied_payoffs

SHAPES = [(4, 5), (3, 4, 3), (3, 2, 3, 2)]


def mixed_game(shape, seed):
    return only_mixed(lambda rng: rng.random((len(shape), *shape)), seed)


def solved(payoffs, limit=1e-12, **settings):
    solution = nf.solve(np.asarray(payoffs), **settings)
    assert solution.converged
    assert reference.relative_exploitability(payoffs, solution.profile) <= limit
    assert all(x.min() >= 0 and abs(x.sum() - 1) < 1e-14 for x in solution.profile)
    return solution


@pytest.mark.parametrize(("path", "entry"), shared.expected_cases(lambda _, e: "payoffs" in e))
def test_published_games(path, entry):
    solved(entry["payoffs"])


@pytest.mark.parametrize("payoffs", shared.reported_cases())
def test_games_that_broke_other_solvers(payoffs):
    solved(payoffs)


@pytest.mark.parametrize("rung", range(9))
def test_a_hundred_seeds_of_the_ladder(rung):
    yardstick = shared.yardstick()
    for seed in range(100):
        payoffs = yardstick.ladder_game(*yardstick.LADDER[rung], seed)
        assert yardstick.exploitability(payoffs, nf.solve(payoffs).profile) <= 1e-12


def test_small_games_full_of_ties():
    rng, count = np.random.default_rng(0), 0
    while count < 600:
        # Few of them lack a pure equilibrium, so they are drawn and sifted in stacks.
        stack = rng.integers(0, rng.integers(2, 5), (300, *tied_payoffs(rng).shape))
        best = [own == own.max(k + 1, keepdims=True) for k, own in enumerate(stack.swapaxes(0, 1))]
        for payoffs in stack[~np.all(best, axis=0).reshape(300, -1).any(axis=1)][:6]:
            solved(payoffs)
            count += 1


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize(
    "distort",
    [
        lambda u: u * 1e-12,
        lambda u: u * 1e12,
        lambda u: u * 1e-200,
        lambda u: u + 1e9,
        lambda u: np.stack([own * 1e9 ** (k - 1) for k, own in enumerate(u)]),
        lambda u: np.repeat(np.repeat(u, 2, axis=1), 3, axis=2),
        lambda u: np.concatenate([u[:1] * 0, u[1:]]),
    ],
    ids=["tiny", "huge", "minute", "offset", "own scales", "duplicates", "indifferent"],
)
def test_distorted_games(shape, distort):
    for seed in range(10):
        solved(distort(mixed_game(shape, seed)))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("method", [None, "logit"])
def test_a_ruinous_dominated_action_does_not_loosen_the_answer(shape, method):
    for seed in range(10):
        payoffs = np.pad(mixed_game(shape, seed), [(0, 0)] + [(0, 1)] * len(shape), mode="edge")
        for k, own in enumerate(payoffs):
            np.moveaxis(own, k, 0)[-1] = -1e9
        assert reference.exploitability(payoffs, solved(payoffs, method=method).profile) < 1e-12


def test_a_ruinous_crash_in_chicken_does_not_loosen_the_answer():
    row = np.array([[0, -1], [1, -1e9]])
    for settings in ({}, {"start": [[0.99, 0.01]] * 2}, {"method": "logit"}):
        solution = solved([row, row.T], **settings)
        assert reference.exploitability([row, row.T], solution.profile) < 1e-14
    assert_allclose(solution.profile, [[1 - 1e-9, 1e-9]] * 2, rtol=1e-9)


@pytest.mark.parametrize("size", [2, 30, 150])
def test_zero_sum_games_have_the_linear_programs_value(size):
    from scipy.optimize import linprog

    matrix = np.random.default_rng(size).random((size, size + 3)) + 1
    value = 1 / linprog(np.ones(size), -matrix.T, -np.ones(size + 3)).fun
    assert solved([matrix, -matrix]).payoffs[0] == pytest.approx(value)


def test_the_answer_is_the_same_on_every_run_and_thread_count():
    payoffs = only_mixed(lambda rng: rng.standard_normal((3, 50, 50, 50)), 0)
    assert_array_equal(nf.solve(payoffs, threads=1).profile, nf.solve(payoffs, rng=5).profile)


@pytest.mark.parametrize("shape", [(40, 40), (15, 15, 15)], ids=str)
def test_a_grown_game_is_solved_sooner_from_the_old_answer(shape):
    ratios = []
    for seed in range(20):
        grown = only_mixed(
            lambda rng: nf.games.covariant(len(shape), shape[0], rng=rng).to_array(), seed
        )
        old = solved(grown[(slice(None), *[slice(-1)] * len(shape))])
        warm = solved(grown, start=[np.append(x, 0) for x in old.profile])
        ratios.append(warm.queries / solved(grown).queries)
    assert np.median(ratios) < 0.25


def test_an_equilibrium_given_as_the_start_is_kept():
    start = [[2 / 3, 1 / 3]] * 2
    assert_allclose(nf.solve(nf.games.chicken(), start=start).profile, start)


@pytest.mark.parametrize(
    ("settings", "status"),
    [
        ({"tol": 0}, "stalled"),
        ({"max_queries": 30_000}, "max_queries"),
        ({"max_time": 0}, "max_time"),
    ],
)
def test_a_miss_says_why(settings, status):
    payoffs = mixed_game((12, 12, 12), 3)
    if status == "stalled":
        # With few actions in play, rounding may happen to leave no gain at all.
        gains = np.random.default_rng(0).random((60, 60))
        payoffs = np.array([gains, -gains])
    with pytest.warns(nf.ConvergenceWarning):
        solution = nf.solve(payoffs, **settings)
    assert solution.status == status
    assert solution.queries <= settings.get("max_queries", np.inf)
    expected = reference.exploitability(payoffs, solution.profile)
    assert solution.exploitability == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("shape", [(1,), (3, 3), (5, 5, 5), (2, 1, 3)], ids=str)
def test_a_stack_is_solved_as_its_games_are(shape):
    stack = np.stack([random_payoffs(shape, seed) for seed in range(200)], axis=-1)
    stack = np.moveaxis(stack.astype(np.float32), -1, 0)
    many = nf.solve_many(stack)
    assert many.converged.all()
    for i, payoffs in enumerate(stack):
        single = solved(payoffs)
        assert_array_equal(
            np.concatenate([x[i] for x in many.profile]), np.concatenate(single.profile)
        )
        assert (many.exploitability[i], *many.payoffs[i]) == (
            single.exploitability,
            *single.payoffs,
        )


def test_a_bad_stack_is_refused_by_place():
    stack = np.zeros((500, 2, 3, 3))
    assert len(nf.solve_many(stack[:0])) == 0
    stack[[321, 499], 1, 2, 0] = np.nan
    with pytest.raises(ValueError, match=r"game 321: .*player 1 .*\(2, 0\) is NaN"):
        nf.solve_many(stack)
    with pytest.raises(ValueError, match=r"expected shape \(games, players"):
        nf.solve_many(stack[0])


@pytest.mark.parametrize("shape", [(150, 150), (45, 200), (201, 43)], ids=str)
@pytest.mark.parametrize("kind", ["normal", "win or lose", "duplicates", "float32", "ruinous"])
def test_large_constant_sum_games_have_the_linear_programs_value(shape, kind):
    rng = np.random.default_rng(0)
    gains = rng.integers(0, 2, shape) if kind == "win or lose" else rng.normal(size=shape)
    if kind == "duplicates":
        gains = gains[np.arange(shape[0]) // 2][:, np.arange(shape[1]) // 3]
    program = linprog(-np.ones(shape[1]), gains + 10, np.ones(shape[0]))
    if kind == "ruinous":
        gains = np.vstack([gains, np.full(shape[1], -1e9)])
    payoffs = np.array([gains, 7 - 3 * gains], dtype=np.float32 if kind == "float32" else float)
    solution = nf.solve(payoffs)
    assert reference.exploitability(payoffs, solution.profile) < 1e-11
    assert solution.payoffs[0] == pytest.approx(-1 / program.fun - 10, abs=1e-5)


def test_a_solution_serves_as_a_start():
    game = nf.games.chicken()
    for known in nf.equilibria(game):
        assert np.allclose(nf.solve(game, start=known).profile, known.profile)
