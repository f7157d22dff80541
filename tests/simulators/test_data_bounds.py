"""Bounds from observations alone, and `certify` against plain t-intervals."""

import json
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import nashfast as nf

from support import reference, shared
from support.games import random_payoffs, random_profile
from support.simulators import Congestion, Lookup


def log_of(payoffs, repeats, rng, noise=None, **settings):
    """Wins and losses whose chances are the payoffs, or else the payoffs with normal noise."""
    shape = payoffs.shape[1:]
    joints = np.repeat(np.indices(shape).reshape(len(shape), -1).T, repeats, axis=0)
    means, data = Lookup(payoffs)(joints), nf.Observations(shape, **settings)
    wins = 1.0 * (rng.random(means.shape) < means)
    data.add(joints, wins if noise is None else rng.normal(means, noise))
    return data


@pytest.mark.parametrize("bounds", [(0, 1), None])
def test_the_bounds_hold_for_a_profile_that_the_data_chose(bounds):
    wrong, widths = 0, []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        payoffs = 0.45 + 0.1 * rng.random((2, 6, 2))
        data = log_of(payoffs, 400, rng, bounds=bounds)
        profile = nf.solve(data.to_game()).profile
        found = nf.certify(data, profile)
        wrong += (
            not found.lower_bound <= reference.exploitability(payoffs, profile) <= found.upper_bound
        )
        widths.append(found.upper_bound)
    assert found.rigorous == bool(bounds)
    assert wrong <= 2
    assert max(widths) < 0.3


def test_wins_and_losses_get_the_interval_of_their_divergence():
    data = nf.Observations([2], bounds=(0, 1))
    data.add(np.repeat([[0], [1]], 100, 0), np.repeat([[0], [1], [0], [1]], [70, 30, 40, 60], 0))
    level = (math.log(2 / 0.05) + math.log(math.pi * 100.5) / 2) / 100

    def end(p, far):
        return optimize.brentq(lambda q: stats.entropy([p, 1 - p], [q, 1 - q]) - level, p, far)

    found = nf.certify(data, [[1, 0]])
    assert_allclose(
        [found.estimate, found.upper_bound], [0.3, end(0.6, 0.999) - end(0.3, 0.001)], 1e-6
    )


@pytest.mark.parametrize(("shape", "counts"), [((3, 2), (1, 1)), ((3, 4), (4, 2)), ((5,), (2,))])
def test_whole_data_without_noise_are_exact(shape, counts):
    fn, sizes = Congestion(shape, counts), np.repeat(shape, counts)
    joints = np.indices(sizes).reshape(len(sizes), -1).T
    data = nf.Observations(shape, counts=counts, noisy=False)
    data.add(joints, fn(joints))
    found = nf.certify(data, x := random_profile(shape))
    assert_allclose([found.lower_bound, found.upper_bound], fn.exploitability(x), atol=1e-12)
    solution = nf.solve(data)
    assert (solution.converged, solution.rigorous, solution.queries) == (True, True, 0)
    assert fn.exploitability(solution.profile) < 1e-9


def test_a_missing_payoff_may_be_anything_within_the_bounds():
    for bounds, expected in (((0, 10), 0.25 * (10 - 2) + 0.75 * (3 - 1)), (None, math.inf)):
        data = nf.Observations((2, 2), bounds=bounds, noisy=False)
        data.add([[0, 0], [0, 1], [1, 0]], [[1, 0], [2, 0], [3, 0]])
        found = nf.certify(data, [[1, 0], [0.75, 0.25]])
        assert found.upper_bound == pytest.approx(expected)
        assert "never observed" in str(found)
        assert nf.certify(data, [[1, 0], [1, 0]]).upper_bound == 2


def test_data_that_contradict_noisy_false_are_taken_as_noisy():
    data = nf.Observations([2], noisy=False)
    data.add([[0], [0], [1]], [[0], [1], [0]])
    with pytest.warns(UserWarning, match="noisy=False, but repeats .* disagree"):
        assert nf.solve(data).upper_bound == math.inf
    assert "table of means" in str(nf.solve(data.to_game()))


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_a_log_is_solved_at_any_scale(scale):
    payoffs = random_payoffs((3, 3), 2)
    data = log_of(
        scale * payoffs, 200, np.random.default_rng(0), 0.1 * scale, bounds=(-scale, 2 * scale)
    )
    solution = nf.solve(data)
    assert reference.exploitability(payoffs, solution.profile) < 0.03
    found = nf.certify(data, x := random_profile((3, 3)))
    assert found.lower_bound < scale * reference.exploitability(payoffs, x) < found.upper_bound
    assert_allclose(
        solution.payoffs / scale,
        [reference.average(own, solution.profile, ()) for own in payoffs],
        atol=0.03,
    )


def test_no_data_give_the_uniform_profile_and_say_why():
    solution = nf.solve(nf.Observations((2, 3)))
    assert_allclose(solution.profile[1], 1 / 3)
    assert solution.upper_bound == math.inf
    assert "never observed" in str(pickle.loads(pickle.dumps(solution)))


@pytest.mark.skipif(not shared.CORPUS.exists(), reason=shared.ABSENT)
def test_a_market_game_with_a_third_missing_still_has_an_answer(tmp_path):
    content = json.loads((shared.CORPUS / "gameanalysis" / "hard_nash.json").read_text())
    del content["profiles"][::3]
    (tmp_path / "market.json").write_text(json.dumps(content))
    solution = nf.solve(nf.read_observations(tmp_path / "market.json"))
    assert solution.upper_bound == math.inf
    assert "never observed" in str(solution)
    assert (
        nf.solve(nf.read_observations(tmp_path / "market.json", bounds=(-2e4, 2e4))).upper_bound
        <= 4e4
    )


def test_a_table_of_means_says_that_it_is_one(tmp_path):
    fn = Lookup(random_payoffs((2, 2)), 0.1)
    solution = nf.solve(nf.SimulatorGame(fn, (2, 2), noisy=True).tabulate(rng=0))
    nf.write(solution, tmp_path / "solution.npz")
    for own in (solution, nf.read(tmp_path / "solution.npz")):
        assert "table of means" in str(own)
        assert "Observations" in str(own)
    assert "means" not in str(nf.solve(nf.SimulatorGame(fn, (2, 2)).tabulate()))


@pytest.mark.parametrize("budget", [60, 300, 2000, 30_000])
@pytest.mark.parametrize(("common", "noise"), [(0, 0), (0, 0.5), (20, 0.1)])
def test_certify_is_nearly_as_narrow_as_even_t_intervals(budget, common, noise):
    """`common` is what the other player adds to every action alike."""
    ratios = []
    for seed in range(5):
        payoffs, x = random_payoffs((5, 5), seed), random_profile((5, 5), seed)
        payoffs = payoffs + common * np.indices((5, 5))[::-1]
        game = nf.SimulatorGame(Lookup(payoffs, noise), (5, 5), noisy=True)
        found = nf.certify(game, x, max_queries=budget, rng=seed)
        assert found.queries == budget
        gains, errors = [], []
        for table, own, other in zip((payoffs[0], payoffs[1].T), x, x[::-1], strict=True):
            rows = table - own @ table
            gains += [*rows @ other]
            variances = (
                rows**2 @ other - (rows @ other) ** 2 + noise**2 / 3 * (1 - 2 * own + own @ own)
            )
            errors += [*np.sqrt(variances / (budget // 10))]
        radii = stats.t.isf(0.025 / 10, budget // 10 - 1) * np.array(errors)
        ratios.append(
            (found.upper_bound - found.lower_bound)
            / (max(gains + radii) - max(0, *(gains - radii)))
        )
    assert np.median(ratios) < 1.5
