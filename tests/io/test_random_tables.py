"""Random games, written in each form with several quirks at once, and read back."""

import itertools
import json
import os
import random
import warnings

import numpy as np
import pytest

import nashfast as nf

from support.tables import WAYS, as_text, load, saved

# Raise NASHFAST_FUZZ for a longer run.
SEEDS = range(8 * int(os.environ.get("NASHFAST_FUZZ", "1")))
DECKS = ["Aggro", "Burn", "Control", "Mono Red", "Ramp", "Tempo", "Zoo", "Élan", "v2 Dredge"]
MOVES = [["enter", "wait", "sell out", "bid 3"], ["low", "mid", "high", "top"], ["in", "out"]]


def read_back(rows, way, rng, headed=True, **options):
    """The game, and its notices."""
    way = "raw frame" if way == "frame" and not headed else way
    source = saved(rows, way, rng.random() < 0.3, rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        try:
            game = load(source, decimal="." if way == "semicolons" else None, **options)
        except ValueError as error:
            raise AssertionError(f"{error}\n{as_text(rows, 'csv')}") from None
    assert len(notices) <= 1
    return game, notices


def random_chart(rng):
    """Labels, and whole percentages whose mirror cells add up to 100."""
    labels = rng.sample(DECKS, rng.randint(3, 7))
    upper = np.triu([[rng.randint(-35, 35) for _ in labels] for _ in labels], 1)
    return labels, 50 + upper - upper.T


def assert_is_chart(game, labels, values, rows):
    side, top = game.action_labels
    assert sorted(side) == sorted(labels), rows
    assert top == side or list(top) == rows[0][1:], rows
    at = np.ix_(*[[side.index(label) for label in labels]] * 2)
    assert np.allclose(game.to_array()[0][at], values, rtol=0, atol=1e-12), rows


# How a cell is written, and what a percentage point is worth in it.
CELLS = [
    (lambda p: f"{p / 100}", 0.01),
    (lambda p: f"{p}%", 0.01),
    (lambda p: f"{p}", 1),
    (lambda p: f"{p}/{100 - p}", 1),
    (lambda p: f"{p / 10:g}-{(100 - p) / 10:g}", 0.1),
    (lambda p: f"{p}:{100 - p}", 1),
    (lambda p: f"{2 * p}-{200 - 2 * p}", 0.01),
    (lambda p: f"{p}% ({100 + abs(p - 50)})", 0.01),
    (lambda p: f"{p}.0% (n=1,200)", 0.01),
    (lambda p: f"{p / 100} ± 0.02", 0.01),
    (lambda p: f"{p}% [{p - 3}, {p + 3}]", 0.01),
]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", SEEDS)
def test_charts(seed, way):
    rng = random.Random(f"{seed}{way}")
    (labels, percent), (write, unit) = random_chart(rng), rng.choice(CELLS)
    size, blank = len(labels), rng.choice(["", "-", "—", "X", "n/a"])
    diagonal, part = rng.random() < 0.5, rng.choice([None, None, np.less, np.greater])

    def cell(i, j):
        shown = diagonal if i == j else part is None or part(i, j)
        return write(percent[i, j]) if shown else blank

    rows = [[label, *(cell(i, j) for j in range(size))] for i, label in enumerate(labels)]
    top = rng.choice([str, str, str.upper, lambda x: x[:3].upper(), "vs {}".format, None])
    header = [rng.choice(["", "Deck", "deck/opponent"]), *map(top or str, labels)]
    if top and rng.random() < 0.4:
        name = rng.choice(["Average", "Overall", "Avg. win rate", "TOTAL", "Games", "Elo"])
        means = percent.mean(axis=1) * unit
        header.append(name)
        rows = [[*row, f"{mean:.2f}"] for row, mean in zip(rows, means, strict=True)]
    if top and rng.random() < 0.3:
        rows.append(["Mean", *(f"{mean:.2f}" for mean in percent.mean(axis=0) * unit)])
        rows[-1] += [""] * (len(header) - size - 1)
    if rng.random() < 0.3:
        header.append(rng.choice(["Notes", "Comment", "Bemerkung"]))
        remarks = ["new in May"] + [rng.choice(["", "fast", "see patch 2"]) for _ in rows[1:]]
        rows = [[*row, remark] for row, remark in zip(rows, remarks, strict=True)]
    if not top and part and not blank:
        rows = [[row[0], *(x or "-" for x in row[1 : size + 1]), *row[size + 1 :]] for row in rows]
    rows = [header] * bool(top) + rows
    hidden = part and not diagonal and write(50) in ("0.5", "50", "0.5 ± 0.02")
    options = {"total": 100 * unit} if hidden else {}
    game, notices = read_back(rows, way, rng, bool(top), zero_sum=True, **options)
    assert_is_chart(game, labels, percent * unit, rows)
    assert notices or (diagonal and not part)


# The columns of a result, each with how it is written, and what a percentage point is worth.
RESULTS = [
    ({"win_rate": lambda p: p / 100}, 0.01),
    ({"Win %": lambda p: f"{p}%", "Matches": lambda p: 40 + abs(p - 50)}, 0.01),
    ({"n": lambda p: 300, "winRate": lambda p: p / 100, "stderr": lambda p: 0.02}, 0.01),
    ({"Wins": lambda p: 2 * p, "Losses": lambda p: 200 - 2 * p}, 0.01),
    ({"W": lambda p: p - 5, "D": lambda p: 10, "L": lambda p: 95 - p}, 0.01),
    ({"games played": lambda p: 300, "games won": lambda p: 3 * p}, 0.01),
    ({"p1_wins": lambda p: p - 1, "p2_wins": lambda p: 99 - p, "ties": lambda p: 2}, 0.01),
    ({"side 1 win rate": lambda p: p, "side 2 win rate": lambda p: 100 - p}, 1),
    ({"score": lambda p: f"{p}/{100 - p}"}, 1),
    (
        {
            "WR": lambda p: p / 100,
            "Spiele": lambda p: 64,
            "notes": lambda p: "ok" if p > 49 else "",
        },
        0.01,
    ),
]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", SEEDS)
def test_long_lists_of_matchups(seed, way):
    rng = random.Random(f"{seed}{way}")
    (labels, percent), (results, unit) = random_chart(rng), rng.choice(RESULTS)
    listed = rng.choice([itertools.combinations, itertools.permutations, None])
    order = range(len(labels))
    pairs = list(listed(order, 2) if listed else itertools.product(order, order))
    rng.shuffle(pairs)
    header = [*rng.choice([("deck", "opponent"), ("Agent A", "Agent B"), ("p1", "p2")]), *results]
    rows = [
        [labels[i], labels[j], *(str(write(percent[i, j])) for write in results.values())]
        for i, j in pairs
    ]
    if rng.random() < 0.3:
        header, rows = ["", *header], [[str(k), *row] for k, row in enumerate(rows)]
    elif rng.random() < 0.3:
        header, rows = ["league", *header], [["gold", *row] for row in rows]
    game, _ = read_back([header, *rows], way, rng, zero_sum=True)
    assert_is_chart(game, labels, percent * unit, rows)
    # Without being told, it may refuse, but must not make a payoff of a count.
    if not listed and not {"side 1 win rate", "score", "p1_wins"} & results.keys():
        with pytest.raises(ValueError, match="zero_sum=True"):
            load(saved([header, *rows], way))


def random_game(rng, players):
    labels = [own[: rng.randint(2, len(own))] for own in MOVES[:players]]
    shape = (players, *map(len, labels))
    return labels, np.reshape([rng.randint(-40, 40) / 2 for _ in range(np.prod(shape))], shape)


def joints(labels, payoffs):
    for joint in np.ndindex(payoffs.shape[1:]):
        yield tuple(map(list.__getitem__, labels, joint)), tuple(payoffs[(..., *joint)].tolist())


def assert_is(game, payoffs, labels=None):
    assert np.array_equal(game.to_array(), payoffs)
    assert labels is None or list(map(list, game.action_labels)) == labels


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", SEEDS)
def test_long_tables(seed, way):
    rng = random.Random(f"{seed}{way}")
    labels, payoffs = random_game(rng, players := rng.choice([2, 3]))
    names = ["Firm", "Rival", "State"][:players]
    actions, action_names = rng.choice([(list, names), (lambda own: [str(own)], ["profile"])])
    numbers, payoff_names = rng.choice(
        [
            (lambda own: list(map(str, own)), [f"{name} payoff" for name in names]),
            (lambda own: [f"({-u:.2f})" if u < 0 else f"{u:.2f}" for u in own], list("xyz")),
            (lambda own: [str(own)], ["payoffs"]),
        ]
    )
    counted = rng.random() < 0.4
    rows = [[*action_names, *payoff_names[:players], *["n_games"] * counted]]
    rows += [[*actions(a), *numbers(u), *["50"] * counted] for a, u in joints(labels, payoffs)]
    game, notices = read_back(rows, way, rng)
    assert_is(game, payoffs, labels)
    assert len(notices) == counted


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", SEEDS)
def test_grids(seed, way):
    rng = random.Random(f"{seed}{way}")
    labels, payoffs = random_game(rng, 2)
    cell = rng.choice(["{:g}, {:g}", "({}, {})", "{:g}; {:g}", "{}"])
    options = {"zero_sum": cell == "{}"}
    payoffs[1] = -payoffs[0] if cell == "{}" else payoffs[1]
    rows = [[cell.format(*own) for own in row] for row in np.moveaxis(payoffs, 0, -1)]
    if labelled := rng.random() < 0.7:
        rows = [["", *labels[1]], *([a, *row] for a, row in zip(labels[0], rows, strict=True))]
    if labelled and rng.random() < 0.4:
        means = (cell.format(*own.round(2)) for own in payoffs.mean(axis=2).T)
        rows = [[*row, mean] for row, mean in zip(rows, ["Average", *means], strict=True)]
    game, _ = read_back(rows, way, rng, labelled, **options)
    assert_is(game, payoffs, labels if labelled else None)


@pytest.mark.parametrize("seed", SEEDS)
def test_dictionaries_and_listings(seed):
    rng = random.Random(seed)
    labels, payoffs = random_game(rng, players := rng.choice([2, 3]))
    flat, nested = dict(joints(labels, payoffs)), {}
    for joint, paid in flat.items():
        level = nested
        for action in joint[:-1]:
            level = level.setdefault(action, {})
        level[joint[-1]] = paid
    keyed = {",".join(joint): paid for joint, paid in flat.items()}
    records = [{"profile": joint, "payoffs": paid} for joint, paid in flat.items()]
    for source in (flat, nested, records, *map(json.dumps, (nested, keyed, records))):
        assert_is(load(source), payoffs, labels)

    def line(values):
        return "  ".join(map(str, values))

    listing = [
        f"[{line(np.add(joint, 1))}] :\t[ {line(payoffs[(..., *joint)])} ]"
        for joint in np.ndindex(payoffs.shape[1:])
    ]
    rng.shuffle(listing)
    assert_is(load("\n".join(["# Players:\t3", *listing])), payoffs)
    if players == 2:
        blocks = ("\n".join(map(line, own)) for own in payoffs)
        assert_is(load("\n\n".join([line(payoffs.shape[1:]), *blocks])), payoffs)


@pytest.mark.filterwarnings("ignore::nashfast.io.Notice")
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("players", [2, 3])
def test_what_pandas_writes_from_a_multiindex(players, named, tmp_path):
    pd, _ = pytest.importorskip("pandas"), pytest.importorskip("openpyxl")
    labels, payoffs = random_game(random.Random(players), players)
    labels = list(map(sorted, labels))
    names = ["Firm", "Rival", "State"][:players]
    index = pd.MultiIndex.from_product(labels, names=names if named else None)
    frame = pd.DataFrame(payoffs.reshape(players, -1).T, index, [f"{n} payoff" for n in names])
    for own in (frame, frame.unstack(), frame.unstack().swaplevel(axis=1).sort_index(axis=1)):
        own.to_excel(tmp_path / "game.xlsx")
        own.to_csv(tmp_path / "game.csv")
        for source in (own, *tmp_path.iterdir(), pd.read_excel(tmp_path / "game.xlsx")):
            game = nf.as_game(source)
            assert_is(game, payoffs, labels)
    if players == 2:
        frame["Firm payoff"].to_excel(tmp_path / "game.xlsx")
        for source in (frame["Firm payoff"], tmp_path / "game.xlsx"):
            assert_is(nf.as_game(source, zero_sum=True), [payoffs[0], -payoffs[0]], labels)


@pytest.mark.filterwarnings("ignore::nashfast.io.Notice")
@pytest.mark.parametrize(
    ("side", "top", "players"),
    [
        ([["Ann"], "CD"], [["Bob"], "CD"], 2),
        (["CD"], ["CD", ["Ann", "Bob"]], 2),
        (["CD", "CD"], [["payoff"], ["Ann", "Bob"]], 2),
        (["CD", "CD"], ["CD"], 3),
        (["CD"], ["CD", "CD"], 3),
    ],
)
def test_other_layouts_of_levels(side, top, players, tmp_path):
    pd, _ = pytest.importorskip("pandas"), pytest.importorskip("openpyxl")
    payoffs = np.random.default_rng(0).integers(9, size=(players, *[2] * players))
    index, columns = (pd.MultiIndex.from_product(list(map(list, own))) for own in (side, top))
    cells = np.moveaxis(payoffs, 0, -1).reshape(len(index), len(columns), -1).tolist()
    cells = [[tuple(cell) if cell[1:] else cell[0] for cell in row] for row in cells]
    frame = pd.DataFrame(cells, index, columns if top[1:] else list(top[0]))
    frame.to_excel(tmp_path / "game.xlsx")
    frame.to_csv(tmp_path / "game.csv")
    for source in (frame, *tmp_path.iterdir()):
        assert_is(nf.as_game(source), payoffs, [["C", "D"]] * players)
