import numpy as np
import pytest

import nashfast as nf

from support import reference
from support.games import random_payoffs, random_profile

AMPLE = 60
STAG_HUNT = np.array([[[4, 0], [3, 3]], [[4, 3], [0, 3]]])
# The row player's first action is a best reply while the indifferent column player's p ≥ 1/3.
SEGMENT = np.array([[[2, 0], [0, 1]], [[0, 0], [0, -1]]])


def select(game, **settings):
    solution = nf.select(game, max_time=AMPLE, **settings)
    assert solution.converged
    assert nf.exploitability(nf.as_game(game), solution.profile) <= 1e-12 * (
        1 + np.ptp(nf.as_game(game).bounds)
    )
    return solution


def assert_profile(solution, expected, atol=1e-6):
    assert np.concatenate(solution.profile) == pytest.approx(np.concatenate(expected), abs=atol)


def test_each_kind_of_preference():
    assert_profile(select(STAG_HUNT), [[1, 0], [1, 0]])
    assert_profile(select(STAG_HUNT, prefer=[[0.7, 0.3]] * 2), [[0.75, 0.25]] * 2)
    assert_profile(select(STAG_HUNT, prefer=lambda s: s.profile[0][1]), [[0, 1], [0, 1]])
    assert_profile(select(STAG_HUNT, prefer=[[0, 1]] * 2, min_welfare=7), [[1, 0], [1, 0]])


def test_welfare_counts_every_player_of_a_role():
    game = nf.games.seven_player()
    best = select(game, min_welfare=7 * 0.229)
    assert best.profile[0][1] == pytest.approx(0.7498577326, abs=1e-9)
    assert best.payoffs[0] == pytest.approx(0.2290688504, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_it_is_the_best_of_a_complete_list(seed):
    payoffs, target = random_payoffs((3, 3, 3), seed) - 1, random_profile((3, 3, 3), seed)
    found = nf.equilibria(payoffs, max_time=AMPLE)
    richest = max(found, key=lambda s: s.payoffs.sum())
    nearest = min(found, key=lambda s: np.sum((np.array(s.profile) - target) ** 2))
    assert_profile(select(payoffs, min_welfare=richest.payoffs.sum()), richest.profile)
    assert_profile(select(payoffs, prefer=target), nearest.profile)


@pytest.mark.parametrize("scale", [1, 1e-12, 1e12])
@pytest.mark.parametrize(("wanted", "reached"), [(0.6, 0.6), (0.1, 1 / 3)])
def test_the_nearest_point_of_a_continuum(scale, wanted, reached):
    solution = select(scale * SEGMENT, prefer=[[0.9, 0.1], [wanted, 1 - wanted]])
    assert_profile(solution, [[1, 0], [reached, 1 - reached]])


@pytest.mark.parametrize("scale", [1, 1e-9, 1e9])
def test_a_function_steers_along_a_continuum(scale):
    solution = select(SEGMENT, prefer=lambda s: -scale * (s.profile[1][0] - 0.55) ** 2)
    assert_profile(solution, [[1, 0], [0.55, 0.45]], atol=1e-5)


def test_min_welfare_stops_the_slide():
    solution = select(SEGMENT, prefer=[[1, 0], [0.4, 0.6]], min_welfare=1.5)
    assert solution.payoffs.sum() >= 1.5
    assert_profile(solution, [[1, 0], [0.75, 0.25]])


def test_welfare_peaks_inside_a_continuum():
    # Nobody's action moves their own payoff, and the third gains if the twins differ.
    game = nf.SymmetricGame.from_function(
        lambda role, others: np.repeat(role * (others[:, :1] == 1), 2 - role, axis=1),
        counts=(2, 1),
        shape=(2, 1),
    )
    assert_profile(select(game), [[0.5, 0.5], [1]], atol=1e-5)


@pytest.mark.parametrize("shape", [(3,), (3, 4), (2, 3, 2)])
def test_a_profile_that_is_an_equilibrium_is_its_own_nearest(shape):
    target = random_profile(shape)
    assert_profile(select(np.zeros((len(shape), *shape)), prefer=target), target, atol=1e-12)


def test_the_preference_reaches_an_equilibrium_among_thousands():
    payoffs = random_payoffs((12, 12, 12, 12))
    hidden = nf.solve(payoffs, start=random_profile((12,) * 4, 1))
    target = [0.98 * x + 0.02 / 12 for x in hidden.profile]
    solution = nf.select(payoffs, prefer=target, max_time=2)
    assert_profile(solution, hidden.profile)
    assert reference.relative_exploitability(payoffs, solution.profile) <= 1e-9


def test_nothing_qualifies():
    with pytest.raises(ValueError, match=r"min_welfare: .* 8\.5.* 3 found is 8, .* has no others"):
        nf.select(STAG_HUNT, min_welfare=8.5, max_time=AMPLE)
    with pytest.raises(ValueError, match=r"min_welfare: .* is 2, .* may have others"):
        nf.select(SEGMENT, min_welfare=3, max_time=AMPLE)
    with pytest.raises(ValueError, match="max_time: no equilibrium"):
        nf.select(STAG_HUNT, max_time=0)


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"prefer": "fairness"}, ValueError),
        ({"prefer": 3}, TypeError),
        ({"prefer": [[1, 0]]}, ValueError),
        ({"prefer": lambda s: "high"}, TypeError),
        ({"prefer": lambda s: np.nan}, ValueError),
        ({"min_welfare": np.nan}, ValueError),
        ({"min_welfare": "much"}, TypeError),
    ],
)
@pytest.mark.parametrize("payoffs", [STAG_HUNT, SEGMENT])
def test_bad_arguments_are_named(payoffs, settings, error):
    with pytest.raises(error, match=next(iter(settings))):
        nf.select(payoffs, max_time=AMPLE, **settings)


def test_the_function_s_own_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        nf.select(SEGMENT, prefer=lambda s: 1 / s.converged, max_time=AMPLE)
