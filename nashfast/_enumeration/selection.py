"""The equilibrium that suits a preference best."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.types import Floats, ProfileLike, Rng
from .._results.solution import Solution, Status
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import TO_ROUNDING_ERROR, Steps
from .search import Search
from .sliding import LARGEST_SLIDE, slide

# Of max_time. The rest is for sliding from the best equilibria found.
_SEARCH_SHARE = 0.9
_MOST_SLIDES = 48
_GRACE_SECONDS = 0.1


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

    prefer: "welfare", the sum of all players' payoffs; a profile to be near, in Euclidean distance;
        or a function of a Solution, whose value is to be high. That function also gets profiles
        near a continuum of equilibria, whose `converged` is false.
    min_welfare: the least welfare to accept. If nothing found has it, a ValueError says so.
    """
    search = Search("select", game, max_time, rng, threads)
    selection = _Selection(search, prefer, min_welfare)
    selection.explore()
    selection.slide()
    return selection.answer()


class _Selection:
    def __init__(self, search: Search, prefer: Any, min_welfare: float | None) -> None:
        self._search = search
        self._target: Floats | None = None
        self._function: Callable[[Solution], object] | None = None
        if isinstance(prefer, str):
            if prefer != "welfare":
                raise ValueError(
                    f"prefer: expected 'welfare', a profile or a function, got {prefer!r}"
                )
        elif callable(prefer):
            self._function = prefer
        else:
            profile = prefer.profile if isinstance(prefer, Solution) else prefer
            self._target = profiles.flatten(search.game.shape, profile, name="prefer")
        self._min_welfare = -math.inf if min_welfare is None else _checked_welfare(min_welfare)

        self._seen = 0
        self._most_welfare = -math.inf
        self._best: tuple[float, Floats, Floats, float] | None = None
        # Each equilibrium that may lie on a continuum, after its rank.
        self._degenerate: list[tuple[tuple[bool, float], Floats]] = []

    def explore(self) -> None:
        search = self._search
        if self._target is not None:
            search.polish(self._target, wanted=True)
        steps = map(self._review, iter(search.advance, False))
        search.take(steps, _SEARCH_SHARE)
        if not self._seen:
            search.take(steps)
        self._review()

    def slide(self) -> None:
        """Moves along each continuum to its best point."""
        search, value, least = self._search, self._value_on_the_way, self._min_welfare
        if not search.doubt or sum(search.game.shape) > LARGEST_SLIDE:
            return
        ranked = sorted(self._degenerate, key=lambda entry: entry[0], reverse=True)
        search.take(
            search.polish(slide(search.game, x, value, least, search.budget.seconds_left), True)
            for _, x in ranked[:_MOST_SLIDES]
        )

    def answer(self) -> Solution:
        self._review()
        search = self._search
        if self._best is not None:
            return self._solution(*self._best[1:])
        if not self._seen:
            raise ValueError("max_time: no equilibrium was found in that time")
        rest = f"may have others, as {search.doubt}" if search.doubt else "has no others"
        raise ValueError(
            f"min_welfare: no equilibrium found has a welfare of {self._min_welfare:.12g}. The "
            f"highest of the {self._seen} found is {self._most_welfare:.12g}, and the game {rest}"
        )

    def _review(self, _: object = None) -> None:
        """Ranks the new equilibria."""
        x, payoffs, exploitabilities, regular = self._search.kernel.found_since(self._seen)
        self._seen += len(x)
        counts = np.array(self._search.game.counts)
        welfare = (payoffs * counts).sum(axis=1)
        rounding = 1e-14 * (np.abs(payoffs) * counts).sum(axis=1)
        qualifies = welfare + rounding >= self._min_welfare
        self._most_welfare = welfare.max(initial=self._most_welfare)
        if self._function is not None:
            values = self._values(x, payoffs, exploitabilities)
        else:
            values = welfare if self._target is None else -np.square(x - self._target).sum(axis=1)
        order = np.lexsort((-values, ~qualifies[: len(values)]))
        for i in order[~regular[order]][:_MOST_SLIDES]:
            self._degenerate.append(((qualifies[i], values[i]), x[i].copy()))
        for top in order[:1]:
            if qualifies[top] and (self._best is None or values[top] > self._best[0]):
                self._best = values[top], x[top], payoffs[top], exploitabilities[top]

    def _values(self, x: Floats, payoffs: Floats, exploitabilities: Floats) -> Floats:
        """The function's value at each equilibrium, or at as many as there is time for."""
        values: list[float] = []

        def rank(row: tuple[Floats, Floats, float]) -> None:
            values.append(self._value(self._solution(*row)))
            if math.isnan(values[-1]):
                raise ValueError(f"prefer: the function returned nan at the equilibrium {row[0]}")

        # A complete list is ranked whole, and of any other at least one.
        seconds = max(self._search.budget.seconds_left(), 0) + _GRACE_SECONDS
        steps = Steps(map(rank, zip(x, payoffs, exploitabilities, strict=True)))
        iterate(steps, Criterion(), Budget(seconds if self._search.doubt else None))
        return np.array(values, dtype=float)

    def _value_on_the_way(self, x: Floats) -> float:
        if self._target is not None:
            return -float(np.square(x - self._target).sum())
        search = self._search
        exploitability, converged, payoffs = _core.judge(
            search.game._kernel, x, TO_ROUNDING_ERROR, search.threads
        )
        if self._function is None:
            return float(payoffs @ search.game.counts)
        status = Status.CONVERGED if converged else Status.STOPPED
        return self._value(self._solution(x, payoffs, exploitability, status))

    def _value(self, solution: Solution) -> float:
        assert self._function is not None
        value = self._function(solution)
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, Real):
            raise TypeError(
                f"prefer: the function must return a number, got {type(value).__name__}"
            )
        return float(value)

    def _solution(
        self, x: Floats, payoffs: Floats, exploitability: float, status: Status = Status.CONVERGED
    ) -> Solution:
        game, effort = self._search.game, self._search.effort
        return effort.solution(game.shape, game._labels, x, payoffs, exploitability, status)


def _checked_welfare(value: Any) -> float:
    negative = isinstance(value, Real) and value < 0
    if isinstance(value, Real) and math.isnan(value):
        raise ValueError("min_welfare: expected a number, got nan")
    size = checks.number(-value if negative else value, "min_welfare", finite=False)
    return -size if negative else size
