"""Gambit's flags on `solve` and `qre`."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

import nashfast as nf

from support.games import random_payoffs

LOGIT = [["qre"], ["solve", "--method", "logit"]]
BATTLE = [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]
BATTLES_EQUILIBRIA = {"NE,1,0,1,0", "NE,0,1,0,1", "NE,2/3,1/3,1/3,2/3"}


@pytest.fixture
def gambit(run, tmp_path):
    """The lines that a command prints, with the game's file after all of its flags."""

    def gambit(payoffs, command, *flags, warns=False):
        nf.write(payoffs, tmp_path / "game.nfg")
        status, out, err = run(*command, "--format", "gambit", "-q", *flags, tmp_path / "game.nfg")
        assert status == 0 and (warns or not err)
        return out.splitlines()

    return gambit


def numbers(lines):
    return np.array([line.removeprefix("NE,").split(",") for line in lines], float)


@pytest.mark.parametrize("command", LOGIT, ids=str)
def test_each_l_gives_a_line_in_its_order(gambit, command):
    lines = gambit(nf.games.prisoners_dilemma(), command, "-e", "-l", 3, "-l0.5", "-d", 12)
    assert_allclose(numbers(lines)[:, :2], [[3, expit(-3)], [0.5, expit(-0.5)]])


def test_without_e_the_way_there_comes_first(gambit):
    rows = numbers(gambit(nf.games.prisoners_dilemma(), ["qre"], "-l", 3, "-d", 12))
    assert (rows[0, 0], rows[-1, 0]) == (0, 3) and len(rows) > 3 and all(np.diff(rows[:, 0]) > 0)
    assert_allclose(rows[:, 1], expit(-rows[:, 0]))


def test_m_ends_the_branch_at_its_first_point_within_that_regret(gambit):
    game = nf.games.prisoners_dilemma().normalized()
    *_, before, last, end = gambit(game, ["qre"], "-m", 1e-3, "-d", 12)
    gains = [nf.exploitability(game, x[1:].reshape(2, 2)) for x in numbers([before, last])]
    assert gains[0] > 1e-3 >= gains[1] and end == "NE," + last.partition(",")[2]
    assert gambit(game, ["qre"], "-m", 1e-3, "-e", "-d", 12) == [end]
    assert gambit(game, ["qre"], "-ed", 1) == ["NE,0.0,1.0,0.0,1.0"]


@pytest.mark.parametrize("command", LOGIT, ids=str)
def test_capital_l_fits_lambda(gambit, tmp_path, command):
    (tmp_path / "seen").write_text("10,30,5,15\n")
    rows = numbers(gambit(nf.games.prisoners_dilemma(), command, "-L", tmp_path / "seen"))
    best = 15 * np.log(0.25) + 45 * np.log(0.75)
    assert_allclose(rows[-1], [np.log(3), 0.25, 0.75, 0.25, 0.75, best], atol=1e-6)
    assert rows[:, -1].max() == rows[-1, -1] and (len(rows) > 1) == (command == ["qre"])


def test_b_reports_a_fork_as_a_comment(gambit):
    assert [line[0] for line in gambit(BATTLE, ["qre"], "-e", "-b")] == ["#", "N"]


def test_n_and_s_solve_from_many_starts(gambit, tmp_path):
    lines = gambit(BATTLE, ["solve"], "-n", 20, "-R", 1, "--exact")
    assert len(lines) == 3 and set(lines) == BATTLES_EQUILIBRIA
    assert gambit(BATTLE, ["solve"], "-n", 20, "-R", 1, "--exact") == lines
    for start in ("1,0,1,0", "0,1,0,1"):
        (tmp_path / "starts").write_text(f"{start}\n\n{start}\n")
        assert gambit(BATTLE, ["solve"], "-s", tmp_path / "starts", "-d", 0) == [f"NE,{start}"]


@pytest.mark.parametrize(
    ("flags", "count"), [(["-e", 1], 1), (["-qe2"], 2), (["-e", 9], 3), (["-e"], 3), (["-eq"], 3)]
)
def test_e_limits_the_list_only_with_a_number(gambit, flags, count):
    lines = gambit(BATTLE, ["solve", "--all", "--exact"], *flags)
    assert len(lines) == count and set(lines) <= BATTLES_EQUILIBRIA


def test_d_turns_fractions_into_decimals(gambit):
    assert "NE,0.667,0.333,0.333,0.667" in gambit(BATTLE, ["solve", "--all", "--exact"], "-d", 3)
    assert gambit(BATTLE, ["solve", "--pure"], "-d", 1)[0] == "NE,1.0,0.0,1.0,0.0"


def test_capital_d_gives_every_actions_payoff(gambit):
    lines = gambit(BATTLE, ["solve", "--pure"], "-D")
    assert [line.split()[-2:] for line in lines[2:4]] == [["1", "2"], ["0", "0"]]


def test_c_lists_the_convex_sets(gambit):
    # Each player is indifferent while the other plays their first action.
    game = [[[1, 1], [1, 0]], [[1, 1], [1, 0]]]
    lines = gambit(game, ["solve", "--all", "--exact"], "-c", warns=True)
    sets = [{line[9:] for line in lines if line.startswith(f"convex-{k},")} for k in (1, 2, 3)]
    assert sorted(map(sorted, sets)) == [[], ["0,1,1,0", "1,0,1,0"], ["1,0,0,1", "1,0,1,0"]]


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        *((command, "-s 0.1; -a 1.2; -S") for command in LOGIT),
        (["solve"], "-m -5; -f 2; -i 20; -c 50; -c50; -V; -v"),
        (["solve", "--pure"], "-A; -P; --strategic"),
        (["solve", "--all", "--exact"], "-L; -r 3; -n 5"),
    ],
    ids=str,
)
def test_a_flag_that_only_tunes_says_that_it_has_no_effect(run, command, flags):
    command = [*command, "--format", "gambit"]
    expected = run(*command, "chicken")[1]
    for flag in map(str.split, flags.split(";")):
        status, out, err = run(*command, *flag, "chicken")
        assert (status, out, err.count("\n")) == (0, expected, 1)
        assert flag[0][:2] in err and "has no effect" in err


def as_pygambit(payoffs):
    pygambit = pytest.importorskip("pygambit")
    return pygambit, getattr(pygambit, "StrategicGame", pygambit.Game).from_arrays(*payoffs)


def found(result):
    return result.equilibria if hasattr(result, "equilibria") else [result.equilibrium]


def flat(game, profile):
    """Its probabilities, in either version of pygambit's interface."""
    players = list(game.players)
    if isinstance(players[0], str):
        return [profile[who][own] for who in players for own in game.get_strategies(who)]
    return [profile[own] for who in players for own in who.strategies]


@pytest.mark.parametrize("seed", range(8))
def test_the_lists_are_pygambits(gambit, seed):
    payoffs = np.random.default_rng(seed).integers(0, 3 + seed, (2, 4, 4))
    pygambit, game = as_pygambit(payoffs)

    def lines(result, game=game):
        return {"NE," + ",".join(str(Fraction(p)) for p in flat(game, x)) for x in found(result)}

    extreme = gambit(payoffs, ["solve", "--all", "--exact"], warns=True)
    assert sorted(extreme) == sorted(lines(pygambit.nash.enummixed_solve(game)))
    assert set(extreme) >= lines(pygambit.nash.lcp_solve(game, rational=True))
    pure = gambit(payoffs, ["solve", "--pure"], warns=True)
    assert set(pure) == lines(pygambit.nash.enumpure_solve(game))
    gains = np.random.default_rng(seed).integers(-999, 999, (4, 4))
    _, duel = as_pygambit([gains, -gains])
    optimal = gambit([gains, -gains], ["solve", "--exact"])
    assert set(optimal) == lines(pygambit.nash.lp_solve(duel, rational=True), duel)


def test_the_logit_points_are_pygambits(gambit):
    payoffs = random_payoffs((3, 2, 3), 1)
    pygambit, game = as_pygambit(payoffs)
    theirs = [flat(game, x.profile) for x in pygambit.qre.logit_solve_lambda(game, [0.5, 4])]
    ours = numbers(gambit(payoffs, ["qre"], "-e", "-l", 0.5, "-l", 4, "-d", 9))
    assert_allclose(ours[:, 1:], theirs, atol=1e-6)
    limit = flat(game, *found(pygambit.nash.logit_solve(game)))
    assert_allclose(numbers(gambit(payoffs, ["qre"], "-e")), [limit], atol=1e-5)
