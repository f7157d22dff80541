"""Simulators whose true exploitability is known. They pickle, so that workers can run them."""

import os
import time

import numpy as np
from numpy.testing import assert_array_equal


class Lookup:
    """A table of payoffs, with uniform noise within ±`noise`. It records each call's size."""

    def __init__(self, payoffs, noise=0.0):
        self.payoffs, self.noise, self.sizes = payoffs, noise, []

    def __call__(self, actions, rng=None):
        self.sizes.append(len(actions))
        payoffs = self.payoffs[(slice(None), *actions.T)].T
        if rng is None:
            return payoffs
        return payoffs + rng.uniform(-self.noise, self.noise, payoffs.shape)


class Slow(Lookup):
    def __init__(self, payoffs, seconds_a_query):
        super().__init__(payoffs)
        self.seconds_a_query = seconds_a_query

    def __call__(self, actions):
        time.sleep(self.seconds_a_query * len(actions))
        return super().__call__(actions)


class Witness(Lookup):
    """Notes in a folder each time that a process loads it. It can end the first to get far."""

    def __init__(self, payoffs, folder, dies_after=np.inf):
        super().__init__(payoffs)
        self.folder, self.dies_after = folder, dies_after

    def __setstate__(self, state):
        self.__dict__.update(state)
        with open(self.folder / f"loaded-{os.getpid()}", "a") as record:
            record.write("once")

    def __call__(self, actions, rng):
        if sum(self.sizes) > self.dies_after and not (self.folder / "died").exists():
            (self.folder / "died").touch()
            os._exit(1)
        return super().__call__(actions, rng)


class Congestion:
    """Payoffs in [0, 1]: an action's worth to the role, less a toll for each rival on it."""

    def __init__(self, shape, counts, seed=0):
        self._shape, self._counts, self.queries = shape, np.array(counts), 0
        self._roles = np.repeat(np.arange(len(shape)), counts)
        self._worth = np.random.default_rng(seed).uniform(0.5, 1, (len(shape), max(shape)))
        self._toll = 0.5 / (len(self._roles) - 1)

    def __call__(self, actions):
        self.queries += len(actions)
        loads = (actions[:, :, None] == np.arange(max(self._shape))).sum(axis=1)
        rivals = np.take_along_axis(loads, actions, axis=1) - 1
        return self._worth[self._roles, actions] - self._toll * rivals

    def exploitability(self, profile):
        x = np.array([np.pad(own, (0, max(self._shape) - len(own))) for own in profile])
        g = self._worth - self._toll * (self._counts @ x - x)
        return max(
            row[: len(p)].max() - row[: len(p)] @ p for row, p in zip(g, profile, strict=True)
        )


def assert_same_solution(one, another):
    """The same bits in everything but the seconds."""
    assert_array_equal(np.concatenate(one.profile), np.concatenate(another.profile))
    assert_array_equal(one.payoffs, another.payoffs)
    for name in ("exploitability", "upper_bound", "status", "iterations", "queries"):
        assert getattr(one, name) == getattr(another, name), name
    for name in ("iterations", "queries", "exploitability"):
        assert_array_equal(one.history[name], another.history[name])
