"""A damaged file gives a game or a ValueError of our own, and never another exception."""

import io
import json
import os
import random
import re
import zipfile

import numpy as np
import pytest

import nashfast as nf

from support.files import written

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Raise NASHFAST_FUZZ for a longer run.
ROUNDS = int(os.environ.get("NASHFAST_FUZZ", "1"))
PIECES = [
    *(bytes([c]) for c in b'{}[]()"\\,;:/.-e \t\n\r019\0\xff'),
    *b"1e999 1000000000 1,000 null true [] {} \xe2\x88\x92 payoff \n\n ,, \\ud800".split(b" "),
]
VALUES = [None, True, -1, 0, 2, 1.5, 10**9, 10**30, "", "a", [], [[]], [1], {}, {"array": "x"}]
PAYOFFS = np.arange(36).reshape(3, 2, 3, 2) / 4 - 2
GAME = nf.DenseGame(
    PAYOFFS, player_labels=list("ABC"), action_labels=map(list, ["ab", "xyz", "uv"])
)
# What Python and NumPy say when a check of ours is missing.
ACCIDENTS = re.compile(
    "unpack|zip\\(\\)|empty sequence|reshape|broadcast|invalid literal|not in list"
)


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, kind = rng.randint(0, len(data)), rng.random()
        if kind < 0.1:
            del data[at:]
        elif kind < 0.3:
            lines = data.split(b"\n")
            lines.insert(rng.randrange(len(lines)), rng.choice(lines))
            del lines[rng.randrange(len(lines))]
            data = bytearray(b"\n".join(lines))
        else:
            data[at : at + rng.choice([0, 1, 1, 5])] = rng.choice([b"", rng.randbytes(1), *PIECES])
    return bytes(data)


def with_another_value(data, rng):
    document = holder = json.loads(data)
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], list | dict) and holder[key] and rng.random() < 0.8):
            holder[key] = rng.choice(VALUES)
            return json.dumps(document).encode()
        holder = holder[key]


def with_another_member(data, rng):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        chosen = rng.choice(
            [
                *source.namelist(),
                *(n for n in source.namelist() if "sheet1" in n or "nashfast" in n),
            ]
        )
        for name in source.namelist():
            content = source.read(name)
            if name == chosen == "nashfast.npy":
                manifest = with_another_value(np.load(io.BytesIO(content)).tobytes(), rng)
                np.save(member := io.BytesIO(), np.frombuffer(manifest, np.uint8))
                content = member.getvalue()
            elif name == chosen:
                at = rng.randrange(len(content))
                content = content[:at] + rng.randbytes(1) + content[at + 1 :]
            target.writestr(name, content)
    return stream.getvalue()


def assert_read_or_refused(data, format, mutate, cases, **options):
    rng, refusals = random.Random(format), 0
    for damaged in dict.fromkeys(mutate(data, rng) for _ in range(cases * ROUNDS)):
        try:
            str(nf.read(io.BytesIO(damaged), format, **options))
        except ValueError as error:
            refusals += 1
            assert not ACCIDENTS.search(str(error)), damaged
            assert len(str(error)) < 1000, damaged
    assert refusals


@pytest.mark.parametrize("format", ["nfg", "gam", "csv", "tsv", "json", "npy", "npz"])
def test_damaged_bytes(format):
    assert_read_or_refused(written(GAME, format), format, mutated, 200 if "sv" in format else 400)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (b'in,l,r\nu,"1, 2, 3","4, 5, 6"\n\nout,l,r\nu,"7, 8, 9","0, 1, 2"\n', {}),
        (b"Title\n;;B\n;;l;r\nA;u;1,5/2;3/4\n;d;5/6;7/8\n", {}),
        (b",l,r\nu,1,2\nd,3,4\n", {"zero_sum": True}),
        (b",a,b,u1,u2\n0,x,y,1,2\n1,z,y,3,4\n", {}),
        (b"a,u\nx,1\n", {"actions": ["a"], "payoffs": ["u"]}),
    ],
)
def test_damaged_tables(data, options):
    assert_read_or_refused(data, "csv", mutated, 200, **options)


ZERO_SUM = {"zero_sum": True}
ROLES = {"players": {"p": 1}, "strategies": {"p": ["a"]}}
NESTED = [
    ({"a": {"a": 0.5, "b": "60%"}, "b": {"b": 0.5}}, ZERO_SUM),
    ({"a": {"x": {"A": 1, "B": 2}}, "b": {"x": {"A": 3, "B": 4}}}, {}),
    ([{"profile": ["a", "x"], "payoffs": [1, 2]}, {"profile": ["b", "x"], "payoffs": [3, 4]}], {}),
    ({"labels": ["a", "b"], "matrix": [[0, 1], [-1, 0]]}, ZERO_SUM),
    ({"a,x": [1, 2], "b,x": [3, 4]}, {}),
    ([[[1, 2], [3, 4]], [[5, 6], [7, 8]], [[9, 0], [1, 2]]], {}),
    ({**ROLES, "type": "matrix.1", "payoffs": {"a": {"p": 1}}}, {}),
    (
        {
            **ROLES,
            "type": "aggfn.3",
            "function_inputs": [{"p": ["a"]}],
            "action_weights": [{"p": {"a": 2}}],
            "function_tables": [[{"p": 1, "value": 3}]],
        },
        {},
    ),
]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (
            b"Deck,AG,CO,RA,Avg,Notes\nAgg,-,55% (9),6%,6%,new\nCon,45%,-,3%,4%\nRamp\n",
            ZERO_SUM,
        ),
        (b"A,5-5,6-4,7-3\nB,4-6,5-5,2-8\nC,3-7,8-2,5-5\nTotal,12,19,14\n", ZERO_SUM),
        (b"A,B,C\n,62/38,70/30\n38/62,,50/50\n30/70,50/50,\n", {"symmetric": True}),
        (b",a,b,games,wins,losses\n0,A,B,9,5,4\n1,A,C,3,1,2\n2,B,C,2,2,0\n3,B,C,1,1,0\n", ZERO_SUM),
        (b"a,b,win%,b win%,n\nA,B,60,40,9\nB,A,45,55,9\n", ZERO_SUM),
        (b'profile,payoffs,games\n"(a, x)","(1, 2)",5\n"(b, x)","(3, 4)",5\n', {}),
        (b",u1,u1,u2,u2\nB,l,r,l,r\nA\nu,1,2,3,4\nd,5,6,7,8\n", {}),
        (b"Title\n\n     l      r\nu  1, 2   3, 4\nd  5, 6  -7, 8\n", {}),
        (b"# a b\n1 2\n-3 4\n5 6\n", ZERO_SUM),
        (b"| | l | r |\n|-|--|--|\n| **u** | 1, 2 | 3, 4 |\n", {}),
        (b"1 2\n\n1 2\n\n3 4\n", {}),
        (b"# Actions: 2 1\n[1 1] : [ 0 1 ]\n[2 1] : [ 2 3 ]\n", {}),
    ],
)
def test_damaged_charts_and_plain_text(data, options):
    assert_read_or_refused(data, "text", mutated, 60, **options)


@pytest.mark.parametrize(("document", "options"), NESTED)
def test_nested_json_with_any_value_anywhere(document, options):
    assert_read_or_refused(json.dumps(document), "json", with_another_value, 50, **options)


def test_egta_with_any_value_anywhere():
    groups = [{"id": 1, "role": "r", "strategy": "a", "count": 2, "payoff": 1}]
    samples = [{"players": [{"sid": 1, "p": 2}]}, {"symmetry_groups": [{"id": 1, "payoff": 3}]}]
    document = {
        "roles": [{"name": "r", "count": 2, "strategies": ["a"]}],
        "profiles": [{"symmetry_groups": groups, "observations": samples}],
    }
    for data in (json.dumps(document), written(nf.games.blotto(2, 1, 2), "json")):
        assert_read_or_refused(data, "json", with_another_value, 500)


@pytest.mark.parametrize(
    "make",
    [
        lambda: GAME,
        lambda: nf.games.blotto(3, 2, 2),
        lambda: nf.SparseGame((2, 3), [[1, 2], [0, 0]], [[5, 6], [1, 1]]),
        lambda: nf.PolymatrixGame({(0, 1): np.eye(2), (1, 2): np.ones((2, 3))}),
        lambda: nf.read_observations(io.BytesIO(b"a,b,u,v\nx,y,1,2\nx,x,3,\n"), counts=[2]),
        lambda: nf.solve(nf.games.chicken(), nf.BLiN(pulls=100), rng=0),
    ],
)
def test_npz_with_a_damaged_member(make):
    assert_read_or_refused(written(make(), "npz"), "npz", with_another_member, 120)


@pytest.mark.parametrize("mutate", [mutated, with_another_member])
def test_damaged_workbooks(mutate):
    pytest.importorskip("openpyxl")
    assert_read_or_refused(written(GAME, "xlsx"), "xlsx", mutate, 60)
