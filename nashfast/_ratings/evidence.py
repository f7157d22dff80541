"""The three kinds of table: each merges its copies, rates its agents and can be drawn again.

Each has `labels`, and the `size` of its values, by which rounding errors go. `rate`, given `rng`,
rates one resampled table, and `lacks` says why there can be none.
"""

import numpy as np

from .._base.types import Floats
from .._correlated.work import Work
from ..games.base import DenseGame
from . import copies, methods, unplayed
from .methods import Rated

_GAINS = (
    "Rating: what switching to this {0} gains against the equilibrium: higher is better.\n"
    "Weight: how often the equilibrium picks it. Copies share a weight, and move no rating."
)


class Matches:
    """Agents against agents.

    margins: (A - Aᵀ) / 2, which is NaN for a pair that never played.
    total: what the two sides add up to, if they are win rates.
    games, errors: each pair's games, and its margin's standard error, where those are known.
    """

    def __init__(
        self,
        labels: tuple[str, ...],
        margins: Floats,
        total: float | None,
        games: Floats | None,
        errors: Floats | None,
    ) -> None:
        self.labels, self._total = labels, total
        missing = np.isnan(margins)
        known = np.where(missing, 0.0, margins) if missing.any() else margins
        self.size, found = float(known.max()), copies.classes(known)
        if missing.any():
            unplayed.require_connected(~missing, labels)
            unplayed.announce(missing, labels, total)
            # Copies also have the same opponents, but for each other.
            apart = missing & (found.of[:, None] != found.of)
            found = copies.classes(np.column_stack([found.of, apart]).astype(float))
        self._blur = found.blur(known) / (2 * self.size or 1.0)
        distinct = known if len(found.kept) == len(known) else found.among(known)
        self._classes = found = found.reordered(distinct)
        self._margins = found.among(margins)
        self._games = None if games is None else found.largest(games)
        self._errors = None if errors is None else found.largest(errors)

    def rate(self, method: str, work: Work, rng: "np.random.Generator | None" = None) -> Rated:
        margins = self._margins if rng is None else self._resampled(rng)
        if np.isnan(margins).any():
            margins = unplayed.filled(margins, self._games, self._total)
        return self._classes.shared(*methods.of_margins(margins, method, self._blur, work))

    def lacks(self) -> str | None:
        if self._games is None:
            return (
                "the table does not say how many games each pair played. Add a column of games, "
                "give wins and losses, or list every game"
            )
        if self._total is None and self._errors is None:
            return "the table has mean margins, but not how they vary. List every game"
        return None

    def meaning(self, method: str) -> str:
        result = "margin" if self._total is None else f"win rate, less {self._total / 2:g},"
        return (
            f"Rating: the agent's {result} against the strongest mix of agents. 0 is best.\n"
            "Weight: its share of that mix. Copies share a weight, and move no rating."
        )

    def _resampled(self, rng: "np.random.Generator") -> Floats:
        margins, total = self._margins, self._total
        if self._errors is not None:
            drawn = margins + self._errors * rng.standard_normal(margins.shape)
        else:
            assert self._games is not None and total is not None
            played = np.maximum(self._games.round(), 1).astype(np.int64)
            rates = np.clip(np.nan_to_num(margins) / total + 0.5, 0, 1)
            drawn = total * (rng.binomial(played, rates) / played - 0.5)
        upper = np.triu(np.where(np.isnan(margins), np.nan, drawn), 1)
        return upper - upper.T


class Scores:
    """Agents on tasks, with a row for each agent."""

    def __init__(self, labels: tuple[str, ...], scores: Floats, normalize: bool) -> None:
        if normalize:
            widths = np.ptp(scores, axis=0)
            differ = widths > 1e-14 * np.abs(scores).max(axis=0)
            scores = (scores - scores.min(axis=0)) / np.where(differ, widths, np.inf)
        self.labels, self.size, self._normalized = labels, float(np.ptp(scores)), normalize
        self._scores, (self._classes, _), self._blur = copies.merged(scores, range(2))

    def rate(self, method: str, work: Work, rng: "np.random.Generator | None" = None) -> Rated:
        scores, found = self._scores, None
        if rng is not None:
            # A task that is drawn twice is a copy, and without some tasks agents may be.
            tasks = scores.shape[1]
            scores, (found, _), _ = copies.merged(scores[:, rng.choice(tasks, tasks)], range(2))
        if method == "nash":
            rated = methods.nash_average(scores, self._blur, work)
        else:
            rated = methods.by_gains(methods.three_player_game(scores), 0, method, work)
        return self._classes.shared(*(rated if found is None else found.shared(*rated)))

    def lacks(self) -> str | None:
        return None

    def meaning(self, method: str) -> str:
        if method != "nash":
            return _GAINS.format("agent")
        return (
            f"Rating: the agent's mean {'normalised ' if self._normalized else ''}score on the "
            "hardest mix of tasks, so higher is better.\nWeight: its share of the mix of agents "
            "whose worst task is best. Copies share a weight, and move no rating."
        )


class Actions:
    """One player's actions in any game. `errors` are the payoffs' standard errors."""

    def __init__(self, game: DenseGame, player: int, errors: Floats | None = None) -> None:
        payoffs = game.to_array()
        self.labels, self._player = game.action_labels[player], player
        self.size = float(np.ptp(payoffs[player]))
        # Each player's payoffs from their own least, so that no offset widens the range.
        axes = range(1, payoffs.ndim)
        self._lows = payoffs.min(axis=tuple(axes), keepdims=True)
        self._payoffs, self._classes, self._blur = copies.merged(payoffs - self._lows, axes)
        self._errors = None if errors is None else copies.kept(errors, axes, self._classes)
        self._rounding = 1e-14 * float(np.abs(payoffs).max())

    def rate(self, method: str, work: Work, rng: "np.random.Generator | None" = None) -> Rated:
        payoffs, player = self._payoffs, self._player
        if rng is not None and self._errors is not None:
            payoffs = payoffs + self._errors * rng.standard_normal(payoffs.shape)
        if method != "nash":
            rated = methods.by_gains(DenseGame(payoffs), player, method, work)
            return self._classes[player].shared(*rated)
        self._require_constant_sum()
        own = payoffs[1].T if player else payoffs[0]
        ratings, weights = methods.nash_average(own, self._blur, work)
        return self._classes[player].shared(ratings + self._lows[player].item(), weights)

    def lacks(self) -> str | None:
        if self._errors is not None:
            return None
        return "a game has only mean payoffs. Give the table or the Observations that it came from"

    def meaning(self, method: str) -> str:
        if method != "nash":
            return _GAINS.format("action")
        return (
            "Rating: the action's payoff against the opponent's best mix, so higher is better.\n"
            "Weight: its share of the player's own best mix. Copies share a weight, and move no "
            "rating."
        )

    def _require_constant_sum(self) -> None:
        payoffs = self._payoffs
        spread = np.ptp(payoffs.sum(axis=0))
        if len(payoffs) != 2:
            fault = f"has {len(payoffs)} player{'s' * (len(payoffs) > 1)}"
        elif spread > copies.SAME * np.ptp(payoffs) + self._rounding:
            fault = f"has sums of payoffs that differ by {spread:.3g}"
        else:
            return
        raise ValueError(
            f"method: 'nash' needs two players and a constant sum, and this game {fault}; "
            "use 'deviation' or 'correlated'"
        )


Evidence = Matches | Scores | Actions
