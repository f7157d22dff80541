"""The shape of the loss: isolated equilibria, saddles and landscapes, and sweeps of a method."""

from ._critical_points import CriticalPoints, critical_points
from ._curvature import Curvature, curvature
from ._landscape import Landscape, landscape
from ._rank import RankTest, rank_test
from ._sweep import Sweep, sweep

__all__ = [
    "CriticalPoints",
    "Curvature",
    "Landscape",
    "RankTest",
    "Sweep",
    "critical_points",
    "curvature",
    "landscape",
    "rank_test",
    "sweep",
]
