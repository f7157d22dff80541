"""The default method's searches: each alone, on any threads, resumed, and over the whole range."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nashfast as nf
from nashfast import _core

from support import reference
from support.games import only_mixed


def covariant(players, actions, rho, seed=0):
    return only_mixed(
        lambda rng: nf.games.covariant(players, actions, rho=rho, rng=rng).to_array(), seed
    )


def two_cycles(players, seed=0):
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(players).tolist() for _ in range(2)]
    edges = {(order[i], order[i - 1]) for order in orders for i in range(players)}
    return {edge: rng.random((5, 5)) for edge in sorted(edges | {e[::-1] for e in edges})}


def crowd(seed=0):
    rng = np.random.default_rng(seed)
    return nf.SymmetricGame.from_function(
        lambda role, others: rng.random((len(others), 12)), counts=[5], shape=[12]
    )


# A game on which each search does the work.
GAMES = {
    "support enumeration": lambda: nf.DenseGame(covariant(3, 40, 0)),
    "Lemke-Howson": lambda: nf.DenseGame(covariant(2, 250, 0)),
    "smoothing": lambda: nf.DenseGame(covariant(2, 120, -0.6)),
    "annealing": lambda: nf.PolymatrixGame(two_cycles(120)),
    "Govindan-Wilson": crowd,
    "logit": lambda: nf.PolymatrixGame(two_cycles(28)),
}


def assert_same(one, another):
    assert_array_equal(np.concatenate(one.profile), np.concatenate(another.profile))
    assert (one.iterations, one.queries) == (another.iterations, another.queries)


@pytest.fixture(params=GAMES)
def game(request):
    game = GAMES[request.param]()
    solved, seconds, _ = _core.probe_portfolio(game._kernel, "", 60, 1)
    assert solved
    assert request.param in seconds
    return game


def test_threads_change_no_bit(game):
    alone = nf.solve(game, threads=1)
    for threads in (2, 3):
        assert_same(nf.solve(game, threads=threads), alone)


def test_a_restored_solver_does_only_what_is_left(game):
    limits = (1e-9, np.inf, 1e-12)

    def run(solver, max_queries=2**62):
        while (chunk := solver.advance(60, max_queries, limits, 1))[0] == "running":
            pass
        return chunk[1].tolist(), *chunk[2:4]

    whole, first, second = (_core.default_solver(game._kernel, None, limits) for _ in range(3))
    answer = run(whole)
    budget = int(0.9 * answer[2])
    assert 0 < run(first, budget)[2] <= budget
    second.restore(first.state())
    assert run(second) == answer
    assert first.nanoseconds + second.nanoseconds == pytest.approx(whole.nanoseconds)
    assert run(first) == answer


def test_a_run_stopped_after_every_chunk_arrives(tmp_path):
    game = nf.PolymatrixGame(two_cycles(250))
    whole = nf.solve(game)
    chunks = len(whole.history["queries"])
    assert chunks > 1
    for _ in range(chunks - 1):
        with pytest.warns(nf.ConvergenceWarning):
            nf.solve(game, checkpoint=tmp_path / "run", callback=lambda so_far: True)
    assert_same(nf.solve(game, checkpoint=tmp_path / "run", callback=lambda so_far: True), whole)


@pytest.mark.parametrize("shape", [(12, 9, 14), (3, 20, 5, 4), (2,) * 9], ids=str)
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16])
def test_two_players_mix_two_actions_in_most_independent_tables(shape, dtype):
    small = 0
    for seed in range(10):
        payoffs = only_mixed(
            lambda rng: (1000 * rng.standard_normal((len(shape), *shape))).astype(dtype), seed
        )
        profile = nf.solve(payoffs).profile
        assert reference.relative_exploitability(payoffs.astype(float), profile) < 1e-12
        small += sum(map(np.count_nonzero, profile)) == len(shape) + 2
    assert small >= 7


@pytest.mark.parametrize("shape", [(3, 3), (3, 3, 3), (2, 3, 2, 3), (40, 40), (9, 9, 9)], ids=str)
@pytest.mark.parametrize("case", ["ruinous", "tiny", "huge", "unequal"])
def test_the_whole_range_of_payoffs(shape, case):
    players = len(shape)
    for seed in range(10):
        plain = only_mixed(lambda rng: rng.random((players, *shape)), seed)
        if seed % 2:
            plain -= 0.9 * plain.mean(axis=0)
        if case == "ruinous":
            payoffs = np.concatenate([plain, plain[:, :1]], axis=1)
            payoffs[0, -1] = -1e300
        else:
            scales = {"tiny": 1e-295, "huge": 1e300, "unequal": np.logspace(-290, 290, players)}
            payoffs = (plain.T * scales[case]).T
        solution = nf.solve(payoffs, max_queries=10**7)
        first, *others = solution.profile
        assert not first[shape[0] :].any()
        assert reference.relative_exploitability(plain, [first[: shape[0]], *others]) < 1e-11


def star(players):
    rng = np.random.default_rng(0)
    edges = [edge for leaf in range(1, players) for edge in ((0, leaf), (leaf, 0))]
    return nf.PolymatrixGame({edge: rng.random((3, 3)) for edge in edges})


@pytest.mark.parametrize(
    ("make", "search", "most"),
    [(lambda: nf.games.blotto(3, 8, 4), "Govindan-Wilson", 2), (lambda: star(200), "annealing", 3)],
)
def test_a_search_that_does_not_suit_the_game_wastes_little(make, search, most):
    game = make()
    modelled = [_core.probe_portfolio(game._kernel, off, 60, 1)[2] for off in ("", search)]
    assert modelled[0] < most * modelled[1]
