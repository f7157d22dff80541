import itertools
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import nashfast as nf
from nashfast._enumeration.search import Search

from support import reference, shared
from support.games import random_payoffs, random_symmetric

SEVEN_PLAYER = [0, 0.0524452909, 0.2808050814, 0.7498577326, 0.9413462584]
# A cap that a loaded machine does not reach: these searches end by themselves.
AMPLE = 60


def listed(game, *args, **settings):
    """The equilibria, having checked that there is a warning exactly if they are not proved all."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = nf.equilibria(game, *args, **{"max_time": AMPLE, **settings})
    assert [w.category for w in caught] == [nf.ConvergenceWarning] * (not found.complete)
    return found


def flat(found):
    return np.array([np.concatenate(solution.profile) for solution in found])


def distances(first, second):
    return np.abs(np.asarray(first, float)[:, None] - np.asarray(second, float)).max(axis=2)


def assert_same(found, expected, atol=1e-9):
    assert len(found) == len(expected)
    assert distances(flat(found), expected).min(axis=0).max() <= atol


def assert_sound(payoffs, found):
    for solution in found:
        assert solution.converged
        assert reference.relative_exploitability(payoffs, solution.profile) <= 1e-9
    assert (distances(flat(found), flat(found)) + np.eye(len(found))).min() > 1e-7


def index(payoffs, profile):
    """+1 or -1 for a regular equilibrium. Those of a generic game sum to 1."""
    x = np.concatenate(profile)
    cuts = np.cumsum([0, *map(len, profile)])
    moves = []
    for start, end in itertools.pairwise(cuts):
        first, *rest = start + np.flatnonzero(x[start:end])
        moves += [np.eye(len(x))[a] - np.eye(len(x))[first] for a in rest]
    moves = np.reshape(moves, (-1, len(x)))
    return np.sign(np.linalg.det(-moves @ reference.jacobian(payoffs, profile) @ moves.T))


def solve_exactly(rows):
    """The one solution of an augmented system, or None."""
    rows = [list(map(Fraction, row)) for row in rows]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: row[i] == 0)
        if rows[i][i] == 0:
            return None
        pivot = [value / rows[i][i] for value in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]


def vertices(matrix):
    """Each vertex of the polyhedron over the rows' strategies: (weights, best columns)."""
    m, n = matrix.shape
    found = set()
    for size in range(1, min(m, n) + 1):
        for rows, columns in itertools.product(
            itertools.combinations(range(m), size), itertools.combinations(range(n), size)
        ):
            system = [[*matrix[rows, j].tolist(), -1, 0] for j in columns]
            solution = solve_exactly([*system, [1] * size + [0, 1]])
            if solution is None or min(solution[:-1]) < 0:
                continue
            x = np.zeros(m, object)
            x[list(rows)] = solution[:-1]
            earned = x @ matrix.astype(object)
            if max(earned) == solution[-1]:
                found.add((tuple(x), tuple(earned == solution[-1])))
    return found


def extreme_equilibria(A, B):
    """By brute force in rationals. Two that share a strategy span a continuum."""
    pairs = [
        (x, y)
        for (x, best_columns), (y, best_rows) in itertools.product(vertices(B), vertices(A.T))
        if all(best or not p for p, best in zip(x + y, best_rows + best_columns, strict=True))
    ]
    isolated = all(len(set(side)) == len(pairs) for side in zip(*pairs, strict=True))
    return [x + y for x, y in pairs], isolated


def disguises(payoffs):
    """The same game in other units."""
    scales = np.resize([1e12 / 3, 1e-7, 0.7], len(payoffs)).reshape(-1, *[1] * len(payoffs))
    yield from (payoffs, 0.1 * payoffs + 0.7, 1e-12 * payoffs, payoffs + 1e9, scales * payoffs)


@pytest.mark.parametrize(
    ("path", "entry"), shared.expected_cases(lambda name, entry: name.endswith(".nfg"))
)
def test_published_counts(path, entry):
    payoffs = np.array(entry["payoffs"])
    found = listed(path)
    assert_sound(payoffs, found)
    if "equilibria" in entry:
        for disguised in [found, *map(listed, list(disguises(payoffs))[1:3])]:
            assert (len(disguised), disguised.complete) == (entry["equilibria"], True)
    elif "equilibria_at_least" in entry:
        assert found.complete
        assert len(found) >= entry["equilibria_at_least"]
    elif len(payoffs) == 2:
        assert not found.complete


@pytest.mark.parametrize("payoffs", shared.reported_cases())
def test_games_that_broke_other_solvers(payoffs):
    assert_sound(np.array(payoffs), listed(payoffs))


@pytest.mark.parametrize("seed", range(120))
def test_bimatrix_games_full_of_ties_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    payoffs = rng.integers(0, rng.choice([2, 3, 6, 30]), (2, *rng.integers(1, 6, 2)))
    expected, isolated = extreme_equilibria(*payoffs)
    for disguised in disguises(payoffs):
        found = listed(disguised)
        assert found.complete == isolated
        assert_same(found, expected)


@pytest.mark.parametrize("seed", range(10))
def test_long_integers_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    payoffs = rng.standard_normal((2, 4, 5)) * 2.0 ** rng.integers(-8, 8, (2, 4, 5))
    found = listed(payoffs)
    assert found.complete
    assert_same(found, extreme_equilibria(*np.vectorize(Fraction)(payoffs))[0], atol=1e-15)


@pytest.mark.parametrize(
    ("shape", "games"),
    [
        ((12, 12), 10),
        ((3, 40), 10),
        ((2, 2, 2), 100),
        ((3, 3, 3), 40),
        ((1, 4, 3), 20),
        ((2,) * 5, 10),
    ],
)
def test_generic_games_are_complete_and_their_indices_sum_to_one(shape, games):
    for seed in range(games):
        payoffs = random_payoffs(shape, seed)
        found = listed(payoffs)
        assert found.complete
        assert_sound(payoffs, found)
        assert sum(index(payoffs, solution.profile) for solution in found) == 1


@pytest.mark.parametrize("seed", range(10))
def test_units_do_not_matter_with_three_players(seed):
    payoffs = np.random.default_rng(seed).integers(0, 1000, (3, 3, 3, 2))
    expected = flat(listed(payoffs))
    for disguised in disguises(payoffs):
        found = listed(disguised)
        assert found.complete
        assert_same(found, expected)


@pytest.mark.parametrize("seed", range(40))
def test_subdivision_agrees_with_exact_pivoting_on_ties(seed):
    payoffs = np.random.default_rng(seed).integers(0, 5, (2, 3, 3))
    expected, isolated = extreme_equilibria(*payoffs)
    found = listed(np.concatenate([payoffs, payoffs[:1]])[..., None])
    assert isolated or not found.complete
    if isolated:
        assert_same(found, [(*x, 1) for x in expected])


@pytest.mark.parametrize("seed", range(30))
def test_a_complete_list_holds_whatever_the_solver_finds(seed):
    rng = np.random.default_rng(seed)
    payoffs = rng.integers(0, 8, (3, 2, 2, 3))
    found = listed(payoffs)
    assert_sound(payoffs, found)
    for _ in range(20 * found.complete):
        start = [rng.dirichlet(np.ones(m)) for m in payoffs.shape[1:]]
        assert distances(flat(found), flat([nf.solve(payoffs, start=start)])).min() < 1e-6


@pytest.mark.parametrize("shape", [(4, 5), (2, 2, 2), (2, 2, 3)])
def test_gambit_finds_no_others(shape):
    gambit = pytest.importorskip("pygambit")
    solve = gambit.nash.enummixed_solve if len(shape) == 2 else gambit.nash.enumpoly_solve
    for seed in range(4):
        payoffs = np.random.default_rng(seed).integers(0, 10**6, (len(shape), *shape))
        game = getattr(gambit, "StrategicGame", gambit.Game).from_arrays(*payoffs)
        theirs = [
            [float(p) for player in game.players for _, p in x[player]]
            for x in solve(game).equilibria
        ]
        found = listed(payoffs)
        assert found.complete
        assert distances(flat(found), theirs).min(axis=0).max() < 1e-5


@pytest.mark.parametrize(("players", "actions"), [(2, 9), (3, 3), (4, 2)])
def test_coordination_has_an_equilibrium_for_each_set_of_actions(players, actions):
    rewards = np.arange(1.0, actions + 1) ** 0.5
    payoffs = np.zeros((actions,) * players)
    np.fill_diagonal(payoffs, rewards)
    found = flat(listed([payoffs] * players))
    for chosen in list(itertools.product([0, 1], repeat=actions))[1:]:
        x = np.array(chosen) * rewards ** (-1 / (players - 1))
        assert distances(found, [np.tile(x / x.sum(), players)]).min() < 1e-9
    assert players > 2 or len(found) == 2**actions - 1


@pytest.mark.parametrize("shape", [(4, 4), (3, 2, 2)])
@pytest.mark.parametrize("seed", range(12))
def test_an_action_that_mixes_two_others_makes_a_continuum(shape, seed):
    payoffs = random_payoffs(shape, seed)
    weight = [0.5, 0.3, 1.0][seed % 3]
    extra = weight * payoffs[:, :1] + (1 - weight) * payoffs[:, 1:2]
    mixes = any(
        s.profile[0][0] > 0 and (s.profile[0][1] > 0 or weight == 1) for s in listed(payoffs)
    )
    assert listed(np.concatenate([payoffs, extra], axis=1)).complete != mixes


def test_a_curve_of_fully_mixed_equilibria_is_not_complete():
    # Nau, Gomez Canovas and Hansen (2004), section 5.
    payoffs = np.zeros((3, 2, 2, 2))
    payoffs[0, 1, 0, 0] = payoffs[1, 0, 1, 0] = payoffs[2, 1, 1, 1] = 3
    payoffs[0, 0, 0, 1] = payoffs[1, 0, 0, 1] = 1
    payoffs[2, 0, 0, 0] = 2
    found = listed(payoffs)
    assert not found.complete
    assert_sound(payoffs, found)
    assert (flat(found) > 0).all(axis=1).any()


@pytest.mark.parametrize("shape", [(2,), (2, 1), (3, 3), (2, 2, 2), (12, 12)])
def test_constant_payoffs_list_every_pure_profile(shape):
    found = listed(np.full((len(shape), *shape), 7.0))
    assert not found.complete
    assert np.isin(flat(found), (0, 1)).all(axis=1).sum() == np.prod(shape)


@pytest.mark.parametrize(
    "payoffs", [[[1, 5, 2]], [[3]], np.zeros((2, 1, 1)), np.ones((3, 1, 1, 1))]
)
def test_trivial_games_have_one(payoffs):
    found = listed(payoffs)
    assert (len(found), found.complete) == (1, True)


def test_a_crash_in_chicken():
    A = np.array([[0, -1], [1, -1e9]])
    found = listed([A, A.T])
    assert found.complete
    assert [s.profile[0][1] for s in found] == pytest.approx([0, 1, 1e-9], rel=1e-12, abs=0)


@pytest.mark.parametrize("shape", [(4, 4), (3, 3, 2)])
def test_a_ruinous_action_changes_nothing(shape):
    payoffs = random_payoffs(shape, 3)
    found = listed(np.concatenate([np.full_like(payoffs[:, :1], -1e9), payoffs], axis=1))
    assert found.complete
    assert_same(found, np.pad(flat(listed(payoffs)), ((0, 0), (1, 0))))


@pytest.mark.parametrize("players", [2, 3])
@pytest.mark.parametrize("reward", [1e6, 1e9, 1e14, 1e30, 1e250])
def test_equilibria_too_close_to_tell_apart_are_not_called_complete(players, reward):
    A = np.diag([reward, 1.0])
    payoffs = np.array([A, A]) if players == 2 else np.array([A, A, A])[..., None]
    found = listed(payoffs)
    assert len(found) == 3 or not found.complete
    assert found.complete or reward > 1e9


def test_dominance_solves_a_large_game():
    claim, other = np.indices((150, 150))
    A = 3 * claim * (149 - claim - other / 2.5) + np.sqrt(claim)
    found = listed([A, A.T])
    assert found.complete
    assert_sound([A, A.T], found)


@pytest.mark.parametrize("seed", range(2, 5))
def test_zero_sum_games_need_no_tree(seed):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((40, 45))
    found = listed([A, -A])
    assert (len(found), found.complete) == (1, True)
    doubled = np.vstack([A, A[found[0].profile[0].argmax()]])
    assert not listed([doubled, -doubled]).complete

    ties = rng.integers(0, 2, (10, 11))
    # Adding to a column of the row player's payoffs keeps the equilibria, and hides the sum.
    plain, hidden = listed([ties, -ties]), listed([ties + np.arange(11), -ties])
    assert plain.complete == hidden.complete
    assert_sound([ties, -ties], plain)
    if plain.complete:
        assert_same(plain, flat(hidden))


def test_starts_find_unstable_equilibria_where_no_proof_is_tried():
    # Players with one action add no equilibrium, but are too many for the proof's tables.
    core = np.random.default_rng(5).random((3, 3, 3, 3))
    edges = {(k, (k + 1) % 3): core[k, :, :, 0] for k in range(3)}
    edges |= {((k + 1) % 3, k): core[k, :, :, 0].T for k in range(3)}
    expected = listed(nf.PolymatrixGame(edges))
    found = listed(nf.PolymatrixGame(edges | {(k, 0): np.ones((1, 3)) for k in range(3, 70)}))
    assert expected.complete and not found.complete and len(expected) > 1
    assert_same(found, np.pad(flat(expected), ((0, 0), (0, 67)), constant_values=1))


@pytest.mark.parametrize(("method", "seed"), [(None, 0), ("blin", 0), ("blin", 1), ("blin", 2)])
def test_the_seven_player_game_has_five(method, seed):
    found = listed(nf.games.seven_player(), method, rng=seed)
    assert found.complete == (method is None)
    assert sorted(s.profile[0][1] for s in found) == pytest.approx(SEVEN_PLAYER, abs=1e-9)


@pytest.mark.parametrize(
    ("counts", "shape"), [((3,), (3,)), ((2,), (4,)), ((2, 1), (2, 3)), ((2, 2), (2, 2))]
)
@pytest.mark.parametrize("seed", range(5))
def test_symmetric_games_list_the_dense_equilibria_that_are_symmetric(counts, shape, seed):
    game = random_symmetric(counts, shape, seed)
    found, dense = listed(game), listed(game.to_dense())
    firsts = np.cumsum([0, *counts[:-1]])
    by_role = [[s.profile[k] for k in firsts] for s in dense]
    expected = [
        np.concatenate(x)
        for x, s in zip(by_role, dense, strict=True)
        if np.allclose(np.concatenate(game.expand(x)), np.concatenate(s.profile))
    ]
    assert found.complete
    assert_same(found, expected)


def test_two_hundred_players_match_the_sign_changes():
    game = random_symmetric((200,), (2,), 0)
    grid = np.sin(np.linspace(0, np.pi / 2, 3000)) ** 2
    lead = np.array([np.diff(game.deviation_payoffs([[1 - p, p]])[0])[0] for p in grid])
    found = listed(game)
    assert found.complete
    assert len(found) == np.count_nonzero(np.diff(lead > 0)) + (lead[0] < 0) + (lead[-1] > 0)


@pytest.mark.parametrize("seed", range(8))
def test_polymatrix_and_sparse_games_match_their_tables(seed):
    rng = np.random.default_rng(seed)
    edges = {pair: rng.random((2, 2)) for pair in itertools.permutations(range(4), 2)}
    joints = np.argwhere(rng.random((3, 3, 2)) < 0.9)
    for game in (
        nf.PolymatrixGame(edges),
        nf.SparseGame((3, 3, 2), joints, rng.random((len(joints), 3)), default=0.25),
    ):
        found, dense = listed(game), listed(game.to_dense())
        assert found.complete and dense.complete
        assert_same(found, flat(dense))


def test_blin_finds_every_equilibrium_in_each_kind_of_game():
    A = np.array([[4.0, 0], [3, 2]])
    for game in (
        nf.games.chicken(),
        nf.SymmetricGame.from_dense(nf.DenseGame([A, A.T])),
        nf.SparseGame((2, 2), [[0, 0], [1, 1]], [[3, 2], [2, 3]]),
        nf.PolymatrixGame({(0, 1): A, (1, 0): A}),
    ):
        expected = listed(game)
        assert len(expected) == 3
        assert_same(listed(game, nf.BLiN(pulls=20_000)), flat(expected))


def test_a_degenerate_polytope_lists_its_corners():
    # The first column stays best while the first row has at least the probability of each other.
    found = flat(listed([np.zeros((8, 8)), np.eye(8)]))
    corners = found[found[:, 8] == 1, :8]
    assert len(corners) == 2**7
    assert np.all((corners == 0) | (corners == corners[:, :1]))


def test_starts_find_both_indices_in_a_game_with_large_supports():
    payoffs = nf.games.covariant(3, 9, rho=-0.2, rng=1).to_array()
    search = Search("equilibria", payoffs, None, 0, None)
    for _ in range(8):
        search.advance()
    found = [np.split(x, 3) for x in search.kernel.listed()[0]]
    assert len(found) >= 20
    assert {index(payoffs, x) for x in found} == {-1, 1}
    assert max(reference.relative_exploitability(payoffs, x) for x in found) <= 1e-9


def test_best_replies_come_first_among_thousands_of_players():
    rng = np.random.default_rng(0)
    edges = {(k, (k + 1) % 2000): rng.random((3, 3)) for k in range(2000)}
    # Common payoffs on each edge make a potential, which best replies climb.
    game = nf.PolymatrixGame(edges | {(b, a): matrix.T for (a, b), matrix in edges.items()})
    search = Search("equilibria", game, None, 0, None)
    while len(search.kernel) < 3:
        assert search.advance()
    assert search.effort.starts <= 1
    listed = search.kernel.listed()[0]
    # The one start of the solver may add a mixed equilibrium, which is exact only to rounding.
    assert sum(set(x) == {0, 1} for x in listed) >= 3
    for x in listed:
        assert nf.exploitability(game, np.split(x, 2000)) < 1e-14


def test_a_game_too_large_for_any_table():
    rng = np.random.default_rng(0)
    game = nf.PolymatrixGame(
        {(k, (k + 1) % 16): np.eye(3) + 0.1 * rng.random((3, 3)) for k in range(16)}
    )
    found = listed(game)
    assert not found.complete
    assert len(found) >= 3
    assert max(nf.exploitability(game, s.profile) for s in found) < 1e-12


@pytest.mark.parametrize("method", ["sgd", "regret_matching", nf.SGD(samples=5, steps=300)])
def test_a_method_is_run_from_many_starts(method):
    found = listed([np.diag([3, 2, 2.5])] * 2, method)
    assert not found.complete
    assert len(found) >= 3
    assert (
        distances(flat(found), flat(listed([np.diag([3, 2, 2.5])] * 2))).min(axis=1).max() < 1e-12
    )


@pytest.mark.parametrize("method", ["logit", "stosoo", "ftrl", "adidas"])
def test_every_method_gives_verified_equilibria(method):
    game = nf.games.chicken()
    found = listed(game, nf.StoSOO(pulls=500) if method == "stosoo" else method)
    assert len(found) > 0
    assert_sound(game.to_array(), found)


@pytest.mark.parametrize(
    "payoffs", [random_payoffs((14, 14)), np.random.default_rng(1).integers(0, 3, (3, 3, 3, 2))]
)
def test_threads_change_no_bit(payoffs):
    one, four = (flat(listed(payoffs, threads=threads, rng=3)) for threads in (1, 4))
    assert np.array_equal(one, four)


def test_the_result_is_a_sequence_that_pickles():
    game = nf.DenseGame([np.eye(2)] * 2, action_labels=[["stag", "hare"]] * 2)
    found = pickle.loads(pickle.dumps(listed(game)))
    assert found.complete
    assert [s.profile[0].tolist() for s in found] == [[1, 0], [0, 1], [0.5, 0.5]]
    assert found[-1] is found[2] and found[1:] == [found[1], found[2]]
    assert found[2].payoffs.tolist() == [0.5, 0.5]
    assert "3 equilibria, complete" in str(found) and "hare" in str(found)
    with pytest.raises(IndexError, match="3 equilibria"):
        found[3]


@pytest.mark.parametrize("method", [None, "sgd", "blin"])
def test_no_time_proves_nothing(method):
    assert not listed(nf.games.chicken(), method, max_time=0).complete


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"max_time": -1}, ValueError),
        ({"rng": "seed"}, TypeError),
        ({"threads": 0}, ValueError),
        ({"method": "newton"}, ValueError),
        ({"executor": 3}, TypeError),
    ],
)
def test_bad_arguments_are_named(settings, error):
    with pytest.raises(error, match=next(iter(settings))):
        nf.equilibria(nf.games.chicken(), **settings)


@pytest.mark.parametrize("function", [nf.equilibria, nf.select])
def test_a_simulator_is_refused(function):
    with pytest.raises(TypeError, match="tabulate"):
        function(nf.SimulatorGame(lambda actions: 1.0 * actions, (2, 2)))


@pytest.mark.parametrize("method", [nf.SGD(samples=5, steps=300), nf.BLiN(pulls=5000), "logit"])
def test_an_executor_takes_the_runs_and_changes_nothing(method):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, task, *arguments):
            self.tasks += 1
            return super().submit(pickle.loads(pickle.dumps(task)), *arguments)

    game = [np.diag([3, 2, 2.5])] * 2
    with Counting(2) as executor:
        found = listed(game, method, executor=executor)
    assert executor.tasks > 0
    assert np.array_equal(flat(found), flat(listed(game, method)))


def test_the_default_search_says_that_it_uses_no_executor():
    with ThreadPoolExecutor(1) as executor, pytest.warns(UserWarning, match="executor"):
        assert nf.equilibria(nf.games.chicken(), executor=executor).complete
