"""A simulator's payoffs, summed over repeats, for every joint action that differs in its counts."""

import math
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats, Ints
from .base import Game
from .dense import DenseGame
from .symmetric import SymmetricGame

_BATCH_PAYOFFS = 1 << 21


def count_rows(game: Game) -> float:
    """The queries that tabulating takes. It may be infinite."""
    logarithm = sum(
        math.lgamma(m + n) - math.lgamma(m) - math.lgamma(n + 1)
        for m, n in zip(game.shape, game.counts, strict=True)
    )
    if logarithm > 40:
        return math.exp(logarithm) if logarithm < 700 else math.inf
    return math.prod(math.comb(m + n - 1, n) for m, n in zip(game.shape, game.counts, strict=True))


def count_bytes(game: Game) -> float:
    return 8.0 * count_rows(game) * (sum(map(min, game.shape, game.counts)) + 1)


class _Role:
    """Numbers the sorted choices of a role's players, by the combinatorial number system."""

    def __init__(self, actions: int, players: int) -> None:
        self.actions, self.players = actions, players
        self.choices = math.comb(actions + players - 1, players)
        self.columns = min(actions, players)
        # terms[i, a] is C(a + i, i + 1), what action a adds to the rank in place i.
        self._terms = np.empty((players, actions), dtype=np.int64)
        self._terms[0] = np.arange(actions)
        for place in range(1, players):
            self._terms[place] = np.cumsum(self._terms[place - 1])

    def unrank(self, ranks: Ints) -> Ints:
        chosen = np.empty((len(ranks), self.players), dtype=np.int64)
        for place in range(self.players - 1, 0, -1):
            chosen[:, place] = np.searchsorted(self._terms[place], ranks, side="right") - 1
            ranks = ranks - self._terms[place, chosen[:, place]]
        chosen[:, 0] = ranks
        return chosen

    def rank(self, chosen: Ints) -> Ints:
        ranks: Ints = self._terms[np.arange(self.players), chosen].sum(axis=1)
        return ranks

    def column(self, chosen: Ints, action: Any) -> Any:
        """Where an action's payoff is kept: under the action, or else under its first player."""
        return action if self.actions <= self.players else (chosen < action).sum(axis=-1)

    def compress(self, chosen: Ints, payoffs: Floats) -> Floats:
        """The mean payoff of those who play each action, in its column."""
        if self.players == 1:
            return payoffs
        first = np.ones(chosen.shape, dtype=bool)
        first[:, 1:] = chosen[:, 1:] != chosen[:, :-1]
        row, place = np.nonzero(first)
        starts = row * self.players + place
        sizes = np.diff(starts, append=chosen.size)
        # Averaging the differences keeps equal payoffs exact.
        leaders = payoffs[row, place]
        excess = np.add.reduceat(payoffs.ravel() - np.repeat(leaders, sizes), starts)
        compressed = np.zeros((len(chosen), self.columns))
        columns = chosen[row, place] if self.actions <= self.players else place
        compressed[row, columns] = leaders + excess / sizes
        return compressed


class Table:
    def __init__(self, game: Game, kernel: _core.Game, key: int, threads: int) -> None:
        _core.require_memory(
            min(2 * count_bytes(game), 1e300), f"a table of {count_rows(game):.3g} joint actions"
        )
        self._game, self._kernel, self._key, self._threads = game, kernel, key, threads
        self._roles = [_Role(m, n) for m, n in zip(game.shape, game.counts, strict=True)]
        self._first_columns = [0, *accumulate(role.columns for role in self._roles)]
        self.rows = int(count_rows(game))
        self.batch = max(_BATCH_PAYOFFS // sum(game.counts), 1)
        self.means = np.zeros((self.rows, self._first_columns[-1]))
        self.repeats = np.zeros(self.rows, dtype=np.int64)
        self.queries = 0

    def simulate(self, rows: Ints, seconds: float = math.inf) -> bool:
        """Adds a sample for each of the sorted `rows`. False, and none, if the time runs out."""
        choices = self._choices(rows)
        joints = np.concatenate(choices, axis=1, dtype=np.int32)
        payoffs = np.empty(joints.shape)
        key = int(np.random.SeedSequence([self._key, self.queries]).generate_state(1, np.uint64)[0])
        if not _core.payoffs_in_time(self._kernel, joints, payoffs, key, seconds, self._threads):
            return False
        if max(self._game.counts) > 1:
            parts = np.split(payoffs, np.cumsum(self._game.counts[:-1], dtype=int), axis=1)
            payoffs = np.hstack(list(map(_Role.compress, self._roles, choices, parts)))
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        distinct, added = rows[starts], np.diff(starts, append=len(rows))
        if len(distinct) < len(rows):
            payoffs = np.add.reduceat(payoffs, starts) / added[:, None]
        self.repeats[distinct] += added
        weights = added / self.repeats[distinct]
        self.means[distinct] += (payoffs - self.means[distinct]) * weights[:, None]
        self.queries += len(rows)
        return True

    def relevance(self, profile: tuple[Floats, ...]) -> Floats:
        """Each row's weight in the deviation payoffs of a profile that has no zero."""
        logarithms = np.empty(self.rows)
        for first in range(0, self.rows, self.batch):
            rows = np.arange(first, min(first + self.batch, self.rows))
            log_probability, switches = np.zeros(len(rows)), np.zeros(len(rows))
            for x, chosen in zip(profile, self._choices(rows), strict=True):
                run = np.zeros(len(rows))
                for place, action in enumerate(chosen.T):
                    # Dividing by 1, 2, ... along equal actions makes the multinomial coefficient.
                    run = np.where(action == chosen[:, place - 1], run + 1, 1)
                    log_probability += np.log(x[action] / run)
                    switches += 1 / x[action] / chosen.shape[1]
            logarithms[rows] = log_probability + np.log(switches)
        weights: Floats = np.exp(logarithms - logarithms.max())
        return weights / float(weights.sum())

    def to_game(self) -> Game:
        game, labels = self._game, self._game._labels.given()
        if max(game.counts) == 1:
            return DenseGame([own.reshape(game.shape) for own in self.means.T], **labels)
        return SymmetricGame.from_function(
            self._payoffs_against, counts=game.counts, shape=game.shape, **labels
        )

    def _choices(self, rows: Ints) -> list[Ints]:
        choices = []
        for role in reversed(self._roles):
            rows, ranks = np.divmod(rows, role.choices)
            choices.append(role.unrank(ranks))
        return choices[::-1]

    def _payoffs_against(self, role: int, others: Ints) -> NDArray[Any]:
        counts = np.split(others, np.cumsum(self._game.shape[:-1], dtype=int), axis=1)
        rivals = [
            np.repeat(np.indices(own.shape)[1].ravel(), own.ravel()).reshape(len(others), -1)
            for own in counts
        ]
        own = self._roles[role]
        stride = math.prod(later.choices for later in self._roles[role + 1 :])
        rows = np.zeros(len(others), dtype=np.int64)
        for other, chosen in zip(self._roles, rivals, strict=True):
            rows = rows * other.choices + (0 if other is own else other.rank(chosen))
        payoffs = np.empty((len(others), own.actions))
        for action in range(own.actions):
            joined = np.sort(np.insert(rivals[role], 0, action, axis=1), axis=1)
            column = self._first_columns[role] + own.column(rivals[role], action)
            payoffs[:, action] = self.means[rows + stride * own.rank(joined), column]
        return payoffs
