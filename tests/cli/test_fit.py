import json
import math

import pytest

import nashfast as nf

# Defecting gains 1, so λ is the log-odds of defecting.
GAME = nf.DenseGame(
    nf.games.prisoners_dilemma().to_array(),
    player_labels=["Zoë", "Bo"],
    action_labels=[["cooperate", "defect"]] * 2,
)
ROUNDS = ["cooperate,defect", "defect,defect", "defect,cooperate", "defect,defect", "defect,"]
CHOICES = [
    (who, own)
    for line in ROUNDS
    for who, own in zip(("Zoë", "Bo"), line.split(","), strict=True)
    if own
]


@pytest.fixture
def fit(run, tmp_path):
    def fit(text, *flags, encoding="utf-8"):
        nf.write(GAME, tmp_path / "game.npz")
        (tmp_path / "choices.csv").write_bytes(text.encode(encoding))
        return run("fit", tmp_path / "game.npz", tmp_path / "choices.csv", *flags)

    return fit


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "1,4,1,3",
        "1,4; 1,3",
        "# session 1\n1;4\r\n1;3\r\n;\r\n",
        "1\n4\n1\n3\n",
        "[[1, 4], [1, 3]]",
        '{"Bo": {"defect": 3, "cooperate": 1}, "Zoë": [1, 4]}',
        "Session 1\n\nN;Player;Action\n3;Bo;Defect\n1,0;;cooperate\n4;zoë;defect\n1;Zoë;cooperate",
        "```\nplayer|action|n\nZoë|cooperate|1\n|defect|4\nBo|cooperate|1\n|defect|3\nTotal||9\n```",
        "player,choice\n" + "\n".join(map(",".join, CHOICES)),
        "round,Zoë,Bo\n" + "\n".join(f"{k},{line}" for k, line in enumerate(ROUNDS)),
    ],
)
def test_choices_in_any_form(fit, text, encoding):
    status, out, err = fit(text, "--format", "json", encoding=encoding)
    record = json.loads(out)
    assert (status, err, record["choices"]) == (0, "", [[1, 4], [1, 3]])
    assert record["lam"] == pytest.approx(math.log(7 / 2))
    assert record["stderr"] == pytest.approx(math.sqrt(1 / 7 + 1 / 2), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("1,4,1", "expected 4 counts"),
        ("1,4\n1,-3", "not negative"),
        ("who,what\nBo,defect", "found 'who'; give counts such as"),
        ("player,action,count\nAl,defect,3", "no player 'Al'"),
        ("player,action,count\nBo,shirk,3", "no action 'shirk'"),
        ("player,action,count\nBo,defect,", "line 2: expected a count"),
        ("player,action,count\nBo,defect,75%", "line 2: expected a count"),
        ("player,action,count\nBo,defect,1,200", "more cells"),
        ("player;action;count\nBo;defect;1.200", "may be 1.2 or 1200"),
        ("player,action,seen\nBo,defect,30\nBo,cooperate,9", "no column is called count"),
        ('{"Bo": "defect"}', "real numbers"),
    ],
)
def test_faulty_choices_get_their_cause(fit, text, cause):
    status, out, err = fit(text)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_column_that_may_hold_counts_is_not_ignored_in_silence(fit):
    status, _, err = fit("player,action,seen\nBo,defect,30\nBo,defect,12\nBo,cooperate,9")
    assert (status, "if 'seen' has counts" in err) == (0, True)


def test_a_maximum_at_infinity_is_said_and_drawn(fit, tmp_path):
    pytest.importorskip("matplotlib")
    status, out, err = fit("0,4,0,3", "--plot", tmp_path / "fit.svg")
    assert (status, "lambda inf" in out, "infinity" in err) == (0, True, True)
    assert "observed shares" in (tmp_path / "fit.svg").read_text()


def test_treatments_share_lambda(run):
    status, out, _ = run(
        "fit", "prisoners_dilemma", "1,5;0,2", "prisoners_dilemma", "-", stdin=b"2,0,0,2"
    )
    assert (status, f"lambda {math.log(3):.6g}," in out, "treatment" in out) == (0, True, True)
