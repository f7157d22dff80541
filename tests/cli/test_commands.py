import json
import subprocess
import sys

import numpy as np
import pytest

import nashfast as nf
from nashfast import _core
from nashfast._cli import main

from support.shared import ROOT

MARKET = ROOT / "examples" / "market_entry.nfg"
# Each carrier is indifferent when their rival enters with a chance of profit / loss.
EQUILIBRIUM = [[1 / 2, 1 / 2], [3 / 5, 2 / 5], [4 / 5, 1 / 5]]


def test_solve_prints_a_table_with_the_labels(run):
    status, out, err = run("solve", MARKET, "--tol", 1e-6, "-d", 2)
    assert (status, err) == (0, "")
    assert out.startswith("converged")
    assert "Coach line" in out
    assert "stay out  0.20" in out


def test_json_has_the_solutions_fields(run):
    status, out, _ = run("solve", MARKET, "--tol", 1e-6, "--format", "json", "--threads", 1)
    record = json.loads(out)
    assert (status, record["status"], record["converged"]) == (0, "converged", True)
    assert np.allclose(record["profile"], EQUILIBRIUM, atol=1e-4)
    assert record["exploitability"] == pytest.approx(
        nf.exploitability(nf.read(MARKET), record["profile"]), abs=1e-14
    )
    assert record["player_labels"] == ["Airline", "Railway", "Coach line"]
    assert {"payoffs", "upper_bound", "iterations", "queries", "seconds", "history"} <= set(record)


@pytest.mark.parametrize("game", [[], ["-"]])
def test_a_script_around_gambit_logit_can_switch(run, game):
    flags = ["--format", "gambit", "-m", 1e-6, "-q", "-e", "-d", 3]
    result = run("solve", *game, *flags, stdin=MARKET.read_bytes())
    assert result == (0, "NE,0.500,0.500,0.600,0.400,0.800,0.200\n", "")


def test_a_missed_tolerance_has_status_one_and_is_not_called_an_equilibrium(run):
    flags = ["--method", "sgd", "--tol", 0, "--max-time", 0, "--format", "gambit"]
    status, out, err = run("solve", MARKET, *flags)
    assert (status, out) == (1, "")
    assert "missed its tolerance" in err


@pytest.mark.parametrize(
    "profile",
    [
        "1/2,1/2; 3/5,2/5; 4/5,1/5",
        ".5 .5 .6 .4 .8 .2",
        "NE,0.500,0.500,0.600,0.400,0.800,0.200",
        json.dumps(EQUILIBRIUM),
        json.dumps({"profile": EQUILIBRIUM}),
    ],
)
def test_check_takes_a_profile_in_any_form(run, tmp_path, profile):
    (tmp_path / "profile").write_text(profile)
    for argument in (profile, tmp_path / "profile", "-"):
        status, out, _ = run("check", MARKET, argument, stdin=profile.encode())
        assert (status, out.split(",")[0]) == (0, "an equilibrium")


def test_check_says_who_gains_what(run):
    status, out, _ = run("check", MARKET, "0,1;0,1;0,1", "--format", "json")
    report = json.loads(out)
    assert (status, report["exploitability"], report["gains"]) == (1, 4, [3, 4, 2])
    assert report["best_responses"] == ["enter"] * 3
    assert run("check", MARKET, "0,1;0,1;0,1", "--atol", 4)[0] == 0


def test_check_forgives_the_rounding_of_printed_probabilities(run, tmp_path):
    nf.write([np.eye(3), np.eye(3)], tmp_path / "game.nfg")
    assert run("check", tmp_path / "game.nfg", "NE" + ",0.333" * 6)[0] == 0
    assert run("check", tmp_path / "game.nfg", "NE" + ",0.331" * 6)[0] == 2


def test_convert_gives_its_notices_on_standard_error(run):
    status, out, err = run("convert", MARKET, "-", "--output-format", "gam")
    assert (status, out.split()[:4]) == (0, ["3", "2", "2", "2"])
    assert err == "nashfast: warning: the gam format has no labels, so the game's were left out\n"
    flags = ["--input-format", "gam", "--tol", 1e-6, "--format", "json"]
    record = json.loads(run("solve", "-", *flags, stdin=out.encode())[1])
    assert np.allclose(record["profile"], EQUILIBRIUM, atol=1e-4)


def test_a_catalogue_entry_with_roles(run):
    status, out, _ = run("solve", "blotto:3,3,2", "--format", "gambit", "-d", 12)
    assert (status, len(out.split(","))) == (0, 1 + 3 * 4)
    assert run("check", "blotto:3,3,2", out, "--tol", 1e-9)[0] == 0
    unlike = json.loads(run("check", "blotto:2,1,2", "1,0;0,1", "--format", "json")[1])
    assert (len(unlike["payoffs"]), unlike["exploitability"]) == (2, 0)


def test_all_equilibria(run):
    flags = ["--all", "--input-format", "csv"]
    stdin = b',l,r\nu,"2, 1","0, 0"\nd,"0, 0","1, 2"\n'
    status, out, _ = run("solve", "-", *flags, "--format", "gambit", "-d", 2, stdin=stdin)
    lines = ["NE,0.00,1.00,0.00,1.00", "NE,0.67,0.33,0.33,0.67", "NE,1.00,0.00,1.00,0.00"]
    assert (status, sorted(out.split())) == (0, lines)
    assert len(json.loads(run("solve", "-", *flags, "--format", "json", stdin=stdin)[1])) == 3
    assert len(json.loads(run("solve", MARKET, "--all", "--format", "json")[1])) == 1


def test_exact_answers_are_fractions(run):
    status, out, err = run("solve", MARKET, "--exact")
    assert (status, err, "." in out) == (0, "", False)
    assert [line.split()[-1] for line in out.splitlines()[-3:]] == ["2/5", "4/5", "1/5"]
    record = json.loads(run("solve", MARKET, "--exact", "--format", "json")[1])
    assert record["fractions"] == [["1/2", "1/2"], ["3/5", "2/5"], ["4/5", "1/5"]]


def test_an_irrational_equilibrium_is_not_called_exact(run):
    status, out, err = run("solve", "seven_player", "--all", "--exact", "--format", "gambit")
    assert (status, out) == (1, "NE" + ",1,0" * 7 + "\n")
    assert "irrational" in err and err.count("best profile found") == 4


def test_pure_equilibria(run):
    assert len(json.loads(run("solve", "chicken", "--pure", "--format", "json")[1])) == 2
    status, out, err = run("solve", MARKET, "--pure", "--format", "json")
    assert (status, out, "no pure equilibrium" in err) == (0, "[]\n", True)


def test_a_charts_options(run):
    chart = b"deck,A,B,Foo\nA,,13/7,1\nB,,,2\n"
    flags = ["--zero-sum", "--slash", "split", "--drop", "Foo", "--total", 30]
    status, out, err = run("convert", "-", "-", *flags, "--output-format", "csv", stdin=chart)
    assert [line.split(",")[2] for line in out.splitlines()[1:]] == ["15", "13", "17", "15"]
    assert (status, err.count("\n")) == (0, 1)


def test_a_tables_options(run, tmp_path):
    (tmp_path / "grid.csv").write_text(";l;r\nu;1.000;0\nd;0;3\n")
    flags = ["--zero-sum", "--decimal", ".", "--format", "gambit", "-d", 2]
    assert run("solve", tmp_path / "grid.csv", *flags)[1] == "NE,0.75,0.25,0.75,0.25\n"
    (tmp_path / "long.csv").write_text('seed,"gain, net",bid\n1,2,low\n2,4,low\n')
    flags = ["--actions", "bid", "--payoffs", '"gain, net"', "--output-format", "csv"]
    status, out, err = run("convert", tmp_path / "long.csv", "-", *flags)
    assert (status, out, "averaged" in err) == (0, "bid,bid payoff\nlow,3\n", True)


@pytest.mark.parametrize("point", [["--tau", 0.5], ["--lambda", 2]])
def test_qre_at_a_point(run, point):
    status, out, _ = run("qre", MARKET, *point, "--format", "json")
    record = json.loads(out)
    assert (status, record["tau"], record["lambda"]) == (0, 0.5, 2)
    weights = np.exp(2 * np.array(nf.read(MARKET).deviation_payoffs(record["profile"])))
    assert np.allclose(record["profile"], weights / weights.sum(axis=1, keepdims=True))
    assert run("qre", MARKET, *point, "--format", "gambit", "-d", 1)[1].startswith("2.0,0.")
    assert "Coach line" in run("qre", MARKET, *point)[1]


def test_qre_along_the_branch(run):
    status, out, _ = run("qre", MARKET, "--format", "gambit", "-d", 2)
    lines = out.split()
    assert (status, lines[0]) == (0, "0.00" + ",0.50" * 6)
    assert lines[-2].endswith(",0.50,0.50,0.60,0.40,0.80,0.20")
    assert lines.pop() == "NE,0.50,0.50,0.60,0.40,0.80,0.20"
    assert run("check", MARKET, "-", stdin=out.encode())[0] == 0
    assert len(json.loads(run("qre", MARKET, "--format", "json")[1])["lambdas"]) == len(lines)
    assert run("qre", MARKET)[1].startswith("lambda")
    status, _, err = run("qre", "covariant:3,30", "--max-time", 0)
    assert (status, "followed only to" in err) == (1, True)


@pytest.mark.parametrize("command", [["solve"], ["solve", "--all"], ["qre", "--tau", 1]])
def test_plots(run, tmp_path, command):
    pytest.importorskip("matplotlib")
    assert run(*command, "chicken", "--plot", tmp_path / "plot.png")[0] == 0
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "COMMAND"),
        (["solve", "absent.nfg"], "absent.nfg: No such file"),
        (["solve", "-"], "cut off"),
        (["solve", ROOT / "pyproject.toml"], "does not tell the format"),
        (["solve", MARKET, "--tol", "-1"], "tol"),
        (["solve", MARKET, "--tol", "small"], "--tol"),
        (["solve", MARKET, "--method", "guess"], "method"),
        (["solve", MARKET, "--threads", "0"], "threads"),
        (["solve", MARKET, "-d", "-2"], "decimals"),
        (["check", MARKET, "0.5,0.5"], "expected 6 probabilities"),
        (["check", MARKET, "1,1;1,0;1,0"], "sum"),
        (["check", MARKET, "1,x;1,0;1,0"], "'x'"),
        (["check", MARKET, "[]"], "list of probabilities"),
        (["check", MARKET, "absent.json"], "absent.json: No such file"),
        (["check", "-", "-"], "both"),
        (["solve", "chiken"], "chicken"),
        (["solve", "blotto:4"], "blotto:PLAYERS,COINS,FIELDS"),
        (["solve", "covariant:40,40"], "too large"),
        (["solve", MARKET, "--zero-sum"], "does not apply"),
        (["solve", MARKET, "--plot", "picture.doc"], "--plot"),
        (["qre", MARKET, "--tau", "1", "--lambda", "1"], "not allowed"),
        (["qre", MARKET, "--tau", "-1"], "tau"),
        (["qre", MARKET, "--tau", "1", "-l", "1"], "only one of"),
        (["qre", MARKET, "-l", "1", "-L", "1,2,3,4,5,6"], "only one of"),
        (["solve", MARKET, "--all", "-l", "1"], "nashfast qre"),
        (["solve", MARKET, "--pure", "--method", "sgd"], "leave out the method"),
        (["solve", MARKET, "-c"], "two players"),
        (["solve", MARKET, "-n", "0"], "-n: expected at least 1"),
        (["solve", MARKET, "-n", "2", "-s", "starts.csv"], "only one of"),
        (["solve", MARKET, "-s", "1,0,1"], "-s: line 1: expected 6"),
        (["solve", MARKET, "-S", "-a", "fast"], "-a"),
        (["fit", MARKET, "1,2", "3,4"], "quotes"),
        (["fit", "-", "-"], "standard input"),
        (["convert", MARKET, "game.doc"], "format"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(run, arguments, cause):
    status, out, err = run(*arguments, stdin=MARKET.read_bytes()[:-20])
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_module_runs_as_a_program():
    command = [sys.executable, "-m", "nashfast", "info"]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert f"instruction set: {_core.instruction_set()}" in out
    assert f"threads: {_core.default_threads()}" in out


def test_bench_prints_a_rate_for_each_number_of_threads(capsys):
    assert main(["bench", "--seconds", "0", "--threads", "2"]) == 0
    table = capsys.readouterr().out.split("2 threads\n")[1].splitlines()
    rates = [float(rate.replace(",", "")) for row in table for rate in row.split()[-2:]]
    assert len(table) == 16 and min(rates) > 0
