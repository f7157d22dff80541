"""The loop itself, on a run that knows nothing of games."""

import math
import time

import pytest

from nashfast._run.criteria import Criterion
from nashfast._run.loop import Budget, iterate
from nashfast._run.run import Chunk, Run, Steps


class Halving(Run):
    def __init__(self, seconds_a_step=0.0):
        self.x, self.steps, self.pause = 1.0, 0, seconds_a_step

    def advance(self, seconds, max_queries):
        if 3 * (self.steps + 1) > max_queries:
            return Chunk("max_queries", self.x, self.steps, 3 * self.steps)
        time.sleep(self.pause)
        self.x, self.steps = self.x / 2, self.steps + 1
        return Chunk(None, self.x, self.steps, 3 * self.steps)


class Below(Criterion):
    def __init__(self, limit, stops_early=True):
        self.limit, self.stops_early = limit, stops_early

    def judge(self, chunk):
        chunk.verdict = chunk.x, chunk.x < self.limit, None


@pytest.mark.parametrize(
    ("criterion", "status", "steps"),
    [
        (Below(0.1), "converged", 4),
        (Below(0.1, False), "converged", 6),
        (Below(0), "max_queries", 6),
    ],
)
def test_the_criterion_and_the_budget_end_a_run(criterion, status, steps):
    chunk, history = iterate(Halving(), criterion, Budget(max_queries=20))
    assert (chunk.status, chunk.x, chunk.iterations) == (status, 0.5**steps, steps)
    assert [row[:2] + row[3:] for row in history[:2]] == [(1, 3, 0.5), (2, 6, 0.25)]


def test_time_ends_a_run_that_ignores_it():
    chunk, history = iterate(Halving(0.02), Below(0), Budget(0.05, 300))
    assert chunk.status == "max_time"
    assert all(row[2] < 0.05 for row in history[:-1])
    assert history[-1][2] >= 0.05


def test_a_callback_stops_a_run_but_hides_no_success():
    for limit, status in ((0, "stopped"), (1, "converged")):
        chunk, history = iterate(Halving(), Below(limit), Budget(), callback=lambda *_: True)
        assert (chunk.status, len(history)) == (status, 1)


@pytest.mark.parametrize(
    ("seconds", "status", "left"), [(math.inf, "stalled", 0), (0, "max_time", 5)]
)
def test_steps_are_taken_while_there_is_time(seconds, status, left):
    steps = iter(range(5))
    assert iterate(Steps(steps), Criterion(), Budget(seconds))[0].status == status
    assert len(list(steps)) == left
