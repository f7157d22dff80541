import multiprocessing
import os
import sys
import warnings
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nashfast as nf

from support import reference
from support.games import random_payoffs, random_profile
from support.simulators import Lookup, Slow, Witness, assert_same_solution

SHAPE = (4,) * 7
PAYOFFS = random_payoffs(SHAPE)


def game_of(fn):
    return nf.SimulatorGame(fn, SHAPE, noisy=True, bounds=(-1, 2), batch_size=500)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool


def test_an_executor_changes_no_bit(executor):
    game, x = game_of(Lookup(PAYOFFS, 0.5)), random_profile(SHAPE)

    def both(function, *arguments, **settings):
        return [function(*arguments, rng=7, executor=e, **settings) for e in (None, executor)]

    assert_same_solution(*both(nf.solve, game, max_queries=4000))
    assert_same_solution(*both(nf.solve, game, nf.SGD(samples=2), max_queries=4000))
    here, there = both(nf.certify, game, x, max_queries=1000)
    assert here == there
    assert_array_equal(*(table.to_array() for table in both(game.tabulate, repeats=2)))
    assert_array_equal(*(e.value for e in both(nf.estimate_gradient, game, x, tau=0.1, samples=50)))


def test_faults_come_back_from_the_workers(executor):
    with pytest.raises(IndexError, match="out of bounds"):
        game_of(Lookup(PAYOFFS[..., :2])).tabulate(executor=executor)
    with pytest.raises(ValueError, match=r"joint action \(\d.*NaN"):
        game_of(Lookup(PAYOFFS * np.nan)).tabulate(executor=executor)


def test_each_worker_loads_the_simulator_once(executor, tmp_path):
    nf.solve(game_of(Witness(PAYOFFS, tmp_path)), max_queries=3000, executor=executor)
    loads = [path.read_text() for path in tmp_path.glob("loaded-*")]
    assert set(loads) == (set() if isinstance(executor, ThreadPoolExecutor) else {"once"})
    assert not (tmp_path / f"loaded-{os.getpid()}").exists()


def test_a_worker_that_dies_midway_changes_no_bit(client, tmp_path):
    fn = Witness(PAYOFFS, tmp_path, dies_after=1000)
    there = nf.solve(game_of(fn), max_queries=6000, rng=1, executor=client)
    assert (tmp_path / "died").exists()
    assert_same_solution(there, nf.solve(game_of(Lookup(PAYOFFS)), max_queries=6000, rng=1))


@pytest.mark.parametrize("wrong", ["dask", ThreadPoolExecutor])
def test_what_is_not_an_executor_is_refused(wrong):
    with pytest.raises(TypeError, match="executor: expected"):
        game_of(Lookup(PAYOFFS)).tabulate(executor=wrong)


def test_a_checkpoint_moves_to_another_executor(tmp_path):
    game, settings = game_of(Lookup(PAYOFFS, 0.5)), {"max_queries": 21_000, "rng": 2}
    nf.solve(game, checkpoint=tmp_path / "run", callback=lambda s: s.queries > 3000, **settings)
    with ThreadPoolExecutor(2) as pool:
        resumed = nf.solve(game, checkpoint=tmp_path / "run", executor=pool, **settings)
    assert_same_solution(resumed, nf.solve(game, **settings))


def test_a_restarted_cluster_changes_no_bit(client):
    game = nf.SimulatorGame(Slow(PAYOFFS, 1e-4), SHAPE, batch_size=500)
    with ThreadPoolExecutor(1) as background:
        table = background.submit(game.tabulate, executor=client)
        while not any(client.processing().values()):
            assert not table.done()
        client.restart()
        assert_array_equal(table.result().to_array(), PAYOFFS)


def test_a_task_that_a_restart_leaves_unsettled_is_sent_again(client, monkeypatch):
    executor, lost = client.get_executor(pure=False), []

    def submit(*task):
        if lost:
            return executor.submit(*task)
        monkeypatch.setattr(client, "generation", client.generation + 1)
        lost.append(Future())
        return lost[0]

    monkeypatch.setattr(client, "get_executor", lambda pure: SimpleNamespace(submit=submit))
    game = nf.SimulatorGame(Lookup(PAYOFFS), SHAPE, batch_size=500)
    assert_array_equal(game.tabulate(executor=client).to_array(), PAYOFFS)
    assert lost[0].cancelled()


def test_an_adaptive_cluster_is_shown_enough_work_to_grow(client):
    # The first batch would take one worker 100 s, and a cluster aims to finish in five.
    game = nf.SimulatorGame(Slow(PAYOFFS, 0.4), SHAPE, batch_size=1)
    target = 0
    with ThreadPoolExecutor(1) as background:
        run = background.submit(nf.solve, game, max_time=2.5, executor=client)
        while not run.done() and target < 4:
            target = client.sync(client.scheduler.adaptive_target)
    assert target >= 4


def test_an_executor_that_cancels_everything_is_named():
    def cancelled(*task):
        (future := Future()).cancel()
        return future

    with pytest.raises(RuntimeError, match="executor: it keeps cancelling"):
        game_of(Lookup(PAYOFFS)).tabulate(executor=SimpleNamespace(submit=cancelled))


@pytest.mark.parametrize("share", [0.5, 0.9, 1.5, 20])
@pytest.mark.parametrize("tol", [None, 0.3])
def test_the_clock_changes_only_a_run_that_reaches_max_time(share, tol, monkeypatch):
    """The table takes that share of max_time, by a clock that only the simulator moves."""
    lookup, rows = Lookup(PAYOFFS), 4**7
    settings = {"max_queries": rows, "tol": tol, "rng": 0}
    game = nf.SimulatorGame(lookup, SHAPE, bounds=(0, 1))
    untimed = nf.solve(game, **settings)
    lookup.sizes.clear()
    for name, module in list(sys.modules.items()):
        if name.startswith("nashfast.") and "perf_counter" in vars(module):
            monkeypatch.setattr(
                module, "perf_counter", lambda: 1e3 * share * sum(lookup.sizes) / rows
            )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        timed = nf.solve(game, max_time=1e3, **settings)
    if share < 1:
        assert_same_solution(timed, untimed)
    else:
        assert timed.seconds >= 1e3
        assert reference.exploitability(PAYOFFS, timed.profile) <= timed.upper_bound
