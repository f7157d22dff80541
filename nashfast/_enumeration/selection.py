"""The equilibrium that suits a preference best."""

import math
import sys
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.deadline import Deadline
from .._base.notices import ConvergenceWarning, notify
from .._base.types import Floats, ProfileLike, Rng
from .._results.solution import Solution, Status
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import TO_ROUNDING_ERROR, Steps
from . import entropy
from .search import Search
from .sliding import LARGEST_SLIDE, slide

# Of max_time. The rest is for sliding from the best equilibria found, and is more of a short one.
_SEARCH_SHARE, _SHORT_SEARCH_SHARE, _SHORT_SECONDS = 0.9, 0.6, 1.0
_MOST_SLIDES = 48
_GRACE_SECONDS = 0.1
# Sliding imports SciPy's optimisers, which would otherwise end over half a second late.
_IMPORT_SECONDS = 0.25


def select(
    game: Any,
    *,
    prefer: str | ProfileLike | Callable[[Solution], float] = "welfare",
    min_welfare: float | None = None,
    max_time: float | None = 10.0,
    rng: Rng = 0,
    threads: int | None = None,
) -> Solution:
    """The best equilibrium found in an exact game. It is the best of all if the game is small.

    Args:
        game: an exact game of any kind.
        prefer: "welfare", the sum of all players' payoffs, with each type weighted by its
            probability; "entropy", the sum of their strategies' entropies; a profile to be near in
            Euclidean distance, as one `(m_k,)` vector for each role; or a function of a Solution,
            whose value is to be high. That function also gets profiles near a continuum of
            equilibria, whose `converged` is false.
        min_welfare: the least welfare to accept. If nothing found has it, a ValueError says so.
        max_time: in seconds.
        rng: seeds the starts.
        threads: the most to use.

    Returns:
        A Solution.

    Example:
        >>> stag_hunt = nf.DenseGame([[[4, 0], [3, 3]], [[4, 3], [0, 3]]])
        >>> nf.select(stag_hunt).payoffs
        array([4., 4.])

    References:
        Scholtes, "Convergence Properties of a Regularization Scheme for Mathematical Programs with
        Complementarity Constraints", 2001, for the search along a continuum.
    """
    search = Search("select", game, max_time, rng, threads)
    ranking = _Ranking(search, prefer, min_welfare)
    if ranking.by_entropy and entropy.find_in_zero_sum(search):
        ranking.review()
        if ranking.best is not None:
            return ranking.answer()
    if ranking.target is not None:
        search.polish(ranking.target, wanted=True)
    steps = map(ranking.review, search.steps())
    search.take(
        steps, _SEARCH_SHARE if search.budget.seconds >= _SHORT_SECONDS else _SHORT_SEARCH_SHARE
    )
    if not ranking.seen:
        search.take(steps)
    ranking.review()
    in_time = "scipy.optimize" in sys.modules or search.budget.seconds_left() > _IMPORT_SECONDS
    if search.doubt and in_time and sum(search.game.shape) <= LARGEST_SLIDE:
        share = 0.5 if ranking.by_entropy else 1.0  # which leaves time to spread out
        budget = Budget(max(share * search.budget.seconds_left(), 0))
        # SciPy's loop is not ours, and has to be stopped from inside.
        settings = ranking.value_on_the_way, ranking.min_welfare, Deadline(budget.seconds)
        slides = (search.polish(slide(search.game, x, *settings), True) for x in ranking.starts())
        iterate(Steps(slides), Criterion(), budget)
        ranking.review()
    if search.doubt and ranking.by_entropy:
        search.take(search.polish(entropy.spread_out(search, x), True) for x in ranking.starts())
        ranking.review()
    return ranking.answer()


class _Ranking:
    def __init__(self, search: Search, prefer: Any, min_welfare: float | None) -> None:
        if isinstance(prefer, str) and prefer not in ("welfare", "entropy"):
            raise ValueError(
                f"prefer: expected 'entropy', 'welfare', a profile or a function, got {prefer!r}"
            )
        self.by_entropy = isinstance(prefer, str) and prefer == "entropy"
        self._search, self._function = search, prefer if callable(prefer) else None
        self._weights = search.game._welfare_weights()
        self.target = None
        if not (isinstance(prefer, str) or callable(prefer)):
            self.target = profiles.flatten(search.game.shape, prefer, name="prefer")
        self.min_welfare = -math.inf
        if min_welfare is not None:
            self.min_welfare = checks.real(min_welfare, "min_welfare")
        self.seen, self._most_welfare = 0, -math.inf
        self.best: tuple[float, Floats, Floats, float] | None = None
        # Each equilibrium that may lie on a continuum, after its rank.
        self.degenerate: list[tuple[tuple[bool, float], Floats]] = []

    def answer(self) -> Solution:
        if self.best is not None:
            return self._solution(*self.best[1:])
        if not self.seen:
            raise ValueError("max_time: no equilibrium was found in that time; allow longer")
        doubt = self._search.doubt
        raise ValueError(
            f"min_welfare: no equilibrium found has a welfare of {self.min_welfare:.12g}. The "
            f"highest of the {self.seen} found is {self._most_welfare:.12g}, and the game "
            + (f"may have others, as {doubt}" if doubt else "has no others: ask for less")
        )

    def starts(self) -> list[Floats]:
        """The best of the equilibria that may lie on a continuum."""
        ranked = sorted(self.degenerate, key=lambda entry: entry[0], reverse=True)
        return [x for _, x in ranked[:_MOST_SLIDES]]

    def review(self, _: object = None) -> None:
        """Ranks the new equilibria, or with a function as many as there is time for."""
        search = self._search
        x, payoffs, gains, regular = search.kernel.found_since(self.seen)
        self.seen += len(x)
        welfare = payoffs @ self._weights
        qualifies = welfare + 1e-14 * (np.abs(payoffs) @ self._weights) >= self.min_welfare
        self._most_welfare = welfare.max(initial=self._most_welfare)
        values = welfare if self.target is None else -np.square(x - self.target).sum(axis=1)
        if self.by_entropy:
            values = entropy.of_profiles(search.game, x)
        if self._function is not None:
            own: list[float] = []
            seconds = max(search.budget.seconds_left(), 0) + _GRACE_SECONDS
            steps = Steps(map(own.append, map(self._call, x, payoffs, gains)))
            iterate(steps, Criterion(), Budget(seconds))
            if len(own) < len(x) and not search.doubt:
                missed = f"max_time left {len(x) - len(own)} of the game's equilibria unranked"
                notify(f"{missed}; allow longer", ConvergenceWarning)
            if np.isnan(values := np.array(own)).any():
                where = x[np.isnan(values).argmax()]
                raise ValueError(
                    f"prefer: the function returned nan at the equilibrium {where}; "
                    "return -inf to rank it last"
                )
        order = np.lexsort((-values, ~qualifies[: len(values)]))
        for i in order[~regular[order]][:_MOST_SLIDES]:
            self.degenerate.append(((qualifies[i], values[i]), x[i].copy()))
        for top in order[:1]:
            if qualifies[top] and (self.best is None or values[top] > self.best[0]):
                self.best = values[top], x[top], payoffs[top], gains[top]

    def value_on_the_way(self, x: Floats) -> float:
        if self.target is not None:
            return -float(np.square(x - self.target).sum())
        game = self._search.game
        if self.by_entropy:
            return float(entropy.of_profiles(game, x))
        gain, met, payoffs = _core.judge(game._kernel, x, TO_ROUNDING_ERROR, self._search.threads)
        if self._function is None:
            return float(payoffs @ self._weights)
        return self._call(x, payoffs, gain, Status.CONVERGED if met else Status.STOPPED)

    def _call(self, *point: Any) -> float:
        assert self._function is not None
        value = self._function(self._solution(*point))
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, Real):
            raise TypeError(
                f"prefer: the function must return a number, got {type(value).__name__}"
            )
        return float(value)

    def _solution(self, *point: Any) -> Solution:
        game = self._search.game
        return self._search.effort.solution(game.shape, game._labels, *point)
