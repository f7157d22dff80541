"""Confidence bounds on a profile's exploitability, from samples alone."""

import math
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import ProfileLike, Rng
from .._interop.objects import as_game
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Steps


@dataclass(frozen=True)
class Certificate(Picklable):
    """The exploitability lies between the two bounds, with probability `confidence` at least.

    Unless `rigorous`, that rests on a normal approximation, as the payoffs have no known bounds.
    """

    estimate: float
    lower_bound: float
    upper_bound: float
    confidence: float
    queries: int
    rigorous: bool

    def __str__(self) -> str:
        return (
            f"exploitability {self.estimate:.3g}, from {self.lower_bound:.3g} to "
            f"{self.upper_bound:.3g} with {100 * self.confidence:g}% confidence"
            + ("" if self.rigorous else " (normal approximation, not rigorous)")
        )


def certify(
    game: Any,
    profile: ProfileLike,
    *,
    max_queries: int,
    confidence: float = 0.95,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Certificate:
    """Bounds the exploitability of a profile, in any kind of game, from fresh samples.

    Each action's gain gets an empirical Bernstein interval, and the queries go to the actions that
    could still be the best deviation.
    """
    game = as_game(game)
    x = profiles.flatten(game.shape, profile)
    budget, workers = checks.count(max_queries, "max_queries"), checks.threads(threads)
    confidence = checks.number(confidence, "confidence")
    if not 0 < confidence < 1:
        raise ValueError(f"confidence: expected a number between 0 and 1, got {confidence}")
    with game._sampled(executor) as kernel:
        certifier = _core.Certifier(kernel, x, (1 - confidence) / 2, checks.stream_key(rng), 0)
        rounds = iter(lambda: certifier.play_round(math.inf, budget, workers), False)
        iterate(Steps(rounds), Criterion(), Budget())
    estimate, lower, upper = (float(values.max()) for values in certifier.summary()[:3])
    return Certificate(estimate, lower, upper, confidence, certifier.queries, certifier.rigorous)
