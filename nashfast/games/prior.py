"""A common prior over the players' types, which has no joint array if they are independent."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.types import Floats
from . import arrays

_TOLERANCE = 1e-6


class Prior(NamedTuple):
    """P(t) is proportional to `joint[t]` times each player's `factors[k][t_k]`.

    An axis of `joint` may be unexpanded. The largest weight of each array is from 1/2 to 1.
    """

    joint: Floats
    factors: tuple[Floats, ...]

    @classmethod
    def of(cls, given: Any, shape: tuple[int, ...]) -> "Prior":
        """From a joint array, a vector for each player, or None for the uniform prior."""
        joint, factors = np.ones((1,) * len(shape)), [np.ones(m) for m in shape]
        if hasattr(given, "__array__"):  # a DataFrame would otherwise list its columns' names
            given = np.atleast_1d(given)
        if given is not None and _is_joint(given, shape):
            joint = arrays.unexpanded(_weights(given, shape, "prior"))
        elif given is not None:
            factors = [_weights(own, (shape[k],), f"prior[{k}]") for k, own in enumerate(given)]
        return cls(joint, tuple(factors))

    def total(self, player: int, values: NDArray[Any] | None = None) -> Floats:
        """The weighted sum over the others' types, of ones or of `(t_1, ..., t_n, k)` values.

        It is `(types, k)`, for each of the player's own types.
        """
        total = self.joint[..., None] * (1.0 if values is None else values)
        for other, factor in enumerate(self.factors):
            if other != player:
                weights = factor if total.shape[other] > 1 else factor.sum(keepdims=True)
                total = np.expand_dims(np.tensordot(weights, total, (0, other)), other)
        rows = total.reshape(-1, total.shape[-1])
        return np.broadcast_to(rows, (len(self.factors[player]), rows.shape[1]))

    def marginal(self, player: int) -> Floats:
        weights = self.total(player)[:, 0] * self.factors[player]
        return np.asarray(weights / (weights.sum() or 1))

    def expanded(self) -> Floats:
        """The probability of every combination of types."""
        weights = self.joint
        for factor in np.ix_(*self.factors):
            weights = weights * factor
        return np.asarray(weights / weights.sum())


def _is_joint(given: Any, shape: tuple[int, ...]) -> bool:
    parts = arrays.items(given, "prior", "probabilities")
    found = [checks.real_array(part, f"prior[{k}]").shape for k, part in enumerate(parts)]
    vectors, joint = found == [(m,) for m in shape], found == [shape[1:]] * shape[0]
    if not vectors and not joint:
        raise ValueError(
            f"prior: expected a joint array of shape {shape}, or a vector for each of the "
            f"{len(shape)} players with those lengths, got {len(found)} items"
            + (f", the first of shape {found[0]}" if found else "")
        )
    # With two players, the first of whom has two types, only the sum may tell them apart.
    return joint and not (vectors and np.sum(parts) > 1.5)


def _weights(given: Any, shape: tuple[int, ...], name: str) -> Floats:
    p = checks.real_array(given, name).astype(np.float64).reshape(shape)
    if not (p >= 0).all():
        place = np.argwhere(~(p >= 0))[0].tolist()
        raise ValueError(f"{name}: expected probabilities, got {p[tuple(place)]} at {place}")
    if abs(p.sum() - 1) > _TOLERANCE:
        raise ValueError(
            f"{name}: expected probabilities that sum to 1, got a sum of {p.sum():.9g}; if they "
            "are weights, divide them by their sum"
        )
    return _in_proportion(p)


def _in_proportion(p: Floats) -> Floats:
    """Simple fractions become whole numbers over a power of two, so sums of them are exact."""
    largest = np.unique(p)[-32:].tolist()
    scale = math.lcm(*(Fraction(own).limit_denominator(10**4).denominator for own in largest))
    if scale <= 10**6 and np.allclose(whole := np.round(p * scale), p * scale, rtol=1e-15, atol=0):
        return np.asarray(whole / 2.0 ** int(whole.max()).bit_length())
    return np.asarray(p / p.max())
