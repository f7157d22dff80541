"""Pictures, with matplotlib (the `plot` extra). Each function takes `ax=`, and returns the Axes."""

from ._cells import cells
from ._convergence import convergence
from ._correlated import correlated
from ._loss import critical_points, landscape
from ._profiles import profile, qre_path
from ._ratings import ratings

__all__ = [
    "cells",
    "convergence",
    "correlated",
    "critical_points",
    "landscape",
    "profile",
    "qre_path",
    "ratings",
]
