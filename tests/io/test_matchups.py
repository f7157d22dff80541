"""Each rule of docs/formats.md for tables of one result a pair, where it applies and where not."""

import json

import numpy as np
import pytest

import nashfast as nf
from nashfast._files.options import Options
from nashfast._interop.sources import load_table
from nashfast.io import Notice

from support.tables import load

pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

RATES = np.array([[0.5, 0.6, 0.2], [0.4, 0.5, 0.9], [0.8, 0.1, 0.5]])
CHART = ",Ash,Elm,Oak\nAsh,0.5,0.6,0.2\nElm,0.4,0.5,0.9\nOak,0.8,0.1,0.5\n"
BLANK = CHART.replace("0.5", "")
ONCE = "tree,rival,win rate\nAsh,Elm,0.6\nAsh,Oak,0.2\nElm,Oak,0.9\n"
WIDE = ",Ash,Elm,Oak,{}\nAsh,0.5,0.6,0.2,{}\nElm,0.4,0.5,0.9,{}\nOak,0.8,0.1,0.5,{}\n"
MEANS = "0.43", "0.6", "0.47"

READ = {
    "no first column or last row": (",Elm,Oak\nAsh,60%,20%\nElm,,90%\n", {}, "3 mirror cells"),
    "a lower triangle": (",Ash,Elm,Oak\nAsh\nElm,40%\nOak,80%,10%\n", {}, "as rates do"),
    "twice the diagonal": (CHART.replace("0.4", "?"), {}, "1 mirror cell, .* twice the diag"),
    "a crosstable": (BLANK.replace(",Ash,Elm,Oak", "Tree,1,2,3"), {}, "the same order"),
    "codes for a header": (BLANK.replace(",Ash,Elm,Oak", ",T1,T2,T3"), {}, "the same order"),
    "abbreviations out of order": (",O,A,E\nAsh,.2,,.6\nElm,.9,.4,\nOak,,.8,.1\n", {}, "abbrev"),
    "labels on top alone": ("Ash,Elm,Oak\n,.6,.2\n.4,,.9\n.8,.1,\n", {}, "no labels down"),
    "a blank diagonal and no header": (BLANK.partition("\n")[2], {}, "no header"),
    "a rank": ("#,Tree,Ash,Elm,Oak\n1,Ash,,.6,.2\n2,Elm,.4,,.9\n3,Oak,.8,.1,\n", {}, "'#'"),
    "labels on the right": (
        "Oak,Elm,Ash,\n.2,.6,-,Ash\n.9,-,.4,Elm\n-,.1,.8,Oak\n",
        {},
        "diagonal",
    ),
    "the header again": (CHART + ",Ash,Elm,Oak\n", {}, "repeats the header"),
    "averages and no header": (WIDE.format("", *MEANS).partition("\n")[2], {}, "their summaries"),
    "totals and no header": (CHART.partition("\n")[2] + "Total,1.7,1.2,1.6\n", {}, "row 'Total'"),
    "a fence": (f"```csv\n{CHART}```\n", {}, None),
    "counts on both sides": (WIDE.format("Games", 9, 8, 7) + "Games,9,8,7\n", {}, "row 'Games'"),
    "a pivot table": (",rate,rate,rate\n" + CHART.replace("\nAsh", "\ntree\nAsh"), {}, None),
    "a footnote": (CHART + "\nSource: our own games\n", {}, "below the table"),
    "margins": (WIDE.format("All", *MEANS) + "All,0.57,0.4,0.53,0.5\n", {}, "summary row 'All'"),
    "games on both sides": (WIDE.format("Total", 90, 80, 70) + "Total,90,80,70,240\n", {}, "Total"),
    "notes with no name": (WIDE.format("", "good", "", "new"), {}, "no name"),
    "no games": (CHART.replace("0.4", "0 (0)").replace("0.6", "0.6 (9)"), {}, "1 mirror"),
    "records": (",Ash,Elm,Oak\nAsh,,5-3-2,1-4\nElm,3-5-2,,18-2\nOak,4-1,2-18,\n", {}, "half a win"),
    "lettered records": (",Elm,Oak\nAsh,5W 2D 3L,1W 4L\nElm,,18W-2L\n", {}, "half a win"),
    "decimal commas": (BLANK.replace(",", ";").replace(".", ","), {}, "diagonal"),
    "repeats by their games": (
        "a,b,win %,games\nAsh,Elm,0.9,10\nAsh,Elm,0.5,30\nAsh,Oak,0.2,5\nElm,Oak,0.9,5\n",
        {},
        "by their games",
    ),
    "a row of totals": (ONCE + "Total,,0.57\n", {}, "summary on line 5"),
    "rows of averages": (ONCE + "Ash,Overall,0.4\nElm,Overall,0.7\n", {}, "'Overall'"),
    "a list with no header": (ONCE.partition("\n")[2], {"total": 1}, "no header"),
    "the opponent first": ("opponent,tree,win%\nElm,Ash,.6\nOak,Ash,.2\nOak,Elm,.9\n", {}, "fill"),
    "rates of draws": ("a,b,win%,draw%\nAsh,Elm,.5,.2\nAsh,Oak,.2,0\nElm,Oak,.8,.2\n", {}, "half"),
    "counts under any name": (
        "a,b,x,y\n"
        + "".join(
            f"{a},{b},{40 + i + j},{RATES[i, j]}\n"
            for i, a in enumerate(["Ash", "Elm", "Oak"])
            for j, b in enumerate(["Ash", "Elm", "Oak"])
        ),
        {},
        "'x' to count games",
    ),
    "pairs in one column": (
        ONCE.replace(",rival", " pair").replace("h,", "h vs ").replace("Elm,O", "Elm vs O"),
        {},
        "fill",
    ),
    "a named column": (
        "a,b,x,y\nAsh,Elm,3,.6\nAsh,Oak,1,.2\nElm,Oak,2,.9\n",
        {"payoffs": ["y"], "total": 1},
        "as given",
    ),
    "a dropped column": (WIDE.format("Foo", 1, 2, 3), {"drop": ["foo"]}, None),
    "a dropped action": (ONCE + "Ash,Yew,0.5\n", {"drop": "Yew"}, "fill"),
    "savetxt": ("# Ash Elm Oak\n0.5 0.6 0.2\n0.4 0.5 0.9\n0.8 0.1 0.5\n", {}, "no labels down"),
    "single spaces": (CHART.replace(",", " "), {}, None),
    "a box": ("+--+\n" + "".join(f"|{x}|\n" for x in CHART.replace(",", "|").split()), {}, None),
    "emphasis": (
        "a|Ash|Elm|Oak\n-|-|-|-\n**Ash**|.5|**.6**|.2\nElm|.4|.5|.9\nOak|.8|.1|.5",
        {},
        None,
    ),
    "labels and a matrix": (
        json.dumps({"n": ["Ash", "Elm", "Oak"], "m": RATES.tolist()}),
        {},
        None,
    ),
    "a dictionary by pair": (
        {("Ash", "Elm"): 0.6, ("Ash", "Oak"): 0.2, ("Elm", "Oak"): 0.9},
        {"total": 1},
        "fill",
    ),
    "a dictionary of records": (
        {
            "Ash": {"Elm": {"wins": 3, "losses": 2}, "Oak": {"wins": 1, "losses": 4}},
            "Elm": {"Oak": {"wins": 9, "losses": 1}},
        },
        {},
        "share of the games",
    ),
}


def read(source, notice, **options):
    if notice is None:
        return load(source, **options)
    with pytest.warns(Notice, match=notice) as caught:
        game = load(source, **options)
    assert len(caught) == 1
    return game


@pytest.mark.parametrize("kind", ["zero_sum", "symmetric"])
@pytest.mark.parametrize(("source", "options", "notice"), READ.values(), ids=READ)
def test_each_rule_gives_the_chart(source, options, notice, kind):
    game = read(source, notice, **options, **{kind: True})
    assert game.action_labels == (("Ash", "Elm", "Oak"),) * 2
    expected = [RATES, -RATES if kind == "zero_sum" else RATES.T]
    assert np.allclose(game.to_array(), expected, rtol=0, atol=1e-15)


REFUSED = [
    (ONCE.replace("Elm,Oak,0.9\n", "Oak,Ash,0.8\nElm,Ash,0.4\n"), {}, "Elm never played Oak"),
    (BLANK.replace("0.9", "-").replace("0.1", "n/a"), {}, "Elm never played Oak"),
    ("a,b,rate,games\nAsh,Elm,.6,9\nAsh,Oak,.2,9\nElm,Oak,0,0\n", {}, "Elm never played Oak"),
    ("a,b,wins,losses\nAsh,Elm,6,4\nAsh,Oak,2,8\nElm,Oak,0,0\n", {}, "Elm never played Oak"),
    (",Elm,Oak\nAsh,6-4,2-8\nElm,,0-0\n", {}, "Elm never played Oak"),
    (ONCE.replace("win rate", "grade"), {}, "give total="),
    (ONCE.replace("0.", ""), {}, "give total="),
    (BLANK.replace("0.4", "0.6"), {}, "give total="),
    (",Ash,Elm,Oak\nAsh,0,60%,20%\nElm,,0,90%\nOak,,,0\n", {}, "give total="),
    (CHART.replace("Elm,0.4,", "Elm,"), {}, "line 3 seems to be shifted|give total="),
    (BLANK.replace("Elm,0.4,,", "Elm,0.4,"), {"total": 1}, "line 3 seems to be shifted"),
    (BLANK.replace("Oak,0.8,", "Oak,"), {"total": 1}, "line 4 seems to be shifted"),
    (WIDE.format("Mean", *MEANS).replace("Elm,0.4,", "Elm,"), {}, "line 3 seems to be shifted"),
    (WIDE.format("Notes", "a", "", "b").replace("Elm,0.4", "Elm,0.4,0.4"), {}, "line 3 seems"),
    (CHART.replace("0.9", "0.9,0.3"), {}, "line 3 has more cells"),
    (CHART[1:], {}, "line 2 has more cells"),
    (ONCE.replace("rate", "rate,games"), {}, "has 4 cells, but no row has more than 3"),
    (WIDE.format("Foo", 1, 2, 3).replace("0.5", ""), {}, "'Foo' on one side only"),
    (",l,r,Mean\nu,1,9,2.5\nd,0,8,7\n", {}, "keep= or drop="),
    ("a,b,winner\nA,B,0\nB,A,1\n", {}, "name it in payoffs="),
    ("a,b,winner\n" + "A,B,A\n" * 4 + "A,B,C\n", {}, "line 6: expected who won"),
    (",l,r\nu,1,\nd,0,8\n", {}, r"line 2 \(column r\) has no payoff"),
    (",A,B\nA,50/50,33/66\nB,66/33,50/50\n", {}, "slash="),
    ("a,b,games,wins,losses\nA,B,10,5,3\n", {}, "10 games, but 8 results"),
    ("a,b,x,y\nA,B,1,2\nB,A,7,9\n", {}, "do not add up"),
    ("a,b,x,y,z\nA,B,1,2,3\n", {}, "payoffs="),
    ("deck,opponent,opponent win rate\nA,B,.6\n", {}, "second player's result"),
    ("a,b,map,score\nA,B,dust,1\nA,B,moon,3\nB,A,moon,0\n", {}, "'map' may tell them apart"),
    ("price,10,20,30\nlow,1,2,7\nhigh,4,9,6\n", {}, "actions should be"),
    ("price,5,30,20\nlow,1,2,7\nhigh,4,9,6\n", {}, "actions should be.*keep="),
    (',l,r\nu,"(3,1)","(0,2)"\n', {}, "one number a cell"),
    (CHART, {"drop": ["Yew"]}, "no row or column has the label 'yew'; try"),
    (CHART, {"drop": ["Ash"], "keep": ["ash"]}, "both"),
    (CHART, {"total": float("inf")}, "finite"),
    (CHART, {"slash": "ratio"}, "slash"),
    ("1 3\n\n1 2 3\n\n4 5 6\n", {}, "lrsnash"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED, ids=range(len(REFUSED)))
def test_what_is_faulty_or_ambiguous_is_refused(text, options, message):
    with pytest.raises(ValueError, match=message):
        load(text, zero_sum=True, **options)


@pytest.mark.parametrize(
    ("text", "options", "notice", "expected"),
    [
        (CHART.replace("Oak", "Total"), {}, "'Total' was read as an action", RATES),
        (CHART.replace("Elm", "Average"), {}, None, RATES),
        (",l,r,Total\nu,1,2,3\nd,4,0,4\n", {"keep": ["Total"]}, None, [[1, 2, 3], [4, 0, 4]]),
        (",l,r,Total\nu,1,2,3\nd,4,0,4\n", {}, "summary column", [[1, 2], [4, 0]]),
        (",l,r,Mean\nu,1,9,2\nd,0,8,7\n", {}, "read as an action", [[1, 9, 2], [0, 8, 7]]),
        (
            ",l,m,r,All\nu,0,9,3,6\nd,0,9,6,4\ne,9,0,0,2\n",
            {},
            "as an action",
            [[0, 9, 3, 6], [0, 9, 6, 4], [9, 0, 0, 2]],
        ),
        ("a,b,win_rate\na,x,.6\nb,x,.3\na,y,.2\nb,y,.1\n", {}, None, [[0.6, 0.2], [0.3, 0.1]]),
        ("a,b,win_rate\nx,y,0.75\n", {}, "fill", [[0.5, 0.75], [0.25, 0.5]]),
        ("i,j,score\n7,8,.6\n7,9,.2\n8,9,.9\n", {"total": 1}, "fill", RATES),
        (
            'i,j,win%\n"(0, 2)","(1, 1)",.6\n"(0, 2)","(2, 0)",.2\n"(1, 1)","(2, 0)",.9',
            {},
            "fill",
            RATES,
        ),
        ("0,.5,.6,.2\n1,.4,.5,.9\n2,.8,.1,.5\n", {}, "no header", RATES),
        ("n,vs 1,vs 5\n1,3,4\n5,6,7\n", {}, None, [[3, 4], [6, 7]]),
        ("firm \\ price,10,20\nlow,1,2\nhigh,4,9\n", {}, None, [[1, 2], [4, 9]]),
        (",winner,loser\nwinner,1,1\nloser,0,0\n", {}, None, [[1, 1], [0, 0]]),
        (",All,Total\nu,1,2\n", {}, "'Total' was read as an action", [[1, 2]]),
        ("i,j,u\nup,l,1\nUP,l,2\n", {}, "kept apart", [[1], [2]]),
        (",E,S,N\nu,1,2,3\n", {}, None, [[1, 2, 3]]),
        (",A,B,D\nA,1,2,3\nB,4,5,6\n", {}, None, [[1, 2, 3], [4, 5, 6]]),
        (",l,r\nu,3/7,4/6\n", {}, None, [[3 / 7, 4 / 6]]),
        (",A,B\nA,1/2,3/7\nB,4/7,1/2\n", {}, None, [[1 / 2, 3 / 7], [4 / 7, 1 / 2]]),
        (",A,B\nA,5/5,3/7\nB,7/3,5/5\n", {"slash": "fraction"}, None, [[1, 3 / 7], [7 / 3, 1]]),
        (",A,B\nA,,13/7\nB,,\n", {"slash": "split"}, "splits of 20", [[10, 13], [7, 10]]),
        (",A,B\nA,,5.8\nB,4.4,\n", {}, "10.2", [[5.1, 5.8], [4.4, 5.1]]),
        (",A,B\nA,,(2.50)\nB,2.50,\n", {}, "add up to 0", [[0, -2.5], [2.5, 0]]),
        ("a,b,win rate\nA,B,0.75\n", {}, "fill", [[0.5, 0.75], [0.25, 0.5]]),
        ("i,j,u\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n", {}, None, [[1, 2], [3, 4]]),
        ("a,3,1\nb,2,4\n", {"keep": ["a"]}, "no header", [[3, 1], [2, 4]]),
        (",win,lose,draw\nwin,7,5,2\nlose,0,3,7\n", {}, None, [[7, 5, 2], [0, 3, 7]]),
        ("x,n/a,20%\nu,3,-3\nd,1,2\n", {}, None, [[3, -3], [1, 2]]),
        ("\t1\t3\n1\t8\t2\n3\t9\t4\n", {}, None, [[8, 2], [9, 4]]),
        ("x,1,2\n1,5,6\n2,7,8\n", {}, None, [[5, 6], [7, 8]]),
        (",a,b,w\n0,x,x,1\n1,x,y,2\n2,y,x,3\n3,y,y,4\n", {}, None, [[1, 2], [3, 4]]),
        (",a,b,v\n0,0,0,1\n1,0,1,2\n2,1,0,3\n3,1,1,4\n", {}, None, [[1, 2], [3, 4]]),
        ("1,-1\n-1,1\n", {}, None, [[1, -1], [-1, 1]]),
        ("2 2\n1 2\n3 4\n", {}, None, [[2, 2], [1, 2], [3, 4]]),
        ("0,1\n0.5,2\n3,4\n1,7\n", {}, "numbered", [[0.5, 2], [3, 4], [1, 7]]),
        (",.6,.2\n.4,,.9\n.8,.1,\n", {}, "diagonal", RATES),
        (WIDE.format("Foo", 1, 2, 3), {}, "'Foo' was read as", np.c_[RATES, [1, 2, 3]]),
        (
            WIDE.format("Yew", 1, 2, 3).replace("0.5", ""),
            {"keep": ["Yew"]},
            "diagonal",
            np.c_[RATES, [1, 2, 3]],
        ),
    ],
)
def test_what_only_resembles_a_rule(text, options, notice, expected):
    assert np.array_equal(read(text, notice, zero_sum=True, **options).to_array()[0], expected)


@pytest.mark.parametrize(
    "header",
    [
        "win_rate,games",
        "n,win_rate",
        "wins,losses",
        "Quote,Runden",
        "won,lost",
        "score,sample size",
        "score,ranked games",
    ],
)
def test_a_count_is_nobodys_payoff(header):
    rows = [
        (f"t{i}", f"t{j}", 10 * RATES[i, j], 10 * RATES[j, i] if "los" in header else 20)
        for i, j in np.ndindex(3, 3)
    ]
    lines = (
        f"{a},{b},{y if header[0] == 'n' else x},{x if header[0] == 'n' else y}"
        for a, b, x, y in rows
    )
    with pytest.raises(ValueError, match=r"counts of games.*zero_sum=True"):
        load("\n".join([f"a,b,{header}", *lines]))


# Ash wins three of five against Elm, from either seat, and the one game with Oak is drawn.
WINNERS = "model_b", "tie (bothbad)", "model_a"
GAMES = [("Ash", "Elm", 1), ("Elm", "Ash", 0), ("Elm", "Ash", 0), ("Ash", "Elm", 0)]
GAMES += [("Elm", "Ash", 1), ("Oak", "Ash", 0.5), ("Elm", "Oak", 1)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("white,black,winner", lambda a, b, p: (a, b, {1: a, 0: b, 0.5: "draw"}[p])),
        ("winner,white,black", lambda a, b, p: ({1: a, 0: b, 0.5: "Tie"}[p], a, b)),
        ("model_a,model_b,winner,turn", lambda a, b, p: (a, b, WINNERS[int(2 * p)], "3")),
        ("MODEL_A,MODEL_B,WINNER", lambda a, b, p: (a, b, WINNERS[int(2 * p)])),
        ("deck,opponent,Result", lambda a, b, p: (a, b, "LDW"[int(2 * p)])),
    ],
)
def test_a_row_for_each_game_that_says_who_won(header, row):
    text = "\n".join([header, *(",".join(row(*game)) for game in GAMES)])
    game = read(text, "as a win rate", zero_sum=True)
    assert game.action_labels == (("Ash", "Elm", "Oak"),) * 2
    assert game.to_array()[0].tolist() == [[0.5, 0.6, 0.5], [0.4, 0.5, 1], [0.5, 0, 0.5]]


def test_columns_of_winners_and_losers():
    game = read("loser,winner\nA,B\nB,A\nb,A\nB,A\n", "one action: 'b'", zero_sum=True)
    assert game.action_labels[0] == ("B", "A")
    assert game.to_array()[0].tolist() == [[0.5, 0.25], [0.75, 0.5]]


@pytest.mark.parametrize("draw", ["1/2-1/2", "½-½"])
def test_the_results_of_chess(draw):
    game = read(f"white,black,result\nA,B,1-0\nA,B,{draw}\n", "half a win", zero_sum=True)
    assert game.to_array()[0].tolist() == [[0.5, 0.75], [0.25, 0.5]]


def test_a_symmetric_game_with_each_pair_once():
    text = "Row,Column,Row payoff,Column payoff\nC,C,3,3\nC,D,0,5\nD,D,1,1\n"
    game = read(text, "from the other side", symmetric=True)
    assert game.to_array()[0].tolist() == [[3, 0], [5, 1]]


def test_an_array_has_its_mirror_cells_filled_only_given_the_total():
    upper = np.where(np.triu(np.ones((3, 3)), 1), RATES, np.nan)
    assert np.array_equal(read(upper, "as given", zero_sum=True, total=1).to_array()[0], RATES)
    with pytest.raises(ValueError, match="NaN"):
        nf.as_game(upper, zero_sum=True)


def test_a_chart_for_ratings_keeps_its_gaps_and_its_games(tmp_path):
    (tmp_path / "a.csv").write_text("a,b,wins,losses\nAsh,Elm,3,1\nAsh,Oak,2,8\n")
    with pytest.warns(Notice):
        chart = load_table(tmp_path / "a.csv", Options(goal="chart"))
    assert (chart.rows, chart.total) == (["Ash", "Elm", "Oak"], 1)
    nan = np.nan
    np.testing.assert_equal(chart.values, [[0.5, 0.75, 0.2], [0.25, 0.5, nan], [0.8, nan, 0.5]])
    np.testing.assert_equal(chart.games, [[0, 4, 10], [4, 0, 0], [10, 0, 0]])


def test_scores_for_ratings_are_taken_as_they_are(tmp_path):
    (tmp_path / "a.txt").write_text("# scores\n# task a(1) b\nchess 1.5±0.1 2\ngo 3 -\n")
    with pytest.warns(Notice, match="beside the number"):
        scores = load_table(tmp_path / "a.txt", Options(goal="scores"))
    assert (scores.rows, scores.columns) == (["chess", "go"], ["a(1)", "b"])
    np.testing.assert_equal(scores.values, [[1.5, 2], [3, np.nan]])
