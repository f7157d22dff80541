import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.special import softmax

import nashfast as nf

from support import reference
from support.games import random_payoffs, tied_payoffs

OCHS = np.array([[[1.1141, 0], [0, 0.2785]], [[0, 1.1141], [1.1141, 0]]])
OCHS_COUNTS = 128 * np.array([[0.527, 0.473], [0.366, 0.634]])
PENNIES = nf.DenseGame(
    OCHS, player_labels=["Row", "Column"], action_labels=[["U", "D"], ["L", "R"]]
)


def log_likelihood(game, counts, lam):
    return np.concatenate(counts) @ np.concatenate(nf.qre(game, lam=lam).log_profile)


def along_the_path(game, counts):
    x, counts = np.hstack(nf.qre_path(game).profiles), np.concatenate(counts)
    with np.errstate(divide="ignore"):
        return np.log(x[:, counts > 0]) @ counts[counts > 0]


def assert_is_logit_equilibrium(payoffs, profile, lam):
    for g, x in zip(reference.deviation_payoffs(payoffs, profile), profile, strict=True):
        assert_allclose(x, softmax(lam * g), atol=1e-10 + 1e-13 * lam)


def turning_games(count):
    games = (random_payoffs((4, 4, 4), seed) for seed in range(1000))
    paths = ((payoffs, nf.qre_path(payoffs)) for payoffs in games)
    turning = (pair for pair in paths if (np.diff(pair[1].lambdas) < 0).sum() > 2)
    return [next(turning) for _ in range(count)]


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_ochs_matching_pennies(scale):
    fit = nf.fit_qre(scale * OCHS, OCHS_COUNTS)
    assert fit.lam * scale == pytest.approx(1.8456097537, abs=1e-8)
    assert fit.log_likelihood == pytest.approx(-174.7645319, abs=1e-7)
    assert fit.stderr * scale == pytest.approx(0.771, abs=1e-3)
    assert fit.converged and not fit.forked
    assert_is_logit_equilibrium(OCHS, fit.profile, fit.lam * scale)


@pytest.mark.parametrize("defections", [10.5, 30, 1e4, 1e14])
def test_the_prisoners_dilemma_is_a_logistic_regression(defections):
    # Defecting gains 1, whatever the other does.
    fit = nf.fit_qre(nf.games.prisoners_dilemma(), [[10, defections], [0, 0]])
    assert fit.lam == pytest.approx(
        math.log(defections / 10), rel=1e-3 if defections > 1e9 else 1e-9
    )
    assert fit.stderr == pytest.approx(
        math.sqrt(1 / 10 + 1 / defections), rel=1e-2 if defections > 1e9 else 1e-5
    )


def test_the_standard_error_is_from_the_observed_curvature():
    payoffs, counts = random_payoffs((3, 4), 5), [[30, 5, 15], [2, 20, 8, 20]]
    payoffs *= np.sign(log_likelihood(payoffs, counts, 1e-3) - log_likelihood(payoffs, counts, 0))
    fit = nf.fit_qre(payoffs, counts)
    below, at, above = (log_likelihood(payoffs, counts, fit.lam + h) for h in (-1e-3, 0, 1e-3))
    assert at == pytest.approx(fit.log_likelihood, abs=1e-10)
    assert fit.stderr == pytest.approx(1e-3 / math.sqrt(2 * at - below - above), rel=1e-4)


def test_every_point_of_a_branch_that_turns_is_recovered_from_its_own_frequencies():
    for payoffs, path in turning_games(6):
        for i in np.flatnonzero(path.lambdas < 300)[1:]:
            profile = [x[i] for x in path.profiles]
            fit = nf.fit_qre(payoffs, [100 * x for x in profile])
            assert fit.converged and fit.lam == pytest.approx(path.lambdas[i], rel=1e-6)
            assert_allclose(fit.profile, profile, atol=1e-6)


def test_treatments_may_lie_on_different_stretches_of_their_branches():
    for payoffs, path in turning_games(6):
        i = np.flatnonzero(np.diff(path.lambdas) < 0)[2]
        lam, back = path.lambdas[i], [x[i] for x in path.profiles]
        profiles = [back, nf.qre(payoffs, lam=lam).profile, nf.qre(OCHS / 9, lam=lam).profile]
        games = [payoffs, payoffs, OCHS / 9]
        fit = nf.fit_qre(zip(games, ([50 * x for x in own] for own in profiles), strict=True))
        assert fit.lam == pytest.approx(lam, rel=1e-7)
        assert_allclose(fit.profile[:2], profiles[:2], atol=1e-6)


@pytest.mark.filterwarnings("ignore::nashfast.io.Notice")
def test_no_point_of_the_branch_is_likelier():
    several_peaks = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        payoffs = tied_payoffs(rng) if seed % 3 == 0 else random_payoffs((4, 3, 4), seed)
        late = nf.qre(payoffs, lam=rng.choice([3, 30, 300])).profile
        counts = [rng.multinomial(20, x) + (rng.random(len(x)) < 0.2) for x in late]
        fit, values = nf.fit_qre(payoffs, counts), along_the_path(payoffs, counts)
        assert fit.converged and fit.log_likelihood >= values.max() - 1e-6
        if fit.lam < math.inf:
            assert_is_logit_equilibrium(payoffs, fit.profile, fit.lam)
        rises = np.diff(values[np.isfinite(values)]) > 1e-6
        several_peaks += (rises[1:] > rises[:-1]).any()
    assert several_peaks > 10


def test_treatments_of_different_scales_share_one_lambda():
    treatments = [(OCHS, OCHS_COUNTS), (40 * nf.games.prisoners_dilemma().to_array(), [[0, 9]] * 2)]
    treatments.append((OCHS / 5, [[70, 58], [60, 68]]))
    best = minimize_scalar(
        lambda lam: -sum(log_likelihood(*pair, lam) for pair in treatments), bracket=(1, 2)
    )
    fit = nf.fit_qre(treatments)
    assert (fit.lam, fit.log_likelihood) == pytest.approx((best.x, -best.fun), rel=1e-6)
    assert_allclose(fit.profile[2], nf.qre(OCHS / 5, lam=fit.lam).profile, atol=1e-10)
    twice = nf.fit_qre([(OCHS, OCHS_COUNTS)] * 2)
    assert (twice.lam, twice.stderr) == pytest.approx((1.8456097537, 0.771 / 2**0.5), rel=1e-3)


@pytest.mark.parametrize(
    ("game", "counts", "lam", "words"),
    [
        (nf.games.prisoners_dilemma(), [[7, 3], [5, 5]], 0, "highest at λ = 0"),
        (nf.games.prisoners_dilemma(), [[5, 5], [5, 5]], 0, "highest at λ = 0"),
        (nf.games.prisoners_dilemma(), [[0, 9], [0, 4]], math.inf, "infinity"),
        (OCHS, [[50, 50], [10, 90]], math.inf, "infinity"),
        (OCHS, [[1, 1], [0.2785, 1.1141]], math.inf, "infinity"),
        (nf.games.rock_paper_scissors(), [[9, 3, 1], [1, 1, 1]], 0, "the same at every λ"),
    ],
)
def test_it_says_when_the_maximum_is_at_an_end(game, counts, lam, words):
    with pytest.warns(nf.io.Notice, match=words):
        fit = nf.fit_qre(game, counts)
    assert fit.lam == lam and math.isnan(fit.stderr) and fit.converged and words in str(fit)
    x, counts = np.concatenate(fit.profile), np.concatenate(counts)
    assert_allclose(x, np.concatenate(nf.qre(game, lam=lam).profile), atol=1e-12)
    assert fit.log_likelihood == pytest.approx(counts[counts > 0] @ np.log(x[counts > 0]))


def test_a_choice_whose_probability_underflows_still_counts():
    # One player, so this is a multinomial logit: the expected payoff is the mean of those chosen.
    payoffs, counts = np.array([0, -1, -1e4]), np.array([8e5, 2e5, 1])
    fit = nf.fit_qre([payoffs], [counts])
    assert fit.profile[0][2] == 0
    assert fit.profile[0] @ payoffs == pytest.approx(counts @ payoffs / counts.sum())


def test_a_role_pools_its_players():
    game = nf.games.seven_player()
    counts = np.outer(np.arange(1, 8), nf.qre(game, lam=4).profile[0])
    fits = [nf.fit_qre(game, own) for own in (counts, [counts.sum(axis=0)], counts.sum(axis=0))]
    fits.append(nf.fit_qre(game.to_dense(), counts))
    assert_allclose([fit.lam for fit in fits], 4)
    assert_allclose([fit.stderr for fit in fits], fits[0].stderr, rtol=1e-5)


def test_a_bayesian_game_takes_a_table_for_each_player():
    def profit(i, values, bids):
        return (values[i] - bids[i]) * (1 + np.sign(bids[i] - bids[1 - i])) / 2

    game = nf.BayesianGame.from_function(profit, types=[[2, 4, 6]] * 2, actions=[range(4)] * 2)
    strategies = game.strategies(nf.qre(game, lam=2.5))
    fit = nf.fit_qre(game, [40 * own for own in strategies])
    assert fit.lam == pytest.approx(2.5)
    assert_allclose(game.strategies(fit), strategies)


def test_choices_go_by_their_labels():
    expected = nf.fit_qre(PENNIES, [[67, 61], [47, 81]])
    assert nf.fit_qre(PENNIES, {"column": {"R": 81, "L": 47}, "Row": [67, 61]}).lam == expected.lam
    pandas = pytest.importorskip("pandas")
    seen = pandas.Series(list("L" * 47 + "R" * 81)).value_counts()
    assert nf.fit_qre(PENNIES, [pandas.Series([67, 61]), seen]).lam == expected.lam


def test_a_fit_prints_and_pickles():
    for fit in (nf.fit_qre(PENNIES, OCHS_COUNTS), nf.fit_qre([(PENNIES, OCHS_COUNTS)])):
        text = str(pickle.loads(pickle.dumps(fit)))
        assert text == str(fit) and "lambda 1.84561, standard error 0.771" in text
        assert text.splitlines()[-1].split()[:3] == ["R", "81.152", "0.6340"]


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ([[1, 2]], "each of the 2 players"),
        ([[1, 2], [1, 2, 3]], r"choices\[1\].*2 actions"),
        ([1, 2, 3], "expected 4 counts"),
        ([[1, 2], [-1, 2]], "not negative.*Column"),
        ([[1, np.nan], [1, 2]], "finite"),
        ([[0, 0], [0, 0]], "nothing to fit"),
        ({"Rose": [1, 2]}, "no player 'Rose', only 'Row', 'Column'"),
        ([{"L": 1}, {}], "Row has no action 'L'"),
        ("counts.csv", "got str"),
        (None, "game and its choices"),
    ],
)
def test_bad_choices(choices, words):
    with pytest.raises((ValueError, TypeError), match=words):
        nf.fit_qre(PENNIES, choices)


def test_it_says_when_time_ran_out():
    with pytest.warns(nf.ConvergenceWarning, match="raise max_time"):
        fit = nf.fit_qre(OCHS, OCHS_COUNTS, max_time=0)
    assert (fit.status, fit.lam) == ("max_time", 0)
    assert fit.log_likelihood == pytest.approx(-256 * math.log(2))


@pytest.mark.parametrize("shape", [(3, 5), (5, 5, 5)], ids=str)
def test_it_matches_pygambit(shape):
    gambit = pytest.importorskip("pygambit")
    rng, compared = np.random.default_rng(0), 0
    for payoffs in (random_payoffs(shape, seed) for seed in range(8)):
        # Its estimator may never return from a branch that turns.
        if (np.diff(nf.qre_path(payoffs).lambdas) > 0).all():
            counts = [rng.multinomial(100, x) for x in nf.qre(payoffs, lam=6).profile]
            game = getattr(gambit, "StrategicGame", gambit.Game).from_arrays(*payoffs)
            data = game.mixed_strategy_profile([own.astype(float).tolist() for own in counts])
            theirs, fit = gambit.qre.logit_estimate(data), nf.fit_qre(payoffs, counts)
            assert (fit.lam, fit.log_likelihood) == pytest.approx(
                (theirs.lam, theirs.log_like), 1e-5
            )
            compared += 1
    assert compared > 2


def test_a_ruinous_action_that_nobody_chose_changes_nothing():
    payoffs, counts = random_payoffs((3, 3), 1), [[60, 15, 25], [7, 62, 31]]
    ruinous = np.concatenate([payoffs, np.full((2, 1, 3), -1e300)], axis=1)
    fit, expected = nf.fit_qre(ruinous, [[*counts[0], 0], counts[1]]), nf.fit_qre(payoffs, counts)
    assert (fit.lam, fit.stderr) == pytest.approx((expected.lam, expected.stderr), rel=1e-5)


def test_two_turns_within_one_long_step_are_both_found():
    payoffs = random_payoffs((5, 5, 5), 7)
    # The branch rises to λ = 41.96, falls to 41.79, and rises again.
    path = nf.qre_path(payoffs)
    for i in np.flatnonzero(abs(path.lambdas - 41.9) < 0.15):
        profile = [x[i] for x in path.profiles]
        assert_allclose(nf.fit_qre(payoffs, profile).profile, profile, atol=1e-6)
