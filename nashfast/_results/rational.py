"""An exact equilibrium in fractions, near an approximate one.

Once it is known which actions are played, the conditions on a game of two players are linear, and
are solved exactly. With more players the same solve is a step of Newton's method, which doubles
the digits from which fractions are guessed. Every answer is checked in integers.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks, profiles
from .._base.deadline import Deadline, OutOfTime
from .._base.exact_numbers import Exact, simplest
from .._base.polyhedron import Polyhedron
from .._base.types import Floats, ProfileLike
from ..games.base import Game
from ..games.responses import float_type
from .rational_game import RationalGame

_Mask: TypeAlias = NDArray[np.bool_]
_Flat: TypeAlias = list[Fraction]

# A little under the 1e-6 that is promised, to leave room for rounding.
_RADIUS = 0.998e-6
# How many digits are trusted in the solution, and then after each step of Newton's method.
_DIGITS = (12, 22, 40, 76, 148)
# Of a game that is not linear, in which no search is complete.
_MOST_BRANCHES = 16
# Likewise, of a product of the other players' probabilities.
_MOST_DIGITS_IN_STEP, _MOST_BITS_IN_CHECK = 2_000, 2**18


def to_fractions(
    profile: ProfileLike, game: Any, *, max_time: float | None = None
) -> tuple[tuple[Fraction, ...], ...]:
    """An exact equilibrium within 1e-6 of the profile, or a ValueError that says why not."""
    deadline = Deadline(checks.max_time(max_time))
    game = Game._as_game(game)
    game._exact("to_fractions", instead="tabulate()")
    x = profiles.flatten(game.shape, profile, name="the solution's profile")
    lags = _relative_lags(game, x)
    # No move within the radius closes a larger lag.
    possible = lags <= 2 * _RADIUS * np.dot(game.shape, game.counts)
    sure = x > _RADIUS
    played = sure | (x > lags)
    linear = True
    try:
        # What the solution plays is nearly always enough, and can be far less than what ties.
        for unknown, best in [(played, played), (possible, sure)]:
            if (sure & ~possible).any() or (best is sure and (sure == possible).all()):
                break
            exact = RationalGame(game, unknown, deadline)
            linear = exact.linear
            for candidate in _Neighbourhood(exact, x, played, best, deadline).candidates():
                near = np.abs(np.array(candidate, np.float64) - x).max() < 1e-6
                if near and exact.is_equilibrium(candidate):
                    return tuple(tuple(candidate[a:b]) for a, b in pairwise(exact.starts))
    except OutOfTime:
        raise ValueError(
            "max_time: no exact equilibrium was found in that time. Allow more, or round the "
            "payoffs, as fractions with long terms are slow"
        ) from None
    raise ValueError(_why_not(linear, float((x * lags).max())))


def _relative_lags(game: Game, x: Floats) -> Floats:
    """How much less than the best each action earns beyond rounding, in its role's range."""
    parts = []
    payoffs = profiles.split(game.shape, game._kernel.deviation_payoffs(x, 0))
    epsilon = np.finfo(float_type(game)).eps
    for g, (low, high) in zip(payoffs, game._kernel.ranges, strict=True):
        rounding = 8 * float(epsilon) * max(-low, high)
        parts.append(np.maximum(g.max() - g - rounding, 0) / (high - low or 1.0))
    return np.concatenate(parts)


def _why_not(linear: bool, gain: float) -> str:
    if gain > 1e-9:
        return (
            "no exact equilibrium was found within 1e-6 of this solution, at which a player can "
            f"still gain about {gain:.1g} of their payoffs' range. Check that it is a solution of "
            "this game, and polish it with solve(game, start=solution.profile)"
        )
    if linear:
        return (
            "no exact equilibrium lies within 1e-6 of this solution: it rests on a near tie, "
            "which exact arithmetic breaks. Round the payoffs if they were computed, or try "
            "another of equilibria(game)"
        )
    return (
        "no equilibrium in fractions was found within 1e-6 of this solution. With more than two "
        "players an equilibrium may be irrational: use solution.profile, or try another of "
        "equilibria(game)"
    )


class _Neighbourhood:
    """The profiles within the radius of x, at which the actions marked `best` are best replies."""

    def __init__(
        self, game: RationalGame, x: Floats, played: _Mask, best: _Mask, deadline: Deadline
    ) -> None:
        self._game, self._x, self._deadline = game, x, deadline
        self._played, self._best = played, best
        self._roles = np.searchsorted(game.starts, game.places, side="right") - 1

    def candidates(self) -> Iterator[_Flat]:
        game = self._game
        given = [Fraction(p) for p in self._x.tolist()]
        point = start = self._rounded(given, _DIGITS[0])
        if game.linear:
            yield from self._solutions(start, game.tangent_lags(start))
            return
        yield start
        tangent = game.tangent_lags(start)
        for earlier, digits in pairwise(_DIGITS):
            if point is not start and earlier * game.degree > _MOST_DIGITS_IN_STEP:
                break
            here = tangent if point is start else game.tangent_lags(point)
            if (root := next(self._solutions(point, here), None)) is None:
                break
            is_first, point = point is start, self._rounded(root, digits)
            yield point
            # If only two players mix, the tangent game is the game.
            if is_first and self._is_short(root):
                yield root
        # A multiple root is found to fewer digits.
        yield from (self._rounded(given, digits) for digits in (9, 6))
        # On a continuum, simple fractions for all the others leave a lone player linear conditions.
        for role in np.flatnonzero(np.bincount(self._roles) > 1):
            yield from filter(self._is_short, self._solutions(start, tangent, self._roles != role))

    def _is_short(self, profile: _Flat) -> bool:
        bits = max(p.denominator.bit_length() for p in profile)
        return bits * self._game.degree <= _MOST_BITS_IN_CHECK

    def _rounded(self, profile: Sequence[Fraction], digits: int) -> _Flat:
        """Decimals, or fractions too simple to be chance. Each role's likeliest takes the rest."""
        unit = 10**digits
        rounded = [Fraction(0)] * len(profile)
        for place in self._game.places.tolist():
            self._deadline.check()
            guess = simplest(profile[place], Fraction(1, unit))
            is_simple = 100 * guess.denominator**2 <= unit
            rounded[place] = guess if is_simple else Fraction(round(profile[place] * unit), unit)
        for a, b in pairwise(self._game.starts):
            rounded[a + self._x[a:b].argmax()] += 1 - sum(filter(None, rounded[a:b]))
        return rounded

    def _solutions(
        self, point: _Flat, tangent: tuple[Exact, list[Fraction]], held: _Mask | None = None
    ) -> Iterator[_Flat]:
        """An equilibrium of the tangent game, if any, in which the `held` unknowns do not move."""
        game, (lags, shifts) = self._game, tangent
        places, size, roles = game.places, len(game.places), len(game.starts) - 1
        guess = [point[place] for place in places]
        held = np.zeros(size, np.bool_) if held is None else held
        billionths = np.rint(1e9 * self._x[places, None] + [-1e9 * _RADIUS, 1e9 * _RADIUS])
        ends = billionths.astype(np.int64).tolist()
        lows = [
            p if stays else Fraction(max(low, 0), 10**9)
            for p, stays, (low, _) in zip(guess, held, ends, strict=True)
        ]
        highs = [Fraction(-high, 10**9) for _, high in ends]
        eye = np.eye(size, dtype=np.int64)
        sums = self._roles == np.arange(roles)[:, None]
        matrix = np.vstack([lags, np.vstack([eye, -eye, sums]).astype(object)])
        bounds = [*shifts, *lows, *highs, *[Fraction(1)] * roles]
        equal = np.concatenate([self._best, held, np.zeros(size, bool), np.ones(roles, bool)])

        # Ties are kept where they can be, so that a corner of a continuum comes out as itself.
        scales = np.maximum(np.abs(lags).max(axis=1), 1)
        terms = (lags / scales[:, None]).astype(np.float64) * self._x[places]
        tied = np.abs(terms.sum(axis=1)) <= 1e-11 * np.abs(terms).sum(axis=1)
        ties = np.flatnonzero(np.append(tied, [p == 0 for p in guess]))
        tight = [*np.flatnonzero(equal)[::-1], *ties[~equal[ties]][::-1]]
        # The smallest probabilities are the ones to keep their rounded values.
        order = np.argsort(-self._x[places], kind="stable")
        polyhedron = Polyhedron(
            matrix[:, order], bounds, [guess[i] for i in order], tight, self._deadline
        )

        # The least probabilities are the least sure: trust all, then all but 1, 3, 7 and so on.
        doubtful = [place for place in places[order] if self._played[place] and not equal[place]]
        branches, tried = [equal], 0
        for power in reversed(range(len(doubtful).bit_length())):
            branches.append(equal.copy())
            branches[-1][doubtful[: len(doubtful) + 1 - 2**power]] = True
        while branches and (game.linear or tried < _MOST_BRANCHES):
            equal, tried = branches.pop(), tried + 1
            if (found := polyhedron.point(equal)) is None:
                continue
            is_played = polyhedron.loose[len(lags) : len(lags) + size]
            lagging = np.flatnonzero(is_played & polyhedron.loose[places])
            if not len(lagging):
                profile = [Fraction(0)] * len(point)
                for place, numerator in zip(places[order], found[0], strict=True):
                    self._deadline.check()
                    profile[place] = Fraction(numerator, found[1])
                yield profile
                return
            # Either that action is unplayed, or it is a best reply. The likelier goes on top.
            unknown = lagging[self._x[places[lagging]].argmax()]
            rows = [len(lags) + unknown, places[unknown]]
            for row in rows if tied[places[unknown]] else rows[::-1]:
                branches.append(equal | (np.arange(len(equal)) == row))
