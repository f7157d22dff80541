import pickle
import signal
import threading
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nashfast as nf

from support.correlated import awkward_payoffs, best_value, entropy, gain_matrix, gap, three_players
from support.games import random_payoffs, random_symmetric

CHICKEN = np.array([[[0, 7], [2, 6]], [[0, 2], [7, 6]]], float)
PREFERENCES = ["entropy", "gini", "welfare"]
either_kind = pytest.mark.parametrize("coarse", [False, True], ids=["swap", "coarse"])
each_preference = pytest.mark.parametrize("prefer", PREFERENCES)


def hard_game():
    """Nearly zero-sum, so that every solver takes long."""
    payoffs = random_payoffs((60, 60))
    return payoffs - 0.99 * payoffs.mean(axis=0)


def test_chicken_has_the_published_best_welfare():
    found = nf.correlated(CHICKEN, prefer="welfare")
    assert_allclose(found.joint, [[0, 0.25], [0.25, 0.5]], atol=1e-12)
    assert_allclose(found.payoffs, [5.25, 5.25])
    assert_allclose(found.marginals, [[0.25, 0.75]] * 2)
    assert found.converged
    assert found.status == "converged"


@pytest.mark.parametrize(("coarse", "least", "most"), [(False, 1 / 9, 1 / 9), (True, 0, 1 / 3)])
def test_the_range_of_a_cell_in_rock_paper_scissors(coarse, least, most):
    game, cell = nf.games.rock_paper_scissors(), np.zeros((3, 3))
    cell[0, 1] = 1
    for sign, expected in ((-1, least), (1, most)):
        found = nf.correlated(game, coarse=coarse, prefer=sign * cell)
        assert found.joint[0, 1] == pytest.approx(expected, abs=1e-9)


@either_kind
@each_preference
def test_dominated_actions_get_nothing_although_no_finite_multiplier_says_so(prefer, coarse):
    shirking = np.indices((2, 2, 2)).astype(float)
    payoffs = np.array([1.0, 1e-2, 1e-4])[:, None, None, None] * shirking - shirking[[1, 2, 0]]
    assert nf.correlated(payoffs, coarse=coarse, prefer=prefer).joint[1, 1, 1] > 1 - 1e-7


@either_kind
@each_preference
def test_the_gap_is_met_on_awkward_games(prefer, coarse):
    for seed in range(40 if prefer == "welfare" else 120):
        payoffs = awkward_payoffs(seed)
        found = nf.correlated(payoffs, coarse=coarse, prefer=prefer)
        assert found.converged, seed
        assert found.joint.min() >= 0
        assert found.joint.sum() == pytest.approx(1, abs=1e-12)
        assert found.gap == pytest.approx(gap(payoffs, found.joint, coarse), abs=1e-13)
        assert found.gap <= 1e-9 * np.ptp(payoffs), seed


@either_kind
@pytest.mark.parametrize("prefer", ["entropy", "gini"])
@pytest.mark.parametrize("epsilon", [0.0, 0.03])
def test_optimality_against_cvxpy(prefer, coarse, epsilon):
    cp = pytest.importorskip("cvxpy")
    for seed in (0, 1, 2, 5, 8, 9, 10, 16):
        payoffs = awkward_payoffs(seed)
        gains = gain_matrix(payoffs, coarse)
        p = cp.Variable(gains.shape[1], nonneg=True)
        spread = cp.sum(cp.entr(p)) if prefer == "entropy" else -cp.sum_squares(p)
        best = cp.Problem(cp.Maximize(spread), [gains @ p <= epsilon, cp.sum(p) == 1])
        best.solve(solver="CLARABEL")
        joint = nf.correlated(payoffs, coarse=coarse, prefer=prefer, epsilon=epsilon).joint
        value = entropy(joint) if prefer == "entropy" else -np.square(joint).sum()
        assert value == pytest.approx(best.value, abs=2e-5), seed
        assert gap(payoffs, joint, coarse) <= epsilon + 1e-9


@either_kind
@pytest.mark.parametrize("epsilon", [0.0, 0.05])
@pytest.mark.parametrize("shape", [(3, 2, 4), (14, 15), (6, 7, 5)])
def test_linear_objectives_match_the_whole_program(shape, epsilon, coarse):
    payoffs, values = random_payoffs(shape), random_payoffs(shape, seed=1)[0]
    gains = gain_matrix(payoffs, coarse)
    for prefer, objective in ((values, values), ("welfare", payoffs.sum(axis=0))):
        joint = nf.correlated(payoffs, coarse=coarse, prefer=prefer, epsilon=epsilon).joint
        assert (joint * objective).sum() == pytest.approx(best_value(gains, objective, epsilon))
        assert gap(payoffs, joint, coarse) <= epsilon + 1e-9


@either_kind
@pytest.mark.parametrize("prefer", ["entropy", "gini"])
def test_the_answer_follows_a_shuffle_and_ignores_each_players_units(prefer, coarse):
    for seed in (s for s in range(48) if s % 8 in (0, 1, 2, 5)):
        payoffs, rng = awkward_payoffs(seed), np.random.default_rng(seed)
        order = np.ix_(*map(rng.permutation, payoffs.shape[1:]))
        other = [2.0 ** rng.integers(-300, 300) * (own[order] + 64) for own in payoffs]
        first, second = (nf.correlated(u, coarse=coarse, prefer=prefer) for u in (payoffs, other))
        assert_allclose(second.joint, first.joint[order], atol=1e-6, err_msg=seed)


@either_kind
def test_the_shortcut_for_zero_sum_games_agrees_with_the_general_solver(coarse):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        own = rng.integers(-1, 2, (5, 6)) if seed % 2 else rng.standard_normal((5, 6))
        payoffs = np.array([own + rng.random(6), rng.random((5, 1)) - 3 * own])
        # A third player with one action hides that there are two.
        padded = np.append(payoffs, 0 * payoffs[:1], axis=0)[..., None]
        for prefer in ("entropy", "gini"):
            short, long = (
                nf.correlated(u, coarse=coarse, prefer=prefer) for u in (payoffs, padded)
            )
            assert_allclose(short.joint, long.joint[..., 0], atol=1e-6, err_msg=seed)


@either_kind
def test_the_gap_of_any_distribution(coarse):
    for seed in range(16):
        payoffs = awkward_payoffs(seed)
        joint = np.random.default_rng(seed).dirichlet(np.ones(payoffs[0].size))
        joint = joint.reshape(payoffs.shape[1:])
        expected = gap(payoffs, joint, coarse)
        assert nf.correlated_gap(payoffs, joint, coarse=coarse) == pytest.approx(expected)


def test_every_kind_of_exact_game_and_storage_gives_what_its_table_gives():
    small = np.random.default_rng(0).integers(0, 9, (2, 50, 50))
    games = [
        random_symmetric((2, 1), (3, 2)),
        nf.PolymatrixGame({(0, 1): CHICKEN[0], (1, 2): CHICKEN[1], (2, 0): -CHICKEN[0]}),
        nf.SparseGame((2, 3), [[0, 1], [1, 2]], [[1, -1], [2, 3]]),
        nf.DenseGame(random_payoffs((3, 4)).astype(np.float32)),
        nf.DenseGame(small),
        nf.DenseGame(1e12 + CHICKEN),
    ]
    for game in games:
        payoffs, found = game.to_array(), nf.correlated(game, coarse=True)
        assert_allclose(
            found.joint, nf.correlated(payoffs - payoffs.min(), coarse=True).joint, atol=1e-7
        )
        assert_allclose(found.payoffs, [(own * found.joint).sum() for own in payoffs], atol=1e-12)
        assert nf.correlated_gap(game, found, coarse=True) == found.gap


@either_kind
def test_threads_change_no_bit(coarse):
    payoffs = random_payoffs((52, 52, 52)) if coarse else three_players(random_payoffs((7, 30))[0])
    one, two = (nf.correlated(payoffs, coarse=coarse, threads=n).joint for n in (1, 2))
    assert_array_equal(one, two)
    assert gap(payoffs, one, coarse) <= 1e-9


@pytest.mark.parametrize("function", [nf.correlated, lambda game: nf.correlated_gap(game, [1.0])])
def test_too_many_joint_actions_are_refused_with_their_number(function):
    ring = nf.PolymatrixGame({(k, (k + 1) % 30): np.eye(10) for k in range(30)})
    with pytest.raises(MemoryError, match=r"1e\+30 joint actions"):
        function(ring)


def test_the_matrix_of_constraints_is_never_built_for_highs():
    game = nf.DenseGame(random_payoffs((40, 40, 40)))
    nf.correlated(CHICKEN, prefer="welfare", coarse=True)
    tracemalloc.start()
    found = nf.correlated(game, prefer="welfare")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.converged
    assert peak < 8 * 120 * 40**3 / 5


@each_preference
@pytest.mark.parametrize("max_time", [0, 0.05])
def test_a_miss_is_announced_and_has_its_true_gap(prefer, max_time):
    with pytest.warns(nf.ConvergenceWarning, match="max_time"):
        found = nf.correlated(payoffs := hard_game(), prefer=prefer, max_time=max_time)
    assert (found.status, found.converged) == ("max_time", False)
    assert found.gap == pytest.approx(nf.correlated_gap(payoffs, found.joint))


def test_ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        nf.correlated(hard_game())
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"prefer": "nash"}, ValueError, "'entropy', 'gini', 'welfare' or an array"),
        ({"prefer": np.ones(4)}, ValueError, r"expected shape \(2, 2\)"),
        ({"prefer": [[1, np.nan], [0, 0]]}, ValueError, r"\[0, 1\] is nan"),
        ({"epsilon": -0.1}, ValueError, "epsilon"),
        ({"coarse": "no"}, TypeError, "coarse"),
    ],
)
def test_bad_arguments(options, error, cause):
    with pytest.raises(error, match=cause):
        nf.correlated(CHICKEN, **options)


def test_what_is_no_distribution_or_no_exact_game_is_refused():
    for joint in ([[0.5, 0.5], [0.5, 0.5]], [[1.5, -0.5], [0, 0]]):
        with pytest.raises(ValueError, match="add up to 1"):
            nf.correlated_gap(CHICKEN, joint)
    with pytest.raises(TypeError, match="tabulate"):
        nf.correlated(nf.SimulatorGame(lambda actions: 1.0 * actions, (2, 2)))


def test_the_result_prints_pickles_and_keeps_its_labels():
    game = nf.DenseGame(CHICKEN, player_labels=["A", "B"], action_labels=[["dare", "yield"]] * 2)
    found = nf.correlated(game, prefer="welfare")
    assert str(found).splitlines()[1:] == [
        "A      B      probability",
        "dare   yield  0.250000",
        "yield  dare   0.250000",
        "yield  yield  0.500000",
        "payoffs: 5.25, 5.25",
    ]
    assert b"_results" not in (stored := pickle.dumps(found))
    assert str(pickle.loads(stored)) == str(found)
    assert "(984 more)" in str(nf.correlated(np.zeros((3, 10, 10, 10))))
    pytest.importorskip("pandas")
    assert found.to_dataframe().iloc[1].tolist() == ["dare", "yield", pytest.approx(0.25)]


def test_plots():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    found = nf.correlated(CHICKEN)
    assert_array_equal(nf.plot.correlated(found).images[0].get_array(), found.joint)
    ax = nf.plot.correlated(nf.correlated(np.zeros((3, 4, 4, 4))))
    assert (len(ax.patches), ax.get_xlabel()) == (40, "probability (the 40 likeliest of 64)")
    pyplot.close("all")


@pytest.mark.parametrize(("name", "coarse"), [("mgcce", True), ("mgce", False)])
@pytest.mark.parametrize("ignore", [False, True])
def test_the_meta_solver_agrees_with_open_spiels(name, coarse, ignore):
    jpsro = pytest.importorskip("open_spiel.python.algorithms.jpsro")
    payoffs, repeats = random_payoffs((3, 2, 3), seed=3), [[1, 2, 1], [3, 1], [1, 1, 2]]
    ours, _ = nf.io.jpsro_meta_solver(payoffs, repeats, ignore_repeats=ignore, coarse=coarse)
    theirs, _ = jpsro.FLAG_TO_FUNC[name](payoffs, repeats, ignore)
    assert_allclose(ours, theirs, atol=1e-5)


def test_welfare_weights_each_type_by_its_probability():
    # Player 0 cannot gain. The answer picks the action that player 1's likely type prefers.
    game = nf.BayesianGame.from_function(
        lambda player, t, a: player * np.where(t[1] == 0, 1 - a[0], 2 * a[0]),
        types=[[0], [0, 1]],
        actions=[[0, 1], [0]],
        prior=[[1], [0.9, 0.1]],
    )
    assert_allclose(nf.correlated(game, prefer="welfare").marginals[0], [1, 0])
    assert_allclose(nf.correlated(game.to_dense(), prefer="welfare").marginals[0], [0, 1])
