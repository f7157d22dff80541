"""Bounds on the exploitability of every profile at once, from any observations, with no model.

Each cell's mean gets a confidence sequence, and the risk is divided among the cells. So the bounds
hold however the joint actions were chosen, whenever they are looked at, and for a profile that the
same data chose. A cell that was never seen can pay anything within the bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints
from ..games.observations import Observations
from ..games.tally import count_joints
from .cells import Cells, Own

_ZERO = 1e-80  # below which a chance contains the stand-in for a probability of zero
_MOST_CELLS_ALIKE = 1e7
_SQUARABLE = 1e-140, 1e140


class DataBound(NamedTuple):
    """For each role. The estimates come from the plain means."""

    estimates: Floats
    lowers: Floats
    uppers: Floats
    payoffs: Floats
    rigorous: bool
    note: str  # what the data lack, if anything


def widths(data: Observations) -> Floats:
    """Each role's range: by the bounds, or else as seen."""
    lows, highs = np.transpose(data._bounds or data._extremes)
    ranges: Floats = np.maximum(highs - lows, 0)
    return ranges


def data_bound(data: Observations, cells: Cells, x: Floats, risk: float) -> DataBound:
    layout, noisy, chances = cells.layout, data._varies(), cells.chances(x)
    # Of each action's payoff, above its role's lowest: an estimate, and its two bounds.
    payoffs = np.empty((3, layout.size))
    supports = np.add.reduceat(x > 0, layout.starts, dtype=int).tolist()
    limits = data._bounds or np.nan_to_num(data._extremes, posinf=0, neginf=0).tolist()
    unseen = scarce = 0.0
    for role, (span, (low, high)) in enumerate(zip(layout.spans, limits, strict=True)):
        needed = count_joints(supports, layout.rivals(role).tolist())
        floor, ceiling = (0, high - low) if data._bounds else (-math.inf, math.inf)
        pooled = _pooled_variance(cells.of[span]) if noisy and not data._bounds else 0
        for action in range(span.start, span.stop):
            used = np.flatnonzero(chances[action] > _ZERO)
            own, weights = cells.of[action].part(used), chances[action][used]
            lows = highs = means = own.means - low
            if noisy:
                levels = _levels(cells, own.rows, risk)
                if data._bounds:
                    lows, highs = _betting_intervals(own, means, ceiling, levels)
                else:
                    radii = _student_radii(own, pooled, high - low, levels)
                    lows, highs = means - radii, means + radii
            estimate = weights @ means / weights.sum() if len(means) else math.nan
            payoffs[:, action] = estimate, weights @ lows, weights @ highs
            if len(means) < needed:
                payoffs[1:, action] += max(1 - weights.sum(), 1e-300) * np.array([floor, ceiling])
            if layout.shape[role] > 1:
                unseen += needed - len(means)
                scarce += np.count_nonzero(np.isinf(highs))

    results = np.empty((4, len(layout.shape)))
    for role, (span, (low, high)) in enumerate(zip(layout.spans, limits, strict=True)):
        own_x, (means, lows, highs) = x[span], payoffs[:, span]
        known = ~np.isnan(means)
        means = np.where(known, means, means[known].mean() if known.any() else math.nan)
        upper = min(_largest_gain(own_x, highs, lows), high - low if data._bounds else math.inf)
        lower = min(_largest_gain(own_x, lows, highs), upper)
        estimate = np.clip(means.max() - means @ own_x, lower, upper)
        results[:, role] = estimate, lower, upper, means @ own_x + low
    rigorous = bool(data._bounds) or not noisy
    note = _lack(unseen, scarce, bool(data._bounds))
    return DataBound(results[0], results[1], results[2], results[3], rigorous, note)


def _largest_gain(x: Floats, own: Floats, others: Floats) -> float:
    """Of Σ_b x_b (own_a - others_b) over b ≠ a, for any a. It is at least zero."""
    played, gains = np.flatnonzero(x), [0.0]
    for action, payoff in enumerate(own):
        rest = played[played != action]
        gains.append(x[rest] @ (payoff - others[rest]))
    return max(gains)


def _levels(cells: Cells, rows: Ints, risk: float) -> Floats:
    """ln(1/risk) for each cell. In a huge game, the cells that came first get more of the risk."""
    layout = cells.layout
    total = sum(
        m * count_joints(layout.shape, layout.rivals(role).tolist())
        for role, m in enumerate(layout.shape)
    )
    if total <= _MOST_CELLS_ALIKE:
        return np.full(len(rows), math.log(total / risk))
    levels: Floats = np.log((rows + 1.0) * (rows + 2.0) * layout.players / risk)
    return levels


def _betting_intervals(
    own: Own, means: Floats, width: float, levels: Floats
) -> tuple[Floats, Floats]:
    """The means against which a universal portfolio has not got rich (Orabona and Jun, 2024).

    Its log wealth is within ln(π(n + ½))/2 of the best constant bet's. Of all samples in [0, 1]
    with a given mean and variance, that bet gains least from those on 0 and one other value b.
    Then it gains n KL(mean/b, μ/b), so the counts, means and squares are all that is needed.
    """
    if width == 0:
        return means, means
    n, shares = own.samples, (means / width).clip(0, 1)
    variances = shares * (1 - shares)
    if _SQUARABLE[0] < width < _SQUARABLE[1]:
        variances = np.minimum(variances, own.squares / n / width**2)
    limits = (levels + np.log(np.pi * (n + 0.5)) / 2) / n
    both = np.stack([shares, 1 - shares]).clip(1e-150)
    b = both + variances / both
    p = (both / b).clip(1e-300, 1 - 1e-15)
    low, high = np.zeros(p.shape), p
    for _ in range(32):
        q = (low + high) / 2
        rejected = p * np.log(p / q) + (1 - p) * np.log((1 - p) / (1 - q)) > limits
        low, high = np.where(rejected, q, low), np.where(rejected, high, q)
    return width * b[0] * low[0], width * (1 - b[1] * low[1])


def _pooled_variance(actions: list[Own]) -> float:
    freedom = sum(int((own.samples - 1).sum()) for own in actions)
    return sum(float(own.squares.sum()) for own in actions) / max(freedom, 1)


def _student_radii(own: Own, pooled: float, width: float, levels: Floats) -> Floats:
    """The confidence sequence of Wang and Ramdas (2025) for a normal mean of unknown variance.

    No cell is believed to vary less than its role does, as a few wins in a row have no spread.
    """
    n, radii = own.samples.astype(float), np.full(len(own.samples), math.inf)
    if width and not _SQUARABLE[0] < width < _SQUARABLE[1]:
        return radii
    squares = np.maximum(own.squares, (n - 1) * pooled)
    # The second prior on the effect's size is for very few samples. Each has half of the risk.
    for precision in (1, 1e-3):
        logs = np.log(precision / (n + precision)) - 2 * (levels + math.log(2))
        k = -np.expm1(logs / n) * (n + precision)
        own_radii = np.sqrt(k * squares / (n * np.maximum(n - k, 1e-100)))
        radii = np.where(k < n, np.minimum(radii, own_radii), radii)
    return radii


def _lack(unseen: float, scarce: float, bounded: bool) -> str:
    def some(count: float) -> str:
        number = f"{count:,.0f}" if count < 1e12 else "most"
        return f"{number} of the payoffs that it depends on {'was' if count == 1 else 'were'}"

    causes = [f"{some(unseen)} never observed (missing)"] if unseen else []
    causes += [f"{some(scarce)} observed too few times to know the noise"] if scarce else []
    if not causes:
        return ""
    if bounded:
        return f"The bound allows for the worst, as {causes[0]}."
    advice = "Give bounds=, or observe more" + ", or say noisy=False if that is so" * bool(scarce)
    return f"The bound is infinite, as {', and '.join(causes)}. {advice}."
