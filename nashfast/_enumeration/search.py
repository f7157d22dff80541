"""What `equilibria` and `select` share: one timed search for many equilibria."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.deadline import Deadline, OutOfTime
from .._base.types import Floats, Rng
from .._dominance.rounds import Elimination
from .._interop.objects import as_game
from .._results.solution import Solution, Status
from .._run.answers import to_solution
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Chunk, Steps
from ..games.labels import Labels
from ..games.sparse import SparseGame

_SECONDS_TO_LIST_ONE = 5e-6
# The kernel removes actions that one other beats, in a small game. The rest of dominance waits for
# so many modelled nanoseconds, in which most proofs end, and gets this share of the time left.
_WAIT_FOR_PROOF, _DOMINANCE_SHARE = 5e7, 0.5
_SECONDS_TO_READ_PAYOFF = 5e-8
DOUBTS = {
    "none": "",
    "unfinished": "max_time ended the search; a longer one may complete it",
    "too_large": "the game is too large for a proof within max_time; raise it, or try pure=True",
    "too_many": "there are too many to hold; use select to pick one",
    "undecided": "the game is degenerate or nearly so, and may have a continuum of them; "
    "use select to search along one",
    "continuum": "the game has a continuum of them; use select to search along it",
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
        self._exact = self.game._exact(name, instead="tabulate() first, or solve")
        self.threads = checks.threads(threads)
        self.key = checks.stream_key(rng)

    @cached_property
    def kernel(self) -> _core.Enumerator:
        return _core.Enumerator(self._exact, self.key, self.budget.seconds)

    @cached_property
    def generator(self) -> "np.random.Generator":
        return np.random.default_rng(self.key)

    @property
    def doubt(self) -> str:
        """Why the list may be incomplete, unless it is known to be complete."""
        return DOUBTS[self.kernel.doubt]

    @property
    def effort(self) -> Effort:
        return Effort(self.kernel.starts, self.kernel.queries, self.budget.elapsed)

    def take(self, steps: Iterable[object], share: float = 1.0) -> None:
        """Takes these steps, until that share of max_time has gone."""
        iterate(Steps(steps), Criterion(), self.budget if share == 1 else self.budget.share(share))

    def steps(self) -> Iterator[None]:
        """The default search, a little at a time."""
        kernel = self.kernel
        while not (len(kernel) and kernel.nanoseconds > _WAIT_FOR_PROOF) and self.advance():
            yield
        if kernel.exhaustive:
            return
        yield from self._remove_dominated()
        while self._seconds_left() > 0 and self.advance():
            yield

    def _seconds_left(self) -> float:
        return self.budget.seconds_left() - _SECONDS_TO_LIST_ONE * len(self.kernel)

    def advance(self) -> bool:
        """Whether more is worth trying. After time has cut it short, it cannot go on."""
        return self.kernel.advance(self._seconds_left(), self.threads)

    def _remove_dominated(self) -> Iterator[None]:
        seconds = _DOMINANCE_SHARE * self._seconds_left()
        payoffs = self.game._kernel.exact_queries
        if isinstance(self.game, SparseGame):
            payoffs *= max(self.game.shape)  # each entry may need a row of its own
        if seconds > _SECONDS_TO_READ_PAYOFF * payoffs:
            elimination = Elimination(self.game, False, Deadline(seconds))
            with suppress(OutOfTime, _core.TooLargeError):
                yield from elimination
            self.kernel.narrow(elimination.kept)

    def polish(self, start: Floats, wanted: bool = False) -> bool:
        """Whether that led to a new equilibrium, other than one more of a continuum."""
        return self.kernel.polish(start, self.budget.seconds_left(), self.threads, wanted)

    def random_profile(self) -> Floats:
        """An interior profile, which is as often near the edge as near the centre."""
        shape = self.game.shape
        weights = self.generator.exponential(size=sum(shape)) ** self.generator.uniform(1, 4)
        return np.concatenate([w / w.sum() for w in profiles.split(shape, weights + 1e-6)])
