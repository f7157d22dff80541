"""The best point of a continuum of equilibria, near a given one.

It maximises a value over the profiles at which no action gains more than a small slack, by
sequential quadratic programming. The slack gives that set an interior (Scholtes, 2001).
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._base.deadline import Deadline, OutOfTime
from .._base.types import Floats
from ..games.base import Game

# In probabilities of a profile. A step costs their cube, and a call of the value for each.
LARGEST_SLIDE = 256
_SLACKS = (1e-5, 1e-11)
# Keeps the last corrections on the right side of min_welfare.
_MARGIN = 1e-8


def slide(
    game: Game,
    x: Floats,
    value: Callable[[Floats], float],
    min_welfare: float,
    deadline: Deadline,
) -> Floats:
    """A flat profile from which polishing reaches that point. `x` is a flat equilibrium."""
    from scipy.optimize import approx_fprime, minimize

    roles = np.repeat(np.eye(len(game.shape)), game.shape, axis=1)
    weights = game._welfare_weights()

    def on_simplex(y: Floats) -> Floats:
        y = np.maximum(y, 0)
        return np.asarray(y / (roles @ y @ roles))

    def loss(y: Floats) -> float:
        deadline.check()
        return -value(on_simplex(y))

    def excess(y: Floats) -> Floats:
        """Each action's gain, and the shortfall in welfare."""
        g = game._kernel.deviation_payoffs(y := on_simplex(y), 1)
        payoffs = roles @ (y * g)
        return np.append(g - payoffs @ roles, max(min_welfare - float(weights @ payoffs), -1e300))

    def slopes(y: Floats) -> Floats:
        h, gains = game._kernel.jacobian(y := on_simplex(y), 1), excess(y)[:-1]
        h -= (h * y) @ roles.T @ roles
        of_payoffs = (roles * y) @ h + roles * gains
        return np.vstack([h - roles.T @ of_payoffs, -weights @ of_payoffs])

    # Each condition's own size, which a huge payoff of another action does not inflate.
    units = np.abs(slopes(x)) @ (x + 1e-3) + np.abs(excess(x))
    units[units == 0] = np.ptp(game._kernel.ranges) or 1.0
    with suppress(OutOfTime):
        steepest = np.abs(approx_fprime(x, loss)).max()
        scale = steepest if 0 < steepest < np.inf else 1.0
        for slack in _SLACKS:
            limits = np.append(np.full(len(x), slack), -_MARGIN)
            conditions = [
                {"type": "eq", "fun": lambda y: roles @ y - 1, "jac": lambda y: roles},
                {
                    "type": "ineq",
                    "fun": lambda y, limits=limits: limits - excess(y) / units,
                    "jac": lambda y: -slopes(y) / units[:, None],
                },
            ]
            end = minimize(  # type: ignore[call-overload]
                lambda y: loss(y) / scale,
                x,
                method="SLSQP",
                bounds=[(0, None)] * len(x),
                constraints=conditions,
                options={"ftol": 1e-15, "maxiter": 40},
            ).x
            x = end if np.isfinite(end).all() else x
    return on_simplex(np.where(x < 1e-9, 0, x))
