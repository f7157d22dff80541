"""A game's deviation payoffs and their derivatives, in integers."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._base.deadline import Deadline
from .._base.exact_numbers import Exact, over_one_denominator, simplest_columns
from .._base.types import Ints
from ..games import responses
from ..games.base import Game

_PRODUCTS_BETWEEN_CHECKS = 4096


class RationalRole:
    """One role's payoffs, against flat profiles of integers that are zero outside the kept actions.

    The payoff of action a is `payoffs(x)[a] / denominators[a]`, up to a positive affine map.
    """

    def __init__(self, game: Game, own: responses.Responses, deadline: Deadline) -> None:
        self._deadline = deadline
        m, dtype = own.payoffs.shape[-1], responses.float_type(game)
        stacked = np.vstack([own.payoffs.reshape(-1, m), np.full(m, own.baseline)])
        numerators, self.denominators = simplest_columns(stacked, dtype, deadline)
        self._tensor = numerators[:-1].reshape(own.payoffs.shape)
        if own.baseline:
            self._tensor -= numerators[-1]
        self._prior = np.ones([len(side.possible) for side in own.sides], object)
        for factor in own.prior:
            self._prior *= simplest_columns(factor[..., None], np.float64, deadline)[0][..., 0]
        self._sides = [side.chances() for side in own.sides]
        self.degree = sum(side.degree for side in own.sides)

    def payoffs(self, x: Exact) -> Exact:
        chances = self._chances(x)
        table = _expectation(self._tensor, self._prior, chances, 0)
        total = np.zeros(table.shape[-1], object)
        played = np.nonzero(chances[0])
        batch = 1 + _PRODUCTS_BETWEEN_CHECKS // len(total)
        for first in range(0, len(played[0]), batch):
            self._deadline.check()
            options = tuple(axis[first : first + batch] for axis in played)
            total += chances[0][options] @ table[options]
        return total

    def slopes(self, x: Exact) -> dict[int, Exact]:
        """The derivative of `payoffs` by each place in the profile on which they depend."""
        chances = self._chances(x)
        slopes: dict[int, Exact] = {}
        for side, (places, powers, ways) in enumerate(self._sides):
            table = _expectation(self._tensor, self._prior, chances, side)
            for factor in range(places.shape[-1]):
                lowered = powers - (np.arange(places.shape[-1]) == factor)
                rates = (
                    ways * powers[..., factor] * self._monomials(x, places, np.maximum(lowered, 0))
                )
                for option in zip(*np.nonzero(rates), strict=True):
                    self._deadline.check()
                    place = int(places[option][factor])
                    slopes[place] = slopes.get(place, 0) + rates[option] * table[option]
        return slopes

    def _chances(self, x: Exact) -> list[Exact]:
        return [ways * self._monomials(x, places, powers) for places, powers, ways in self._sides]

    def _monomials(self, x: Exact, places: Ints, powers: Ints) -> Exact:
        products = np.empty(places.shape[:2], object)
        batch = 1 + _PRODUCTS_BETWEEN_CHECKS // (1 + self.degree**2)
        for first in range(0, places.shape[1], batch):
            self._deadline.check()
            part = np.s_[:, first : first + batch]
            products[part] = (x[places[part]] ** powers[part].astype(object)).prod(axis=-1)
        return products


class RationalGame:
    """The game in which each payoff is the simplest fraction within four units of its last place.

    Profiles are flat, and play only the `unknown` actions.
    """

    def __init__(self, game: Game, unknown: NDArray[np.bool_], deadline: Deadline) -> None:
        self.starts, self._deadline = np.cumsum((0, *game.shape)), deadline
        self.places = np.flatnonzero(unknown)
        kept = [np.flatnonzero(own) for own in np.split(unknown, self.starts[1:-1])]
        read = responses.reader(game)
        self._roles = [
            RationalRole(game, read(kept, role, np.arange(m)), deadline)
            for role, m in enumerate(game.shape)
        ]
        self.degree = max(role.degree for role in self._roles)
        self.linear = self.degree <= 1

    def is_equilibrium(self, profile: Sequence[Fraction]) -> bool:
        x, unit = over_one_denominator(profile, self._deadline)
        for role, own in zip(self._roles, np.split(x, self.starts[1:-1]), strict=True):
            if own.min() < 0 or own.sum() != unit:
                return False
            g, top = role.payoffs(x), own.argmax()
            for p, payoff, denominator in zip(own, g, role.denominators, strict=True):
                self._deadline.check()
                lag = g[top] * denominator - payoff * role.denominators[top]
                if lag < 0 or (lag and p):
                    return False
        return True

    def tangent_lags(self, profile: Sequence[Fraction]) -> tuple[Exact, list[Fraction]]:
        """To first order, each action earns `matrix @ z - bounds` less than its role's likeliest.

        That is up to a positive factor for each action, with z the unknown probabilities.
        """
        x, unit = over_one_denominator(profile, self._deadline)
        matrix = np.zeros((len(x), len(self.places)), object)
        bounds: list[Fraction] = []
        for role, start, own in zip(
            self._roles, self.starts, np.split(x, self.starts[1:-1]), strict=False
        ):
            top, denominators = own.argmax(), role.denominators
            block = matrix[start : start + len(own)]
            for place, slope in role.slopes(x).items():
                self._deadline.check()
                column = np.searchsorted(self.places, place)
                block[:, column] = slope[top] * denominators - slope * denominators[top]
            for row in block:
                self._deadline.check()
                row //= math.gcd(*row) or 1
                # By Euler's theorem, a lag is `row @ x` over its degree.
                shift = row @ x[self.places] * (role.degree - 1) if role.degree > 1 else 0
                bounds.append(Fraction(shift, unit * max(role.degree, 1)))
        return matrix, bounds


def _expectation(tensor: Exact, prior: Exact, chances: Sequence[Exact], but: int) -> Exact:
    """The (types, options, actions) payoffs of one side's options, once the others have mixed."""
    for side, weights in enumerate(chances):
        if side == but:
            continue
        tensor = np.moveaxis(tensor, (2 * side, 2 * side + 1), (0, 1))
        parts = []
        for kind, own in enumerate(weights):
            played = np.flatnonzero(own)
            parts.append(np.tensordot(own[played], tensor[kind % len(tensor), played], 1))
        tensor = np.moveaxis(np.stack(parts)[:, None], (0, 1), (2 * side, 2 * side + 1))
    spaced = prior.reshape([size for types in prior.shape for size in (types, 1)] + [1])
    others = tuple(axis for axis in range(tensor.ndim - 1) if axis // 2 != but)
    return np.asarray((tensor * spaced).sum(axis=others))
