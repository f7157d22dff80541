"""Cells in nested lists, dictionaries, and gameanalysis's games without profiles."""

import itertools
import json

import numpy as np
import pytest

import nashfast as nf
from nashfast.io import Notice

from support.tables import load

pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

CELLS = [[(3, 3), (0, 5)], [(5, 0), (1, 1)]]
DILEMMA = [[[3, 0], [5, 1]], [[3, 5], [0, 1]]]


def test_cells_are_taken_as_such_where_nothing_else_fits():
    assert nf.DenseGame.from_cells(CELLS).to_array().tolist() == DILEMMA
    taller = [*CELLS, [(7, 8), (9, 6)]]
    assert nf.DenseGame(taller).to_array()[:, 2].tolist() == [[7, 9], [8, 6]]
    with pytest.warns(Notice, match="from_cells"):
        assert np.array_equal(nf.DenseGame(CELLS).to_array(), CELLS)
    matrices = [[(1, 2, 3), (4, 5, 6)]] * 2
    assert np.array_equal(nf.DenseGame(matrices).to_array(), matrices)
    with pytest.raises(ValueError, match="from_cells"):
        nf.DenseGame(np.array(taller).tolist())
    with pytest.raises(ValueError, match="every player's payoff in each cell"):
        nf.DenseGame.from_cells(matrices)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", '"({}, {})","({}, {})"'),
        (",0\n", '"({}, {})","{}, {}"'),
        ("profile,payoffs\n", "({}, {}),({}, {})"),
        ("strategies,u\n", '"{},{}","{},{}"'),
    ],
)
def test_joint_actions_in_one_column_are_no_grid(header, row):
    lines = (row.format("CD"[i], "CD"[j], *CELLS[i][j]) for i, j in np.ndindex(2, 2))
    assert load(header + "\n".join(lines)).to_array().tolist() == DILEMMA


def test_a_last_level_of_keys_names_the_players():
    nested = {
        a: {b: dict(zip(["Ann", "Bob"], CELLS[i][j], strict=True)) for j, b in enumerate("CD")}
        for i, a in enumerate("CD")
    }
    with pytest.warns(Notice, match="'Ann', 'Bob', in that order"):
        game = nf.as_game(nested)
    assert (game.to_array().tolist(), game.player_labels) == (DILEMMA, ("Ann", "Bob"))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({}, "expected a dictionary"),
        ({"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 4}}, "zero_sum=True"),
        ({("a", "x"): (1, 2), ("b", "y"): (3, 4)}, r"row 'a' \(column y\) has no payoffs"),
        ({("a", "x", "i"): (1, 2)}, "expected 3 payoffs"),
        ({("a", "x"): (1, 2), ("b",): (3, 4)}, "not equally many"),
        ({(0, 1): np.eye(2)}, "PolymatrixGame"),
        ("# Actions: 2 2\n[1 1] : [ 0 1 ]\n[2 1] : [ 2 3 ]\n", "may be cut off"),
        ("[1 1] : [ 0 1 ]\n[2 2] : [ 2 3 ]\n", r"missing: \(1, 2\)"),
        ("2 3\n\n1 2 3\n4 5 6\n\n1 2 3\n", "but 9 numbers follow"),
    ],
)
def test_what_is_faulty_is_refused(source, message):
    with pytest.raises(ValueError, match=message):
        load(source)


def test_a_matrix_game_of_gameanalysis():
    payoffs = {
        a: {b: {"r1": CELLS[i][j][1], "r0": CELLS[i][j][0]} for j, b in [(1, "y"), (0, "x")]}
        for i, a in enumerate("ab")
    }
    head = {"players": {"r1": 1, "r0": 1}, "strategies": {"r0": ["b", "a"], "r1": ["x", "y"]}}
    game = load(json.dumps({**head, "payoffs": payoffs, "type": "matrix.1"}))
    assert (game.to_array().tolist(), game.action_labels) == (DILEMMA, (("a", "b"), ("x", "y")))
    with pytest.raises(ValueError, match=r"'canon.1' cannot be read"):
        load(json.dumps({**head, "type": "canon.1"}))


def test_an_action_graph_game_of_gameanalysis():
    """One function is the square of those on a or x, and the other is 7 if both p take b."""
    squares = [{"p": i, "q": j, "value": (i + j) ** 2} for i in range(3) for j in range(2)]
    document = {
        "type": "aggfn.3",
        "players": {"p": 2, "q": 1},
        "strategies": {"p": ["a", "b"], "q": ["x", "y"]},
        "function_inputs": [{"p": ["a"], "q": ["x"]}, {"p": ["b"]}],
        "action_weights": [{"p": {"a": -1}, "q": {"x": 2, "y": 3}}, {"p": {"b": 1}}],
        "function_tables": [squares[1:], [{"p": 2, "q": 0, "value": 7}]],
        "offsets": {"q": {"y": 0.5}},
    }
    game = load(json.dumps(document))
    assert game.counts == (2, 1)
    for joint in itertools.product(range(2), repeat=3):
        square, both = joint.count(0) ** 2, 7 * (joint[:2] == (1, 1))
        expected = [(-square, both)[a] for a in joint[:2]]
        expected.append((2 * square, 3 * square + 0.5)[joint[2]])
        assert game.payoffs([joint])[0].tolist() == expected
