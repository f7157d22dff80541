"""How games and results print, and show in a notebook."""

from xml.etree import ElementTree

import numpy as np
import pytest

import nashfast as nf

HOSTILE = ["<script>alert(1)</script>", 'a & "b"\n\x1b[2J']


def html(shown):
    return ElementTree.fromstring(shown._repr_html_())


def marked(shown):
    return ["".join(mark.itertext()) for mark in html(shown).iter("b")]


def test_a_small_game_prints_as_in_a_textbook():
    assert str(nf.games.prisoners_dilemma()).splitlines() == [
        "Row \\ Column  Cooperate  Defect",
        "Cooperate        -1, -1   -3, 0",
        "Defect            0, -3  -2, -2",
    ]


def test_a_third_player_picks_the_matrix():
    lines = str(nf.DenseGame(np.arange(24).reshape(3, 2, 2, 2))).splitlines()
    assert [lines[0], lines[5]] == ["Player 2 plays 0", "Player 2 plays 1"]
    assert lines[8] == "1                    5, 13, 21  7, 15, 23"


def test_one_player_has_a_column():
    assert str(nf.DenseGame([[0.5, 1 / 3]])).split()[2:] == ["payoff", "0", "0.5", "1", "0.3333"]


def test_payoffs_that_differ_print_differently():
    text = str(nf.DenseGame([[1e9 + 0.25, 1e9 + 0.5, 0.1 + 0.2, 1 / 3, 1 / 3 + 1e-7]]))
    assert len(set(text.split()[4::2])) == 5
    assert " 0.3\n" in text


def test_a_ruinous_payoff_hides_no_other():
    assert str(nf.DenseGame([[-1e300, 1 / 3]])).split()[4::2] == ["-1e+300", "0.3333"]


def test_best_replies_are_marked_with_their_ties():
    game = nf.DenseGame([[[1, 2], [3, 2]], [[5, 6], [0.1 + 0.2, 0.3]]])
    assert marked(game) == ["2", "6", "3", "0.3", "2", "0.3"]


def test_a_symmetric_game_prints_as_its_table():
    assert str(nf.SymmetricGame.from_dense(nf.games.chicken())).endswith("1, -1    -3, -3")


@pytest.mark.parametrize(
    "game",
    [
        lambda: nf.games.covariant(2, 300, rng=0),
        lambda: nf.games.blotto(3, 10, 3),
        lambda: nf.SparseGame([10] * 300, [], []),
        lambda: nf.SimulatorGame(pytest.fail, (2, 2)),
    ],
)
def test_a_large_game_or_a_simulator_prints_as_a_summary(game):
    lines = str(game := game()).splitlines()
    assert lines[0] == repr(game)
    assert len(lines) <= 15
    assert len(list(html(game).iter("tr"))) == 1 + min(len(game.shape), 12)


@pytest.mark.parametrize("result", [lambda game: game, nf.solve, nf.correlated, nf.rate])
def test_labels_stay_text(result):
    labels = {"player_labels": HOSTILE, "action_labels": [HOSTILE] * 2}
    shown = result(nf.DenseGame.zero_sum([[0, 1], [-1, 0]], **labels))
    root = html(shown)
    assert not list(root.iter("script"))
    assert HOSTILE[0] in "".join(root.itertext())
    assert "\x1b" not in str(shown)


def test_wide_characters_line_up():
    lines = str(nf.DenseGame([[1, 2]], player_labels=["I"], action_labels=[["石", "ab"]]))
    assert lines.splitlines()[1:] == ["石       1", "ab       2"]


def test_the_best_rated_are_marked():
    labels = [["weak", "strong"]] * 2
    assert marked(nf.rate(nf.DenseGame.zero_sum([[0, -1], [1, 0]], action_labels=labels))) == [
        "strong"
    ]
