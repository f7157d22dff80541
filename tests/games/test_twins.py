"""Every kind of game against its dense twin."""

import pickle
from functools import cache

import numpy as np
import pytest

import nashfast as nf

from support import reference
from support.games import random_profile
from support.twins import TWINS, all_joint_actions


class Twin:
    def __init__(self, name):
        self.game, self.payoffs = TWINS[name]()
        self.dense = nf.DenseGame(self.payoffs)
        self.profile = random_profile(self.game.shape)
        self.expanded = self.game.expand(self.profile)
        self.rounding = 1e-13 * max(np.abs(self.payoffs).max(), 1)
        # Copies each role's part of a flat profile to its players.
        parts = np.split(np.eye(sum(self.game.shape)), np.cumsum(self.game.shape)[:-1])
        self.copy = np.concatenate(
            [part for part, n in zip(parts, self.game.counts, strict=True) for _ in range(n)]
        )

    def profiles(self):
        """An interior profile, one with unplayed actions, and a pure one."""
        holed = [x * (np.arange(len(x)) != 1) for x in self.profile]
        pure = [np.eye(len(x))[-1] for x in self.profile]
        return [self.profile, [x / x.sum() for x in holed], pure]

    def gradient(self, profile, tau):
        parts = nf.loss_gradient(self.dense, self.game.expand(profile), tau=tau)
        return self.copy.T @ np.concatenate(parts)

    def exploitability(self, profile):
        return reference.exploitability(self.payoffs, self.game.expand(profile))


make_twin = cache(Twin)


@pytest.fixture(params=TWINS)
def twin(request):
    return make_twin(request.param)


@pytest.fixture(params=[name for name in TWINS if not name.startswith("simulator")])
def exact(request):
    return make_twin(request.param)


def assert_close(actual, expected, rounding):
    scale = max(np.abs(expected).max(), 1)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=rounding * scale)


def test_payoffs_and_bounds(twin):
    joints = all_joint_actions(twin.dense.shape)
    assert np.array_equal(twin.game.payoffs(joints), twin.dense.payoffs(joints))
    assert twin.game.bounds == (twin.payoffs.min(), twin.payoffs.max())


def test_the_dense_table(exact):
    assert np.array_equal(exact.game.to_array(), exact.payoffs)


def test_normalized(twin):
    joints = all_joint_actions(twin.dense.shape)
    normalized, expected = twin.game.normalized(), twin.dense.normalized()
    assert type(normalized) is type(twin.game)
    for game in (normalized, pickle.loads(pickle.dumps(normalized))):
        assert_close(game.payoffs(joints), expected.payoffs(joints), 1e-14)
        assert game.bounds == pytest.approx(expected.bounds, abs=1e-15)


def test_pickling_changes_no_bit(twin):
    joints = all_joint_actions(twin.dense.shape)
    copy = pickle.loads(pickle.dumps(twin.game))
    assert repr(copy) == repr(twin.game)
    assert copy.action_labels == twin.game.action_labels
    assert np.array_equal(copy.payoffs(joints), twin.game.payoffs(joints))
    losses = [nf.estimate_loss(g, twin.profile, tau=0.1, rng=0).value for g in (copy, twin.game)]
    assert losses[0] == losses[1]


def test_deviation_payoffs_and_their_jacobian(exact, instruction_set):
    tangent = reference.tangent_projection(exact.game.shape)
    for profile in exact.profiles():
        expanded = exact.game.expand(profile)
        assert_close(
            exact.copy @ np.concatenate(exact.game.deviation_payoffs(profile)),
            np.concatenate(reference.deviation_payoffs(exact.payoffs, expanded)),
            exact.rounding,
        )
        assert_close(
            exact.copy @ exact.game.jacobian(profile) @ tangent,
            reference.jacobian(exact.payoffs, expanded) @ exact.copy @ tangent,
            exact.rounding,
        )
        assert_close(
            nf.exploitability(exact.game, profile), exact.exploitability(profile), exact.rounding
        )


@pytest.mark.parametrize("tau", [0, 0.2])
def test_loss_gradient_and_hessian(exact, tau):
    for profile in [exact.profile] if tau else exact.profiles():
        expanded = exact.game.expand(profile)
        loss, gradient = nf.loss_and_gradient(exact.game, profile, tau=tau)
        assert_close(loss, reference.loss(exact.payoffs, expanded, tau), exact.rounding)
        assert_close(np.concatenate(gradient), exact.gradient(profile, tau), exact.rounding)
        assert_close(
            nf.loss_hessian(exact.game, profile, tau=tau),
            exact.copy.T @ nf.loss_hessian(exact.dense, expanded, tau=tau) @ exact.copy,
            exact.rounding,
        )


@pytest.mark.parametrize("estimator", ["others", "all"])
def test_estimates_are_unbiased(twin, estimator):
    loss, gradient = nf.estimate_loss_and_gradient(
        twin.game, twin.profile, tau=0.2, samples=10_000, estimator=estimator, rng=0
    )
    expected = reference.loss(twin.payoffs, twin.expanded, 0.2)
    assert abs(loss.value - expected) <= 4.5 * loss.stderr + 1e-9
    errors = np.concatenate(gradient.value) - twin.gradient(twin.profile, 0.2)
    assert (np.abs(errors) <= 4.5 * np.concatenate(gradient.stderr) + 1e-9).all()


def test_a_sample_of_a_pure_profile_is_exact(twin):
    pure = twin.profiles()[-1]
    loss, gradient = nf.estimate_loss_and_gradient(twin.game, pure, tau=0, samples=70, rng=0)
    expected = reference.loss(twin.payoffs, twin.game.expand(pure), 0)
    assert_close(loss.value, expected, twin.rounding)
    assert_close(np.concatenate(gradient.value), twin.gradient(pure, 0), twin.rounding)


@pytest.mark.parametrize("method", [None, "logit"])
def test_the_exact_methods_solve_to_rounding(exact, method):
    solution = nf.solve(exact.game, method)
    assert solution.converged
    assert exact.exploitability(solution.profile) <= 1e-9 * np.ptp(exact.payoffs) + exact.rounding


def test_the_logit_equilibrium_is_the_twins(exact):
    tau = 2 * np.ptp(exact.payoffs) or 1
    ours, theirs = (nf.qre(game, tau=tau).profile for game in (exact.game, exact.dense))
    assert_close(exact.copy @ np.concatenate(ours), np.concatenate(theirs), 1e-9)


METHODS = {
    "sgd": nf.SGD(steps=200),
    "sampled sgd": nf.SGD(steps=100, samples=4),
    "regret matching": nf.RegretMatching(steps=100),
    "ftrl": nf.FTRL(steps=100),
    "adidas": nf.ADIDAS(steps=100),
}
FEW_DIMENSIONS = [
    "symmetric, two roles",
    "sparse, offset",
    "polymatrix, one-way edges",
    "simulator",
]


@pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")
@pytest.mark.parametrize("method", METHODS)
def test_every_method_reports_the_twins_exploitability(twin, method):
    check_report(twin, nf.solve(twin.game, METHODS[method], max_queries=200_000, rng=0))


@pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")
@pytest.mark.parametrize("method", [nf.BLiN, nf.StoSOO])
@pytest.mark.parametrize("name", FEW_DIMENSIONS)
def test_the_bandits_report_the_twins_exploitability(name, method):
    twin = make_twin(name)
    check_report(twin, nf.solve(twin.game, method(pulls=1000), max_queries=10**6, rng=0))


def check_report(twin, solution):
    truth = twin.exploitability(solution.profile)
    if isinstance(twin.game, nf.SimulatorGame):
        assert truth <= solution.upper_bound < np.ptp(twin.payoffs)
    else:
        assert_close(solution.exploitability, truth, twin.rounding)


@pytest.mark.parametrize("name", [name for name in TWINS if name.startswith("simulator")])
def test_the_default_method_solves_a_simulator(name):
    twin = make_twin(name)
    solution = nf.solve(twin.game, max_queries=500_000, rng=0)
    assert (
        twin.exploitability(solution.profile) - 1e-12
        <= solution.upper_bound
        < 0.05 * np.ptp(twin.payoffs)
    )


def test_a_restricted_game_keeps_its_kind_and_its_payoffs(exact):
    kept = [[a for a in range(m) if a != 1] for m in exact.game.shape]
    smaller = exact.game._restricted(kept)
    assert type(smaller) is type(exact.game)
    assert smaller.action_labels == tuple(
        tuple(names[a] for a in own)
        for names, own in zip(exact.game.action_labels, kept, strict=True)
    )
    players = [own for own, n in zip(kept, exact.game.counts, strict=True) for _ in range(n)]
    assert np.array_equal(smaller.to_array(), exact.payoffs[np.ix_(range(len(players)), *players)])
