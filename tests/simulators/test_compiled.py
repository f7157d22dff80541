import ctypes
import importlib
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import LowLevelCallable

import nashfast as nf

from support.shared import ROOT
from support.simulators import assert_same_solution

SHAPE = (2, 3)
EXPECTED = np.fromfunction(lambda k, a, b: k + 10 * a + 100 * b, (2, *SHAPE))
Int64, pointer = ctypes.c_int64, ctypes.POINTER
Signature = ctypes.CFUNCTYPE(
    Int64,
    pointer(ctypes.c_int32),
    Int64,
    Int64,
    ctypes.c_uint64,
    pointer(ctypes.c_double),
    ctypes.c_void_p,
)

BUILD = """
import nashfast
from Cython.Build import cythonize
from setuptools import Extension, setup

include = [nashfast.get_include()]
module = Extension("compiled_traffic", ["compiled_traffic.pyx"], include_dirs=include)
setup(ext_modules=cythonize([module], include_path=include), script_args=["build_ext", "-i"])
"""

IN_C = """
#include "nashfast.h"
int64_t pay(const int32_t* actions, int64_t batch, int64_t players, uint64_t seed, double* payoffs,
            void* data) {
  for (int64_t i = 0; i < batch * players; ++i) {
    const int32_t* joint = actions + i / players * players;
    payoffs[i] = i % players + 10 * joint[0] + 100 * joint[1] + (data ? *(double*)data : 0);
  }
  return batch;
}
nashfast_simulator checked = pay;
"""


def pay(actions, batch, players, seed, payoffs, data):
    for row in range(batch):
        for k in range(players):
            payoffs[2 * row + k] = k + 10 * actions[2 * row] + 100 * actions[2 * row + 1]
    return batch


def test_the_cython_example_compiles_and_is_solved(tmp_path, monkeypatch):
    pytest.importorskip("Cython")
    pytest.importorskip("setuptools")
    shutil.copy(ROOT / "examples" / "compiled_traffic.pyx", tmp_path)
    subprocess.run([sys.executable, "-c", BUILD], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    simulator = importlib.import_module("compiled_traffic").simulator
    game = nf.SimulatorGame(simulator, 8, counts=50, noisy=True, bounds=(-2, 0))

    solution = nf.solve(game, max_queries=200_000, rng=0, threads=1)
    (x,) = solution.profile
    delays = 0.02 * np.arange(8) + (1 + 49 * x) / 50
    assert x @ delays - delays.min() <= solution.upper_bound < 0.01
    assert_same_solution(solution, nf.solve(game, max_queries=200_000, rng=0, threads=3))
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, get_context("spawn"))):
        with pool:
            there = nf.solve(game, max_queries=200_000, rng=0, executor=pool)
        assert_same_solution(solution, there)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler named cc")
def test_a_c_library_is_called_through_ctypes(tmp_path):
    (tmp_path / "pay.c").write_text(IN_C)
    flags = ["-std=c99", "-Werror", "-shared", "-fPIC", "-I", nf.get_include()]
    subprocess.run(["cc", *flags, "pay.c", "-o", "pay.so"], cwd=tmp_path, check=True)
    library = ctypes.CDLL(str(tmp_path / "pay.so"))
    game = pickle.loads(pickle.dumps(nf.SimulatorGame(library.pay, SHAPE)))
    assert_array_equal(game.tabulate().to_array(), EXPECTED)

    bonus = ctypes.c_double(0.5)
    data = ctypes.cast(ctypes.pointer(bonus), ctypes.c_void_p)
    with_data = LowLevelCallable(Signature(("pay", library)), data)
    assert_array_equal(nf.SimulatorGame(with_data, SHAPE).tabulate().to_array(), EXPECTED + 0.5)


def test_a_numba_cfunc_is_sampled_like_its_table():
    numba = pytest.importorskip("numba")
    signature = "int64(CPointer(int32), int64, int64, uint64, CPointer(float64), voidptr)"
    game = nf.SimulatorGame(numba.cfunc(signature)(pay), SHAPE)
    assert_array_equal(game.tabulate().to_array(), EXPECTED)
    x = [[0.5, 0.5], [0.2, 0.3, 0.5]]
    estimate = nf.estimate_loss(game, x, tau=0, samples=10_000, rng=0)
    assert_allclose(estimate.value, nf.loss(nf.DenseGame(EXPECTED), x, tau=0))
    with pytest.raises(TypeError, match="signature"):
        nf.SimulatorGame(numba.cfunc("float64(float64)")(lambda x: x), SHAPE)


def test_a_function_that_fails_is_not_taken_for_one_that_succeeded():
    stops_short = Signature(lambda *arguments: pay(*arguments) - 2)
    with pytest.raises(RuntimeError, match=r"returned 4 .* joint action \(1, 1\)"):
        nf.SimulatorGame(stops_short, SHAPE).tabulate()
    writes_nothing = Signature(lambda actions, batch, *rest: batch)
    with pytest.raises(ValueError, match=r"joint action \(0, 0\) is NaN"):
        nf.SimulatorGame(writes_nothing, SHAPE).tabulate()


def test_other_pointers_are_refused():
    with pytest.raises(ValueError, match="null"):
        nf.SimulatorGame(Signature(), SHAPE)
    with pytest.raises(TypeError, match="signature"):
        nf.SimulatorGame(ctypes.CFUNCTYPE(ctypes.c_double)(lambda: 0), SHAPE)
    with pytest.raises(TypeError, match="signature"):
        nf.SimulatorGame(importlib.import_module("datetime").datetime_CAPI, SHAPE)
    with pytest.raises(pickle.PicklingError, match="importable"):
        pickle.dumps(nf.SimulatorGame(Signature(pay), SHAPE))


SCRIPT = """
import ctypes, multiprocessing
from concurrent.futures import ProcessPoolExecutor
import numpy as np
import nashfast as nf

library = ctypes.CDLL("./pay.so")
address, count = ctypes.c_void_p, ctypes.c_int64
library.pay.argtypes = [address, count, count, ctypes.c_uint64, address, address]
library.pay.restype = ctypes.c_int64
callback = ctypes.CFUNCTYPE(ctypes.c_int64, *library.pay.argtypes)(lambda *own: library.pay(*own))

def wrapper(actions):
    joints, payoffs = actions.astype(np.int32), np.empty(actions.shape)
    library.pay(joints.ctypes.data, *joints.shape, 0, payoffs.ctypes.data, None)
    return payoffs

if __name__ == "__main__":
    guarded = library.pay
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        games = [nf.SimulatorGame(fn, (2, 3)) for fn in (guarded, callback, wrapper)]
        np.save("tables", [game.tabulate(executor=executor).to_array() for game in games])
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler named cc")
def test_a_script_s_ctypes_globals_reach_other_processes(tmp_path):
    (tmp_path / "pay.c").write_text(IN_C)
    (tmp_path / "script.py").write_text(SCRIPT)
    flags = ["-shared", "-fPIC", "-I", nf.get_include()]
    subprocess.run(["cc", *flags, "pay.c", "-o", "pay.so"], cwd=tmp_path, check=True)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    assert_array_equal(np.load(tmp_path / "tables.npy"), [EXPECTED] * 3)
