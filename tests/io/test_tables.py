import io
import itertools
import warnings

import numpy as np
import pytest

import nashfast as nf
from nashfast.io import Notice

pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

LABELS = (("buy", "pass"), ("cheap", "fair", "dear"))
PAYOFFS = [[[2.5, 1, -3], [0, 0.75, 4]], [[-1, 2, 6], [0.5, 7, -8]]]
ROWS = [
    (a, b, f"{PAYOFFS[0][i][j]:g}", f"{PAYOFFS[1][i][j]:g}")
    for i, a in enumerate(LABELS[0])
    for j, b in enumerate(LABELS[1])
]
HEADER = "Buyer,Seller,Buyer payoff,Seller payoff"


def long(header=HEADER, order=range(4), rows=ROWS):
    return "\n".join([header, *(",".join(row[k] for k in order) for row in rows)]) + "\n"


def grid(cell='"{}, {}"', separator=",", corner=""):
    lines = [[corner, *LABELS[1]]]
    lines += [[a, *(cell.format(*row[2:]) for row in ROWS if row[0] == a)] for a in LABELS[0]]
    return "".join(separator.join(line) + "\n" for line in lines)


def read(text, format="csv", **options):
    return nf.read(
        io.BytesIO(text if isinstance(text, bytes) else text.encode()), format, **options
    )


def assert_is_the_game(game):
    assert (game.to_array().tolist(), game.action_labels) == (PAYOFFS, LABELS)


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAME = {
    "long": long(),
    "tabs": long().replace(",", "\t"),
    "semicolons": long().replace(",", ";"),
    "decimal commas": european(long()),
    "old Mac line ends": long().replace("\n", "\r"),
    "no last line end": long().rstrip(),
    "titles": "A market\nRun 7, 2024\n\n" + long(),
    "a title as wide as the table": "Buyers, sellers, prices, and more\n" + long(),
    "a separator hint": "sep=;\n" + european(long()),
    "blank rows": long().replace("\n", "\n\n,,,\n  \n"),
    "spaces": long().replace(",", " ,\u00a0 "),
    "quotes": '"' + long().replace(",", '","').replace("\n", '"\n"')[:-1],
    "indented": "".join(f",{line},\n" for line in long().splitlines()),
    "a pandas index": "".join(
        f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(long().splitlines())
    ),
    "a typographic minus": long().replace("-", "−"),
    "fractions": long().replace("2.5", "5/2").replace("0.75", "3/4"),
    "money and percentages": long().replace("2.5", "$2.50").replace("0.75", "75%"),
    "columns by position": long("B,S,x,y"),
    "payoffs first": long("y,x,B,S", (2, 3, 0, 1)),
    "mixed columns": long("payoff_SELLER,Buyer,BuyerPayoff, seller", (3, 0, 2, 1)),
    "numbered columns": long("u2,action2,u1,action1", (3, 1, 2, 0)),
    "one-letter players": long("A,U,u_U,u_A", (0, 1, 3, 2)),
    "other words": long("Buyer,Seller,Seller surplus,Buyer surplus", (0, 1, 3, 2)),
    "other words, numbered": long("bid 1,ask 2,gain 2,gain 1", (0, 1, 3, 2)),
    "abbreviations": long("Row,Column,u_col,u_row", (0, 1, 3, 2)),
    "run together": long("BUYER,SELLER,SELLERPAYOFF,BUYERPAYOFF", (0, 1, 3, 2)),
    "grid": grid(),
    "grid with a title": "A market, 2024\n\n" + grid(),
    "grid with a corner": grid(corner="market"),
    "grid with blank rows": grid().replace("\n", "\n\n"),
    "grid in brackets": grid('"({}, {})"'),
    "grid in brackets, without quotes": grid("({}, {})"),
    "grid without spaces": grid('"{},{}"'),
    "grid with slashes": grid("{}/{}"),
    "grid with slashes and a corner": grid("{}/{}", corner="market"),
    "grid with semicolons": grid("{}; {}"),
    "grid between semicolons": grid("{}, {}", ";"),
    "grid between tabs": grid("{}, {}", "\t"),
    "grid with decimal commas": grid("{}, {}", ";").replace(".", ","),
    "grid with slashes and decimal commas": grid("{}/{}", ";").replace(".", ","),
    "grid of fractions": grid().replace("2.5", "5/2"),
    "grid in mixed styles": grid().replace('"1, 2"', "1/2").replace('"4, -8"', "4; -8"),
    "grid as in a textbook": ",,Seller\n,"
    + grid().replace("\nbuy", "\nBuyer,buy").replace("\npass", "\n,pass"),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_how_a_table_is_saved_changes_nothing(text):
    assert_is_the_game(read(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_change_nothing(encoding):
    game = read(long().replace("Buyer", "Käufer €").replace("\n", "\r\n").encode(encoding))
    assert_is_the_game(game)
    assert game.player_labels == ("Käufer €", "Seller")


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_the_order_of_rows_and_columns_changes_nothing(order):
    rows = [ROWS[k] for k in np.random.default_rng(order).permutation(6)]
    game = read(long(",".join(HEADER.split(",")[k] for k in order), order, rows))
    players = [game.player_labels.index(name) for name in ("Buyer", "Seller")]
    for row in ROWS:
        joint = [game.action_labels[k].index(row[own]) for k, own in enumerate(players)]
        assert game.payoffs([joint])[0, players].tolist() == [float(u) for u in row[2:]]


def test_labels_stay_text():
    game = read("A,payoff\n01,1\n1,2\nNA,3\n1e3,4\n")
    assert game.action_labels == (("01", "1", "NA", "1e3"),)


def test_invisible_differences_in_labels_are_dropped():
    assert read("A,payoff\ncafe\u0301\u00a0noir,1\n").action_labels == (("café noir",),)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (long("Buyer,Seller,Buyer cost,Seller cost"), "maximise 'Buyer cost'"),
        (',x\nu,"1, 2"\n\n' + grid(), "left out line 2"),
    ],
)
def test_what_may_not_be_meant_gets_a_notice(text, notice):
    with pytest.warns(Notice, match=notice):
        assert_is_the_game(read(text))


def test_a_row_of_totals_gets_a_notice():
    with pytest.warns(Notice, match="'Total' was read as an action"):
        read(grid().replace("pass", "Total"))


def test_tuples_as_actions():
    text = 'A,B,x,y\n"(0, 1)","(1, 0)",1,2\n"(1, 0)","(1, 0)",3,4\n'
    assert read(text).to_array().tolist() == [[[1], [3]], [[2], [4]]]
    text = 'A,B,payoffs\n"(0, 1)","(1, 0)","1, 2"\n"(0, 1)","(0, 1)","3, 4"\n'
    assert read(text).to_array().tolist() == [[[1, 3]], [[2, 4]]]


def test_numbers_as_actions():
    text = "p1;p2;x;y\n" + "".join(f"0,{a};0,{b};{a},5;{b},25\n" for a in (1, 2) for b in (3, 4))
    assert read(text).to_array().tolist() == [[[1.5, 1.5], [2.5, 2.5]], [[3.25, 4.25]] * 2]


def test_repeated_rows_are_averaged_with_a_notice():
    with pytest.warns(Notice, match=r"averaged .*\(buy, cheap\)") as caught:
        game = read(long(rows=[("buy", "cheap", "1", "0"), *ROWS, ("buy", "cheap", "4", "-2")]))
    assert_is_the_game(game)
    assert caught[0].filename == __file__


def test_case_is_ignored_unless_it_tells_actions_apart():
    with pytest.warns(Notice, match="'PASS'"):
        assert_is_the_game(read(long().replace("pass,dear", "PASS,dear")))
    text = long().replace("pass", "BUY")
    assert read(text).action_labels[0] == ("buy", "BUY")
    with pytest.raises(ValueError, match=r"\(BUY, dear\) is missing"):
        read(text.replace("BUY,dear,4,-8\n", ""))


def test_other_columns_are_left_out_only_if_they_tell_no_rows_apart():
    with pytest.warns(Notice, match="'seed'"):
        assert_is_the_game(read(long(HEADER + ",seed", range(5), [(*row, "1") for row in ROWS])))
    text = long(HEADER + ",seed", range(5), [(*row, seed) for row in ROWS for seed in "12"])
    with pytest.raises(ValueError, match=r"'seed'.*actions="):
        read(text)
    with pytest.warns(Notice, match="averaged"):
        game = read(text, actions=["buyer", "Seller"], payoffs=["Buyer payoff", "Seller payoff"])
    assert_is_the_game(game)


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ['"1,000"', "2.5"], [1000, 2.5]),
        (",", ['"1,000"', '"2,5"'], [1, 2.5]),
        (",", ['"1,000"', '"1,000,000"'], [1e3, 1e6]),
        (",", ["1.000", "2"], [1, 2]),
        (";", ["1.000", "2,5"], [1000, 2.5]),
        (";", ["1.000", "0.125"], [1, 0.125]),
        (";", ["1,000", "1.234,5"], [1, 1234.5]),
        (";", ["1\u00a0000,5", "1'000"], [1000.5, 1000]),
        (",", ['"1,000"', "2"], "line 2 may be 1000 or 1,"),
        (";", ["1.000", "2"], "line 2 may be 1 or 1000,"),
        (";", ["1.000", "1,000"], "may be"),
        (";", ["1.5", "2,5"], "line 2 has a decimal point, but '2,5' on line 3"),
    ],
)
def test_the_rest_of_the_file_decides_the_decimal_mark(separator, cells, values):
    text = "A|A payoff\nx|{}\ny|{}\n".format(*cells).replace("|", separator)
    if isinstance(values, str):
        with pytest.raises(ValueError, match=values):
            read(text)
    else:
        assert read(text).to_array().tolist() == [values]


def test_the_caller_can_give_the_decimal_mark():
    text = "A\tA payoff\nx\t1.000\n"
    assert [read(text, decimal=mark).bounds[0] for mark in ".,"] == [1, 1000]
    with pytest.warns(Notice, match="decimal point"):
        assert read(text).bounds[0] == 1


def test_one_number_a_cell():
    text = ",dove,hawk\nhawk,3/1,-2\ndove,1,0\n"
    assert read(text, zero_sum=True).to_array().tolist() == [[[3, -2], [1, 0]], [[-3, 2], [-1, 0]]]
    game = read(text, symmetric=True)
    assert game.to_array().tolist() == [[[-2, 3], [0, 1]], [[-2, 0], [3, 1]]]
    assert game.action_labels == (("hawk", "dove"),) * 2


STACK = 'in,l,r\nu,"1, 2, 3","4, 5, 6"\n\nout,r,l\nu,"10, 11, 12","7, 8, 9"\n'


@pytest.mark.parametrize(
    "text",
    [
        STACK,
        STACK.replace("\n\n", "\n"),
        STACK.replace(", ", "/"),
        STACK.replace("in,", "in\n,").replace("out,", "out\n,"),
    ],
)
def test_stacked_grids_are_three_players(text):
    game = read(text)
    assert game.to_array().tolist() == [
        [[[1, 7], [4, 10]]],
        [[[2, 8], [5, 11]]],
        [[[3, 9], [6, 12]]],
    ]
    assert game.action_labels == (("u",), ("l", "r"), ("in", "out"))


REFUSED = [
    ("", {}, "empty"),
    ("just words\n", {}, "no table"),
    (HEADER, {}, "no rows"),
    (long(rows=ROWS[:-1]), {}, r"the joint action \(pass, dear\) is missing"),
    (long(rows=[ROWS[0], ROWS[4], ROWS[5]]), {}, r"3 of the 6 .*: \(buy, fair\), \(buy, dear\)"),
    (long().replace("0.75", ""), {}, "line 6 has no payoff for Buyer"),
    (long()[:-4], {}, "line 7 has no payoff for Seller"),
    (long().replace("0.75", "n/a"), {}, "line 6: the payoff for Buyer is 'n/a'"),
    (long().replace("0.75", "NaN"), {}, "line 6: .*not a finite number"),
    (long().replace("0.75", "1e999999999"), {}, "line 6: .*out of range"),
    (long().replace("0.75", "2²"), {}, "line 6"),
    (long().replace("0.75", '"7"5'), {}, "line 6"),
    (long().replace("0.75", '"7'), {}, "line 6: .*cut off"),
    (long().replace("0.75", "0,75"), {}, "line 6 has more cells"),
    (long() + "Total,,5.25,6.5\n", {}, "line 8 has no action for Seller"),
    (long().partition("\n")[2], {}, "add a header"),
    (long("Buyer,Seller,u2,u1"), {}, "whose payoffs"),
    (long("Buyer,Seller,seed,payoff"), {}, "actions="),
    (long("a1,a2,u0,u1"), {}, "whose payoffs"),
    (long("action_0,action_1,payoff_1,payoff_2"), {}, "whose payoffs"),
    (long("player1,player2,payoff_col,payoff_row"), {}, "whose payoffs"),
    (long("Buyer,Seller,payoff B,payoff A").replace("Buyer", "Client"), {}, "whose payoffs"),
    (long("row,col,mean,std"), {}, "actions="),
    (long("row,col,seed,score"), {}, "actions="),
    (long("row,col,player,value"), {}, "actions="),
    (long("A,B,A payoff,A payoff std"), {}, "actions="),
    ("q1,v1,q2,v2\n0,1,0,-1\n0,-1,1,1\n1,-1,0,1\n1,1,1,-1\n", {}, "actions="),
    (",l,r\nu,3,1,0,0\nd,1,2,4,4\n", {}, "line 2 has more cells .* in one cell"),
    (",l,,r,\nu,3,1,0,0\nd,1,2,4,4\n", {}, "line 2 has more cells .* in one cell"),
    (long("Buyer,Buyer payoff,Seller payoff", (0, 2, 3)), {}, "'Seller payoff'"),
    (long("Buyer,Seller,Buyer payoff", range(3)), {}, "'Seller'"),
    (long(), {"actions": ["Buyer"]}, "both"),
    (long(), {"actions": ["Buyer"], "payoffs": ["gain"]}, "no columns are named 'gain'"),
    (long(), {"sheet": "a"}, "does not apply"),
    (grid("{}"), {}, "one number a cell"),
    (grid("{}", corner="market"), {}, "one number a cell"),
    (european(grid("{}")), {}, "one number a cell|inside a number|expected 2 payoffs"),
    (",0,1\n0,1,-1\n1,-1,1\n", {}, "one number a cell"),
    ("L,R\n1,2\n3,4\n", {}, "one number a cell"),
    ("row,a,b,c\nx,0,1,2\ny,0,3,4\n", {}, "one number a cell"),
    (";l;r\nu;1,5;2,5\nd;0,5;3,5\n", {}, "inside a number"),
    (',l,r\nu,"1,000","2,500"\n', {}, "inside a number"),
    (";l;r\nu;1,5/2;3/4,5\n", {}, "inside a number"),
    (";l;r\nu;1,5, 2;3,5\n", {}, r"line 2 \(column r\): expected 2 payoffs"),
    (',l,r\nu,"1/2, 3",1/2\n', {}, r"line 2 \(column r\): expected 2 payoffs"),
    (grid().replace('"1, 2"', ""), {}, r"line 2 \(column fair\) has no payoffs"),
    (grid().replace('"1, 2"', "01-Feb"), {}, "date"),
    (grid().replace("fair", "dear"), {}, "2 columns for 'dear'"),
    (grid().replace("fair", ""), {}, "actions should be|no action"),
    (grid().replace('"', ""), {}, "more cells|no table|header|actions="),
    ('l,r\n"1, 2","3, 4"\n"5, 6","7, 8"\n', {}, "actions should be"),
    (grid(), {"zero_sum": True}, "one number a cell"),
    (grid("{}"), {"symmetric": True}, "same actions"),
    (grid("{}"), {"symmetric": True, "zero_sum": True}, "one or the other"),
    (STACK.partition("\n\n")[0], {}, "a grid for each action of the third"),
    (STACK.replace("out,r", "out,m"), {}, "line 4 starts a grid with the columns"),
    (grid('"{}, {}",ok').replace("cheap,fair,dear", "a,b,c,d,e,f"), {}, r"line 2 \(column b\)"),
    ("A,B,A payoff,C payoff\nx,x,1,2\ny,y,3,4\n", {}, "missing"),
    (STACK.replace("out", "in"), {}, "different action of the third"),
    (STACK + 'd,"0, 0, 0","0, 0, 0"\n', {}, r"missing: \(d, l, in\)"),
    (grid() + "\n" + grid(corner="again"), {}, "several grids"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED, ids=range(len(REFUSED)))
def test_what_is_faulty_or_ambiguous_is_refused(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


AWKWARD = [
    *("=1+1", "@a", "-x", "+1", "01", "1e3", "1/2", "TRUE", "NA", "'=b", "'", "Mar-1", '="1"'),
    *("a,b", "a;b", "a\tb", 'a"b', "a\nb", "a", "A", "é中", "(1, 2)", "1,5", "#", "7", "sep=;"),
]


@pytest.mark.parametrize("format", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("as_grid", [False, True])
def test_any_labels_survive_a_round_trip(format, as_grid):
    pytest.importorskip("openpyxl")
    rng = np.random.default_rng(list(format.encode()))
    for _ in range(12 if format == "xlsx" else 70):
        shape = (
            rng.integers(2, 4, rng.integers(2, 4))
            if as_grid
            else rng.integers(1, 4, rng.integers(1, 4))
        )
        size = (len(shape), *shape)
        game = nf.DenseGame(
            (rng.standard_normal(size) * 10.0 ** rng.integers(0, 4)).round(rng.choice([0, 3, 17])),
            player_labels=rng.choice([*AWKWARD, "payoff", "a payoff"], len(shape), replace=False),
            action_labels=[rng.choice(AWKWARD, m, replace=False) for m in shape],
        )
        stream = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "this grid has no place")
            nf.write(game, stream, format, grid=as_grid)
        again = read(stream.getvalue(), format)
        assert np.array_equal(again.to_array(), game.to_array())
        assert again.action_labels == game.action_labels
        assert as_grid or again.player_labels == game.player_labels


def test_a_spreadsheet_cannot_run_or_rewrite_the_labels_that_we_write():
    stream = io.StringIO()
    labels = ["=1+1", "01", "1/2", "Mar-1", "true", "march", "-1", "0.5"]
    nf.write(nf.DenseGame([np.zeros(8)], action_labels=[labels]), stream, "csv")
    cells = [line.split(",")[0] for line in stream.getvalue().splitlines()[1:]]
    assert cells == ["'=1+1", "'01", "'1/2", "'Mar-1", "'true", "march", "-1", "0.5"]


def test_labels_that_a_table_cannot_tell_apart_are_changed_with_a_notice():
    stream = io.BytesIO()
    with pytest.warns(Notice, match="'a' as 'a_2'"):
        nf.write(nf.DenseGame([[1, 2, 3, 4]], action_labels=[["a", "a", "", " b"]]), stream, "csv")
    assert read(stream.getvalue()).action_labels == (("a", "a_2", "2", "b"),)
