"""With a checkpoint, no answered call is asked again."""

import shutil
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest

import nashfast as nf
from nashfast._run import checkpoint, checkpoint_file

from support.games import random_payoffs
from support.simulators import Lookup, assert_same_solution

SMALL, LARGE = random_payoffs((3, 3, 3)), random_payoffs((2,) * 7)


def solve(fn, payoffs, method, **settings):
    game = nf.SimulatorGame(fn, payoffs.shape[1:], noisy=True, bounds=(-1, 2), batch_size=16)
    share = 0.5 if method else 0.97  # a model takes long to fit
    return nf.solve(game, method, max_queries=900, rng=0, certificate_share=share, **settings)


@pytest.fixture(autouse=True)
def free_writes(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SHARE_FOR_ANSWERS", np.inf)


@pytest.mark.parametrize(("payoffs", "method"), [(SMALL, None), (LARGE, None), (SMALL, "sgd")])
def test_a_kill_at_any_call_repeats_only_that_call(payoffs, method, tmp_path):
    """A copy of the file as a call begins is what a kill would leave."""
    path, lookup, left = tmp_path / "run", Lookup(payoffs, 0.1), {}

    def fn(actions, rng):
        if len(lookup.sizes) % 23 == 3:
            left[sum(lookup.sizes)] = shutil.copy(path, tmp_path / str(len(lookup.sizes)))
        return lookup(actions, rng)

    whole = solve(fn, payoffs, method, checkpoint=path)
    assert len(left) > 2
    for answered, copy in list(left.items())[:: 1 + len(left) // 4]:
        np.load(copy).close()
        again = Lookup(payoffs, 0.1)
        assert_same_solution(solve(again, payoffs, method, checkpoint=copy), whole)
        assert sum(again.sizes) == whole.queries - answered


@pytest.mark.parametrize("threaded", [False, True])
def test_a_run_that_keeps_failing_asks_each_query_once(threaded, tmp_path):
    lookup, calls = Lookup(LARGE, 0.1), iter(range(10**6))

    def fn(actions, rng):
        time.sleep(0.001 * threaded)
        if next(calls) % 17 == 16:
            raise RuntimeError
        return lookup(actions, rng)

    failures = 0
    while True:
        try:
            with ThreadPoolExecutor(1) if threaded else nullcontext() as pool:
                resumed = solve(fn, LARGE, None, checkpoint=tmp_path / "run", executor=pool)
            break
        except RuntimeError:
            failures += 1
    assert failures > 2
    assert_same_solution(resumed, solve(Lookup(LARGE, 0.1), LARGE, None))
    # A worker's task holds a few short calls, and three tasks are sent at a time.
    in_flight = threaded * failures * 8 * max(lookup.sizes)
    assert 0 <= sum(lookup.sizes) - resumed.queries <= in_flight


def test_a_worker_holds_back_no_answer_of_a_slow_call(tmp_path):
    calls_a_task = []

    class Inline(Executor):
        _max_workers = 1

        def submit(self, task, *arguments):
            calls_a_task.append(len(arguments[-1]))
            future = Future()
            future.set_result(task(*arguments))
            return future

    fn = Lookup(SMALL)
    game = nf.SimulatorGame(lambda a: time.sleep(0.006) or fn(a), (3, 3, 3), batch_size=1)
    nf.solve(game, max_queries=27, checkpoint=tmp_path / "run", executor=Inline())
    assert calls_a_task == [1] * 27


def test_a_torn_record_is_asked_again(tmp_path):
    path, lookup, copy = tmp_path / "run", Lookup(LARGE, 0.1), tmp_path / "copy"

    def fn(actions, rng):
        if len(lookup.sizes) == 5:
            content = path.read_bytes()
            assert checkpoint_file.TAIL_MARK in content
            copy.write_bytes(content[:-9])
        return lookup(actions, rng)

    whole, again = solve(fn, LARGE, None, checkpoint=path), Lookup(LARGE, 0.1)
    assert_same_solution(solve(again, LARGE, None, checkpoint=copy), whole)
    assert again.sizes == lookup.sizes[4:]
