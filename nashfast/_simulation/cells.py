"""Observations as each action sees them. A cell is an action and what the other players did."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints
from ..games.tally import Tally

# In place of zero, so that a probability can be divided by a factor that it contains.
TINY = 1e-100


class Layout:
    """Where the roles lie in a flat profile."""

    def __init__(self, shape: tuple[int, ...], counts: tuple[int, ...]) -> None:
        self.shape, self.counts = shape, counts
        self.size, self.players = sum(shape), sum(counts)
        self.starts: Ints = np.cumsum(shape) - shape
        self.spans = [slice(start, start + m) for start, m in zip(self.starts, shape, strict=True)]
        self.role_of_action: Ints = np.repeat(np.arange(len(shape)), shape)
        self.role_of_player: Ints = np.repeat(np.arange(len(shape)), counts)
        self.uniform: Floats = 1 / np.repeat(np.array(shape, float), shape)

    def rivals(self, role: int) -> Ints:
        """How many players of each role one player of `role` meets."""
        rivals: Ints = np.array(self.counts) - (np.arange(len(self.counts)) == role)
        return rivals

    def sums(self, values: Floats) -> Floats:
        """For each action, the sum over its role's actions, along the last axis."""
        return np.add.reduceat(values, self.starts, axis=-1)[..., self.role_of_action]

    def normalised(self, weights: Floats) -> Floats:
        return weights / self.sums(weights)

    def projected(self, z: Floats) -> Floats:
        """The nearest profile to each of a batch of points."""
        roles, grid = (
            self.role_of_action,
            np.full((len(z), len(self.shape), max(self.shape)), -np.inf),
        )
        z = z - np.maximum.reduceat(z, self.starts, axis=1)[:, roles]
        grid[:, roles, np.arange(self.size) - self.starts[roles]] = z
        levels = (np.cumsum(np.sort(grid)[:, :, ::-1], axis=2) - 1) / np.arange(
            1, grid.shape[2] + 1
        )
        x: Floats = np.maximum(z - levels.max(axis=2)[:, roles], 0)
        return x

    def gains(self, x: Floats, payoffs: Floats) -> Floats:
        return payoffs - self.sums(x * payoffs)

    def draw(self, profiles: Floats, rng: "np.random.Generator") -> Ints:
        """A joint action from each of a batch of profiles."""
        parts = []
        for span, count in zip(self.spans, self.counts, strict=True):
            ends = np.cumsum(profiles[:, span], axis=1)
            dice = rng.random((len(profiles), count)) * ends[:, -1:]
            parts.append((dice[:, :, None] >= ends[:, None, :-1]).sum(axis=2))
        return np.hstack(parts)


class Own(NamedTuple):
    """One action's cells that have a payoff."""

    rows: Ints
    takers: Ints  # the players who took the action, and whose mean payoff is one sample
    samples: Ints
    means: Floats
    squares: Floats

    def part(self, chosen: Ints) -> "Own":
        return Own._make(array[chosen] for array in self)


class Cells:
    def __init__(self, tally: Tally) -> None:
        self.layout = layout = Layout(tally.shape, tally.counts)
        joints = tally.joints(np.arange(tally.rows))
        self._columns = tally.columns(joints)
        self._tally = tally
        # Sorted, so that those who take one action stand together.
        self.joints = joints + layout.starts[layout.role_of_player].astype(np.int32)

    @cached_property
    def of(self) -> list[Own]:
        """By flat action."""
        found: list[Own] = []
        tally, first = self._tally, 0
        for span, count in zip(self.layout.spans, self.layout.counts, strict=True):
            chosen = self.joints[:, first : first + count]
            rows, places = np.nonzero(np.diff(chosen, axis=1, prepend=-1))
            takers = np.diff(rows * count + places, append=chosen.size)
            actions, at = chosen[rows, places], (rows, self._columns[rows, first + places])
            samples = tally.repeats[rows] - tally.gaps[at]
            order = np.flatnonzero(samples)
            order = order[np.argsort(actions[order], kind="stable")]
            ends = np.searchsorted(actions[order], np.arange(span.start + 1, span.stop))
            everyone = Own(rows, takers, samples, tally.means[at], tally.squares[at])
            found += map(everyone.part, np.split(order, ends))
            first += count
        return found

    def others(self, action: int, rows: Ints) -> Floats:
        """(rows, actions): how many of the other players took each."""
        size = self.layout.size
        places = self.joints[rows] + size * np.arange(len(rows))[:, None]
        counts = np.bincount(places.ravel(), minlength=size * len(rows)).reshape(-1, size)
        counts[:, action] -= 1
        return counts.astype(float)

    def chances(self, x: Floats) -> list[Floats]:
        """For each action, the probability of each of its cells when the others play x."""
        logs = np.log(np.maximum(x, TINY))
        joint = logs[self.joints].sum(axis=1) + self.log_orderings
        counts = np.repeat(self.layout.counts, self.layout.shape)
        return [
            np.exp(joint[own.rows] - logs[action]) * own.takers / counts[action]
            for action, own in enumerate(self.of)
        ]

    @cached_property
    def log_orderings(self) -> Floats:
        """Of each row's joint action: its roles' multinomial coefficients."""
        total = np.full(len(self.joints), sum(math.lgamma(n + 1) for n in self.layout.counts))
        if max(self.layout.counts) > 1:
            places = np.arange(self.layout.players)
            leads = np.diff(self.joints, axis=1, prepend=-1) > 0
            total -= np.log1p(places - np.maximum.accumulate(leads * places, axis=1)).sum(axis=1)
        return total
