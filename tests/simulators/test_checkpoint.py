import hashlib
import io
import json
import signal
import subprocess
import sys
import warnings
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import nashfast as nf
from nashfast._methods.methods import NAMES
from nashfast._run.run import Chunk, Method

from support import reference
from support.games import random_payoffs
from support.simulators import Lookup, assert_same_solution

SMALL, LARGE = random_payoffs((4,) * 5), random_payoffs((4,) * 8)


class Failing(Lookup):
    def __init__(self, payoffs, after=np.inf, error=RuntimeError):
        super().__init__(payoffs, noise=0.1)
        self.after, self.error = after, error

    def __call__(self, actions, rng=None):
        if sum(self.sizes) + len(actions) > self.after:
            raise self.error("the simulator broke")
        return super().__call__(actions, rng)


def game_of(fn, noisy=True, **settings):
    return nf.SimulatorGame(fn, fn.payoffs.shape[1:], noisy=noisy, bounds=(-1, 2), **settings)


@pytest.mark.parametrize(
    ("payoffs", "noisy", "method"),
    [(LARGE, True, None), (SMALL, True, None), (SMALL, False, None), (SMALL, True, "sgd")],
    ids=["sampled", "repeated table", "table", "sgd"],
)
@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_a_run_that_keeps_breaking_ends_with_the_same_bits(payoffs, noisy, method, error, tmp_path):
    settings = {"method": method, "max_queries": 60_000}
    whole = nf.solve(game_of(Failing(payoffs), noisy), rng=5, **settings)
    settings["checkpoint"] = tmp_path / "run"
    failures = 0
    for rng in [5] + [None] * 20:
        try:
            fn = Failing(payoffs, whole.queries * 0.3, error)
            resumed = nf.solve(game_of(fn, noisy), rng=rng, **settings)
            break
        except error:
            failures += 1
    assert 3 <= failures <= 6
    assert_same_solution(resumed, whole)
    assert_same_solution(nf.solve(game_of(Failing(payoffs, 0), noisy), **settings), whole)
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


@pytest.mark.parametrize("method", [None, *NAMES])
@pytest.mark.parametrize("simulated", [False, True])
def test_every_method_resumes(method, simulated, tmp_path):
    if method == "logit" and simulated:
        pytest.skip("Logit needs exact payoffs")
    game = nf.DenseGame(random_payoffs((2, 3, 2), 3))
    if simulated:
        game = game_of(Lookup(game.to_array(), 0.1))
    settings = {"method": method, "max_queries": 100_000, "rng": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        whole = nf.solve(game, **settings)
        settings["checkpoint"] = tmp_path / "run"
        for _ in range(3):
            stopped = nf.solve(game, callback=lambda solution: True, **settings)
        seen = []
        resumed = nf.solve(game, callback=seen.append, **settings)
    assert_same_solution(resumed, whole)
    # A run that began again would repeat its first chunks, and time them anew.
    kept = min(3, len(whole.history["seconds"]) - 1)
    assert len(seen) == len(whole.history["seconds"]) - kept
    assert list(resumed.history["seconds"][:kept]) == list(stopped.history["seconds"][:kept])


def test_a_finished_run_goes_on_with_a_larger_budget_or_another_tolerance(tmp_path):
    path, fn = tmp_path / "run", Failing(LARGE)
    first = nf.solve(game_of(fn), max_queries=1000, checkpoint=path, rng=0)
    second = nf.solve(game_of(fn), max_queries=60_000, checkpoint=path)
    assert sum(fn.sizes) == second.queries == 60_000
    assert second.upper_bound < first.upper_bound
    third = nf.solve(game_of(fn), atol=second.upper_bound / 2, max_queries=10**7, checkpoint=path)
    assert third.converged
    assert sum(fn.sizes) == third.queries
    with pytest.raises(ValueError, match="more than max_queries"):
        nf.solve(game_of(fn), max_queries=10_000, checkpoint=path)


def test_a_larger_budget_that_affords_the_table_gives_the_exact_answer(tmp_path):
    path, fn = tmp_path / "run", Lookup(SMALL)
    nf.solve(game_of(fn, False), max_queries=900, checkpoint=path, rng=0)
    for _ in range(2):
        solution = nf.solve(game_of(fn, False), max_queries=2000, checkpoint=path)
        assert solution.queries == sum(fn.sizes) == 900 + 4**5
        assert reference.exploitability(SMALL, solution.profile) < 1e-12


KILLED = """
import os, signal, sys, time
import numpy as np
import nashfast as nf

payoffs, queries, early = np.load(sys.argv[1]), 0, None

def fn(actions):
    global queries, early
    queries += len(actions)
    written = os.stat(sys.argv[2]).st_mtime_ns
    if queries < 10_000:
        early = written
    elif written == early:
        time.sleep(0.1)  # until a write falls due
    else:
        os.kill(os.getpid(), signal.SIGKILL)
    return payoffs[(slice(None), *actions.T)].T

game = nf.SimulatorGame(fn, payoffs.shape[1:], bounds=(-1, 2))
nf.solve(game, max_queries=50_000, rng=3, checkpoint=sys.argv[2])
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="this system has no SIGKILL")
def test_a_killed_process_resumes(tmp_path):
    np.save(tmp_path / "payoffs.npy", LARGE)
    command = [sys.executable, "-c", KILLED, tmp_path / "payoffs.npy", tmp_path / "run"]
    assert subprocess.run(command, check=False).returncode == -signal.SIGKILL
    fn = Lookup(LARGE)
    resumed = nf.solve(game_of(fn, False), max_queries=50_000, checkpoint=tmp_path / "run")
    assert sum(fn.sizes) <= 41_000
    assert_same_solution(resumed, nf.solve(game_of(fn, False), max_queries=50_000, rng=3))


def from_the_future(content):
    arrays = dict(np.load(io.BytesIO(content), allow_pickle=False))
    arrays["header"] = json.dumps({**json.loads(arrays["header"].item()), "version": 99})
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue() + hashlib.sha256(stream.getvalue()).digest()


@pytest.mark.parametrize(
    ("change", "settings", "cause"),
    [
        (lambda content: content[:-100], {}, "damaged"),
        (lambda content: content[:11] + b"?" + content[12:], {}, "damaged"),
        (lambda content: b"", {}, "damaged"),
        (from_the_future, {}, "version 99"),
        (bytes, {"game": game_of(Lookup(SMALL), name="other")}, "another game.*name"),
        (bytes, {"game": game_of(Lookup(LARGE))}, "another game.*shape"),
        (bytes, {"game": game_of(Lookup(SMALL), counts=[2] * 5)}, "another game.*counts"),
        (bytes, {"game": nf.DenseGame(SMALL)}, "another game"),
        (bytes, {"method": None}, "another method"),
        (bytes, {"method": nf.SGD(samples=3)}, "another method.*samples"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_left(change, settings, cause, tmp_path):
    path = tmp_path / "run"
    call = {"game": game_of(Lookup(SMALL)), "method": "sgd", "max_queries": 900, "checkpoint": path}
    nf.solve(**call)
    path.write_bytes(content := change(path.read_bytes()))
    with pytest.raises(ValueError, match=f"checkpoint.*{cause}"):
        nf.solve(**{**call, **settings})
    assert path.read_bytes() == content


def test_a_path_that_cannot_be_written_is_found_before_any_query(tmp_path):
    fn = Lookup(SMALL)
    with pytest.raises(FileNotFoundError, match="absent"):
        nf.solve(game_of(fn), max_queries=900, checkpoint=tmp_path / "absent" / "run")
    with pytest.raises(ValueError, match="not a file"):
        nf.solve(game_of(fn), max_queries=900, checkpoint=tmp_path)
    assert not fn.sizes


def test_the_stored_start_overrides_the_call_s(tmp_path):
    path, start = tmp_path / "run", [np.eye(4)[0]] * 5
    settings = {"max_queries": 20_000, "rng": 0}
    with pytest.raises(RuntimeError):
        nf.solve(game_of(Failing(SMALL, 1500)), start=start, checkpoint=path, **settings)
    with np.load(path) as saved:
        assert list(saved["start"]) == list(np.concatenate(start))
    with pytest.raises(RuntimeError):
        nf.solve(game_of(Failing(SMALL, 5000)), checkpoint=path, **settings)
    with np.load(path) as saved:
        assert list(saved["start"]) == list(np.concatenate(start))


@dataclass(frozen=True)
class Spoiling(Method):
    """A method whose second chunk changes its state in place, and then fails."""

    def _begin(self, problem):
        count = np.zeros(1)

        def advance(seconds, max_queries):
            count[0] += 1
            if count[0] == 2:
                raise RuntimeError
            return Chunk(None, np.full(20, 0.25), 1, 1)

        return SimpleNamespace(advance=advance, state=lambda: {"count": count})


def test_a_chunk_that_fails_halfway_spoils_nothing(tmp_path):
    with pytest.raises(RuntimeError):
        nf.solve(SMALL, Spoiling(), checkpoint=tmp_path / "run")
    with np.load(tmp_path / "run") as saved:
        assert saved["run.count"] == 1
