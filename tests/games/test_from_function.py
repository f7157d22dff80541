"""Dense games from a function on grids, whose numbers stay numbers."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nashfast as nf

QUANTITIES = [np.arange(0, 6.1, 0.5), range(9)]


def cournot(player, q):
    return q[player] * (12 - q[0] - q[1])


@pytest.fixture(scope="module")
def game():
    return nf.DenseGame.from_function(cournot, actions=QUANTITIES)


def test_the_table_is_the_functions():
    def payoff(player, a):
        return [a[0] * a[1] - a[2], a[2], 7][player]

    grids = [[1, 2], [3, 4, 5], [0.5]]
    table = nf.DenseGame.from_function(payoff, actions=grids).to_array()
    for player, *joint in np.ndindex(3, 2, 3, 1):
        values = [grid[a] for grid, a in zip(grids, joint, strict=True)]
        assert table[(player, *joint)] == payoff(player, values)


def test_values_survive_copies_of_a_game_and_of_its_solution(game, tmp_path):
    for original in game, game.normalized(), nf.solve(game), nf.equilibria(game)[0]:
        nf.write(original, tmp_path / "own.npz")
        for copy in original, pickle.loads(pickle.dumps(original)), nf.read(tmp_path / "own.npz"):
            assert [own.tolist() for own in copy.action_values] == [list(q) for q in QUANTITIES]
            assert [own.dtype.kind for own in copy.action_values] == ["f", "i"]
            assert copy.action_labels[0][:3] == ("0", "0.5", "1")


def test_a_smaller_game_keeps_its_values(game):
    assert_array_equal(game._restricted([[1, 3], [4, 8]]).action_values, [[0.5, 1.5], [4, 8]])


def test_a_symmetric_game_keeps_the_values_that_its_players_share():
    game = nf.SymmetricGame.from_dense(nf.DenseGame.from_function(cournot, actions=[[2, 4.5]] * 2))
    assert_array_equal(game.action_values, [[2, 4.5]])
    assert_array_equal(game.normalized().to_dense().action_values, [[2, 4.5]] * 2)


def test_data_frames_have_numbers():
    pytest.importorskip("pandas")
    game = nf.DenseGame.from_function(cournot, actions=[[0.5, 4, 9], [1, 4, 10]])
    frame = nf.solve(game).to_dataframe()
    assert frame.action.dtype == float
    assert (frame.action * frame.probability).sum() == 8
    frame = nf.correlated(game).to_dataframe()
    assert frame["Player 0"] @ frame.probability == pytest.approx(4)


def test_names_fractions_and_other_objects_are_actions_too():
    def payoff(player, a):
        return (a[0] == "high") * a[1] + np.vectorize(sum)(a[2])

    grids = [["low", "high"], [Fraction(1, 3), 1], [(1, 2), (3, 4)]]
    game = nf.DenseGame.from_function(payoff, actions=grids)
    assert game.payoffs([[1, 0, 1]])[0, 0] == 7 + 1 / 3
    assert game.action_labels == (("low", "high"), ("1/3", "1"), ("(1, 2)", "(3, 4)"))
    assert [own.tolist() for own in game.action_values[:2]] == [["low", "high"], [1 / 3, 1]]


def test_labels_are_short_and_distinct():
    grids = [np.arange(-0.3, 0.35, 0.1), [1 / 3, 1 / 3 + 1e-8], [1234.567, 2e6]]
    assert nf.DenseGame.from_function(lambda i, a: 0, actions=grids).action_labels == (
        ("-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"),
        ("0.33333333", "0.33333334"),
        ("1234.567", "2000000"),
    )


def test_narrow_integers_do_not_wrap_and_the_function_cannot_change_the_grid():
    def payoff(player, a):
        (own,) = a
        own -= 300
        return own

    game = nf.DenseGame.from_function(payoff, actions=[np.array([1, 200], np.uint8)])
    assert game.to_array().tolist() == [[-299, -100]]
    assert game.action_values[0].tolist() == [1, 200]


def test_a_game_without_values_has_its_labels_or_positions():
    assert nf.games.chicken().action_values[0].tolist() == ["Swerve", "Straight"]
    assert nf.DenseGame([[5, 6]]).action_values[0].tolist() == [0, 1]
    assert nf.undominated([[5, 6]]).action_values[0].tolist() == [1]


@pytest.mark.parametrize(
    ("payoff", "actions", "error", "message"),
    [
        (cournot, [1, 2, 3], TypeError, r"actions=\[values\] \* players"),
        (cournot, [[1], []], ValueError, r"actions\[1\] is empty"),
        (cournot, [], ValueError, "expected 1 to 31 players"),
        (cournot, [[1, np.nan], [1]], ValueError, "got nan"),
        (cournot, [range(1000)] * 6, ValueError, "memory"),
        (None, [[1]], TypeError, "expected a function"),
        (lambda i, a: None, [[1]], TypeError, "expected real numbers"),
        (lambda i, a: np.ones((2, 3, 2)), [range(3), range(2)], ValueError, "payoffs alone"),
        (lambda i, a: max(a), [range(3), range(2)], ValueError, "np.maximum"),
        (lambda i, a: np.max(a, axis=0), [range(3), range(2)], ValueError, "broadcast_arrays"),
        (lambda i, a: np.where(a[1] > 1, np.inf, a[0]), [[5], [1, 2.5]], ValueError, r"\(5, 2.5\)"),
    ],
)
def test_mistakes_are_named(payoff, actions, error, message):
    with pytest.raises(error, match=message):
        nf.DenseGame.from_function(payoff, actions=actions)
