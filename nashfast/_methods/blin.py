"""Batched Lipschitz Narrowing (Feng, Huang and Wang, 2022), with edges that halve."""

import math
from dataclasses import dataclass

import numpy as np

from .. import bounds
from .._base import checks
from .._base.types import Floats, Ints
from .._run.run import Problem
from .bandit import INSTEAD, Bandit, BanditRun

# As a fraction of the payoff range, where the cube or the rule cannot do without entropy.
_DEFAULT_TAU = 0.01
# The chance that the pooled rule ever eliminates a given equilibrium.
_RISK = 1e-3
# A cell with edges r gets this many draws over r², which balances noise against the cell's size.
_DRAWS = 4
# The confidence radius of fewer draws than this is too wide to eliminate anything.
_FEWEST_DRAWS = 400


@dataclass(frozen=True)
class BLiN(Bandit):
    """A global search that keeps cutting the cells that may hold an equilibrium in two.

    Args:
        pulls: the budget.
        samples: the samples of the loss in each pull.
        tau: the temperature of the logit equilibria that it keeps. None is 0, for Nash equilibria,
            unless the cube or the rule needs entropy: then it is 0.01 of the payoff range.
        cube: the map onto profiles, "softmax" or "spherical". None is spherical, but makes the
            probability of a role's second action its coordinate, if it has only two.
        rule: "pooled" keeps each equilibrium with probability 0.999. "paper" is the published rule,
            which eliminates nothing at any useful temperature.

    Example:
        >>> nf.solve(nf.games.chicken(), nf.BLiN(pulls=2000), tol=0.05, rng=0).converged
        True

    References:
        Feng, Huang and Wang, "Lipschitz Bandits with Batched Feedback", 2022.
    """

    rule: str = "pooled"

    def __post_init__(self) -> None:
        super().__post_init__()
        if checks.choice(self.rule, "rule", ("pooled", "paper")) == "paper" and self.tau == 0:
            raise ValueError('tau: the constants of rule="paper" need a positive tau')

    def _begin(self, problem: Problem) -> BanditRun:
        if self.rule == "paper":
            run: BanditRun = PaperRun(self, problem, _DEFAULT_TAU)
        else:
            run = PooledRun(self, problem, _DEFAULT_TAU if self.cube == "softmax" else 0.0)
        d = run.dimensions
        needs = f"the game has {d} dimensions, and so 2**{d} cells in the first round"
        if d and run.search_pulls < 2**d:
            raise run.refusal(needs)
        if not run.arms.has_room(2**d):
            raise ValueError(f"method: BLiN cannot hold so many cells: {needs}. {INSTEAD}")
        return run


class _Narrowing(BanditRun):
    def _halve(self, axes: int) -> Ints:
        """Cuts every survivor along the next `axes` axes, and returns the rows of the pieces."""
        for _ in range(axes):
            self.arms = self.arms.cut(np.flatnonzero(self.arms.alive), 2)
        return np.flatnonzero(self.arms.alive)

    def _edge(self, more_cuts: int = 0) -> float:
        """The geometric mean of a survivor's edges."""
        return float(0.5 ** ((int(self.arms.depth.max()) + more_cuts) / self.dimensions))


class PooledRun(_Narrowing):
    """Eliminates a cell once its pooled draws show that the residual is zero nowhere in it."""

    def _plan(self, pulls_left: int) -> tuple[Ints, Ints] | None:
        # Cutting one axis a round drops cells before they have multiplied by 2**dimensions.
        axes = 1 if self.rounds else self.dimensions
        survivors = int(self.arms.alive.sum())
        if not self.arms.has_room(survivors):
            axes = 0
        cells = survivors << axes
        draws = max(_DRAWS / self._edge(axes) ** 2, _FEWEST_DRAWS)
        wanted = math.ceil(draws / self.draws_per_pull)
        if not 0 < cells <= pulls_left:
            return None
        # The last round takes all that is left, in place of a further one with too few pulls.
        pulls = wanted if axes and 3 * cells * wanted < pulls_left else pulls_left // cells
        rows = self._halve(axes)
        self.arms.forget(rows)
        return rows, np.full(cells, pulls)

    def _learn(self, rows: Ints, log_x: Floats, mean: Floats, variance: Floats) -> None:
        low, high = self.cube.log_limits(self.arms.lower[rows], self.arms.upper[rows])
        # At an equilibrium, g - τ ln x is the same for all of a role's actions. At τ = 0 that
        # leaves only the actions that are in play all over the cell, which must be best.
        tau, unplayed = self.per_action(self.tau), low == -np.inf
        at_least = mean - tau * high
        at_most = np.where(unplayed, np.inf, mean - tau * np.where(unplayed, 0, low))
        gap = self.per_role(np.maximum, at_least) - self.per_role(np.minimum, at_most)

        # Empirical Bernstein (Maurer and Pontil, 2009) on the difference of two actions' payoffs,
        # which lies in [-1, 1]. The risk is shared among the pairs, and among the rounds.
        events = 3 * np.sum(self.actions * (self.actions - 1)) * self.rounds * (self.rounds + 1)
        log_odds, n = math.log(events / _RISK), self.arms.draws[rows, None]
        deviation = np.sqrt(2 * variance)
        noise = deviation * np.sqrt(2 * log_odds / n) + 14 * log_odds / (3 * (n - 1))
        deviation += 2 * np.sqrt(2 * log_odds / (n - 1))
        drift = self._drift(np.exp(log_x), np.exp(low), np.exp(high), deviation)
        self.arms.alive[rows] = ~np.any(gap > noise + drift, axis=1)

    def _drift(self, x: Floats, low: Floats, high: Floats, deviation: Floats) -> Floats:
        """The most that a difference of deviation payoffs can change from the centre x.

        It is the mean of a payoff difference over the others' play. So it moves by at most that
        difference's range times the total variation distance, or its standard deviation times √χ².
        """
        up, down = np.maximum(high - x, 0), np.maximum(x - low, 0)
        distance = np.minimum(self.per_role(np.add, up), self.per_role(np.add, down))
        chi_squared = self.per_role(np.add, np.maximum(up, down) ** 2 / np.maximum(x, 1e-200))

        def over_opponents(logs: Floats) -> Floats:
            return np.asarray(np.sum(logs * self.counts, axis=1, keepdims=True) - logs)

        log_agreement = over_opponents(np.log1p(-np.minimum(distance, 1 - 1e-12)))
        chi = np.sqrt(np.expm1(np.minimum(over_opponents(np.log1p(chi_squared)), 100)))
        by_range = -2 * np.expm1(log_agreement) if self.bounded else np.inf
        return np.asarray(np.minimum(by_range, deviation * chi))


class PaperRun(_Narrowing):
    """Eliminates a cell whose mean reward is far below the best, with the published constants.

    They depend on the zooming constant, which is unknown before the equilibria are: it is set to 1.
    """

    def _widths(self, guesses: Floats) -> Floats:
        """The paper moves all payoffs onto [0, 1] by one map."""
        width = float(np.ptp(self.ranges)) if self.bounded else super()._widths(guesses).max()
        return np.full(len(guesses), width or 1.0)

    def _plan(self, pulls_left: int) -> tuple[Ints, Ints] | None:
        players, tau = np.repeat(self.actions, self.counts), float(self.tau[0])
        p = min(max(math.exp(-1 / tau), 1e-250), 1 - 1e-15)
        eta = 2 / bounds.lipschitz(players, p)
        c = 2 * bounds.loss_range(players, tau=tau, eta=eta)[1]
        c_2, root_of_c_1_over_c_2 = 2 * (c / 4) ** (2 / 3), (2 * c) ** (2 / 3)

        rows = np.flatnonzero(self.arms.alive & np.isfinite(self.arms.reward))
        if len(rows):
            shortfall = eta * (self.arms.reward[rows].max() - self.arms.reward[rows])
            self.arms.alive[rows] = shortfall < 2 * (1 + root_of_c_1_over_c_2) * self._edge()
        cells = int(self.arms.alive.sum()) << self.dimensions
        pulls = math.ceil(c_2 * math.log(self.budget) / self._edge(self.dimensions) ** 2)
        if not self.rounds:
            pulls = min(pulls, pulls_left // cells)
        if cells * pulls > pulls_left or not self.arms.has_room(cells):
            return None
        return self._halve(self.dimensions), np.full(cells, pulls)

    def _learn(self, rows: Ints, log_x: Floats, mean: Floats, variance: Floats) -> None:
        self.arms.reward[rows] = -self.loss(rows, log_x, mean, variance)
