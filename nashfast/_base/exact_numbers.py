"""From floats to exact numbers, which are Python's integers and Fractions in arrays of objects."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .deadline import Deadline
from .types import Floats

Exact: TypeAlias = NDArray[Any]


def rounding(values: Floats, precision: float) -> Floats:
    """How far each may be from what was meant. Whole numbers below 2^48 are taken as exact."""
    sizes = np.abs(values)
    return np.where((sizes < 2**48) & (values == np.rint(values)), 0, precision * sizes)


def simplest(value: Fraction, radius: Fraction) -> Fraction:
    """The fraction of least denominator within that radius, by continued fractions."""
    if abs(value - round(value)) <= radius:
        return Fraction(round(value))
    (a, b), (c, d) = (value - radius).as_integer_ratio(), (value + radius).as_integer_ratio()
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    while (term := -(-a // b)) * d > c:
        term -= 1
        p, q, earlier_p, earlier_q = term * p + earlier_p, term * q + earlier_q, p, q
        a, b, c, d = d, c - term * d, b, a - term * b
    return Fraction(term * p + earlier_p, term * q + earlier_q)


def over_one_denominator(values: Iterable[Fraction | int], deadline: Deadline) -> tuple[Exact, int]:
    """The numerators, and that denominator."""
    listed, common = list(values), 1
    for denominator in {value.denominator for value in listed}:
        deadline.check()
        common = math.lcm(common, denominator)
    numerators = np.empty(len(listed), object)
    for place, value in enumerate(listed):
        deadline.check()
        numerators[place] = value.numerator * (common // value.denominator)
    return numerators, common


def simplest_columns(
    values: Floats, dtype: type[np.floating[Any]], deadline: Deadline
) -> tuple[Exact, Exact]:
    """Each value as the simplest fraction within four units of its last place in that type.

    Returns numerators, and a denominator for each index of the last axis.
    """
    denominators = np.ones(values.shape[-1], object)
    if (whole := _small_integers(values)) is not None:
        return whole, denominators
    numerators = np.empty(values.shape, object)
    known: dict[float, Fraction] = {}
    for column in range(values.shape[-1]):
        distinct, places = np.unique(values[..., column], return_inverse=True)
        radii = 4 * np.spacing(np.abs(distinct).astype(dtype))
        for value, radius in zip(distinct.tolist(), radii.tolist(), strict=True):
            if value not in known:
                deadline.check()
                known[value] = simplest(Fraction(value), Fraction(radius))
        scaled, denominators[column] = over_one_denominator(
            map(known.__getitem__, distinct.tolist()), deadline
        )
        numerators[..., column] = scaled[places].reshape(values.shape[:-1])
    return numerators, denominators


def scaled_to_integers(values: Floats) -> Exact:
    """The floats' own values, all times one power of two."""
    if (whole := _small_integers(values)) is not None:
        return whole
    mantissas, exponents = np.frexp(values)
    digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    return np.asarray(digits << np.maximum(exponents - exponents[values != 0].min(), 0))


def _small_integers(values: Floats) -> Exact | None:
    if np.abs(values).max() < 2**62 and (values == np.rint(values)).all():
        return values.astype(np.int64).astype(object)
    return None
