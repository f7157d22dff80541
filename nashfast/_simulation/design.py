"""Which joint actions to ask for next: those that tell most about the candidates' largest gains."""

import numpy as np

from .._base.types import Floats, Ints
from .candidates import Candidate
from .cells import Layout
from .model import Model


def scattered(layout: Layout, size: int, rng: "np.random.Generator") -> Ints:
    """From random mixtures, some of them nearly pure, so that a role's counts vary widely."""
    concentrations = np.exp(rng.uniform(np.log(0.15), np.log(2), (size, 1)))
    return layout.draw(rng.gamma(concentrations, size=(size, layout.size)) + 1e-300, rng)


def near(
    layout: Layout, x: Floats, wanted: Floats, rate: float, size: int, rng: "np.random.Generator"
) -> Ints:
    """Plays of x, in which some of the players take an action from `wanted` in its place."""
    plain = layout.draw(np.broadcast_to(x, (size, layout.size)), rng)
    switched = layout.draw(np.broadcast_to(wanted, (size, layout.size)), rng)
    switches = rng.random(plain.shape) < rng.uniform(0, 2 * rate, (size, 1))
    rows = np.flatnonzero(rng.random(size) < 0.5 + rate)
    switches[rows, rng.integers(layout.players, size=len(rows))] = True
    return np.where(switches, switched, plain)


def lacking(model: Model, candidate: Candidate, size: int) -> Floats:
    """The mixture whose sightings would lower the candidate's risk most, over `size` queries.

    An action's payoff matters as far as it blurs a gain that could be the largest. A weighted sum
    of variances, Σ w σ²/n, is least with n in proportion to σ√w.
    """
    layout, (x, payoffs, variances, *_) = model.layout, candidate
    spreads = np.sqrt((variances * (1 - 2 * x) + layout.sums(x * x * variances)).clip(1e-24))
    # Heavier tails than the model's own, which is sometimes wrong.
    stakes = (1 + (layout.gains(x, payoffs).clip(max=0) / spreads) ** 2 / 5) ** -3.0 / spreads
    stakes *= x < 1
    weights = (stakes * (1 - 2 * x) + x * x * layout.sums(stakes)).clip(1e-200)
    noise = model.sample_variances()
    shares, have = np.sqrt(weights * noise), noise / variances.clip(1e-24)
    mixture = np.empty(layout.size)
    for span, count in zip(layout.spans, layout.counts, strict=True):
        # Fill the actions up to one level of sightings for each share.
        order = np.argsort(have[span] / shares[span])
        levels = (size * count + np.cumsum(have[span][order])) / np.cumsum(shares[span][order])
        mixture[span] = (levels.min() * shares[span] - have[span]).clip(0) + 1e-9 * size
    return layout.normalised(mixture)
