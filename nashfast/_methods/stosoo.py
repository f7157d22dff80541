"""Stochastic Simultaneous Optimistic Optimization (Valko, Carpentier and Munos, 2013)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Floats, Ints
from .._run.run import Problem
from .bandit import Bandit, BanditRun

_CHILDREN = 3
# A chosen cell gets one part in this many of its k pulls at once, so that rounds are few.
_BLOCKS = 4
# The confidence bound from fewer pulls is too wide to rule a cell out of the next round.
_SMALLEST_BLOCK = 32
# Any more cuts along one axis would be finer than a float.
_MOST_CUTS = 30


@dataclass(frozen=True)
class StoSOO(Bandit):
    """A global search that refines the most promising cell of each size, and eliminates none.

    Args:
        pulls: the budget.
        samples: the samples of the loss in each pull.
        tau: the temperature of the loss. None falls with the budget, and is 0.027 of each player's
            payoff range at the default one.
        cube: the map onto profiles, "softmax" or "spherical". None is the softmax, unless tau is 0.

    Example:
        >>> nf.solve(nf.games.chicken(), nf.StoSOO(pulls=2000), tol=0.05, rng=0).converged
        True

    References:
        Valko, Carpentier and Munos, "Stochastic Simultaneous Optimistic Optimization", 2013.
    """

    def _begin(self, problem: Problem) -> BanditRun:
        # Only under the softmax does a coarse cell's loss hint at an equilibrium near the boundary.
        cube = self.cube or ("spherical" if self.tau == 0 else "softmax")
        return StoSOORun(replace(self, cube=cube), problem)


def default_tau(pulls: int, samples: int) -> float:
    """As a fraction of the payoff range. A colder loss has less bias, but narrower valleys."""
    return min(math.pow(2 * int(pulls) * int(samples), -1 / 4), 0.1)


class StoSOORun(BanditRun):
    def __init__(self, method: StoSOO, problem: Problem) -> None:
        super().__init__(method, problem, default_tau(method.pulls, method.samples))
        t, d = max(self.budget, 3), self.dimensions
        self._k = math.ceil(t / math.log(t) ** 3)
        self._h_max = min(math.ceil(math.sqrt(t / self._k)), _MOST_CUTS * d)
        delta = t**-0.5
        self._log_odds = math.log(t * self._k / delta)
        if d and (self._h_max < d or self.search_pulls < _CHILDREN * self._k):
            raise self.refusal(
                f"the game has {d} dimensions, and the tree would not cut each of them once"
            )

    def _plan(self, pulls_left: int) -> tuple[Ints, Ints] | None:
        """A sweep waits until the best leaf of every depth has its k pulls, and then expands.

        All the leaves that stand in the way would be pulled one by one, so they make up a round.
        """
        while True:
            depth, bound = self.arms.depth, self.arms.reward
            missing = self._k - self._pulls(slice(None))
            best_ripe = np.full(self._h_max + 1, -np.inf)
            np.maximum.at(best_ripe, depth[missing <= 0], bound[missing <= 0])
            b_max = np.maximum.accumulate(best_ripe)[depth]
            rows = np.flatnonzero((missing > 0) & (bound >= b_max))
            if len(rows):
                break
            leaders = np.flatnonzero((bound == b_max) & (depth < self._h_max))
            if not len(leaders):
                return None
            leaders = leaders[np.unique(depth[leaders], return_index=True)[1]]
            self.arms = self.arms.cut(leaders, _CHILDREN)

        pulls = np.minimum(missing[rows], max(math.ceil(self._k / _BLOCKS), _SMALLEST_BLOCK))
        # The kernel samples neighbours with equal pulls together.
        order = np.argsort(pulls, kind="stable")
        order = order[np.cumsum(pulls[order]) <= pulls_left]
        return (rows[order], pulls[order]) if len(order) else None

    def _pulls(self, rows: Ints | slice) -> Ints:
        return (self.arms.draws[rows] // self.draws_per_pull).astype(np.int64)

    def _learn(self, rows: Ints, log_x: Floats, mean: Floats, variance: Floats) -> None:
        loss = self.loss(rows, log_x, mean, variance) / self._loss_range()
        self.arms.reward[rows] = np.sqrt(self._log_odds / (2 * self._pulls(rows))) - loss

    def _loss_range(self) -> float:
        return float(np.sum(self.counts * self.actions * (2 + self.tau) ** 2) / 4)
