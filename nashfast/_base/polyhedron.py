"""A point that meets linear inequalities, or a proof that none does, in exact arithmetic.

It pivots as the criss-cross method does (Terlaky, 1985). Each basis is solved by p-adic lifting
from its inverse modulo a prime (Dixon, 1982), so only the answers have many digits.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .deadline import Deadline
from .exact_numbers import Exact, over_one_denominator
from .types import Ints

# A sum of 2^15 products of residues fits 64 bits.
_PRIMES_BELOW = 2**24
_PRODUCTS_BETWEEN_CHECKS = 512


class Polyhedron:
    """The points z with `matrix @ z >= bounds`, where the matrix has integers.

    The search starts where the rows `tight` hold with equality, as far as they are independent, in
    their order. What they leave open, latest coordinates first, stays as in `guess` if it can.
    """

    def __init__(
        self,
        matrix: Exact,
        bounds: Sequence[Fraction | int],
        guess: Sequence[Fraction | int],
        tight: Iterable[int],
        deadline: Deadline,
    ) -> None:
        # After the given rows come pins, which hold one coordinate each until they leave the basis.
        self._pins, self._size = matrix.shape
        if np.abs(matrix).max() * self._size * _PRIMES_BELOW < 2**63:
            matrix = matrix.astype(np.int64)
        self._rows = np.vstack([matrix, np.eye(self._size, dtype=np.int64)])
        self._bounds, self._unit = over_one_denominator([*bounds, *guess], deadline)
        self._deadline, self._prime = deadline, _PRIMES_BELOW
        self._start(tight)
        # After a failure: weights of the rows, under which they add up to 0 >= something positive.
        self.conflict: Exact = np.zeros(self._pins, object)
        # After a success: which rows hold with more than equality.
        self.loose: NDArray[np.bool_] = np.zeros(self._pins, np.bool_)

    def point(self, equal: NDArray[np.bool_]) -> tuple[Exact, int] | None:
        """Numerators and a denominator, of a point at which the marked rows hold with equality."""
        seen: set[frozenset[int]] = set()
        cycled = False
        while True:
            basis = self._rows[self._basis]
            z, scale = self._solve(basis, self._inverse, self._bounds[self._basis])
            slacks = self._times(self._rows[: self._pins], z) - self._bounds[: self._pins] * scale
            violated = np.flatnonzero((slacks < 0) | (equal & (slacks != 0)))
            if not len(violated):
                self.loose = slacks > 0
                return z, scale * self._unit
            # Large steps are quicker, but only the rule of the least index cannot cycle.
            cycled |= frozenset(self._basis) in seen
            seen.add(frozenset(self._basis))
            row = int(violated[0 if cycled else np.abs(slacks[violated]).argmax()])
            sign = 1 if slacks[row] < 0 else -1
            rates, scale = self._solve(
                basis.T, self._inverse.T, sign * self._rows[row].astype(object)
            )
            movable = [
                place
                for place, (own, rate) in enumerate(zip(self._basis, rates, strict=True))
                if (rate != 0 if own >= self._pins else rate > 0 and not equal[own])
            ]
            if not movable:
                weights = np.zeros(len(self._rows), object)
                weights[self._basis], weights[row] = -rates, sign * scale
                self.conflict = weights[: self._pins]
                return None
            if cycled:
                place = min(movable, key=lambda i: (self._basis[i] < self._pins, self._basis[i]))
            else:
                place = max(movable, key=lambda i: (self._basis[i] >= self._pins, abs(rates[i])))
            self._replace(place, row)

    def _start(self, tight: Iterable[int], stay: Iterable[int] = ()) -> None:
        """Takes the next prime, and puts those rows in the place of pins that need not stay."""
        self._prime = _prime_below(self._prime)
        self._basis = list(range(self._pins, len(self._rows)))
        self._inverse = np.eye(self._size, dtype=np.int64)
        open_ = ~np.isin(self._basis, list(stay))
        for row in tight:
            if not open_.any():
                break
            rates = self._rates(row)
            for place in np.flatnonzero(open_ & (rates != 0))[:1]:
                self._exchange(place, row, rates)
                open_[place] = False

    def _replace(self, place: int, row: int) -> None:
        if (rates := self._rates(row))[place]:
            return self._exchange(place, row, rates)
        # The prime divides the new determinant.
        wanted = {row, *self._basis} - {self._basis[place]}
        while set(self._basis) != wanted:
            self._start(sorted(own for own in wanted if own < self._pins), wanted)

    def _rates(self, row: int) -> Ints:
        """The row as a combination of the basis, modulo the prime."""
        self._deadline.check()
        residues = (self._rows[row] % self._prime).astype(np.int64)
        used = np.flatnonzero(residues)
        return np.asarray(residues[used] @ self._inverse[used] % self._prime)

    def _exchange(self, place: int, row: int, rates: Ints) -> None:
        prime, inverse = self._prime, self._inverse
        changed = np.flatnonzero(inverse[:, place])
        column = inverse[changed, place] * pow(int(rates[place]), -1, prime) % prime
        inverse[changed] = (inverse[changed] + np.outer(column, prime - rates)) % prime
        inverse[changed, place] = column
        self._basis[place] = int(row)

    def _solve(self, matrix: Exact, inverse: Ints, target: Exact) -> tuple[Exact, int]:
        """Numerators and a positive denominator of the z with `matrix @ z == target`."""
        prime = self._prime
        total, rest, modulus, steps = np.zeros(self._size, object), target, 1, 2
        while True:
            for _ in range(steps):
                self._deadline.check()
                digits = inverse @ (rest % prime).astype(np.int64) % prime
                total = total + digits.astype(object) * modulus
                rest = (rest - matrix @ digits) // prime
                modulus *= prime
            z, scale = self._reconstruct(total, modulus)
            if scale and (self._times(matrix, z) == target * scale).all():
                return z, scale
            steps += steps // 2

    def _reconstruct(self, residues: Exact, modulus: int) -> tuple[Exact, int]:
        """Small fractions with these residues (Wang, 1981), or else a denominator of zero."""
        bound, scale = 1 << (modulus.bit_length() // 2 - 1), 1
        for residue in residues:
            self._deadline.check()
            a, b, earlier, factor = modulus, residue * scale % modulus, 0, 1
            while min(b, modulus - b) > bound:
                self._deadline.check()
                quotient, remainder = divmod(a, b)
                a, b, earlier, factor = b, remainder, factor, earlier - quotient * factor
            if (scale := scale * abs(factor)) > bound:
                return residues, 0
        numerators = np.empty(len(residues), object)
        for place, residue in enumerate(residues):
            self._deadline.check()
            numerators[place] = (residue * scale + modulus // 2) % modulus - modulus // 2
        return numerators, scale

    def _times(self, matrix: Exact, vector: Exact) -> Exact:
        """In parts, as the numbers can be long, and past the zeros, which are most entries."""
        products = np.zeros(len(matrix), object)
        rows, columns = np.nonzero((matrix != 0) & (vector != 0))
        for first in range(0, len(rows), _PRODUCTS_BETWEEN_CHECKS):
            self._deadline.check()
            i, j = (axis[first : first + _PRODUCTS_BETWEEN_CHECKS] for axis in (rows, columns))
            np.add.at(products, i, matrix[i, j].astype(object) * vector[j])
        return products


@cache
def _prime_below(limit: int) -> int:
    divisors = np.arange(2, math.isqrt(limit) + 1)
    return next(n for n in range(limit - 1, 0, -1) if (n % divisors).all())
