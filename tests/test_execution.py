"""Threads, instruction sets, forks and interrupts."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import nashfast as nf
from nashfast import _core

from support.games import random_payoffs, random_profile

SHAPES = [(5,) * 6, (70, 80, 90), (600, 700)]


def everything(shape, threads=None):
    game, x = nf.DenseGame(random_payoffs(shape)), random_profile(shape)
    settings = {"tau": 0.1, "threads": threads}
    results = [
        *game.deviation_payoffs(x, threads=threads),
        *nf.loss_gradient(game, x, **settings),
        game.jacobian(x, threads=threads),
        nf.loss(game, random_profile(shape, batch=5), **settings),
        nf.estimate_loss(
            game, random_profile(shape, batch=50), rng=0, samples=30, **settings
        ).value,
        nf.sample_actions(game, x, 50_000, rng=0, threads=threads),
    ]
    for estimator in ("others", "all"):
        settings |= {"estimator": estimator, "rng": 0}
        loss, gradient = nf.estimate_loss_and_gradient(game, x, samples=200, **settings)
        results += [loss.value, loss.stderr, *gradient.value]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        for samples in (None, 64):
            method = nf.SGD(samples=samples, steps=3)
            results += nf.solve(game, method, tol=0, rng=0, threads=threads).profile
    return np.concatenate([np.ravel(result) for result in results])


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_threads_change_no_bit(shape):
    serial = everything(shape, threads=1)
    assert_array_equal(everything(shape, threads=2), serial)
    assert_array_equal(everything(shape, threads=3), serial)


@pytest.mark.parametrize("shape", SHAPES[:2], ids=str)
def test_instruction_sets_agree(shape, instruction_set):
    result = everything(shape)
    _core.use_instruction_set("portable")
    assert_allclose(result, everything(shape), rtol=1e-8, atol=1e-11)


@pytest.mark.skipif(not _core.has_openmp(), reason="built without OpenMP")
def test_threadpoolctl_sets_the_default():
    for limit in (1, 2):
        with threadpool_limits(limit, user_api="openmp"):
            assert _core.default_threads() == limit


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this platform")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_does_not_hang():
    expected = everything(SHAPES[0], threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(everything, (SHAPES[0], 2)).get(60), expected)


@pytest.mark.parametrize(
    "work",
    [
        lambda game, x: nf.estimate_loss(game, x, tau=0, samples=10**13),
        lambda game, x: nf.solve(game, nf.SGD(samples=10**12), tol=0),
        lambda game, x: nf.solve(game, nf.SGD(samples=1, steps=10**12), tol=0),
        lambda game, x: nf.analysis.critical_points(
            np.eye(150)[None].repeat(2, 0), tau=0.1, paths=0
        ),
    ],
    ids=["estimate", "one huge step", "many steps", "analysis"],
)
def test_ctrl_c_ends_work_that_would_take_days(work):
    game = nf.games.covariant(3, 4, rng=0)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        work(game, random_profile(game.shape))
    signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - began < 60


def test_import_loads_only_numpy_and_the_extension(tmp_path):
    def loaded_by(package):
        script = f"import sys, {package}; print(*{{name.split('.')[0] for name in sys.modules}})"
        # In a checkout, the import also hashes the sources.
        names = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=tmp_path)
        return set(names.split())

    loaded = loaded_by("nashfast") - loaded_by("numpy")
    assert "nashfast" in loaded
    assert not loaded & {"zipfile", "hashlib", "concurrent", "tempfile"}, "these are slow to import"
    assert not loaded & {"scipy", "tqdm", "matplotlib", "pandas", "distributed", "openpyxl"}
    assert not loaded & {"jax", "torch"}
