import io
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


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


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
    flags = ["--format", "gambit", "--tol", 1e-6, "-q", "-e", "-d", 3]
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
