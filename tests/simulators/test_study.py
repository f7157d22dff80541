"""Dear queries: the model's answers, `Study`, and `solve(simulator, data=)`."""

import copy
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import nashfast as nf
from nashfast._simulation.cells import Layout
from nashfast._simulation.features import Features

from support import reference, shared
from support.games import random_payoffs, random_profile
from support.simulators import Congestion, Lookup, assert_same_solution

CROWD = Congestion((4,), (9,))


def crowd(actions, rng):
    return CROWD(actions) + rng.uniform(-0.2, 0.2, actions.shape)


def game_of(fn=crowd, **settings):
    return nf.SimulatorGame(fn, 4, counts=9, noisy=True, bounds=(-0.2, 1.2), **settings)


def no_data():
    return nf.Observations(4, counts=9, bounds=(-0.2, 1.2))


def answer(study, size, rng):
    while len(actions := study.ask(size)):
        study.tell(actions, crowd(actions, rng))


def test_the_features_means_and_slopes_are_those_of_the_table():
    shape, counts = (3, 2), (3, 2)
    layout, x = Layout(shape, counts), np.concatenate(random_profile(shape))
    features = Features(layout, 0, np.array([1.5, 0.5]), x)
    others = np.indices((3, 3, 2, 2)).reshape(4, -1).T + np.array([0, 0, 3, 3])
    values = features.at(np.eye(5)[others].sum(axis=1), np.arange(features.size))
    chances = x[others].prod(axis=1)
    means, slopes = features.combined(x[None], np.eye(features.size))
    assert_allclose(means[0], chances @ values, atol=1e-12)
    # Along the simplex, a slope is the covariance with the count of those who take the action.
    scores = np.eye(5)[others].sum(axis=1) / x
    along = np.array([[1, -1, 0, 0, 0], [0, 1, -1, 0, 0], [0, 0, 0, 1, -1]]).T
    assert_allclose(slopes[0] @ along, (values.T * chances) @ scores @ along, atol=1e-10)


@pytest.mark.parametrize("counts", [(9,), (1,) * 5])
def test_a_small_budget_finds_what_its_noise_allows(counts):
    """The payoff of an action in play is then known to about 0.005."""
    shape = (4,) * len(counts)
    fn, budget = Congestion(shape, counts), 1800 // counts[0] // 2 + 100
    noisy = nf.SimulatorGame(
        lambda a, rng: fn(a) + rng.uniform(-0.2, 0.2, a.shape), shape, counts=counts, noisy=True
    )
    solution = nf.solve(noisy, max_queries=budget, rng=0, certificate_share=0)
    assert solution.queries == fn.queries == budget
    assert fn.exploitability(solution.profile) < 0.02


def test_the_data_overrule_a_model_that_cannot_fit_them():
    payoffs = random_payoffs((3, 3, 3), 4)
    game = nf.SimulatorGame(Lookup(payoffs, 0.05), (3, 3, 3), noisy=True)
    assert (
        reference.exploitability(payoffs, nf.solve(game, max_queries=3000, rng=0).profile) < 0.005
    )


def test_a_model_finds_no_pattern_in_a_random_table():
    """Sixty queries cannot improve on uniform play, and an overfitted answer is far worse."""
    ratios = []
    for seed in range(3):
        payoffs = random_payoffs((4,) * 5, seed)
        game = nf.SimulatorGame(Lookup(payoffs, 0.3), (4,) * 5, noisy=True)
        found = nf.solve(game, max_queries=60, rng=seed).profile
        uniform = [np.full(4, 0.25)] * 5
        ratios.append(
            reference.exploitability(payoffs, found) / reference.exploitability(payoffs, uniform)
        )
    assert np.median(ratios) < 1.5


@pytest.mark.parametrize("normalized", [False, True])
def test_each_answer_is_in_the_data_before_the_next_call(normalized):
    data, known = nf.Observations(4, counts=9), []
    game = game_of(lambda a, rng: known.append(copy.deepcopy(data)) or 0 * a + 1.2, batch_size=1)
    nf.solve(game.normalized() if normalized else game, data=data, max_queries=20, rng=0)
    assert list(map(len, known)) == list(range(20))
    assert_allclose(known[1]._extremes, 1 if normalized else 1.2)


def test_a_tolerance_ends_a_small_budget_early():
    solution = nf.solve(game_of(), atol=0.15, max_queries=10_000, rng=0)
    assert solution.converged
    assert CROWD.exploitability(solution.profile) <= solution.upper_bound <= 0.15
    assert solution.queries < 3000


def test_max_time_alone_asks_little_of_a_slow_simulator():
    sizes = []
    game = game_of(
        lambda a, rng: sizes.append(len(a)) or time.sleep(0.01 * len(a)) or crowd(a, rng)
    )
    solution = nf.solve(game, max_time=0.8, rng=0)
    assert (solution.status, solution.queries) == ("max_time", sum(sizes))
    assert max(sizes) <= 16


def test_blas_threads_change_no_bit():
    solutions = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            solutions.append(nf.solve(game_of(), max_queries=150, rng=0))
    assert_same_solution(*solutions)


@pytest.mark.parametrize("bounds", [(0, 1), None])
def test_a_trial_holds_at_every_look_with_answers_late_shuffled_or_lost(bounds):
    payoffs, wrong, last = 0.3 + 0.4 * random_payoffs((2,) * 4), 0, []
    truth = reference.exploitability(payoffs, [np.full(2, 0.5)] * 4)
    for seed in range(20):
        rng, late, missed = np.random.default_rng(seed), np.empty((0, 4), int), False
        study = nf.Study(
            nf.Observations((2,) * 4, bounds=bounds),
            max_queries=1200,
            certificate_share=1,
            rng=seed,
        )
        while len(actions := study.ask(300)):
            waiting = rng.permutation(np.vstack([late, actions[rng.random(300) > 0.2]]))
            now, late = waiting[100:], waiting[:100]
            study.tell(now, 1.0 * (rng.random(now.shape) < Lookup(payoffs)(now)))
            missed |= (bound := study.solution().upper_bound) < truth
        wrong += missed
        last.append(bound)
    assert wrong <= 2
    assert np.median(last) < truth + 0.2


def test_a_trial_is_not_used_if_the_actions_decide_what_is_answered():
    study, rng = (
        nf.Study(no_data(), max_queries=1500, certificate_share=1, rng=0),
        np.random.default_rng(0),
    )
    actions = study.ask(1500)
    quick = actions[(actions == 0).sum(axis=1) < 3]
    study.tell(quick, crowd(quick, rng))
    assert "depends on the actions" in str(study.solution())


def test_a_study_hands_out_its_budget_and_uses_answers_that_all_come_last():
    study, rng = nf.Study(no_data(), max_queries=700, rng=0), np.random.default_rng(0)
    actions = np.vstack([study.ask(500) for _ in range(4)])
    assert actions.shape == (700, 9)
    assert study.solution().upper_bound == pytest.approx(0.75 * 1.4)  # of the uniform profile
    study.tell(actions[::-1], crowd(actions[::-1], rng))
    assert CROWD.exploitability(study.solution().profile) < 0.02


def test_a_study_resumes_with_the_same_bits_and_counts_no_answer_twice(tmp_path):
    settings = {"max_queries": 500, "certificate_share": 0.5}
    whole = nf.Study(no_data(), rng=3, **settings)
    answer(whole, 125, np.random.default_rng(0))
    data, rng = no_data(), np.random.default_rng(0)
    for turn in range(99):
        study = nf.Study(data, rng=3, checkpoint=tmp_path / "study", **settings)
        if not len(actions := study.ask(125)):
            break
        data = data if turn % 2 else no_data()
        study = nf.Study(data, checkpoint=tmp_path / "study", **settings)
        study.tell(actions, crowd(actions, rng))
    assert len(data) == 500
    assert_same_solution(study.solution(), whole.solution())
    assert study.solution().upper_bound < 0.7


def test_without_noise_nothing_is_asked_twice_and_a_whole_table_is_exact():
    payoffs = random_payoffs((3, 4, 2), 1)
    asked, data = [], nf.Observations((3, 4, 2), noisy=False)
    game = nf.SimulatorGame(lambda a: asked.extend(map(tuple, a)) or Lookup(payoffs)(a), (3, 4, 2))
    nf.solve(game, data=data, max_queries=15, rng=0)
    solution = nf.solve(game, data=data, max_queries=100, rng=0)
    assert len(asked) == len(set(asked)) == len(data) == 24
    assert (solution.converged, solution.queries) == (True, 9)
    assert reference.exploitability(payoffs, solution.profile) < 1e-9


@pytest.mark.parametrize("same_data", [True, False])
def test_a_crash_loses_no_answer_and_the_resumed_run_shares_the_budget(same_data, tmp_path):
    log, rng, sizes = no_data(), np.random.default_rng(0), []
    log.add(actions := rng.integers(4, size=(60, 9)), crowd(actions, rng))

    def fragile(actions, rng):
        if len(sizes) == 7:
            sizes.append(0)
            raise RuntimeError("the node went down")
        sizes.append(len(actions))
        return crowd(actions, rng)

    settings, data = {"max_queries": 120, "rng": 1}, copy.deepcopy(log)
    whole = nf.solve(game_of(batch_size=5), data=copy.deepcopy(log), **settings)
    with pytest.raises(RuntimeError, match="node"):
        nf.solve(game_of(fragile, batch_size=5), data=data, checkpoint=tmp_path / "run", **settings)
    assert len(data) == 60 + sum(sizes)
    data = data if same_data else log
    resumed = nf.solve(
        game_of(fragile, batch_size=5), data=data, checkpoint=tmp_path / "run", **settings
    )
    assert (sum(sizes), len(data)) == (120, 180)
    assert_same_solution(resumed, whole)


def test_with_data_a_nan_is_a_failure_that_is_counted_and_reported():
    failures, data = [], no_data()

    def failing(actions, rng):
        failures.extend(failed := rng.random(len(actions)) < 0.2)
        return np.where(failed[:, None], np.nan, crowd(actions, rng))

    with pytest.warns(UserWarning, match="failed.*depend on the payoff bias the bound"):
        solution = nf.solve(game_of(failing), data=data, max_queries=600, rng=0)
    assert (len(data), data.failures) == (600, sum(failures))
    assert CROWD.exploitability(solution.profile) < min(0.02, solution.upper_bound)
    with pytest.raises(ValueError, match="NaN"):
        nf.solve(game_of(failing), max_queries=600, rng=0)


def test_a_game_that_grows_keeps_its_data_its_study_and_its_start(tmp_path):
    data, rng = nf.Observations(3, counts=9), np.random.default_rng(0)
    study = nf.Study(data, max_queries=300, rng=0, checkpoint=tmp_path / "study")
    study.tell(actions := study.ask(100), crowd(actions, rng))
    before = study.solution()
    data.add_action(0)
    answer(study, 70, rng)
    assert CROWD.exploitability(study.solution().profile) < 0.02
    assert (
        len(nf.Study(no_data_of(data), max_queries=300, checkpoint=tmp_path / "study").data) == 300
    )
    assert_array_equal(
        nf.solve(game_of(), start=before, max_queries=0).profile[0], [*before.profile[0], 0]
    )
    assert nf.solve(random_payoffs((3, 4)), start=[[1, 0], [0.5, 0.5]]).converged


def no_data_of(data):
    return nf.Observations(data.shape, counts=data.counts)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: nf.Study([1], max_queries=5), TypeError, "expected Observations"),
        (lambda: nf.Study(no_data(), max_queries=5, certificate_share=2), ValueError, "share"),
        (lambda: nf.Study(no_data(), max_queries=5).ask(-1), ValueError, "size"),
        (lambda: nf.solve(no_data(), "sgd"), ValueError, "to_game"),
        (lambda: nf.solve(game_of(), "sgd", data=no_data(), max_queries=5), ValueError, "method"),
        (
            lambda: nf.solve(game_of(), data=nf.Observations(3, counts=9), max_queries=5),
            ValueError,
            "add_action",
        ),
        (lambda: nf.solve(nf.games.chicken(), data=no_data()), TypeError, "SimulatorGame"),
        (lambda: nf.certify(game_of(), [np.eye(4)[0]]), TypeError, "max_queries"),
    ],
)
def test_bad_arguments_are_named(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="this system has no SIGKILL")
def test_the_job_folder_example_is_killed_and_resumed(tmp_path):
    command = [sys.executable, shared.ROOT / "examples" / "job_folder.py", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as first:
        next(line for line in first.stdout if line.startswith("Study(2"))
        first.kill()
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert int(lines[0].split()[2]) > 150
    last = [line for line in lines if line.startswith("Study(")][-1]
    assert last.startswith("Study(600 of 600")
    assert f": {len(list(tmp_path.glob('log/*.json')))} queries" in last
    assert any("with 95% confidence" in line for line in lines)
