import io
import runpy
import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import nashfast as nf
from nashfast.io import psro_meta_solver

from support.shared import ROOT

pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

TWO = np.random.default_rng(0).standard_normal((2, 2, 3))
THREE = np.random.default_rng(1).standard_normal((3, 2, 3, 4))


def assert_has(obj, payoffs, /, **options):
    game = nf.as_game(obj, **options)
    assert np.array_equal(game.to_array(), payoffs)
    return game


def test_pygambit():
    gambit = pytest.importorskip("pygambit")
    thirds = [Fraction(value) / 3 for value in THREE.ravel(order="F")]
    actions = '{ { "a" "b" } { "c" "d" "e" } { "first" "g" "h" "i" } }'
    text = f'NFG 1 R "" {{ "A" "B b" "C" }} {actions} {" ".join(map(str, thirds))}\n'
    theirs = gambit.read_nfg(io.BytesIO(text.encode()))
    game = assert_has(theirs, np.reshape(list(map(float, thirds)), THREE.shape, order="F"))
    assert (game.player_labels[1], game.action_labels[2][0]) == ("B b", "first")

    solution = nf.solve(theirs, tol=1e-3)
    regret = solution.to_pygambit(theirs).max_regret()
    assert regret == pytest.approx(solution.exploitability, abs=1e-12)


def test_a_solution_is_matched_to_pygambits_players_and_actions():
    gambit = pytest.importorskip("pygambit")

    def in_gambit(game):
        stream = io.BytesIO()
        nf.write(game, stream, "nfg")
        return gambit.read_nfg(io.BytesIO(stream.getvalue()))

    blotto = nf.games.blotto(3, 2, 2)
    solution = nf.solve(blotto, tol=1e-3)
    regret = solution.to_pygambit(in_gambit(blotto)).max_regret()
    assert regret == pytest.approx(solution.exploitability, abs=1e-12)

    solution = nf.solve(nf.DenseGame([[1, 0]], action_labels=[["good", "bad"]]))
    swapped = in_gambit(nf.DenseGame([[0, 1]], action_labels=[["bad", "good"]]))
    assert solution.to_pygambit(swapped).max_regret() < 1e-2
    with pytest.raises(ValueError, match="cannot be matched"):
        solution.to_pygambit(in_gambit(TWO))


def test_open_spiel():
    spiel = pytest.importorskip("pyspiel")
    assert_has(spiel.create_matrix_game(*TWO.tolist()), TWO)
    assert_has(spiel.create_tensor_game(list(THREE)), THREE)
    assert nf.as_game(spiel.load_game("matrix_rps")).action_labels[1][0] == "Rock"
    from open_spiel.python.egt.utils import game_payoffs_array

    pennies = spiel.load_game("matching_pennies_3p")
    assert_has(pennies, game_payoffs_array(pennies))
    with pytest.raises(TypeError, match="kuhn_poker is not one simultaneous move"):
        nf.as_game(spiel.load_game("kuhn_poker"))


def test_nashpy():
    nashpy = pytest.importorskip("nashpy")
    assert_has(nashpy.Game(*TWO), TWO)
    assert_has(nashpy.Game(TWO[0]), [TWO[0], -TWO[0]])


@pytest.mark.parametrize("payoffs", [TWO, THREE])
def test_quantecon(payoffs):
    theory = pytest.importorskip("quantecon.game_theory")
    assert_has(theory.NormalFormGame(np.moveaxis(payoffs, 0, -1)), payoffs)


def test_quantecons_polymatrix_game():
    theory = pytest.importorskip("quantecon.game_theory")
    assert_has(theory.PolymatrixGame({(0, 1): TWO[0], (1, 0): TWO[1].T}), TWO)


def test_quantecons_polymatrix_game_is_never_made_dense():
    theory = pytest.importorskip("quantecon.game_theory")
    ring = {(k, (k + 1) % 60): TWO[0, :, :2] for k in range(60)}
    game = nf.as_game(theory.PolymatrixGame(ring, nums_actions=[2] * 60))
    assert isinstance(game, nf.PolymatrixGame)
    assert np.allclose(game.payoffs([[0, 1] * 30])[0, :2], [TWO[0, 0, 1], TWO[0, 1, 0]])


def test_from_dense_takes_whatever_as_game_does():
    game = nf.SymmetricGame.from_dense(
        {("C", "C"): (3, 3), ("C", "D"): (0, 5), ("D", "C"): (5, 0), ("D", "D"): (1, 1)}
    )
    assert game.counts == nf.SymmetricGame.from_dense(game.to_array()).counts == (2,)


def test_dataframes():
    pd = pytest.importorskip("pandas")
    rows = [(a, "xyz"[b], *TWO[:, a, b]) for a in range(2) for b in range(3)]
    long = pd.DataFrame(rows, columns=["A", "B", "A payoff", "B payoff"])
    assert assert_has(long, TWO).action_labels == (("0", "1"), ("x", "y", "z"))
    assert_has(long.set_axis([9, 7, 7, 3, 2, 1]), TWO)
    assert_has(long.astype({"B": "category", "A": "Int64"}), TWO)
    assert_has(long.astype({"A payoff": "float32"}), [np.float32(TWO[0]), TWO[1]])
    assert_has(long.groupby(["A", "B"]).mean(), TWO)
    assert_has(long, TWO[::-1], actions=["A", "B"], payoffs=["B payoff", "A payoff"])

    rates = long.assign(A=[1e-4] * 3 + [2.5e-7] * 3, B=['"x"', "y,\n", "z"] * 2)
    assert assert_has(rates, TWO).action_labels[0] == ("0.0001", "2.5e-07")

    pairs = [[tuple(cell) for cell in row] for row in np.moveaxis(TWO, 0, -1)]
    assert_has(pd.DataFrame(pairs), TWO)
    grid = pd.DataFrame(pairs, index=["u", "d"], columns=list("xyz"))
    assert assert_has(grid.rename_axis(index="R", columns="C"), TWO).player_labels == ("R", "C")
    text = ',x,y\nu,"1, 2","3, 4"\n'
    for index in (None, 0):
        assert_has(pd.read_csv(io.StringIO(text), index_col=index), [[[1, 3]], [[2, 4]]])

    for matrix in (TWO[0], TWO[0, :, :2], np.array([[0, 0, 1, 2], [0, 1, 3, 4]]).T):
        assert_has(pd.DataFrame(matrix), [matrix, -matrix], zero_sum=True)
        with pytest.raises(ValueError, match="zero-sum or symmetric"):
            nf.as_game(pd.DataFrame(matrix))
    with pytest.raises(ValueError, match="row 4 has no payoff for B"):
        nf.as_game(long.assign(**{"B payoff": [0, 0, 0, 0, np.nan, 0]}))
    with pytest.raises(ValueError, match="row 0 has no action for B"):
        nf.as_game(long.replace({"x": None}))


def test_two_dataframes_are_matched_by_their_labels():
    pd = pytest.importorskip("pandas")
    A, B = (pd.DataFrame(own, index=["u", "d"], columns=list("xyz")) for own in TWO)
    game = assert_has([A, B.iloc[::-1, [2, 0, 1]]], TWO)
    assert game.action_labels == (("u", "d"), ("x", "y", "z"))
    with pytest.raises(ValueError, match="row player's actions as their index"):
        nf.as_game([A, B.T])


def test_lists_that_may_be_a_grid_of_pairs_get_a_notice():
    with pytest.warns(nf.io.Notice, match="one matrix for each player"):
        nf.as_game([[(3, 3), (0, 5)], [(5, 0), (1, 1)]])


def test_a_solution_as_a_dataframe():
    pytest.importorskip("pandas")
    frame = nf.solve(ROOT / "examples" / "market_entry.nfg", tol=1e-6).to_dataframe()
    chances = frame.set_index(["player", "action"])["probability"]
    assert (len(frame), chances["Railway", "enter"]) == (6, pytest.approx(0.6, abs=1e-4))


def test_no_other_library_is_imported():
    peers = ("pandas", "pygambit", "pyspiel", "nashpy", "quantecon", "openpyxl", "scipy")
    code = f"import sys, nashfast as nf; nf.as_game([[1]]); assert not sys.modules.keys() & {peers}"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_meta_solver_gives_marginals_and_their_product():
    psro = SimpleNamespace(get_meta_game=lambda: list(THREE))
    strategies, joint = psro_meta_solver(psro, return_joint=True, tol=1e-3)
    assert nf.exploitability(nf.DenseGame(THREE), strategies) < 1e-2
    assert np.allclose(joint.reshape(2, 3, 4), np.einsum("a,b,c", *strategies))


def test_the_meta_solver_keeps_a_symmetric_population_symmetric():
    # The pure equilibria are asymmetric, and the noise cancels between the seats.
    hawk_dove, noise = np.array([[-1.0, 3], [0, 1]]), np.array([[0.1, 0], [0, -0.2]])
    tables = [hawk_dove + noise, hawk_dove.T - noise]
    psro = SimpleNamespace(get_meta_game=lambda: tables, symmetric_game=True)
    assert np.allclose(psro_meta_solver(psro, tol=1e-6), [[2 / 3, 1 / 3]] * 2, atol=1e-4)


def test_psro_learns_kuhn_poker(capsys):
    pytest.importorskip("pyspiel")
    pytest.importorskip("cvxpy")
    runpy.run_path(ROOT / "examples" / "psro_kuhn_poker.py")
    lines = capsys.readouterr().out.splitlines()
    first, *_, last = (float(line.split()[-1]) for line in lines if "NashConv" in line)
    assert first == pytest.approx(11 / 12, abs=1e-3)
    assert last < first / 2
