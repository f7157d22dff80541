import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import expit, softmax

import nashfast as nf

from support import reference, shared
from support.games import random_payoffs, tied_payoffs


def logit_error(payoffs, profile, lam):
    pairs = zip(reference.deviation_payoffs(payoffs, profile), profile, strict=True)
    return max(np.abs(softmax(lam * g) - x).max() for g, x in pairs)


def traced_in_tiny_steps(payoffs, last_lambda):
    """The branch of a bimatrix game, by plain arclength continuation in ln x and λ."""
    m, n = payoffs.shape[1:]
    h = reference.jacobian(payoffs, [np.ones(m), np.ones(n)])
    project = reference.tangent_projection((m, n))

    def equations(point):
        z, lam = point[:-1], point[-1]
        x = np.concatenate([softmax(z[:m]), softmax(z[m:])])
        spread = np.diag(x) - np.outer(x, x) * (project != 0)
        slope = np.column_stack([np.eye(m + n) - lam * project @ h @ spread, -project @ h @ x])
        return z - lam * project @ h @ x, slope, x

    point, tangent = np.zeros(m + n + 1), np.eye(m + n + 1)[-1]
    while point[-1] < last_lambda:
        point = point + 0.01 * (3 + point[-1]) * tangent
        for _ in range(3):
            value, slope, _ = equations(point)
            bordered = np.vstack([slope, tangent])
            point = point - np.linalg.solve(bordered, np.append(value, 0))
        tangent = np.linalg.solve(bordered, np.eye(m + n + 1)[-1])
        tangent /= np.linalg.norm(tangent)
        yield point[-1], equations(point)[2]


@pytest.mark.parametrize(("path", "entry"), shared.expected_cases(lambda _, e: "logit" in e))
def test_selects_what_gambit_selects(path, entry):
    solution = nf.solve(entry["payoffs"], nf.Logit())
    assert_allclose(np.concatenate(solution.profile), np.concatenate(entry["logit"]), atol=1e-3)


@pytest.mark.parametrize("payoffs", shared.reported_cases())
def test_reaches_a_limit_on_games_that_broke_other_solvers(payoffs):
    assert reference.relative_exploitability(payoffs, nf.solve(payoffs, "logit").profile) < 1e-11


def test_reaches_a_limit_on_games_full_of_ties():
    for seed in range(200):
        payoffs = tied_payoffs(np.random.default_rng(seed))
        assert reference.exploitability(payoffs, nf.solve(payoffs, "logit").profile) < 1e-10


def test_goes_straight_through_the_fork_in_chicken():
    game = nf.games.chicken().normalized()
    assert_allclose([x[0] for x in nf.qre(game, tau=0.1).profile], 0.6080929347, atol=1e-10)
    assert_allclose(nf.solve(game, "logit").profile, [[2 / 3, 1 / 3]] * 2)


@pytest.mark.parametrize("bias", [1e-6, -1e-6])
def test_does_not_jump_a_fork_that_is_barely_broken(bias):
    own = np.diag([1 + bias, 1])
    assert_allclose(nf.solve([own, own], "logit").profile, [[bias > 0, bias < 0]] * 2)


@pytest.mark.parametrize("lam", [0, 1e-9, 0.7, 30, 1e6])
def test_qre_has_the_closed_form_of_a_dominance_solvable_game(lam):
    # Defecting gains 1 in the prisoner's dilemma, whatever the other does.
    solution = nf.qre(nf.games.prisoners_dilemma(), lam=lam)
    assert_allclose([x[0] for x in solution.profile], expit(-lam), rtol=1e-9)
    assert solution.converged


def test_qre_of_a_stag_hunt_solves_its_fixed_point():
    own = np.array([[4, 0], [3, 3]])
    stag = brentq(lambda p: p - expit((4 * p - 3) / 0.5), 0, 0.5, xtol=1e-15)
    assert_allclose([x[0] for x in nf.qre([own, own.T], tau=0.5).profile], stag)


def test_qre_is_the_first_crossing_on_branches_that_turn():
    turns = 0
    for seed in (1, 6, 7):
        payoffs = random_payoffs((12, 12), seed)
        lambdas, points = map(np.array, zip(*traced_in_tiny_steps(payoffs, 120), strict=True))
        firsts = np.flatnonzero(lambdas >= np.maximum.accumulate(lambdas))
        peaks = firsts[:-1][np.diff(firsts) > 1]
        turns += len(peaks)
        for i in [*(peaks - 1), *(firsts[np.searchsorted(firsts, peaks) + 2]), -1]:
            found = np.concatenate(nf.qre(payoffs, lam=lambdas[i]).profile)
            assert_allclose(found, points[i], atol=1e-6)
    assert turns >= 3


@pytest.mark.parametrize("shape", [(3,), (8, 8), (4, 3, 5)], ids=str)
def test_the_path_is_made_of_logit_equilibria_and_ends_at_the_limit(shape):
    for seed in range(10):
        payoffs = random_payoffs(shape, seed)
        path = pickle.loads(pickle.dumps(nf.qre_path(payoffs)))
        assert (path.lambdas[0], path.taus[0]) == (0, np.inf)
        for lam, *x in zip(path.lambdas, *path.profiles, strict=True):
            assert logit_error(payoffs, x, lam) < 1e-9 + 1e-14 * lam
        limit = nf.solve(payoffs, "logit").profile
        assert_allclose(np.concatenate(x), np.concatenate(limit), atol=1e-4)


@pytest.mark.parametrize("settings", [{}, {"tau": 1, "lam": 1}, {"tau": -1}, {"lam": np.nan}])
def test_qre_needs_one_valid_temperature(settings):
    with pytest.raises(ValueError, match=r"tau|lam"):
        nf.qre(nf.games.chicken(), **settings)


def test_qre_says_when_it_fell_short():
    with pytest.warns(nf.ConvergenceWarning, match="max_time"):
        assert not nf.qre(nf.games.chicken(), tau=0.1, max_time=0).converged


def test_a_list_gives_what_each_lambda_gives_alone_in_the_callers_order():
    lambdas = [30, 0, 2, np.inf, 2, 1e-30, 4, 4 + 1e-14, 1e5, 0.3, 11]
    for seed in range(45):
        rng = np.random.default_rng(seed)
        payoffs = random_payoffs((4, 4, 4), seed) if seed % 3 else tied_payoffs(rng)
        for lam, solution in zip(lambdas, nf.qre(payoffs, lam=lambdas), strict=True):
            alone = nf.qre(payoffs, lam=lam)
            assert solution.converged and solution.tau == alone.tau
            error = 1e-8 if alone.tau else 1e-5
            if not alone.forked:
                assert_allclose(np.hstack(solution.profile), np.hstack(alone.profile), atol=error)


def test_a_list_takes_one_trace():
    payoffs = random_payoffs((12, 12), 0)
    *_, last = nf.qre(payoffs, tau=1 / np.arange(100.0, 110))
    assert last.iterations < nf.qre(payoffs, lam=109).iterations + 60
    assert nf.qre(payoffs, lam=[]) == []
    with pytest.warns(nf.ConvergenceWarning, match="raise max_time") as caught:
        assert not any(found.converged for found in nf.qre(payoffs, lam=[1, 9], max_time=0))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ([0.1, 0.9], [0.0826212829, 0.9876337431]),
        ([0, 1], [0.0826212829, 0.9876337431]),
        ([0.99, 0.2], [0.9876337431, 0.0826212829]),
        ([0.62, 0.59], [0.6080929347, 0.6080929347]),
    ],
)
def test_a_start_finds_each_of_chickens_logit_equilibria(start, expected):
    found = nf.qre(nf.games.chicken().normalized(), tau=0.1, start=[[p, 1 - p] for p in start])
    assert_allclose([x[0] for x in found.profile], expected, atol=1e-10)
    assert found.converged and found.tau == 0.1


def test_a_list_from_a_start_follows_a_side_branch():
    lambdas = [1e4, 10, 5, 3, 2.2]
    found = nf.qre([np.eye(2)] * 2, lam=lambdas, start=[[0.8, 0.2]] * 2)
    for lam, solution in zip(lambdas, found, strict=True):
        side = brentq(lambda p, lam=lam: p - expit(lam * (2 * p - 1)), 0.51, 1, xtol=1e-15)
        assert_allclose([x[0] for x in solution.profile], side)
    assert_allclose(found[0].log_profile, [[0, -1e4]] * 2)
    with pytest.raises(ValueError, match=r"solve\(game, start"):
        nf.qre([np.eye(2)] * 2, tau=0, start=found[0])


@pytest.mark.filterwarnings("ignore::nashfast.io.Notice")
def test_any_start_ends_in_a_logit_equilibrium():
    for seed in range(40):
        payoffs, rng = random_payoffs((4, 4, 4), seed), np.random.default_rng(seed)
        found = nf.qre(payoffs, lam=40, start=rng.dirichlet([0.5] * 4, 3))
        assert found.converged and logit_error(payoffs, found.profile, 40) < 1e-9


@pytest.mark.parametrize("lam", [3, 720, 1e9])
def test_log_probabilities_stay_finite(lam):
    solution = pickle.loads(pickle.dumps(nf.qre(nf.games.prisoners_dilemma(), lam=lam)))
    assert_allclose(solution.log_profile, [-np.logaddexp(0, [lam, -lam])] * 2, atol=1e-15)
