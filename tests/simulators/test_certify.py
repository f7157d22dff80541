import numpy as np
import pytest

import nashfast as nf

from support import reference
from support.games import random_payoffs, random_profile
from support.simulators import Congestion, Lookup


def trial(seed):
    """A game, a profile and its exploitability. A third of the games are noisy."""
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(2, 6, size=rng.integers(1, 4)))
    payoffs = rng.random((len(shape), *shape))
    if seed % 4 == 0:
        payoffs = 1.0 * (payoffs > 0.97)  # rare prizes, which normal approximations miss
    profile = [rng.dirichlet(np.full(m, rng.choice([0.1, 3]))) for m in shape]
    if seed % 5 == 0:
        profile = nf.solve(payoffs, tol=1e-3, max_time=5).profile
    noise = 0.5 * (seed % 3 == 0)
    game = nf.SimulatorGame(
        Lookup(payoffs, noise), shape, noisy=noise > 0, bounds=(-noise, 1 + noise)
    )
    return game, profile, reference.exploitability(payoffs, profile)


@pytest.mark.parametrize("confidence", [0.95, 0.5])
def test_the_bounds_hold_at_their_confidence(confidence):
    wrong = 0
    for seed in range(500):
        game, profile, truth = trial(seed)
        budget = [30, 1000, 6000][seed // 7 % 3]
        found = nf.certify(game, profile, max_queries=budget, confidence=confidence, rng=seed)
        assert found.rigorous
        assert found.lower_bound <= found.estimate <= found.upper_bound
        wrong += not found.lower_bound - 1e-12 <= truth <= found.upper_bound + 1e-12
    assert wrong <= 500 * (1 - confidence)


def test_the_bound_of_solve_holds_when_it_stops_early():
    wrong = early = 0
    for seed in range(500):
        shape, noisy = (3, 3) if seed % 4 == 0 else (2,) * 3, seed % 2 == 0
        payoffs = random_payoffs(shape, seed)
        game = nf.SimulatorGame(Lookup(payoffs, 0.2), shape, noisy=noisy, bounds=(-0.2, 1.2))
        method = None if noisy else nf.SGD(samples=32)
        solution = nf.solve(game, method, atol=0.2, max_queries=10**6, rng=seed)
        assert solution.upper_bound <= 0.2
        early += solution.queries < 10**5
        wrong += reference.exploitability(payoffs, solution.profile) > solution.upper_bound
    assert early > 450
    assert wrong <= 25


def test_without_bounds_it_is_a_labelled_approximation():
    wrong = 0
    for seed in range(200):
        payoffs, x = 1e6 + random_payoffs((3, 3), seed), random_profile((3, 3), seed)
        game = nf.SimulatorGame(
            lambda a, rng, own=payoffs: Lookup(own)(a) + rng.normal(size=a.shape),
            (3, 3),
            noisy=True,
        )
        found = nf.certify(game, x, max_queries=5000, rng=seed)
        assert found.upper_bound - found.lower_bound < 0.5
        wrong += not found.lower_bound <= reference.exploitability(payoffs, x) <= found.upper_bound
    assert wrong <= 10
    assert not found.rigorous
    assert "not rigorous" in str(found)
    assert "not rigorous" in str(nf.solve(game, max_queries=2000, rng=0))


@pytest.mark.parametrize("budget", [1, 5, 257, 12_345])
def test_the_budget_is_spent_and_never_passed(budget):
    fn = Lookup(random_payoffs((3, 4)))
    game = nf.SimulatorGame(fn, (3, 4), bounds=(0, 1))
    found = nf.certify(game, random_profile((3, 4)), max_queries=budget, rng=0)
    assert found.queries == sum(fn.sizes) == budget
    truth = reference.exploitability(fn.payoffs, random_profile((3, 4)))
    assert found.lower_bound <= truth <= found.upper_bound
    assert found.upper_bound - found.lower_bound <= min(1, 12 / budget**0.5)


def test_queries_go_to_the_actions_that_could_be_best():
    worth, asked = np.array([0.5, 0.55] + [0.1] * 48), np.zeros(50)

    def fn(actions, rng):
        asked[:] += np.bincount(actions[:, 0], minlength=50)
        return 1.0 * (rng.random(actions.shape) < worth[actions])

    game = nf.SimulatorGame(fn, [50], noisy=True, bounds=(0, 1))
    found = nf.certify(game, [np.eye(50)[0]], max_queries=400_000, rng=0)
    assert found.lower_bound <= 0.05 <= found.upper_bound < 0.07
    assert asked[:2].sum() > 0.9 * asked.sum()


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_roles_are_certified_at_any_scale(scale):
    shape, counts = (4, 3), (25, 6)
    fn, x = Congestion(shape, counts), random_profile(shape)
    for bounds in ((0, scale), None):
        game = nf.SimulatorGame(lambda a: scale * fn(a), shape, counts=counts, bounds=bounds)
        found = nf.certify(game, x, max_queries=20_000, rng=0)
        assert found.lower_bound <= scale * fn.exploitability(x) <= found.upper_bound
        assert found.upper_bound - found.lower_bound < 0.02 * scale


@pytest.mark.parametrize(
    "game",
    [
        nf.games.chicken(),
        nf.games.seven_player(),
        nf.SparseGame((3, 2, 2), [[0, 0, 0], [1, 1, 0]], [[1, 2, 3], [3, 1, 0]]),
        nf.PolymatrixGame({(0, 1): np.eye(3), (1, 2): np.diag([1, 2, 3]), (2, 0): -np.eye(3)}),
        nf.DenseGame(1e9 + random_payoffs((2, 5, 3))),
        nf.DenseGame(np.full((2, 2, 2), 3.0)),
        nf.DenseGame([[4.0]]),
    ],
)
def test_exact_games_are_certified_alike_on_any_threads(game):
    x = random_profile(game.shape)
    found = nf.certify(game, x, max_queries=300_000, rng=0, threads=1)
    assert found == nf.certify(game, x, max_queries=300_000, rng=0, threads=3)
    assert found.lower_bound <= nf.exploitability(game, x) <= found.upper_bound
    assert found.upper_bound - found.lower_bound <= 0.015 * np.ptp(game.bounds)


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"max_queries": 0}, ValueError),
        ({"confidence": 1}, ValueError),
        ({"confidence": "high"}, TypeError),
        ({"executor": 4}, TypeError),
        ({"profile": [[1, 0]]}, ValueError),
    ],
)
def test_bad_arguments_are_named(settings, error):
    arguments = {"profile": [[1, 0], [1, 0]], "max_queries": 10, **settings}
    with pytest.raises(error, match=next(iter(settings))):
        nf.certify(nf.games.chicken(), **arguments)
