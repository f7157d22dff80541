import io
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, logit

import nashfast as nf
from nashfast._cli import main

from support.correlated import entropy, gain_matrix, least_gains, three_players
from support.games import random_payoffs, random_symmetric
from support.shared import ABSENT, CORPUS, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::nashfast.io.Notice")
METHODS = ["nash", "deviation", "correlated"]
each_method = pytest.mark.parametrize("method", METHODS)
# On a chart, "correlated" runs the same code as "nash".
each_method_for_charts = pytest.mark.parametrize("method", METHODS[:2])
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason=ABSENT)
# Each beats the next by 0.1, 0.2 and 0.3, so that the one left out of a pair gets that share.
CYCLE = np.array([[0, 0.1, -0.3], [-0.1, 0, 0.2], [0.3, -0.2, 0]])
CYCLE_WEIGHTS = np.array([2, 3, 1]) / 6
DECKS = ROOT / "examples" / "decks.csv"


def tied_chart(rng):
    """Mostly draws, so that the equilibria are many."""
    agents = rng.integers(2, 10)
    upper = np.triu(rng.integers(-2, 3, (agents, agents)) * (rng.random((agents, agents)) < 0.4), 1)
    return 0.5 + (upper - upper.T) / 10


def tied_scores(rng):
    return rng.integers(0, rng.integers(2, 4), rng.integers(2, 7, 2)).astype(float)


def with_copies(size, rng):
    return rng.permutation(np.append(np.arange(size), rng.integers(0, size, 3)))


def assert_same_but_for_copies(before, after, agents):
    assert_allclose(after.ratings, before.ratings[agents], atol=1e-7)
    assert_allclose(np.bincount(agents, after.weights).sum(), 1)
    for agent in set(agents):
        assert np.ptp(after.weights[agents == agent]) == 0


@needs_corpus
@pytest.mark.parametrize("name", ["soccer.txt", "roshambo.csv", "atari.txt"])
def test_published_tables(name):
    expected = json.loads((CORPUS / "ratings" / "expected.json").read_text())[name]
    path, options = CORPUS / "ratings" / name, expected["options"]
    found = nf.rate(path, **options)
    assert list(found.labels) == expected.get("labels", list(found.labels))
    assert_allclose(found.weights, expected["weights"], atol=1e-6)
    assert_allclose(found.ratings, expected["nash"], atol=1e-6)
    assert_allclose(nf.rate(path, "deviation", **options).ratings, expected["deviation"], atol=1e-6)


@needs_corpus
def test_soccer_in_log_odds():
    weights = nf.rate(logit(np.loadtxt(CORPUS / "ratings" / "soccer.txt"))).weights
    assert_allclose(weights[[1, 8, 9]], [0.5328, 0.3251, 0.1421], atol=1e-4)


@needs_corpus
def test_every_match_up_table_that_is_read_is_rated_as_its_game():
    entries = json.loads((CORPUS / "inputs" / "expected.json").read_text())
    charts = [e for e in entries if e.get("action_labels", [0])[0] == ["Aggro", "Control", "Ramp"]]
    assert len(charts) > 12
    for entry in charts:
        path, expected = CORPUS / "inputs" / entry["file"], nf.rate(entry["payoffs"][0])
        for found in nf.rate(path, **entry["options"]), nf.rate(nf.read(path, **entry["options"])):
            assert found.labels == ("Aggro", "Control", "Ramp")
            assert_allclose(found.ratings, expected.ratings, atol=1e-9, err_msg=entry["file"])


@each_method
def test_a_cycle_and_an_agent_below_it(method):
    margins = np.block([[CYCLE, np.full((3, 1), 0.25)], [np.full((1, 3), -0.25), 0]])
    for table, scale in ((margins, 1), (0.5 + margins, 1), (50 + 100 * margins, 100)):
        found = nf.rate(table, method)
        assert_allclose(found.weights, [*CYCLE_WEIGHTS, 0], atol=1e-12)
        assert_allclose(found.ratings, [0, 0, 0, -0.25 * scale])


def test_a_tie_is_broken_by_entropy_or_by_the_least_gains():
    # The first two draw, and each third agent holds one of them to at most 3/4 and 0.4.
    margins = np.zeros((4, 4))
    margins[2, :2], margins[3, :2] = (1, -3), (-2, 3)
    margins -= margins.T
    assert_allclose(nf.rate(margins).weights, [0.6, 0.4, 0, 0], atol=1e-12)
    assert_allclose(nf.rate(margins).ratings, [0, 0, -0.6, 0], atol=1e-12)
    assert_allclose(nf.rate(margins, "deviation").ratings, [0, 0, -1 / 3, -1 / 3], atol=1e-12)


@each_method_for_charts
def test_no_shuffle_or_copy_moves_a_rating_in_a_chart(method):
    for seed in range(40):
        chart = tied_chart(rng := np.random.default_rng(seed))
        agents = with_copies(len(chart), rng)
        after = nf.rate(chart[np.ix_(agents, agents)], method)
        assert_same_but_for_copies(nf.rate(chart, method), after, agents)


@each_method
@pytest.mark.parametrize("normalize", [False, True])
def test_no_shuffle_or_copy_moves_a_rating_on_tasks(method, normalize):
    for seed in range(8 if method == "deviation" else 30):
        scores = tied_scores(rng := np.random.default_rng(seed))
        agents, tasks = (with_copies(size, rng) for size in scores.shape)
        # Once normalised, a task in other units is a copy too.
        copied = scores[np.ix_(agents, tasks)] * (1 + normalize * rng.random(len(tasks)))
        before = nf.rate(scores, method, tasks="columns", normalize=normalize)
        after = nf.rate(copied.T, method, tasks="rows", normalize=normalize)
        assert_same_but_for_copies(before, after, agents)


@each_method_for_charts
def test_copies_that_differ_by_rounding_are_copies(method):
    for seed in range(20):
        chart = tied_chart(rng := np.random.default_rng(seed))
        agents = with_copies(len(chart), rng)
        noise = 1e-12 * rng.random((len(agents),) * 2) * (np.bincount(agents)[agents] > 1)
        if np.ptp(chart):
            after = nf.rate(chart[np.ix_(agents, agents)] + noise, method)
            assert_same_but_for_copies(nf.rate(chart, method), after, agents)


def test_nash_averaging_has_the_highest_entropy_against_cvxpy():
    cp = pytest.importorskip("cvxpy")
    for seed in range(15):
        scores = np.unique(np.unique(tied_scores(np.random.default_rng(seed)), axis=0), axis=1)
        found = nf.rate(scores, tasks="columns")
        x, value = cp.Variable(len(scores), nonneg=True), (found.weights @ scores).min()
        assert found.ratings.max() == pytest.approx(value, abs=1e-9)
        best = cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [x @ scores >= value, cp.sum(x) == 1])
        assert entropy(found.weights) == pytest.approx(best.solve(solver="CLARABEL"), abs=1e-5)


@pytest.mark.parametrize("method", METHODS[1:])
def test_gains_follow_their_definitions(method):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        scores = (
            np.unique(np.unique(tied_scores(rng), axis=0), axis=1)
            if seed % 2
            else rng.random((4, 6))
        )
        chart = tied_chart(rng) - 0.5
        chart = chart[np.ix_(*[np.unique(chart, axis=0, return_index=True)[1]] * 2)]
        general = random_payoffs((3, 4, 2), seed)
        for payoffs, found in (
            (three_players(scores), nf.rate(scores, method, tasks="columns")),
            (np.array([chart, chart.T]), nf.rate(chart, method)),
            (general, nf.rate(nf.DenseGame(general), method)),
        ):
            gains = gain_matrix(payoffs, coarse=True)
            if method == "deviation":
                expected = least_gains(gains)
            else:
                equilibrium = nf.correlated(payoffs, coarse=True)
                expected = gains @ equilibrium.joint.ravel()
                assert_allclose(found.weights, equilibrium.marginals[0], atol=1e-7)
            assert_allclose(found.ratings, expected[: len(found.labels)], atol=1e-7)


def test_deviation_weights_have_the_highest_entropy_among_those_with_its_gains():
    # The column player's choice matters to nobody but for the last, which is bad for them.
    payoffs = np.array([[[1, 1, 1], [0, 0, 0]], [[1, 1, 0], [2, 3, 0]]], float)
    found = nf.rate(nf.DenseGame(payoffs), "deviation", player=1)
    assert_allclose(found.ratings, [0, 0, -1], atol=1e-9)
    assert_allclose(found.weights, [0.5, 0.5, 0], atol=1e-7)


@pytest.mark.parametrize(
    "lines",
    [
        ["Model,Elo,ARC,MMLU,Rank", "a,1200,60,70,1", "b,1100,65,60,2", "c,1000,50,40,3"],
        ["Model,Org,Type,ARC,MMLU", "a,Acme,chat,60,70", "b,Bolt,base,65,60", "c,Core,base,50,40"],
        [
            "#,Model,Params (B),ARC,Licence,MMLU",
            "1,a,7,60,MIT,70",
            "2,b,3,65,GPL,60",
            "3,c,1,50,,40",
        ],
    ],
)
def test_what_a_leaderboard_says_of_its_agents_is_no_task(lines):
    with pytest.warns(nf.io.Notice, match="left out"):
        found = nf.rate(io.StringIO("\n".join(lines)), tasks="columns")
    assert found.labels == ("a", "b", "c")
    # The hardest mix is two parts of ARC to one of MMLU.
    assert_allclose(found.ratings, np.array([190, 190, 140]) / 3)


def test_a_stream_with_both_payoffs_is_rated_as_a_game():
    found = nf.rate(io.StringIO(',x,y\na,"4, 6","1, 9"\nb,"2, 8","3, 7"\n'))
    assert_allclose(found.weights, [0.25, 0.75])


def test_a_misspelled_option_is_named():
    with pytest.raises(TypeError, match="normalise: no such option"):
        nf.rate(CYCLE, normalise=True)


def test_a_task_on_which_all_tie_becomes_zero():
    found = nf.rate([[1, 0.1 + 0.2], [0, 0.3]], tasks="columns", normalize=True)
    assert_array_equal(found.ratings, [0, 0])


@each_method
@pytest.mark.parametrize("table", [[[0.5]], np.zeros((3, 3))])
def test_tables_with_nothing_to_tell_apart(method, table):
    for tasks in (None, "rows"):
        found = nf.rate(table, method, tasks=tasks, normalize=bool(tasks))
        assert_array_equal(found.ratings, np.zeros(len(table)))
        assert_allclose(found.weights, 1 / len(table))


def test_either_player_of_a_constant_sum_game():
    own = np.array([[4, 1, 9], [2, 3, 9]])
    game = nf.DenseGame([own, 10 - own], action_labels=[["a", "b"], ["x", "y", "z"]])
    assert_allclose(nf.rate(game).ratings, [2.5, 2.5])
    assert_allclose(nf.rate(game).weights, [0.25, 0.75])
    second = nf.rate(game, player=1)
    assert second.labels == ("x", "y", "z")
    assert_allclose(second.ratings, [7.5, 7.5, 1])


def test_a_square_game_is_a_chart_only_if_its_labels_or_its_cells_say_so():
    own = np.array([[4.0, 1], [2, 3]])
    assert_allclose(nf.rate(nf.DenseGame.zero_sum(own)).ratings, [2.5, 2.5])
    for matrix, columns in ((own, ["a", "b"]), (own[:, ::-1], ["b", "a"])):
        game = nf.DenseGame.zero_sum(matrix, action_labels=[["a", "b"], columns])
        assert_allclose(nf.rate(game).ratings, [-0.5, 0])


def test_a_role_is_rated_as_its_first_player():
    game = random_symmetric((2, 1), (2, 3))
    expected = nf.rate(game.to_dense(), "correlated", player=2)
    assert_array_equal(nf.rate(game, "correlated", player=1).ratings, expected.ratings)


@pytest.mark.parametrize("rates", [True, False])
def test_unplayed_pairs_are_filled_in_and_counted(rates):
    strengths = np.array([1.0, 0.3, 0.0, -0.4, -1.2])
    whole = strengths[:, None] - strengths
    whole = expit(whole) if rates else 7 * whole
    table = whole.copy()
    table[[0, 4, 0, 2], [4, 0, 2, 0]] = np.nan
    with pytest.warns(nf.io.Notice, match=f"2 of the 10 pairs.*{'Bradley' if rates else 'least'}"):
        found = nf.rate(table)
    assert_allclose(found.ratings, nf.rate(whole).ratings, atol=2e-3 if rates else 1e-12)
    agents = np.array([3, 0, 2, 4, 1, 3, 2])
    copied = table[np.ix_(agents, agents)]
    copied[[0, 5], [5, 0]] = np.nan
    assert_same_but_for_copies(found, nf.rate(copied), agents)


def test_an_unbeaten_agent_stays_finite():
    found = nf.rate([[0.5, 1, np.nan], [0, 0.5, 0.5], [np.nan, 0.5, 0.5]])
    assert -0.5 < found.ratings[2] < -0.45


def test_groups_that_never_met_are_named(tmp_path):
    (path := tmp_path / "split.csv").write_text("deck,opponent,win_rate\nAl,Bo,0.6\nCy,Di,0.7\n")
    with pytest.raises(ValueError, match=r"2 groups that never met.*\(Al, Bo\), \(Cy, Di\)"):
        nf.rate(path)


def test_the_bootstrap_of_two_agents_is_the_binomials(tmp_path):
    for text in (
        "deck,opponent,win_rate,games\nAl,Bo,0.8,100\n",
        "deck,opponent,win_rate,games\nAl,Bo,0.8,100\nBo,Al,0.2,100\n",
        "deck,opponent,win_rate\n" + "Al,Bo,1\n" * 80 + "Al,Bo,0\n" * 20,
    ):
        (path := tmp_path / "two.csv").write_text(text)
        found = nf.rate(path, bootstrap=300, confidence=0.68, rng=0)
        # One standard error is √(0.8 · 0.2 / 100).
        assert_allclose([found.lower, found.upper], [[0, -0.34], [0, -0.26]], atol=0.011)


def test_the_bootstrap_is_seeded_and_blind_to_copied_tasks():
    scores = np.random.default_rng(0).random((4, 9))
    first = nf.rate(scores, tasks="columns", bootstrap=20, rng=1)
    second = nf.rate(scores[::-1, [*range(9), 2, 2]], tasks="columns", bootstrap=20, rng=1)
    assert_array_equal([first.lower, first.upper], [second.lower[::-1], second.upper[::-1]])
    assert (first.lower < first.upper).all()


@pytest.mark.parametrize("counts", [None, [2]])
@pytest.mark.parametrize("total", [0, 1])
def test_observations_of_games(counts, total):
    rng = np.random.default_rng(0)
    data = nf.Observations([3] if counts else [3, 3], counts=counts)
    pairs = np.repeat([[0, 1], [1, 2], [2, 0]], 4000, axis=0)
    won = rng.random(len(pairs)) < 0.5 + CYCLE[tuple(pairs.T)]
    own = won - (1 - total) / 2
    data.add(pairs, np.column_stack([own, total - own]))
    found = nf.rate(data, bootstrap=10, rng=0)
    assert_allclose(found.weights, CYCLE_WEIGHTS, atol=0.03)
    assert_allclose([found.lower, found.ratings, found.upper], 0, atol=1e-9)


def test_observations_of_a_general_game():
    payoffs, data = random_payoffs((2, 3)), nf.Observations((2, 3))
    joints = np.indices((2, 3)).reshape(2, -1).T
    for noise in (-0.01, 0.01):
        data.add(joints, payoffs.reshape(2, -1).T + noise)
    found = nf.rate(data, "correlated", player=1, bootstrap=30, rng=0)
    assert_allclose(found.ratings, nf.rate(payoffs, "correlated", player=1).ratings, atol=1e-9)
    assert 0.01 < (found.upper - found.lower).max() < 0.2


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (CYCLE, {"bootstrap": 5}, "how many games"),
        (nf.games.chicken(), {"method": "deviation", "bootstrap": 5}, "only mean payoffs"),
        (nf.games.chicken(), {}, "constant sum.*'deviation'"),
        (random_payoffs((2, 2, 2)), {}, "has 3 players"),
        (nf.games.chicken(), {"player": 2}, "less than 2"),
        (CYCLE, {"player": 1}, "applies to a Game"),
        (CYCLE, {"method": "elo"}, "method"),
        (CYCLE, {"tasks": "both"}, "tasks"),
        (CYCLE, {"normalize": True}, "give tasks="),
        (CYCLE, {"confidence": 95}, "between 0 and 1"),
        (CYCLE, {"sheet": 1}, "does not apply"),
        (np.ones((2, 3)), {}, "square.*tasks="),
        ([1, 2], {}, "expected a matrix"),
        ([[0, np.inf], [1, 0]], {}, r"\(0, 1\) is inf"),
        ([[np.nan, 6], [np.nan, np.nan]], {}, "total="),
        ([[1, np.nan], [1, 0]], {"tasks": "rows"}, r"missing, such as \(0, 1\)"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, options, cause):
    with pytest.raises(ValueError, match=cause):
        nf.rate(table, **options)


@each_method
def test_a_miss_is_announced(method):
    with pytest.warns(nf.ConvergenceWarning, match="unfinished"):
        found = nf.rate(random_payoffs((30, 40))[0], method, tasks="rows", max_time=0)
    assert not found.converged
    assert str(found).startswith("max_time")


def test_max_time_ends_a_bootstrap():
    nf.rate(DECKS)
    with pytest.warns(nf.ConvergenceWarning, match="max_time"):
        assert nf.rate(DECKS, bootstrap=10**9, max_time=0.1).status == "max_time"


def test_the_result_pickles_and_becomes_a_dataframe_and_a_plot():
    found = nf.rate(DECKS, bootstrap=5, rng=0)
    assert b"_results" not in (stored := pickle.dumps(found))
    assert str(pickle.loads(stored)) == str(found)
    assert "(10 more agents)" in str(nf.rate(random_payoffs((40, 40))[0]))
    pandas = pytest.importorskip("pandas")
    frame = found.to_dataframe()
    assert list(frame) == ["agent", "rating", "weight", "lower", "upper"]
    assert_array_equal(frame["rating"], nf.rate(pandas.read_csv(DECKS)).ratings)
    pyplot = pytest.importorskip("matplotlib.pyplot")
    names = [label.get_text() for label in nf.plot.ratings(found).get_yticklabels()]
    assert names == ["Control", "Aggro", "Ramp", "Mill"]
    pyplot.close("all")


def test_the_command_prints_a_ranking_and_what_it_means(capsys):
    assert main(["rate", str(DECKS)]) == 0
    assert capsys.readouterr().out.splitlines()[:6] == [
        "rank  agent     rating  weight",
        "1     Control   0.0000  0.5000",
        "1     Aggro     0.0000  0.3333",
        "1     Ramp      0.0000  0.1667",
        "4     Mill     -0.2333  0.0000",
        "Rating: the agent's win rate, less 0.5, against the strongest mix of agents. 0 is best.",
    ]
    assert main(["rate", str(DECKS), "--bootstrap", "9", "--format", "json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["lower"][3] < record["upper"][3] < 0
    assert main(["rate", "chicken"]) == 2
    assert "constant sum" in capsys.readouterr().err


def test_the_command_for_correlated_equilibria(capsys):
    assert main(["correlated", "rock_paper_scissors", "--format", "json"]) == 0
    assert_allclose(json.loads(capsys.readouterr().out)["joint"], np.full((3, 3), 1 / 9))
    assert main(["correlated", "chicken", "--coarse", "--prefer", "welfare"]) == 0
    assert capsys.readouterr().out.startswith("converged: coarse correlated equilibrium")
    assert main(["correlated", "covariant:3,9", "--max-time", "0"]) == 1


def test_the_commands_draw(tmp_path):
    pytest.importorskip("matplotlib")
    for arguments in (["rate", str(DECKS)], ["correlated", "chicken"]):
        assert main([*arguments, "--plot", str(image := tmp_path / f"{arguments[0]}.svg")]) == 0
        assert "<svg" in image.read_text()


def test_a_leaderboard_taken_for_match_ups_points_to_tasks(tmp_path):
    path = tmp_path / "board.csv"
    path.write_text("Rank,Model,Org,Chess,Go,Poker\n1,big,A,82,88,61\n2,small,B,76,79,72\n")
    with pytest.raises(ValueError, match=r"give tasks= \(--tasks\)"):
        nf.rate(path)
