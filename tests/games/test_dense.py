import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nashfast as nf

from support import reference
from support.games import random_payoffs, random_profile

SHAPES = [
    (1,),
    (7,),
    (1, 1),
    (3, 1, 4),
    (2, 9),
    (130, 257),
    (4, 3, 5),
    (2, 70, 61),
    (67, 66, 65),
    (13, 2, 6, 9),
    (21, 22, 23, 25),
    (5,) * 6,
    (2,) * 12,
]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16, np.int8])
def test_kernels_match_numpy(shape, dtype, instruction_set):
    size = 30_000 if dtype == np.int16 else 100
    payoffs = (size * (2 * random_payoffs(shape) - 1)).astype(dtype)
    game, x = nf.DenseGame(payoffs), random_profile(shape)
    if shape[0] > 1:
        x[0][0] = 0
        x[0] /= x[0].sum()
    close = {"atol": 1e-12 * size, "rtol": 0}
    expected = np.concatenate(reference.deviation_payoffs(payoffs, x))
    assert_allclose(np.concatenate(game.deviation_payoffs(x)), expected, **close)
    assert_allclose(game.jacobian(x), reference.jacobian(payoffs, x), **close)
    actions = nf.sample_actions(game, x, 99, rng=0)
    assert_array_equal(game.payoffs(actions), payoffs[(slice(None), *actions.T)].T)
    assert_array_equal(game.to_array(), payoffs)
    assert game.bounds == (payoffs.min(), payoffs.max())


@pytest.mark.parametrize("dtype", [*"?bBhHiIlLefdg", ">f8", ">i4", ">f2", object])
@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, np.flip, list])
def test_any_real_dtype_and_order(dtype, layout):
    payoffs = layout((200 * random_payoffs((12, 13, 14)) - 60).clip(0).astype(dtype))
    assert_array_equal(nf.DenseGame(payoffs).to_array(), np.array(payoffs, dtype=float))


def test_fractions_and_mixed_dtypes():
    game = nf.DenseGame([[[Fraction(1, 3), 2]], np.float32([[0.1, 4]])])
    assert game.to_array().tolist() == [[[1 / 3, 2]], [[float(np.float32(0.1)), 4]]]


@pytest.mark.parametrize("dtype", [np.uint8, np.int8, np.float32])
def test_zero_sum_negates_without_overflow(dtype):
    matrix = np.resize(np.arange(256), (70, 80)).astype(dtype)
    exact = matrix.astype(float)
    assert_array_equal(nf.DenseGame.zero_sum(matrix).to_array(), [exact, -exact])


def test_keeps_its_own_copy():
    payoffs = random_payoffs((2, 2))
    game, before = nf.DenseGame(payoffs), payoffs.copy()
    payoffs[:] = 0
    game.to_array()[:] = 0
    assert_array_equal(game.to_array(), before)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("given", ["a", "a.T.T[:, ::-1]", "list(a)"])
def test_makes_no_second_copy(given):
    script = f"""
import numpy as np, nashfast as nf
peak = lambda: int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
a = np.ones((2, 2500, 2500), order="F")
before = peak()
game = nf.DenseGame({given})
print((peak() - before) / a.nbytes)
"""
    assert float(subprocess.check_output([sys.executable, "-c", script])) < 1.25


def test_a_large_offset_costs_no_digits():
    payoffs = np.round(random_payoffs((3, 4, 5)) * 64) / 64
    x = random_profile((3, 4, 5))
    shifted = nf.DenseGame(payoffs + 1e12)
    assert nf.exploitability(shifted, x) == pytest.approx(reference.exploitability(payoffs, x))
    assert nf.loss(shifted, x, tau=0.1) == pytest.approx(reference.loss(payoffs, x, 0.1))
    assert_array_equal(shifted.to_array(), payoffs + 1e12)
    assert_array_equal(shifted.payoffs([[1, 2, 3]])[0], payoffs[:, 1, 2, 3] + 1e12)
    assert_allclose(shifted.jacobian(x), reference.jacobian(payoffs + 1e12, x))


def test_normalized_is_one_map_for_all_players():
    game = nf.games.chicken()
    assert_allclose(game.normalized().to_array(), (game.to_array() + 3) / 4)
    assert game.normalized().action_labels == game.action_labels
    assert nf.DenseGame(np.full((2, 2, 2), 5.0)).normalized().bounds == (0, 0)


def test_labels_and_pickling():
    game = nf.DenseGame(
        random_payoffs((2, 1)), player_labels=["", "b"], action_labels=[[1, "y"], ["z"]]
    )
    copy = pickle.loads(pickle.dumps(game))
    assert (copy.player_labels, copy.action_labels) == (("", "b"), (("1", "y"), ("z",)))
    assert (copy.shape, copy.counts) == ((2, 1), (1, 1))
    assert_array_equal(copy.to_array(), game.to_array())
    with pytest.raises(ValueError, match=r"action_labels\[1\]: expected 1"):
        nf.DenseGame(game.to_array(), action_labels=[["a", "b"], ["c", "d"]])


@pytest.mark.parametrize(
    ("payoffs", "error", "message"),
    [
        ([[[0, 1], [2, 3]], [[0, 1], [np.nan, 3]]], ValueError, r"player 1 .*\(1, 0\) is NaN"),
        ([[[0, -np.inf]], [[0, 1]]], ValueError, r"player 0 .*\(0, 1\) is infinite"),
        ([[1e308, -1e308]], ValueError, "at most 1e300"),
        ([[[0, 1], [2]], [[0, 1], [2, 3]]], ValueError, r"ragged: payoffs\[0\]\[1\]"),
        ([np.ones((2, 3)), np.ones((3, 2))], ValueError, r"ragged: payoffs\[1\]"),
        (np.ones((2, 2)), ValueError, "zero_sum"),
        (np.ones((4, 3, 2)), ValueError, "moveaxis"),
        (np.ones((2, 3, 0)), ValueError, "player 1 has no actions"),
        ([], ValueError, "expected shape"),
        (3.0, ValueError, "expected shape"),
        (np.ones((2, 2, 2), complex), TypeError, "complex"),
        ([["1", "2"]], TypeError, "real numbers"),
        ([[1, None]], TypeError, r"NoneType at \[1\]"),
        (np.ma.masked_equal([[1, 2]], 2), ValueError, "masked"),
        (np.broadcast_to(0.0, (3, 10**5, 10**5, 10**5)), ValueError, "too large.*GB"),
    ],
)
def test_bad_payoffs(payoffs, error, message):
    with pytest.raises(error, match=message):
        nf.DenseGame(payoffs)


@pytest.mark.parametrize(
    ("actions", "error", "message"),
    [
        ([[0, 2]], ValueError, r"actions\[0, 1\] is 2"),
        ([[0, 0], [-1, 0]], ValueError, r"actions\[1, 0\] is -1"),
        ([[2**32, 0]], ValueError, "out of range"),
        ([0, 1], ValueError, r"\(batch, 2\)"),
        ([[0.5, 1]], TypeError, "integers"),
    ],
)
def test_bad_actions(actions, error, message):
    with pytest.raises(error, match=message):
        nf.games.chicken().payoffs(actions)
