"""Exact equilibria, against closed forms and a judge in Fractions."""

import math
import time
import warnings
from fractions import Fraction

import numpy as np
import pytest

import nashfast as nf
from nashfast._base import polyhedron
from nashfast._base.deadline import Deadline
from nashfast._base.exact_numbers import simplest
from nashfast._results.rational import to_fractions

from support import shared, twins
from support.rational import bayesian, degenerate_bimatrix, fractions, is_exact_equilibrium


def check(game, payoffs, profile):
    exact = to_fractions(profile, game)
    assert all(type(p) is Fraction for own in exact for p in own)
    assert (
        max(
            abs(p - q)
            for pair in zip(exact, profile, strict=True)
            for p, q in zip(*pair, strict=True)
        )
        <= 1e-6
    )
    counts = nf.as_game(game).counts
    assert is_exact_equilibrium(
        payoffs, [x for x, n in zip(exact, counts, strict=True) for _ in range(n)]
    )
    return exact


def listed(game):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        return nf.equilibria(game)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_tenth_is_a_tenth(dtype):
    game = nf.DenseGame.zero_sum(np.array([[0.1, 0], [0, 0.2]], dtype))
    assert to_fractions(nf.solve(game).profile, game) == fractions("2/3 1/3", "2/3 1/3")


def test_the_simplest_fraction_has_the_least_denominator():
    rng = np.random.default_rng(0)
    for top, bottom, width in zip(
        *rng.integers([[-999], [1], [1]], 1000, (3, 300)).tolist(), strict=True
    ):
        value, radius = Fraction(top, bottom), Fraction(1, width)
        least = next(q for q in range(1, 1001) if abs(value * q - round(value * q)) <= radius * q)
        found = simplest(value, radius)
        assert found.denominator == least and abs(found - value) <= radius


@pytest.mark.parametrize("seed", range(30))
def test_every_answer_in_a_degenerate_game(seed):
    payoffs = degenerate_bimatrix(seed, largest=5)
    game = nf.DenseGame(payoffs / (1, 10, 7, 3)[seed % 4])
    for solution in [nf.solve(game), *listed(game)[-6:]]:
        check(game, payoffs, solution.profile)


def test_the_inside_of_a_continuum():
    payoffs = np.array([[[1, 0, 3], [0, 2, 1]], [[1, 0, 2], [0, 1, -1]]])
    t = 1 / math.pi
    y = np.array([2 - 4 * t, 1 + t, 3 * t]) / 3
    assert check(payoffs, payoffs, [[0.5, 0.5], y])[0] == fractions("1/2 1/2")[0]


def test_a_corner_with_long_terms_comes_out_as_itself():
    payoffs = np.array([[[7654321, 0], [0, 1234567]], [[0, 0], [0, -1]]])
    p = Fraction(1234567, 7654321 + 1234567)
    assert to_fractions([[1, 0], [float(p), float(1 - p)]], payoffs) == ((1, 0), (p, 1 - p))


def test_probabilities_that_the_solution_has_lost():
    # Each action is played a tenth as often as the one before.
    diagonal = np.diag([Fraction(10) ** k for k in range(15)])
    weights = [Fraction(1, 10**k) for k in range(15)]
    x = np.array([p / sum(weights) for p in weights])
    rough = np.where(x > 1e-9, x, 0).astype(float)
    game = nf.DenseGame.zero_sum(diagonal.astype(float))
    assert to_fractions([rough, rough], game) == (tuple(x), tuple(x))


def test_a_large_support():
    payoffs = np.random.default_rng(0).integers(-9, 10, (120, 120))
    game = nf.DenseGame.zero_sum(payoffs)
    exact = check(game, [payoffs, -payoffs], nf.solve(game).profile)
    assert np.count_nonzero(exact[0]) > 50


@pytest.mark.parametrize(
    "name", [name for name in twins.TWINS if "simulator" not in name and "many" not in name]
)
def test_every_kind_of_game(name):
    game, dense = twins.TWINS[name]()
    solution = nf.solve(game)
    try:
        exact = to_fractions(solution.profile, game)
    except ValueError as error:
        assert "irrational" in str(error) and sum(game.counts) > 2 and "polymatrix" not in name
        return
    rounded = np.vectorize(lambda u: simplest(Fraction(u), 4 * Fraction(math.ulp(u))), [object])
    distinct, places = np.unique(dense, return_inverse=True)
    profile = [x for x, n in zip(exact, game.counts, strict=True) for _ in range(n)]
    assert is_exact_equilibrium(rounded(distinct)[places].reshape(dense.shape), profile)


@pytest.mark.parametrize("seed", range(8))
def test_bayesian_games_of_two_players(seed):
    game, dense = bayesian(seed, (2, 3), (3, 2), private=seed % 2)
    for method in None, "logit":
        check(game, dense, nf.solve(game, method).profile)


def test_the_volunteers_dilemma_of_many_players():
    def payoff(role, others):
        return np.c_[np.full(len(others), 1 - 3.0**-6), others[:, 0] > 0]

    game = nf.SymmetricGame.from_function(payoff, counts=7, shape=2)
    assert to_fractions(nf.solve(game).profile, game) == fractions("2/3 1/3")


def test_a_rational_root_of_three_players_with_long_terms():
    # Each is indifferent where the product of the others' probabilities has the planted value.
    roots = [Fraction(1000003, 3000017), Fraction(3000017, 5000011), Fraction(5000011, 7000003)]
    payoffs = np.zeros((3, 2, 2, 2), object)
    for k in range(3):
        product = math.prod(roots) / roots[k]
        own = np.moveaxis(payoffs[k], k, 0)
        own[0, 0, 0], own[1] = product.denominator, product.numerator
    profile = [[float(p), float(1 - p)] for p in roots]
    assert check(payoffs.astype(float), payoffs, profile) == tuple((p, 1 - p) for p in roots)


def test_a_curved_continuum_of_three_players():
    # The first two are indifferent, and the third is where their probabilities' product is 1/3.
    payoffs = np.zeros((3, 2, 2, 2), int)
    payoffs[2, 0, 0, 0], payoffs[2, ..., 1] = 3, 1
    p = math.sqrt(1 / 3)
    check(payoffs, payoffs, [[p, 1 - p], [p, 1 - p], [0.5, 0.5]])


def test_an_irrational_equilibrium_is_named_as_such():
    game = nf.SymmetricGame.from_function(
        lambda role, others: np.c_[np.full(len(others), 0.5), others[:, 0] > 0], counts=3, shape=2
    )
    for kind in game, game.to_dense():
        profile = [[1 - 0.5**0.5, 0.5**0.5]] * len(kind.shape)
        with pytest.raises(ValueError, match="may be irrational"):
            to_fractions(profile, kind)


def test_what_is_not_near_an_equilibrium_is_refused():
    game = nf.games.matching_pennies()
    assert to_fractions([[0.5000009, 0.4999991]] * 2, game) == fractions("1/2 1/2", "1/2 1/2")
    for error in 1.1e-6, 0.1:
        with pytest.raises(ValueError, match="polish it"):
            to_fractions([[0.5 + error, 0.5 - error]] * 2, game)
    with pytest.raises(ValueError, match="near tie"):
        to_fractions([[1, 0, 0], [1]], [[[1], [1 + 1e-13], [0]], np.zeros((3, 1))])
    with pytest.raises(ValueError, match="expected shape"):
        to_fractions([[1, 0, 0], [1, 0]], game)
    with pytest.raises(TypeError, match="tabulate"):
        to_fractions([[1, 0]], nf.SimulatorGame(lambda actions: 1.0 * actions, (2,)))


def test_a_war_of_attrition_whose_tail_is_rounding_noise():
    times = np.arange(50)
    own = 3 * (1 + np.sign(times[:, None] - times)) - 4 * np.minimum.outer(times, times)
    payoffs = np.array([own, own.T])
    solution = nf.solve(payoffs, start=[np.full(50, 0.02)] * 2)
    assert 0 < np.sort(solution.profile[0][solution.profile[0] > 0])[0] < 1e-11
    assert solution.to_fractions(payoffs) == check(payoffs, payoffs, solution.profile)


def test_max_time_ends_a_game_of_long_fractions():
    game = nf.DenseGame.zero_sum(np.random.default_rng(0).normal(size=(150, 150)))
    profile, began = nf.solve(game).profile, time.process_time()
    with pytest.raises(ValueError, match="max_time"):
        to_fractions(profile, game, max_time=0.2)
    assert time.process_time() - began < 0.7


def test_a_determinant_that_the_prime_divides():
    prime = polyhedron._prime_below(polyhedron._PRIMES_BELOW)
    matrix = np.array([[1, 1], [1, 1 + prime]], object)
    region = polyhedron.Polyhedron(matrix, [1, 2], [0, 0], [0, 1], Deadline())
    z, scale = region.point(np.ones(2, bool))
    assert [Fraction(p, scale) for p in z] == [1 - Fraction(1, prime), Fraction(1, prime)]


@pytest.mark.parametrize(
    ("path", "entry"), shared.expected_cases(lambda name, entry: "equilibria" in entry)
)
def test_published_games(path, entry):
    payoffs = np.array(entry["payoffs"], float)
    rounded = np.vectorize(lambda u: simplest(Fraction(u), 4 * Fraction(math.ulp(u))), [object])
    for solution in nf.equilibria(payoffs)[-3:]:
        check(payoffs, rounded(payoffs), solution.profile)
