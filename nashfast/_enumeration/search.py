"""What `equilibria` and `select` share: one timed search for many equilibria."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.types import Floats, Rng
from .._interop.objects import as_game
from .._results.solution import Solution, Status
from .._run.answers import to_solution
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Chunk, Steps
from ..games.labels import Labels

_SECONDS_TO_LIST_ONE = 5e-6
_DOUBTS = {
    "none": "",
    "unfinished": "max_time ended the search",
    "too_large": "the game is too large for a proof within max_time",
    "too_many": "there are too many to hold",
    "undecided": "the game is degenerate or nearly so, and may have a continuum of them",
    "continuum": "the game has a continuum of them",
}


class Effort(NamedTuple):
    """What a search has spent, which each of its Solutions reports."""

    starts: int
    queries: int
    seconds: float

    def solution(
        self,
        shape: tuple[int, ...],
        labels: Labels,
        x: Floats,
        payoffs: Floats,
        gain: float,
        status: Status = Status.CONVERGED,
    ) -> Solution:
        chunk = Chunk(status, x.copy(), 0, 0, (float(gain), True, payoffs.copy()))
        return to_solution(shape, labels, chunk, [(*self, float(gain))])


class Search:
    def __init__(self, name: str, game: Any, max_time: float | None, rng: Rng, threads: object):
        self.budget = Budget(max_time)
        self.game = as_game(game)
        kernel = self.game._exact(name, instead="tabulate() first, or solve")
        self.threads = checks.threads(threads)
        key = checks.stream_key(rng)
        self.kernel = _core.Enumerator(kernel, key, self.budget.seconds)
        self.generator = np.random.default_rng(key)

    @property
    def doubt(self) -> str:
        """Why the list may be incomplete, unless it is known to be complete."""
        return _DOUBTS[self.kernel.doubt]

    @property
    def effort(self) -> Effort:
        return Effort(self.kernel.starts, self.kernel.queries, self.budget.elapsed)

    def take(self, steps: Iterable[object], share: float = 1.0) -> None:
        """Takes these steps, until that share of max_time has gone."""
        iterate(Steps(steps), Criterion(), self.budget.share(share))

    def advance(self) -> bool:
        """Searches a little. Once this is false, it must not be called again."""
        for_listing = _SECONDS_TO_LIST_ONE * len(self.kernel)
        return self.kernel.advance(self.budget.seconds_left() - for_listing, self.threads)

    def polish(self, start: Floats, wanted: bool = False) -> bool:
        """Whether that led to a new equilibrium, other than one more of a continuum."""
        return self.kernel.polish(start, self.budget.seconds_left(), self.threads, wanted)

    def random_profile(self) -> Floats:
        """An interior profile, which is as often near the edge as near the centre."""
        shape = self.game.shape
        weights = self.generator.exponential(size=sum(shape)) ** self.generator.uniform(1, 4)
        return np.concatenate([w / w.sum() for w in profiles.split(shape, weights + 1e-6)])
