"""Confidence bounds on a profile's exploitability, from samples alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import _core
from .._base import checks, profiles
from .._base.display import Blocks, Displayed
from .._base.pickling import Picklable
from .._base.types import ProfileLike, Rng
from .._interop.objects import as_game
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Steps
from ..games.observations import Observations
from . import records
from .cells import Cells, Layout
from .data_bound import data_bound
from .even_rows import EvenRows

# Chosen. In draws of the others, each played against every action.
_FEWEST_ROWS, _RACING_ROWS = 3, 24
# The adaptive design gains on the other as it goes on.
_PILOT_SHARE, _ADAPTIVE_CREDIT = 0.1, 1.15


@dataclass(frozen=True)
class Certificate(Displayed, Picklable):
    """The exploitability lies between the two bounds, with probability `confidence` at least.

    Attributes:
        estimate: of the exploitability, in payoff units.
        lower_bound: on it.
        upper_bound: on it.
        confidence: with which both bounds hold together.
        queries: the joint actions that were sampled, or those in the observations.
        rigorous: False if the bounds rest on a normal approximation, for want of `bounds`.
        note: what observations lack, if anything.
    """

    estimate: float
    lower_bound: float
    upper_bound: float
    confidence: float
    queries: int
    rigorous: bool
    note: str = field(default="", repr=False)

    def _blocks(self) -> Blocks:
        yield (
            f"exploitability {self.estimate:.3g}, from {self.lower_bound:.3g} to "
            f"{self.upper_bound:.3g} with {100 * self.confidence:g}% confidence"
            + ("" if self.rigorous else " (normal approximation, not rigorous)")
            + (self.note and f". {self.note}")
        )


def certify(
    game: Any,
    profile: ProfileLike,
    *,
    max_queries: int | None = None,
    confidence: float = 0.95,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Certificate:
    """Bounds the exploitability of a profile, in any kind of game, from fresh samples.

    Each action's gain gets a betting interval, and the queries go to the actions that could still
    be the best deviation. Without `bounds` it gets a t-interval, if that promises to be narrower.

    Args:
        game: a game, or `Observations`, whose bounds hold even if the profile was chosen from them.
        profile: one `(m_k,)` vector for each role.
        max_queries: the joint actions to sample. Observations need none.

    Example:
        >>> game, profile = nf.games.matching_pennies(), [[0.5, 0.5], [0.7, 0.3]]
        >>> found = nf.certify(game, profile, max_queries=1000, rng=0)
        >>> found.lower_bound < nf.exploitability(game, profile) < found.upper_bound
        True

    References:
        Waudby-Smith and Ramdas, "Estimating Means of Bounded Random Variables by Betting", 2024.
    """
    confidence = checks.confidence(confidence)
    if isinstance(game, Observations):
        x = profiles.flatten(game.shape, profile)
        found = data_bound(game, Cells(game._tally), x, 1 - confidence)
        records.warn_of_failures(game)
        return Certificate(*_largest(found), confidence, len(game), found.rigorous, found.note)
    game = as_game(game)
    x = profiles.flatten(game.shape, profile)
    if max_queries is None:
        raise TypeError(
            "max_queries: a game's certificate needs a budget, such as max_queries=10_000"
        )
    budget, workers = checks.count(max_queries, "max_queries"), checks.threads(threads)
    risk, key, size = (1 - confidence) / 2, checks.stream_key(rng), len(x)
    with game._sampled(executor) as kernel:
        certifier = _core.Certifier(kernel, x, risk, key, 0)
        certifier.horizon = budget

        def adapt(queries: int) -> tuple[float, float, float]:
            _finish(lambda: certifier.play_round(math.inf, queries, workers))
            return _largest(certifier.summary())

        if certifier.rigorous or budget < _FEWEST_ROWS * size:
            return Certificate(*adapt(budget), confidence, certifier.queries, certifier.rigorous)
        # Each design gets a short trial, and the one with the narrower interval gets the rest.
        rows = EvenRows(kernel, Layout(game.shape, game.counts), x, key, workers)
        draws = max(int(_PILOT_SHARE * budget) // size, _FEWEST_ROWS)
        if budget >= _RACING_ROWS * size:
            _finish(lambda: rows.play(draws))
            _, lower, upper = adapt(draws * size + budget % size)
            _, row_lower, row_upper = rows.summary(risk, math.inf)
            if upper - lower < _ADAPTIVE_CREDIT * (row_upper - row_lower):
                return Certificate(*adapt(budget - draws * size), confidence, budget, False)
        _finish(lambda: rows.play((budget - certifier.queries) // size))
        queries = certifier.queries + rows.draws * size
        return Certificate(*rows.summary(risk), confidence, queries, False)


def _finish(step: Callable[[], bool]) -> None:
    iterate(Steps(iter(step, False)), Criterion(), Budget())


def _largest(by_role: Sequence[Any]) -> tuple[float, float, float]:
    estimate, lower, upper = (float(values.max()) for values in by_role[:3])
    return estimate, lower, upper
