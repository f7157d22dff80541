import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nashfast as nf

from support import reference
from support.simulators import assert_same_solution

GAME = nf.games.covariant(3, 4, rng=0)
ENDLESS = nf.SGD(samples=1, steps=10**15)


def missed(status, *arguments, **settings):
    with pytest.warns(nf.ConvergenceWarning, match=status):
        solution = nf.solve(*arguments, **settings)
    assert (solution.status, solution.converged) == (status, False)
    return solution


def test_a_missed_tolerance_is_reported_honestly():
    solution = missed("max_steps", GAME, nf.SGD(samples=1, steps=300), tol=1e-12, rng=0)
    payoffs, x = GAME.to_array(), solution.profile
    assert solution.exploitability == pytest.approx(reference.exploitability(payoffs, x))
    assert solution.upper_bound == solution.exploitability
    assert_allclose(solution.payoffs, [reference.average(own, x, ()) for own in payoffs])
    history = solution.history
    assert list(history) == ["iterations", "queries", "seconds", "exploitability"]
    assert len({len(column) for column in history.values()}) == 1
    assert (history["iterations"][-1], history["queries"][-1]) == (300, solution.queries)
    assert history["exploitability"].min() == solution.exploitability


@pytest.mark.parametrize("budget", [0, 50, 12_345])
def test_max_queries_is_never_passed(budget):
    solution = missed("max_queries", GAME, ENDLESS, tol=0, max_queries=budget)
    assert budget - 200 < solution.queries <= budget


@pytest.mark.parametrize("method", [ENDLESS, nf.SGD(samples=10**12)])
def test_max_time_ends_an_endless_run(method):
    assert missed("max_time", GAME, method, tol=0, max_time=0.1).seconds >= 0.1


def test_the_callback_sees_each_chunk_and_can_stop():
    seen = []
    solution = missed(
        "stopped", GAME, ENDLESS, tol=0, callback=lambda s: seen.append(s) or len(seen) == 4
    )
    assert [s.iterations for s in seen] == solution.history["iterations"].tolist()
    assert len(seen) == 4


def test_tol_is_per_player_and_atol_is_in_payoff_units():
    # At the start the first player gains 1 of a range of 1000, and the second 0.5 of 1.
    game = [[[1000, 1000], [998, 998], [0, 0]], [[1, 0], [1, 0], [1, 0]]]
    settings = {"method": nf.SGD(steps=0), "start": [[0.5, 0.5, 0], [0.5, 0.5]]}
    assert nf.solve(game, tol=0.51, **settings).converged
    assert nf.solve(game, atol=1.01, **settings).converged
    missed("max_steps", game, tol=0.49, **settings)
    missed("max_steps", game, tol=0.49, atol=2, **settings)
    missed("max_steps", game, tol=0.51, atol=0.9, **settings)


@pytest.mark.parametrize("payoffs", [[[1, 3, 2]], [[[4]], [[5]]], np.full((3, 2, 2, 2), 7.0)])
@pytest.mark.parametrize("method", [None, "sgd", nf.SGD(samples=2)])
def test_trivial_games_are_valid(payoffs, method):
    assert reference.exploitability(payoffs, nf.solve(payoffs, method).profile) <= 2e-3


def test_progress_goes_to_standard_error_when_asked_for(capsys):
    nf.solve(nf.games.chicken(), "sgd")
    assert capsys.readouterr() == ("", "")
    nf.solve(nf.games.chicken(), "sgd", progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "steps" in err


def test_solutions_and_methods_pickle():
    method = nf.SGD(samples=3, eta=[1, 2])
    solution = nf.solve(nf.games.chicken(), method, tol=1e-2, rng=0)
    method_copy, copy = pickle.loads(pickle.dumps((method, solution)))
    assert method_copy == method
    assert (str(copy), copy.status) == (str(solution), "converged")
    assert_array_equal(copy.profile, solution.profile)
    assert_array_equal(copy.history["queries"], solution.history["queries"])


def test_printing_shows_only_the_actions_in_play():
    text = str(nf.solve(nf.games.prisoners_dilemma(), tol=1e-9))
    assert text.count("Defect") == 2
    assert "Cooperate" not in text


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"method": "newton"}, ValueError),
        ({"method": nf.SGD}, TypeError),
        ({"tol": -1}, ValueError),
        ({"atol": np.nan}, ValueError),
        ({"max_time": "1"}, TypeError),
        ({"max_queries": -1}, ValueError),
        ({"start": [[1, 0], [1, 1]]}, ValueError),
        ({"callback": 1}, TypeError),
        ({"rng": 0.5}, TypeError),
    ],
)
def test_bad_arguments_are_named(settings, error):
    with pytest.raises(error, match=next(iter(settings))):
        nf.solve(nf.games.chicken(), **settings)


def test_a_callback_that_writes_in_its_solution_changes_nothing():
    def scribble(so_far):
        for array in (*so_far.profile, so_far.payoffs):
            array[:] = 7

    settings = {"method": nf.SGD(samples=1, steps=50), "tol": 0, "rng": 0}
    plain = missed("max_steps", GAME, **settings)
    watched = missed("max_steps", GAME, callback=scribble, **settings)
    assert_array_equal(watched.profile, plain.profile)
    assert_array_equal(watched.payoffs, plain.payoffs)


@pytest.mark.parametrize("seed", range(10))
def test_a_tiny_game_s_shortcut_gives_what_the_loop_gives(seed):
    game = nf.games.covariant(2 + seed % 2, 4, rho=-0.4, rng=seed)
    assert_same_solution(nf.solve(game), nf.solve(game, callback=lambda so_far: False))
