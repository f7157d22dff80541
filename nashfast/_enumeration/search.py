"""What `equilibria` and `select` share: one timed search for many equilibria."""

from dataclasses import dataclass
from enum import Enum
from time import perf_counter
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.types import Floats, Rng
from .._methods.driver import _as_game
from .._results.solution import Solution, Status
from ..games.labels import Labels

_SECONDS_TO_LIST_ONE = 5e-6


class Doubt(Enum):
    """Why a list of equilibria may be incomplete."""

    NONE = ""
    UNFINISHED = "max_time ended the search"
    TOO_LARGE = "the game is too large for a proof within max_time"
    TOO_MANY = "there are too many to hold"
    UNDECIDED = "the game is degenerate or nearly so, and may have a continuum of them"
    CONTINUUM = "the game has a continuum of them"


@dataclass(frozen=True)
class Effort:
    """What a search has spent, which each of its Solutions reports."""

    starts: int
    queries: int
    seconds: float


def to_solution(
    shape: tuple[int, ...],
    labels: Labels,
    x: Floats,
    payoffs: Floats,
    exploitability: float,
    effort: Effort,
    status: Status = Status.CONVERGED,
) -> Solution:
    gain = float(exploitability)
    spent = effort.starts, effort.queries, effort.seconds
    profile = profiles.split(shape, x.copy())
    return Solution(
        profile, payoffs.copy(), gain, gain, status, *spent, _labels=labels, _rows=((*spent, gain),)
    )


class Search:
    def __init__(self, name: str, game: Any, max_time: float | None, rng: Rng, threads: object):
        self._began = perf_counter()
        self.game = _as_game(game)
        kernel = self.game._exact(name, instead="tabulate() first, or solve")
        self._seconds = checks.max_time(max_time)
        self.threads = checks.threads(threads)
        key = checks.stream_key(rng)
        self.kernel = _core.Enumerator(kernel, key, self._seconds)
        self.generator = np.random.default_rng(key)

    @property
    def doubt(self) -> Doubt:
        return Doubt[self.kernel.doubt.upper()]

    @property
    def effort(self) -> Effort:
        return Effort(self.kernel.starts, self.kernel.queries, perf_counter() - self._began)

    def seconds_left(self, share: float = 1.0) -> float:
        """Until that share of max_time has gone."""
        return self._began + share * self._seconds - perf_counter()

    def advance(self) -> bool:
        """Searches a little. Once this is false, it must not be called again."""
        for_listing = _SECONDS_TO_LIST_ONE * len(self.kernel)
        return self.kernel.advance(self.seconds_left() - for_listing, self.threads)

    def polish(self, start: Floats, wanted: bool = False) -> bool:
        """Whether that led to a new equilibrium, other than one more of a continuum."""
        return self.kernel.polish(start, self.seconds_left(), self.threads, wanted)

    def random_profile(self) -> Floats:
        """An interior profile, which is as often near the edge as near the centre."""
        shape = self.game.shape
        weights = self.generator.exponential(size=sum(shape)) ** self.generator.uniform(1, 4)
        return np.concatenate([w / w.sum() for w in profiles.split(shape, weights + 1e-6)])
