import math
from fractions import Fraction

import numpy as np
import pytest

import nashfast as nf

from support import reference, twins
from support.games import random_payoffs, random_profile, random_symmetric
from support.shared import yardstick


def test_the_function_sees_each_configuration_of_the_others_once():
    seen = {0: [], 1: []}

    def payoff(role, others):
        seen[role] += map(tuple, others.tolist())
        return np.zeros((len(others), (3, 2)[role]))

    game = nf.SymmetricGame.from_function(payoff, counts=(4, 2), shape=(3, 2))
    assert game.bounds == (0, 0)
    for role, (first, second), rows in [(0, (3, 2), 10 * 3), (1, (4, 1), 15 * 2)]:
        assert len(set(seen[role])) == len(seen[role]) == rows
        assert {(sum(row[:3]), sum(row[3:])) for row in seen[role]} == {(first, second)}
        assert np.array_equal(seen[role], nf.SymmetricGame._configurations((4, 2), (3, 2), role))


@pytest.mark.parametrize(
    ("players", "x"),
    [
        (100, [0.1, 0.2, 0.3, 0.4]),
        (800, [0.7, 1e-200, 0.3]),
        (800, [0.2, 0.3, 0.5]),
        (500_000, [0.25, 0.75]),
        (500_000, [1e-9, 1 - 1e-9]),
    ],
)
def test_many_players_match_the_moments_of_the_multinomial(players, x):
    x, n = np.array(x), players - 1
    game = nf.SymmetricGame.from_function(
        lambda role, others: others * (others - 1.0), counts=[players], shape=[len(x)]
    )
    tolerance = {"rtol": 1e-13 + 3e-16 * players, "atol": 1e-300}
    np.testing.assert_allclose(game.deviation_payoffs([x])[0], n * (n - 1) * x**2, **tolerance)
    # Off the simplex, each moment has a factor (Σx)^(n - 2).
    jacobian = n * (n - 1) * (np.diag(2 * x) + (n - 2) * x[:, None] ** 2)
    np.testing.assert_allclose(game.jacobian([x]), jacobian, **tolerance)


def test_an_unlikely_configuration_keeps_its_digits():
    game = nf.SymmetricGame.from_function(
        lambda role, others: np.tile(others[:, :1] == 500, 2), counts=601, shape=2
    )
    expected = float(math.comb(600, 500) * Fraction(1, 4) ** 500 * Fraction(3, 4) ** 100)
    assert expected < 1e-190
    assert game.deviation_payoffs([[0.25, 0.75]])[0] == pytest.approx(expected, rel=1e-13, abs=0)


def test_a_common_offset_costs_no_digits():
    (plain, _), (shifted, _) = twins.symmetric([5], [3]), twins.symmetric([5], [3], shift=2.0**30)
    joints, x = twins.all_joint_actions([3] * 5), random_profile([3])
    stored = nf.DenseGame((shifted.payoffs(joints) - 2.0**30).T.reshape(5, *[3] * 5))
    expected = nf.exploitability(stored, plain.expand(x))
    assert nf.exploitability(shifted, x) == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(("counts", "shape"), [([60], [4]), ([4], [30]), ([6, 3], [4, 7])])
def test_threads_change_no_bit(counts, shape):
    game, x = random_symmetric(counts, shape), random_profile(shape)

    def results(threads):
        return [
            np.concatenate(game.deviation_payoffs(x, threads=threads)),
            nf.loss_hessian(game, x, tau=0.1, threads=threads),
            np.concatenate(nf.estimate_gradient(game, x, tau=0.1, rng=0, threads=threads).value),
        ]

    assert all(map(np.array_equal, results(1), results(3)))
    # The sums are shared out differently for g and for H, and Euler's theorem ties them.
    opponents = sum(counts) - 1
    np.testing.assert_allclose(game.jacobian(x) @ np.concatenate(x), opponents * results(2)[0])


@pytest.mark.parametrize(("counts", "shape"), [([1], [3]), ([4], [3]), ([2, 1, 2], [3, 3, 2])])
def test_from_dense_finds_the_roles(counts, shape):
    _, payoffs = twins.symmetric(counts, shape)
    game = nf.SymmetricGame.from_dense(nf.DenseGame(payoffs))
    assert (game.counts, game.shape) == (tuple(counts), tuple(shape))
    assert np.array_equal(game.to_array(), payoffs)


def test_from_dense_gathers_scattered_players_and_names_them():
    _, payoffs = twins.symmetric([2, 1], [3, 2])
    game = nf.SymmetricGame.from_dense(nf.DenseGame(payoffs[[0, 2, 1]].swapaxes(2, 3)))
    assert game.player_labels == ("Player 0/Player 2", "Player 1")
    assert np.array_equal(game.to_array(), payoffs)
    chicken = nf.SymmetricGame.from_dense(nf.games.chicken())
    assert chicken.player_labels == ("Row/Column",)
    assert chicken.action_labels == (("Swerve", "Straight"),)


def test_from_dense_forgives_rounding_and_nothing_more():
    def counts(payoffs):
        return nf.SymmetricGame.from_dense(nf.DenseGame(payoffs)).counts

    _, payoffs = twins.symmetric([3], [3])
    assert counts(payoffs * (1 + 4e-16 * random_payoffs((3, 3, 3)))) == (3,)
    assert counts(random_payoffs((3, 3, 3))) == (1, 1, 1)
    crash = np.array([[0, -1], [1, -1e12]])
    assert counts([crash, crash.T + np.diag([1e-6, 0])]) == (1, 1)
    # Two players who mirror each other are not interchangeable if a third can tell them apart.
    _, payoffs = twins.symmetric([2, 1], [3, 3])
    payoffs[2, 0, 1, 0] += 1e-9
    assert counts(payoffs) == (1, 1, 1)


@pytest.mark.parametrize(
    "size", [(1, 2, 2), (2, 5, 3), (3, 4, 4), (3, 0, 2), (3, 2, 1), (6, 3, 2), (8, 2, 2), (9, 1, 3)]
)
def test_blotto_follows_its_rules(size):
    game, payoffs = twins.blotto(*size)
    assert np.array_equal(game.to_array(), payoffs)


def test_blotto_with_too_many_shares_for_integers():
    game = nf.games.blotto(200, 1, 3)
    assert game.action_labels == (("0-0-1", "0-1-0", "1-0-0"),)
    assert game.payoffs([[0, 1] + [2] * 198])[0].tolist() == [0.5, 0.5] + [-1 / 198] * 198


def test_a_blotto_equilibrium_holds_in_the_dense_game():
    game, payoffs = twins.blotto(3, 8, 3)
    assert reference.exploitability(payoffs, game.expand(nf.solve(game).profile)) < 1e-12


def test_normalized_blotto_stays_compact():
    game, payoffs = twins.blotto(4, 5, 3)
    normalized = game.normalized()
    assert normalized._kernel.storage == game._kernel.storage
    np.testing.assert_allclose(normalized.to_array(), (payoffs + 1) / 2, atol=2e-16)


def test_blotto_matches_the_yardstick():
    assert np.array_equal(nf.games.blotto(3, 5, 3).to_array(), yardstick().blotto(3, 5, 3))


@pytest.mark.parametrize("p", [0, 0.0524452909, 0.2808050814, 0.7498577326, 0.9413462584])
def test_the_equilibria_of_the_seven_player_game(p):
    assert nf.exploitability(nf.games.seven_player(), [[1 - p, p]]) < 1e-10
    assert nf.exploitability(nf.games.seven_player(), [[0.99 - p, p + 0.01]]) > 1e-5


def test_an_exception_in_the_function_reaches_the_user():
    def payoff(role, others):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        nf.SymmetricGame.from_function(payoff, counts=[3], shape=[2])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"payoff": 3}, TypeError, "payoff: expected a function"),
        ({"payoff": lambda role, others: others[:, 0]}, ValueError, r"\(3, 2\), got shape \(3,\)"),
        ({"payoff": lambda role, others: None}, TypeError, r"payoff\(0, others\)"),
        (
            {"payoff": lambda role, others: np.where(others == [9, 2], np.nan, 0)},
            ValueError,
            r"action 1, when the others number \(0, 2\), is NaN",
        ),
        ({"counts": [0]}, ValueError, r"counts\[0\]"),
        ({"counts": [2, 2]}, ValueError, "counts"),
        ({"counts": [2.5]}, TypeError, r"counts\[0\]"),
        ({"shape": []}, ValueError, "shape"),
        ({"shape": "2"}, TypeError, "shape"),
        ({"counts": [100], "shape": [20]}, ValueError, r"too large: it needs \S+ GB"),
        ({"counts": [10**6], "shape": [10**9]}, ValueError, "too large"),
        ({"action_labels": [["a"]]}, ValueError, r"action_labels\[0\]"),
    ],
)
def test_bad_arguments(arguments, error, message):
    good = {"payoff": lambda role, others: others, "counts": [3], "shape": [2]}
    with pytest.raises(error, match=message):
        nf.SymmetricGame.from_function(**good | arguments)


def test_what_would_not_fit_is_refused():
    with pytest.raises(ValueError, match=r"too large: it needs \S+ GB"):
        random_symmetric([100], [2]).to_dense()
    for size in [(10, 10, 10), (999_999, 999_999, 999_999), (2, 10**9, 2)]:
        with pytest.raises(ValueError, match="too large"):
            nf.games.blotto(*size)
