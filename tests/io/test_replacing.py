"""A refused renaming and a kill lose nothing, and leave nothing behind."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import nashfast as nf
from nashfast._run import checkpoint

from support.simulators import assert_same_solution

GAME = nf.DenseGame.zero_sum([[3, -1], [-2, 1]])
RUN = {"method": nf.FTRL(), "tol": 1e-3, "rng": 0}


def refuse(monkeypatch, refused):
    """Makes those calls of os.replace fail whose numbers are in `refused`."""
    replace, calls = os.replace, iter(range(10**6))

    def reluctant(*paths):
        if next(calls) in refused:
            raise PermissionError(13, "Access is denied", paths[0])
        replace(*paths)

    monkeypatch.setattr(os, "replace", reluctant)


def test_a_brief_refusal_is_waited_out(monkeypatch, tmp_path):
    refuse(monkeypatch, range(2))
    nf.write(GAME, tmp_path / "game.npz")
    assert np.array_equal(nf.read(tmp_path / "game.npz").to_array(), GAME.to_array())


def test_a_run_outlives_a_checkpoint_that_cannot_be_written_for_a_while(monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    monkeypatch.setattr(checkpoint, "_LARGEST_SHARE_OF_TIME", np.inf)
    refuse(monkeypatch, range(1, 8))
    with pytest.warns(nf.io.Notice, match="will try again") as caught:
        solution = nf.solve(GAME, checkpoint=tmp_path / "run", **RUN)
    assert len(caught) == 1
    assert_same_solution(solution, nf.solve(GAME, **RUN))
    with np.load(tmp_path / "run") as saved:
        assert len(saved["history"]) == len(solution.history["queries"]) - 1


def test_the_answer_is_returned_even_if_the_last_write_fails(monkeypatch, tmp_path):
    refuse(monkeypatch, range(1, 10**6))
    with pytest.warns(nf.io.Notice, match="checkpoint: .*denied"):
        assert nf.solve(GAME, checkpoint=tmp_path / "run", **RUN).converged
    assert os.listdir(tmp_path) == ["run"]


PAUSED = """
import os, sys, nashfast as nf
os.fsync = lambda file: print(flush=True) or sys.stdin.read()
nf.write(nf.games.chicken(), sys.argv[1])
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="this system has no SIGKILL")
def test_a_killed_writer_s_draft_is_removed_and_a_living_one_s_is_not(tmp_path):
    (tmp_path / "mine.tmp").touch()
    command = [sys.executable, "-c", PAUSED, tmp_path / "theirs.npz"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        nf.write(GAME, tmp_path / "game.npz")
        assert len(list(tmp_path.glob(".nashfast-*"))) == 1
        writer.kill()
    nf.write(GAME, tmp_path / "game.npz")
    assert sorted(os.listdir(tmp_path)) == ["game.npz", "mine.tmp"]
