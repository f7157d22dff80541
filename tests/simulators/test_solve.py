import time
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nashfast as nf

from support import reference, shared
from support.games import random_payoffs
from support.simulators import Congestion, Lookup, assert_same_solution

SHAPE = (5,) * 7
PAYOFFS = random_payoffs(SHAPE)


def test_a_call_without_a_budget_is_refused():
    game = nf.SimulatorGame(Lookup(PAYOFFS), SHAPE)
    for settings in ({}, {"tol": 0.1}, {"max_time": np.inf}, {"method": "sgd"}):
        with pytest.raises(ValueError, match="max_queries"):
            nf.solve(game, **settings)


@pytest.mark.parametrize("budget", [0, 1, 100, 1000, 33_333])
@pytest.mark.parametrize("shape", [(3, 3), SHAPE])
@pytest.mark.parametrize("method", [None, "sgd"])
def test_the_budget_covers_the_certificate_and_is_spent_without_a_warning(budget, shape, method):
    payoffs = random_payoffs(shape)
    fn = Lookup(payoffs, 0.1)
    game = nf.SimulatorGame(fn, shape, noisy=True, bounds=(-0.1, 1.1))
    solution = nf.solve(game, method, max_queries=budget, rng=0)
    assert solution.queries == sum(fn.sizes) == budget
    assert (solution.status, solution.converged) == ("max_queries", False)
    assert reference.exploitability(payoffs, solution.profile) <= solution.upper_bound
    # The width of the bounds, 1.2, is all that can be said without evidence.
    limits = {1000: 1.21 if method or shape == SHAPE else 0.9, 33_333: 0.2}
    assert solution.upper_bound <= limits.get(budget, 1.2 + 1e-9)


@pytest.mark.parametrize("budget", [{"max_queries": 60}, {"max_time": 100}])
def test_a_small_deterministic_game_is_asked_once_and_solved_exactly(budget):
    payoffs = random_payoffs((3, 4, 5), 1)
    fn = Lookup(payoffs)
    solution = nf.solve(nf.SimulatorGame(fn, (3, 4, 5)), **budget)
    assert solution.queries == sum(fn.sizes) == 60
    assert solution.converged
    assert solution.rigorous
    assert solution.upper_bound == solution.exploitability
    assert reference.exploitability(payoffs, solution.profile) < 1e-12


def test_a_small_noisy_game_is_tabulated_with_repeats():
    payoffs = random_payoffs((3, 4, 5), 1)
    game = nf.SimulatorGame(Lookup(payoffs, 0.5), (3, 4, 5), noisy=True, bounds=(-0.5, 1.5))
    solution = nf.solve(game, max_queries=10**6, rng=0)
    assert reference.exploitability(payoffs, solution.profile) <= solution.upper_bound < 0.015
    expected = [reference.average(own, solution.profile, ()) for own in payoffs]
    assert_allclose(solution.payoffs, expected, atol=0.01)


@pytest.mark.parametrize(("shape", "counts"), [((6, 4), (30, 10)), ((4,) * 20, (1,) * 20)])
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-200, 0), (1e200, 0), (1, 1e9)])
def test_congestion_is_solved_at_any_scale_without_bounds(shape, counts, scale, offset):
    fn = Congestion(shape, counts)
    game = nf.SimulatorGame(lambda a: scale * fn(a) + offset, shape, counts=counts)
    solution = nf.solve(game, max_queries=60_000, rng=0)
    assert fn.exploitability(solution.profile) <= solution.upper_bound / scale < 0.02
    assert not solution.rigorous


def test_triples_is_solved_and_certified():
    triples = shared.yardstick().Triples(20, 5)
    game = nf.SimulatorGame(triples.payoffs, triples.shape, bounds=(0, 1))
    solution = nf.solve(game, atol=0.008, max_queries=20_000_000, rng=0)
    assert triples.exploitability(solution.profile) <= solution.upper_bound <= 0.008


def test_steps_that_are_stuck_begin_again_and_resume_with_the_same_bits(tmp_path):
    """From most starts they end in a local minimum, at an exploitability of 0.03."""
    crowd = shared.yardstick().Crowd((12,), (10,), 4)
    game = nf.SimulatorGame(crowd.payoffs, crowd.shape, counts=crowd.counts, noisy=True)
    for seed in range(10):
        settings = {"max_queries": 60_000, "rng": seed, "certificate_share": 0.02}
        whole = nf.solve(game, **settings)
        if crowd.exploitability(whole.profile) < 0.003:
            break
    assert crowd.exploitability(whole.profile) < 0.003
    settings["checkpoint"] = tmp_path / "run"
    nf.solve(game, callback=lambda so_far: so_far.queries > 15_000, **settings)
    assert_same_solution(nf.solve(game, **settings), whole)


def test_an_equilibrium_of_rows_that_were_seen_once_is_not_the_answer():
    """The budget is three times the table, whose noise is as large as its payoffs' spread."""
    for seed in range(3):
        triples = shared.yardstick().Triples(8, 3, seed)

        def fn(actions, rng, triples=triples):
            return rng.normal(triples.payoffs(actions), 0.2)

        game = nf.SimulatorGame(fn, triples.shape, noisy=True)
        assert triples.exploitability(nf.solve(game, max_queries=21_000, rng=0).profile) < 0.03


def test_a_game_too_large_for_a_jacobian_is_solved_without_one():
    shape, counts = (4,) * 600, (1,) * 600
    fn = Congestion(shape, counts)
    solution = nf.solve(nf.SimulatorGame(fn, shape), max_queries=12_000, rng=0)
    assert fn.exploitability(solution.profile) < 0.1 * fn.exploitability([np.full(4, 0.25)] * 600)


def test_memory_does_not_grow_with_the_budget():
    fn, peaks = Lookup(random_payoffs((2,) * 4), 0.1), []
    for budget in (4e6, 10e6):
        tracemalloc.start()
        nf.solve(nf.SimulatorGame(fn, (2,) * 4, noisy=True), max_queries=budget, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_a_tolerance_ends_the_run_early_or_is_missed_with_a_warning():
    game = nf.SimulatorGame(Lookup(PAYOFFS), SHAPE, bounds=(-1, 1))
    solution = nf.solve(game, tol=0.1, max_queries=70_000, rng=0)
    assert solution.converged
    assert solution.upper_bound <= 0.2
    assert solution.queries < 35_000
    with pytest.warns(nf.ConvergenceWarning, match="upper bound"):
        assert nf.solve(game, tol=1e-6, max_queries=5000, rng=0).status == "max_queries"


def test_max_time_gives_up_a_table_that_would_be_late_and_counts_every_query():
    fn = Lookup(PAYOFFS)
    game = nf.SimulatorGame(lambda a: time.sleep(1e-4 * len(a)) or fn(a), SHAPE, bounds=(0, 1))
    solution = nf.solve(game, max_time=0.5, rng=0)
    assert solution.status == "max_time"
    assert solution.queries == sum(fn.sizes) < 5**7
    assert reference.exploitability(PAYOFFS, solution.profile) <= solution.upper_bound


def test_threads_change_no_bit():
    game = nf.SimulatorGame(Congestion((4,) * 30, (1,) * 30), (4,) * 30, bounds=(0, 1))
    assert_same_solution(*(nf.solve(game, max_queries=30_000, rng=0, threads=n) for n in (1, 3)))


@pytest.mark.parametrize("shape", [(1,) * 3, (700,), (6,) * 9])
def test_constant_payoffs_are_valid(shape):
    game = nf.SimulatorGame(lambda a, rng: np.full(a.shape, 2), shape, noisy=True, bounds=(2, 2))
    solution = nf.solve(game, tol=0, max_queries=800, rng=0)
    assert (solution.converged, solution.upper_bound) == (True, 0)
    assert_allclose(solution.payoffs, 2)
