import io
import itertools
import json

import numpy as np
import pytest

import nashfast as nf
from nashfast.io import Notice

pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

PLAYERS = {"sellers": 1, "buyers": 2}
STRATEGIES = {"sellers": ["z", "x", "y"], "buyers": ["low", "high"]}


def payoff(role, strategy, high_bids, ask):
    return 100 * (role == "buyers") + 10 * high_bids + "xyz".index(ask) + len(strategy) / 8


def groups():
    for high, ask in itertools.product(range(3), "xyz"):
        played = [("sellers", ask, 1), ("buyers", "low", 2 - high), ("buyers", "high", high)]
        yield [(r, s, count, payoff(r, s, high, ask)) for r, s, count in played if count]


def profile(form, played):
    if form == "gameanalysis":
        return {
            role: [[s, n, [u - 1, u + 1] if n > 1 else u] for r, s, n, u in played if r == role]
            for role in PLAYERS
        }
    listed = [
        {"id": 7 + k, "role": r, "strategy": s, "count": n} for k, (r, s, n, _) in enumerate(played)
    ]
    if form == "summary":
        return {
            "symmetry_groups": [{**g, "payoff": p[3]} for g, p in zip(listed, played, strict=True)]
        }
    noisy = [
        [(7 + k, n, u + noise) for k, (*_, n, u) in enumerate(played)][::-1] for noise in (-2, 2)
    ]
    observations = [
        {"symmetry_groups": [{"id": key, "payoff": u} for key, _, u in sample]}
        if form == "observations"
        else {
            "players": [{"sid": k, "p": u + 2 * i - n + 1} for k, n, u in sample for i in range(n)]
        }
        for sample in noisy
    ]
    return {"id": 1, "symmetry_groups": listed, "observations": observations}


def document(form="gameanalysis"):
    roles = [{"name": r, "count": n, "strategies": STRATEGIES[r]} for r, n in PLAYERS.items()]
    head = (
        {"players": PLAYERS, "strategies": STRATEGIES}
        if form == "gameanalysis"
        else {"roles": roles}
    )
    return {**head, "name": "market", "profiles": [profile(form, played) for played in groups()]}


def read(content):
    return nf.read(
        io.StringIO(content if isinstance(content, str) else json.dumps(content)), "json"
    )


@pytest.mark.parametrize("form", ["gameanalysis", "summary", "observations", "full"])
def test_each_form_gives_a_symmetric_game_sorted_by_name(form):
    game = read(document(form))
    assert isinstance(game, nf.SymmetricGame)
    assert (game.player_labels, game.counts) == (("buyers", "sellers"), (2, 1))
    assert game.action_labels == (("high", "low"), ("x", "y", "z"))
    for a, b, c in itertools.product(range(2), range(2), range(3)):
        bids, rest = [("high", "low")[k] for k in (a, b)], (2 - a - b, "xyz"[c])
        expected = [*(payoff("buyers", bid, *rest) for bid in bids), payoff("sellers", "x", *rest)]
        assert game.payoffs([[a, b, c]])[0].tolist() == expected


def test_a_repeated_configuration_is_averaged_by_observation():
    profiles = [{"r": [["a", 1, [1, 2]]]}, {"r": [["a", 1, 6]]}]
    with pytest.warns(Notice, match="repeated"):
        game = read({"players": {"r": 1}, "strategies": {"r": ["a"]}, "profiles": profiles})
    assert game.to_array().tolist() == [[3]]


def test_missing_configurations_are_counted_and_named():
    content = document()
    del content["profiles"][3:5]
    named = r"2 of the 9 configurations .*\(buyers: 1 high, 1 low; sellers: 1 x\), \(.*1 y\)$"
    with pytest.raises(ValueError, match=named):
        read(content)


def test_a_vast_game_with_no_profiles_is_refused_without_being_built():
    content = {"players": {"r": 10**6}, "strategies": {"r": list(map(str, range(10**4)))}}
    with pytest.raises(ValueError, match="over 1e300 configurations"):
        read({**content, "profiles": []})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.125", "null", r"profiles\[0\], role 'sellers', strategy 'x'.*null"),
        ("0.125", "NaN", "finite payoff"),
        ("0.125", "1e999999999", "finite payoff"),
        ("0.125", "9" * 10**5, "finite payoff"),
        ("0.125", "true", "finite payoff"),
        ("0.125", "[]", "1 of the 9 configurations is missing"),
        ("0.125", "[" * 10**5, "nested too deeply"),
        ('["x", 1,', '["w", 1,', "'w': not in the game"),
        ('["low", 2,', '["low", 1,', "1 players in role 'buyers', not 2"),
        ('"sellers": 1', '"sellers": 1e18', "count from 1"),
        ('"sellers": 1', '"sellers": 1, "sellers": 2', "twice"),
        ('"z", "x"', '"x", "x"', "distinct"),
        ('"players"', '"people"', "not an EGTA game"),
        ("]]}]}", "]]", "line 1, column .*cut off"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_file_is_refused(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(json.dumps(document()).replace(old, new, 1))


def test_round_trips():
    dense = nf.DenseGame(np.random.default_rng(0).standard_normal((2, 12, 3)))
    for game in (read(document()), dense):
        stream = io.StringIO()
        nf.write(game, stream, "json")
        again = read(stream.getvalue())
        assert again.counts == game.counts
        assert np.array_equal(again.to_array(), game.to_array())


def test_writing_says_when_reading_will_reorder():
    with pytest.warns(Notice, match="order of the names"):
        nf.write(nf.DenseGame([[1, 2]], action_labels=[["b", "a"]]), io.StringIO(), "json")
