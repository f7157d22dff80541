"""Maps from the unit cube onto profiles. A role with m actions takes m - 1 of the cube's axes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._base.types import Floats

MAPS = ("softmax", "spherical")


@dataclass(frozen=True)
class Cube:
    """A map that reaches every profile whose log-probabilities differ by at most a role's span.

    A logit equilibrium is such a profile, if the span is the payoff range over τ. An infinite span
    reaches the boundary of the simplex, which the softmax cannot.

    kind: one of MAPS. None is spherical, except that a role with two actions needs no map: its
        coordinate is the probability of its second action.
    """

    shape: tuple[int, ...]
    kind: str | None
    spans: tuple[float, ...]

    def log_profiles(self, points: Floats) -> Floats:
        """ln x, as (points, sum(shape)). It stays finite where x underflows."""
        parts = []
        for span, z in self._roles(points):
            weights = self._log_weights(span, z, z)
            total = np.logaddexp.reduce(weights, axis=1, keepdims=True)
            parts.append(self._floored(span, weights - total))
        return np.hstack(parts)

    def log_limits(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Limits that each entry of ln x stays between, all over each box."""
        lows, highs = [], []
        for (span, a), (_, b) in zip(self._roles(lower), self._roles(upper), strict=True):
            least, most = self._log_weights(span, a, b), self._log_weights(span, b, a)
            lows.append(self._floored(span, least - np.logaddexp(least, _log_sum_of_rest(most))))
            highs.append(self._floored(span, most - np.logaddexp(most, _log_sum_of_rest(least))))
        return np.hstack(lows), np.hstack(highs)

    def _roles(self, points: Floats) -> Iterator[tuple[float, Floats]]:
        start = 0
        for actions, span in zip(self.shape, self.spans, strict=True):
            yield span, points[:, start : start + actions - 1]
            start += actions - 1

    def _log_weights(self, span: float, rising: Floats, falling: Floats) -> Floats:
        """ln x up to a constant. Factors that rise with a coordinate read it from `rising`."""
        weights = np.zeros((len(rising), rising.shape[1] + 1))
        if self.kind == "softmax":
            weights[:, :-1] = span * (2 * rising - 1)
            return weights
        sines, cosines = rising, 1 - falling
        if self.kind == "spherical" or rising.shape[1] > 1:
            # As a sine, the cosine is exactly zero on the cube's face.
            sines, cosines = np.sin(np.pi / 2 * sines), np.sin(np.pi / 2 * cosines)
        with np.errstate(divide="ignore"):
            weights[:, 1:] = np.cumsum(np.log(sines), axis=1)
            weights[:, :-1] += np.log(cosines)
        return weights

    def _floored(self, span: float, log_x: Floats) -> Floats:
        """Shrinks the simplex until no probability is below exp(-span) / max(shape)."""
        if self.kind == "softmax" or span == math.inf:
            return log_x
        log_floor = -span - math.log(max(self.shape))
        rest = -math.expm1(-span + math.log(log_x.shape[1] / max(self.shape)))
        return np.logaddexp(log_floor, math.log(rest) + log_x)


def _log_sum_of_rest(logs: Floats) -> Floats:
    """For each column, ln Σ exp over all the other columns."""
    before, after = np.full((2, *logs.shape), -np.inf)
    before[:, 1:] = np.logaddexp.accumulate(logs, axis=1)[:, :-1]
    after[:, :-1] = np.logaddexp.accumulate(logs[:, ::-1], axis=1)[:, -2::-1]
    return np.asarray(np.logaddexp(before, after))
