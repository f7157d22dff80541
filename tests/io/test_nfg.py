import io
import math
from fractions import Fraction

import numpy as np
import pytest

import nashfast as nf
from nashfast import _core
from nashfast.io import Notice

from support.files import written

HEADER = 'NFG 1 R "title" { "Row" "Column" } { 3 2 }\n'
PAYOFFS = "1 7 2 8 3 9\n4 10 5 11 6 12\n"
EXPECTED = [[[1, 4], [2, 5], [3, 6]], [[7, 10], [8, 11], [9, 12]]]
OUTCOMES = """NFG 1 D "a \\"title\\"
of two lines" { "Row" "Col\\"umn" } { { "a" "" "a" } { "x" "y" } } "comment"
{ { "first" 1, -1/4 } { "" +2.5 8E-2 } }
1 0 2 2 0 1
"""


def read(text, format="nfg"):
    return nf.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), format)


def test_the_first_players_action_changes_fastest():
    game = read(HEADER + PAYOFFS)
    assert game.to_array().tolist() == EXPECTED
    assert game.player_labels == ("Row", "Column")


def test_gam_has_one_block_for_each_player():
    text = "2\n3 2\n\n1 2 3 4 5 6\n7 8 9 10 11 12\n"
    assert read(text, "gam").to_array().tolist() == EXPECTED
    assert written(EXPECTED, "gam").decode() == text


def test_the_outcome_form():
    game = read(OUTCOMES)
    assert game.to_array().tolist() == [
        [[1, 2.5], [0, 0], [2.5, 1]],
        [[-0.25, 0.08], [0, 0], [0.08, -0.25]],
    ]
    assert game.player_labels == ("Row", 'Col"umn')
    assert game.action_labels == (("a", "", "a"), ("x", "y"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_change_nothing(encoding):
    game = read((HEADER.replace("Row", "Café") + PAYOFFS).replace("\n", "\r\n").encode(encoding))
    assert (game.to_array().tolist(), game.player_labels[0]) == (EXPECTED, "Café")


@pytest.mark.parametrize("shape", [(1,), (4,), (1, 1), (3, 1, 2), (41, 37, 29), (2,) * 7])
@pytest.mark.parametrize(
    ("format", "options"), [("nfg", {}), ("nfg", {"outcomes": True}), ("gam", {})]
)
def test_a_round_trip_keeps_every_bit(shape, format, options):
    rng = np.random.default_rng(0)
    size = (len(shape), *shape)
    payoffs = rng.standard_normal(size) * 10.0 ** rng.integers(-320, 299, size)
    text = written(payoffs, format, **options)
    assert b"+" not in text
    assert np.array_equal(read(text, format).to_array(), payoffs)


def test_a_long_list_is_placed_as_numpy_places_it():
    values = np.arange(3 * 50 * 40 * 30)
    text = 'NFG 1 R "" { "" "" "" } { 50 40 30 } ' + " ".join(map(str, values))
    assert np.array_equal(read(text).to_array(), values.reshape((3, 50, 40, 30), order="F"))


@pytest.mark.parametrize("last", [101, -127, 128, 0.5])
@pytest.mark.parametrize(("format", "outcomes"), [("nfg", False), ("nfg", True), ("gam", False)])
def test_a_long_list_of_small_integers_may_end_in_any_number(last, format, outcomes):
    payoffs = np.random.default_rng(0).integers(100, 128, (3, 40, 45, 50)).astype(float)
    payoffs[-1, -1, -1, -1] = last
    stream = io.BytesIO()
    nf.write(payoffs, stream, format, outcomes=outcomes)
    game = nf.read(io.BytesIO(stream.getvalue()), format)
    assert np.array_equal(game.to_array(), payoffs)
    assert (game._pickle_state()["payoffs"].itemsize == 1) == (last in (101, -127))


def test_payoffs_with_a_large_common_part_are_written_whole():
    payoffs = 1e12 + np.array(EXPECTED) / 8
    assert np.array_equal(read(written(payoffs)).to_array(), payoffs)


def test_numbers_are_rounded_as_python_rounds_them():
    rng = np.random.default_rng(1)

    def digits(most):
        return "".join(map(str, rng.integers(0, 10, rng.integers(1, most))))

    texts = [f"-{digits(22)}.{digits(22)}e{rng.integers(-40, 40)}" for _ in range(1500)]
    texts += [f"{digits(9)}.{digits(9)}" for _ in range(1500)]
    texts += [f"{digits(40)}/1{digits(40)}" for _ in range(1500)]
    texts += [f"{10**400 + 1}/{3 * 10**399}", "5e-324", "1e300", "0/" + "7" * 30, "1.", ".5"]
    assert _core.parse_numbers(texts).tolist() == [float(Fraction(text)) for text in texts]


@pytest.mark.parametrize(
    "text", ["", ".", "-", "1e", "e5", "1/", "/2", "--1", "0x10", "1_0", "1/-2"]
)
def test_what_is_not_a_number(text):
    assert math.isnan(_core.parse_numbers([text])[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "line 1: this is not an .nfg file"),
        ('EFG 2 R "" { "1" }', "extensive-form.*Gambit can convert"),
        ("#AGG\n2\n", "action-graph.*Gambit can convert"),
        (HEADER + PAYOFFS[:-4], "line 3: the file is cut off: it ends after 11 of the 12 payoffs"),
        (HEADER + PAYOFFS + "13", "line 4: .*no more than the 12 payoffs.*'13'"),
        (HEADER + PAYOFFS.replace("5", "nan"), "line 3: expected a payoff.*'nan'"),
        (HEADER + PAYOFFS.replace("5", "1,5"), "line 3: expected a payoff, found ','"),
        (HEADER + PAYOFFS.replace("5", "1/0"), "line 3: '1/0' divides by zero"),
        (HEADER + PAYOFFS.replace("5", "1e999999999"), "line 3: '1e999999999' is out of range"),
        (HEADER + PAYOFFS.replace("5", "1e-400"), "out of range"),
        (HEADER + "0" * 10**6, "out of range"),
        (HEADER.replace("3 2", "3"), "for each of the 2 players"),
        (HEADER.replace("3 2", "3 2 2"), "for each of the 2 players"),
        (HEADER.replace("3 2", "3 0"), "number of actions from 1"),
        (HEADER.replace("3 2", "1000000000 1000000000") + "1", r"2e\+18 payoffs is too large"),
        (OUTCOMES.replace("0 1\n", "0 3\n"), "line 4: expected an outcome number from 0 to 2"),
        (OUTCOMES.replace("1, -1/4", "1"), "line 3: expected a payoff for each player"),
        (OUTCOMES.replace("1, -1/4", "1 2 3"), "line 3: expected '}'"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_faulty_file_is_refused_with_the_cause_and_the_place(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_file_cut_off_anywhere_is_refused():
    for length in range(len("NFG 1 D"), len(OUTCOMES.rstrip())):
        text = OUTCOMES[:length]
        inside_a_number = text.endswith(("-", "/", "+", "E"))
        with pytest.raises(ValueError, match="line" if inside_a_number else "cut off"):
            read(text)


AWKWARD = ["café", "cafe", " a  b ", "a\nb", "中", 'say "no"', "a\\b", "a\\", '\\"']
ACCEPTED = ["cafe_2", "cafe", "a b", "a b_2", "U+4E2D", 'say "no"', "a\\b", "a/", '/"']


def awkward_file(**options):
    payoffs = np.random.default_rng(2).standard_normal((3, 9, 2, 3)) * [1e-30, 1, 1e30]
    game = nf.DenseGame(payoffs, action_labels=[AWKWARD, ["x", "y"], [1, 2, 3]])
    with pytest.warns(Notice, match="'café' as 'cafe_2'"):
        return payoffs, written(game, **options)


def test_labels_that_gambit_refuses_are_changed_with_a_notice():
    assert list(read(awkward_file()[1]).action_labels[0]) == ACCEPTED


@pytest.mark.parametrize("outcomes", [False, True])
def test_gambit_reads_what_we_write(outcomes):
    gambit = pytest.importorskip("pygambit")
    payoffs, text = awkward_file(outcomes=outcomes)
    game = gambit.read_nfg(io.BytesIO(text))
    assert np.array_equal(np.array(game.to_arrays(), dtype=float), payoffs)
    assert list(nf.as_game(game).action_labels[0]) == ACCEPTED
    unlabelled = gambit.read_nfg(io.BytesIO(written(EXPECTED, outcomes=outcomes)))
    assert np.array(unlabelled.to_arrays(), dtype=float).tolist() == EXPECTED
