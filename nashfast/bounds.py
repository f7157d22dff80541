"""The constants and bounds of Gemp, Marris and Piliouras (ICLR 2024).

All assume payoffs in [0, 1], as `game.normalized()` has them. `shape` has the number of actions of
each *player*: for a game with roles, `numpy.repeat(game.shape, game.counts)`. `eta` is the
loss's weight for all players, or one for each.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks
from ._base.types import Eta, Floats
from ._loss.estimators import ESTIMATORS
from ._loss.exact import weights as _weights

__all__ = [
    "blin_rate",
    "estimate_range",
    "exploitability",
    "hoeffding_exploitability",
    "lipschitz",
    "loss_range",
    "near_optimality",
    "stosoo_rate",
    "temperature",
    "tight_exploitability",
    "zooming",
]


class Packing(NamedTuple):
    """At most `constant * r**-dimension` disjoint balls of size r fit among near-optimal points."""

    dimension: float
    constant: float


class Rate(NamedTuple):
    """The exploitability is at most `bound` with at least this `probability`."""

    bound: float
    probability: float


def temperature(p: float) -> float:
    """τ = 1 / ln(1/p), at which a logit equilibrium has no probability below p / max(shape).

    Example:
        >>> round(nf.bounds.temperature(0.1), 4)
        0.4343

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    return -1 / math.log(_fraction(p, "p"))


def lipschitz(shape: Iterable[int], p: float) -> float:
    """L̂. At `temperature(p)`, no entry of the loss's gradient exceeds L̂ max(η) / 2.

    That holds wherever no probability is below p / max(shape).

    Example:
        >>> round(nf.bounds.lipschitz((2, 2), 0.1), 3)
        49.177

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    m, tau = _shape(shape), temperature(p)
    most = float(m.max())
    return (tau * math.log(most) + 2) * (tau * most**2 / float(p) + float(m.sum()))


def loss_range(
    shape: Iterable[int], *, tau: float, floor: float | None = None, eta: Eta = 1.0
) -> tuple[float, float]:
    """The least and the most that the loss can be, where no probability is below `floor`.

    The default floor, exp(-1/τ) / max(shape), admits every logit equilibrium.

    Example:
        >>> nf.bounds.loss_range((2, 2), tau=0)
        (0.0, 1.0)

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    return 0.0, estimate_range(shape, tau=tau, floor=floor, eta=eta)[1]


def estimate_range(
    shape: Iterable[int],
    *,
    tau: float,
    estimator: str = "others",
    floor: float | None = None,
    eta: Eta = 1.0,
) -> tuple[float, float]:
    """As `loss_range`, for an estimate of the loss from any number of samples.

    Example:
        >>> nf.bounds.estimate_range((2, 2), tau=0, estimator="all")
        (-4.0, 4.0)

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    m, tau = _shape(shape), checks.number(tau, "tau")
    if floor is None:
        entropy = 1 + tau * math.log(m.max()) if tau else 0.0
    else:
        entropy = -tau * math.log(_fraction(floor, "floor"))
    payoffs = m if checks.choice(estimator, "estimator", ESTIMATORS) == "all" else 1.0
    with np.errstate(over="ignore"):
        high = float(np.sum(_weights(eta, len(m)) * m * np.square(payoffs + entropy)) / 4)
    return -high, high


def exploitability(shape: Iterable[int], loss: ArrayLike, *, tau: float, eta: Eta = 1.0) -> Any:
    """The paper's bound from the loss: τ ln Πm + √(2nL / min η).

    Args:
        loss: a number, or an array of any shape, which the result then has too.

    Example:
        >>> nf.bounds.exploitability((2, 2), [0.01, 0.04], tau=0)
        array([0.2, 0.4])

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    m = _shape(shape)
    from_entropy = checks.number(tau, "tau") * np.log(m).sum()
    return from_entropy + np.sqrt(2 * len(m) * _losses(loss) / _weights(eta, len(m)).min())


def tight_exploitability(
    shape: Iterable[int], loss: ArrayLike, *, tau: float, eta: Eta = 1.0
) -> Any:
    """A tighter bound, with Lambert's W: max over k of τ W((m_k - 1)/e) + √(2L / η_k).

    Args:
        loss: a number, or an array of any shape, which the result then has too.

    Example:
        >>> nf.bounds.tight_exploitability((2, 2), [0.01, 0.04], tau=0).round(3)
        array([0.141, 0.283])

    References:
        It sharpens the bound of Gemp, Marris and Piliouras, ICLR 2024.
    """
    from scipy.special import lambertw

    m = _shape(shape)
    from_entropy = checks.number(tau, "tau") * lambertw((m - 1) / math.e, 0).real
    return np.max(
        from_entropy + np.sqrt(2 * _losses(loss)[..., None] / _weights(eta, len(m))), axis=-1
    )


def hoeffding_exploitability(
    shape: Iterable[int],
    estimate: ArrayLike,
    *,
    tau: float,
    samples: int,
    confidence: float = 0.95,
    estimator: str = "others",
    floor: float | None = None,
    eta: Eta = 1.0,
) -> Any:
    """The paper's bound from an estimate of the loss, which holds with this confidence.

    `nashfast.certify` gives a far tighter one from the same number of queries.

    Args:
        estimate: a number, or an array of any shape, which the result then has too.

    Example:
        >>> nf.bounds.hoeffding_exploitability((2, 2), [0.0], tau=0, samples=10**6).round(3)
        array([0.099])

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    actions = _shape(shape).tolist()
    low, high = estimate_range(actions, tau=tau, estimator=estimator, floor=floor, eta=eta)
    surprise = -math.log1p(-_fraction(confidence, "confidence"))
    radius = (high - low) * math.sqrt(surprise / (2 * checks.count(samples, "samples")))
    loss = np.maximum(_losses(estimate, "estimate", signed=True) + radius, 0)
    return exploitability(actions, loss, tau=tau, eta=eta)


def zooming(
    shape: Iterable[int], *, radius: float, curvature: float, equilibria: int = 1
) -> Packing:
    """BLiN's zooming `dimension` and `constant`.

    Within `radius` of each of the `equilibria`, the loss on the cube must be at least `curvature`
    times the squared distance, in the sup norm. As in the paper, both are taken to be small.

    Example:
        >>> nf.bounds.zooming((2, 2), radius=0.1, curvature=1).dimension
        2.0

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    size = float(_shape(shape).sum())
    return Packing(size / 2, _packing_constant(4, size, radius, curvature, equilibria))


def near_optimality(
    shape: Iterable[int], *, radius: float, curvature: float, equilibria: int = 1, children: int = 3
) -> Packing:
    """StoSOO's near-optimality `dimension` and `constant`: as `zooming`, in the Euclidean norm.

    Example:
        >>> round(nf.bounds.near_optimality((2, 2), radius=0.1, curvature=1).constant)
        22971

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    d, b = _dimension(shape), checks.count(children, "children", least=2)
    constant = _packing_constant(b**4 * d**2 / 5, d / 2, radius, curvature, equilibria)
    return Packing(0.0, math.sqrt(2 * math.pi * d) * constant)


def blin_rate(
    shape: Iterable[int],
    p: float,
    pulls: int,
    *,
    radius: float,
    curvature: float,
    equilibria: int = 1,
    w: float = 2.0,
) -> Rate:
    """The PAC `bound` for an arm drawn at random from BLiN's pulls, and its `probability`.

    `w` is the factor in Markov's inequality. The bound exceeds 1, and so says nothing, at any
    practical number of pulls.

    Example:
        >>> rate = nf.bounds.blin_rate((2, 2), 0.1, 10**6, radius=0.1, curvature=1)
        >>> round(rate.bound), round(rate.probability, 3)
        (36973, 0.5)

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    m, tau, t = _shape(shape), temperature(p), checks.count(pulls, "pulls", least=2)
    l_hat = lipschitz(m, p)
    d_z, c_z = zooming(m, radius=radius, curvature=curvature, equilibria=equilibria)
    c = 4 * loss_range(m, tau=tau)[1] / l_hat
    crowding = math.inf if c_z == math.inf else (4 * c**2 * c_z) ** (1 / 3)
    decay = (math.log(t) / t) ** (1 / (2 * (d_z + 2)))
    return _markov(m, tau, 2 * (1 + crowding) * math.sqrt(2 * len(m) * l_hat) * decay, w, 2 / t**2)


def stosoo_rate(
    shape: Iterable[int],
    p: float,
    pulls: int,
    *,
    radius: float,
    curvature: float,
    equilibria: int = 1,
    children: int = 3,
    delta: float | None = None,
    w: float = 2.0,
) -> Rate:
    """As `blin_rate`, for StoSOO. `delta`, its own chance of failure, defaults to 1/√pulls.

    Example:
        >>> rate = nf.bounds.stosoo_rate((2, 2), 0.1, 10**6, radius=0.1, curvature=1)
        >>> round(rate.bound), round(rate.probability, 4)
        (129, 0.4995)

    References:
        Gemp, Marris and Piliouras, ICLR 2024.
    """
    m, tau, t = _shape(shape), temperature(p), checks.count(pulls, "pulls", least=2)
    delta = t**-0.5 if delta is None else _fraction(delta, "delta")
    _, c = near_optimality(
        m, radius=radius, curvature=curvature, equilibria=equilibria, children=children
    )
    d, b = _dimension(m), int(children)
    k = max(t / math.log(t, b) ** 3, 1)
    xi_1, xi_2 = 2 + b ** (2 / d), d * b ** (2 * (1 + 2 / d)) / 4
    regret = xi_1 * math.sqrt(math.log(t * k / delta) / (2 * k))
    regret += xi_2 * b ** (-math.sqrt(t / k) / (d * c)) if c else 0.0
    return _markov(m, tau, math.sqrt(len(m) * lipschitz(m, p) * regret), w, delta)


def _markov(m: Floats, tau: float, from_loss: float, w: float, failure: float) -> Rate:
    w = checks.number(w, "w")
    if w <= 1:
        raise ValueError(f"w: expected a number above 1, got {w}")
    return Rate(w * (tau * float(np.log(m).sum()) + from_loss), (1 - 1 / w) * (1 - failure))


def _packing_constant(
    factor: float, power: float, radius: float, curvature: float, equilibria: int
) -> float:
    """(factor / (radius² curvature))^power / equilibria, which may be too large for a float."""
    log = math.log(factor) - 2 * math.log(checks.number(radius, "radius", positive=True))
    log -= math.log(checks.number(curvature, "curvature", positive=True))
    with np.errstate(over="ignore"):
        return float(np.exp(power * log)) / checks.count(equilibria, "equilibria")


def _shape(shape: Iterable[int]) -> Floats:
    if isinstance(shape, str | bytes) or not isinstance(shape, Iterable):
        raise TypeError(
            f"shape: expected the number of actions of each player, got {type(shape).__name__}"
        )
    actions = [checks.count(m, f"shape[{k}]") for k, m in enumerate(shape)]
    if not actions:
        raise ValueError("shape: expected at least one player")
    return np.array(actions, dtype=np.float64)


def _dimension(shape: Iterable[int]) -> float:
    dimension = float(np.sum(_shape(shape) - 1))
    if not dimension:
        raise ValueError("shape: expected a player with a choice, got one action each")
    return dimension


def _fraction(value: object, name: str) -> float:
    fraction = checks.number(value, name, positive=True)
    if fraction >= 1:
        raise ValueError(f"{name}: expected a number below 1, got {fraction}")
    return fraction


def _losses(values: ArrayLike, name: str = "loss", *, signed: bool = False) -> Floats:
    losses = checks.real_array(values, name).astype(np.float64)
    wrong = np.isnan(losses) if signed else ~(losses >= 0)
    if wrong.any():
        wanted = "a number" if signed else "a non-negative number"
        raise ValueError(f"{name}: expected {wanted}, got {losses[wrong][0]}")
    return losses
