"""Asks a simulator for every joint action that differs in its counts, and tallies the answers."""

import math
from typing import Any

import numpy as np

from .. import _core
from .._base.types import Floats, Ints
from .base import Game
from .tally import Tally, count_joints


def count_rows(game: Game) -> float:
    """The queries that tabulating takes. It may be infinite."""
    return count_joints(game.shape, game.counts)


def count_bytes(game: Game) -> float:
    return 8.0 * count_rows(game) * (sum(map(min, game.shape, game.counts)) + 1)


def batch_key(key: int, queries: int) -> int:
    """Of the noise in the batch that follows so many queries of a run."""
    return int(np.random.SeedSequence([key, queries]).generate_state(1, np.uint64)[0])


class Table(Tally):
    def __init__(self, game: Game, kernel: _core.Game, key: int, threads: int) -> None:
        super().__init__(game.shape, game.counts, complete=True)
        self._game, self._kernel, self._key, self._threads = game, kernel, key, threads
        self.queries = 0

    def simulate(self, rows: Ints, seconds: float = math.inf) -> bool:
        """Adds a sample for each of the `rows`. False, and none, if the time runs out."""
        joints = self.joints(rows)
        payoffs = np.empty(joints.shape)
        key = batch_key(self._key, self.queries)
        if not _core.payoffs_in_time(self._kernel, joints, payoffs, key, seconds, self._threads):
            return False
        self.record(rows, self.folded(joints, payoffs))
        self.queries += len(rows)
        return True

    def relevance(self, profile: tuple[Floats, ...]) -> Floats:
        """Each row's weight in the deviation payoffs of a profile that has no zero."""
        logarithms = np.empty(self.rows)
        for first in range(0, self.rows, self.batch):
            rows = np.arange(first, min(first + self.batch, self.rows))
            log_probability, switches = np.zeros(len(rows)), np.zeros(len(rows))
            for x, chosen in zip(profile, self.by_role(self.joints(rows)), strict=True):
                run = np.zeros(len(rows))
                for place, action in enumerate(chosen.T):
                    # Dividing by 1, 2, ... along equal actions makes the multinomial coefficient.
                    run = np.where(action == chosen[:, place - 1], run + 1, 1)
                    log_probability += np.log(x[action] / run)
                    switches += 1 / x[action] / chosen.shape[1]
            logarithms[rows] = log_probability + np.log(switches)
        weights: Floats = np.exp(logarithms - logarithms.max())
        return weights / float(weights.sum())

    def to_game(self, **labels: Any) -> Game:
        return super().to_game(**self._game._labels.given())
