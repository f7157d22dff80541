"""The table that a global search keeps: each cell of the cube, and the draws at its centre."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Ints

# Cutting or copying a larger table would keep max_time and Ctrl-C waiting.
_MOST_BYTES = 1 << 27


@dataclass
class Arms:
    lower: Floats
    upper: Floats
    depth: Ints  # how often it has been cut; the axes take turns
    pulls: Ints
    alive: NDArray[np.bool_]
    draws: Floats
    sums: Floats  # Σ r over the draws, for the residual r at τ = 0
    squares: Floats  # Σ ‖r_k‖² for each role
    score: Floats  # the estimated exploitability plus its noise, as a fraction of the payoff range
    reward: Floats  # what the method makes of the draws

    @classmethod
    def whole_cube(cls, shape: tuple[int, ...]) -> "Arms":
        dimensions = sum(shape) - len(shape)
        return cls(
            lower=np.zeros((1, dimensions)),
            upper=np.ones((1, dimensions)),
            depth=np.zeros(1, np.int64),
            pulls=np.zeros(1, np.int64),
            alive=np.ones(1, np.bool_),
            draws=np.zeros(1),
            sums=np.zeros((1, sum(shape))),
            squares=np.zeros((1, len(shape))),
            score=np.full(1, np.inf),
            reward=np.full(1, np.inf),
        )

    def __len__(self) -> int:
        return len(self.depth)

    def has_room(self, more: int) -> bool:
        row_bytes: int = sum(column[:1].nbytes for column in vars(self).values())
        return (len(self) + more) * row_bytes <= _MOST_BYTES

    def take(self, rows: Ints) -> "Arms":
        columns: list[Any] = [column.take(rows, axis=0) for column in vars(self).values()]
        return Arms(*columns)

    def centres(self, rows: Ints) -> Floats:
        return (self.lower[rows] + self.upper[rows]) / 2

    def forget(self, rows: Ints | slice) -> None:
        self.draws[rows] = self.sums[rows] = self.squares[rows] = 0
        self.score[rows] = self.reward[rows] = np.inf

    def cut(self, rows: Ints, parts: int) -> "Arms":
        """A table with these cells cut into two or three. The new cells come last."""
        old = len(self)
        arms = self.take(np.concatenate([np.arange(old), *[rows] * (parts - 1)]))
        first, last = np.arange(old, old + len(rows)), np.arange(len(arms) - len(rows), len(arms))
        axis = self.depth[rows] % self.lower.shape[1]
        low, high = self.lower[rows, axis], self.upper[rows, axis]
        arms.lower[rows, axis] = arms.upper[first, axis] = low + (high - low) / parts
        arms.depth[rows] += 1
        arms.depth[old:] += 1
        arms.forget(slice(old, None))
        if parts == 3:
            # The middle third has its parent's centre, and so keeps its draws.
            arms.upper[rows, axis] = arms.lower[last, axis] = high - (high - low) / parts
            arms.pulls[old:] = 0
        else:
            arms.forget(rows)
            arms.pulls[first] //= 2
            arms.pulls[rows] -= arms.pulls[first]
        return arms
