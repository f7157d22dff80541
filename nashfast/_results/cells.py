"""What a global search learnt about each part of the strategy space."""

from dataclasses import astuple, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import Floats, Ints, Profile
from .cube import Cube

_ARRAYS = ("lower", "upper", "pulls", "alive")


@dataclass(frozen=True, eq=False, repr=False)
class Cells(Picklable):
    """Boxes that tile the unit cube, in which a role with m actions has m - 1 axes.

    Attributes:
        lower: the lowest corners, `(cells, dimensions)`.
        upper: the highest corners.
        pulls: the pulls spent on each cell, with its share of those on the cells it was cut from.
        alive: whether each may still hold an equilibrium.
    """

    lower: Floats
    upper: Floats
    pulls: Ints
    alive: NDArray[np.bool_]
    _cube: Cube | None = field(default=None, kw_only=True)

    def profile_at(self, points: ArrayLike) -> Profile:
        """The profile at a point of the cube, or a batch of them for (batch, dimensions) points.

        Example:
            >>> solution = nf.solve(nf.games.matching_pennies(), nf.BLiN(pulls=1000), tol=1, rng=0)
            >>> solution.cells.profile_at([0.5, 0.5])[0].round(3)
            array([0.5, 0.5])
        """
        if self._cube is None:
            raise ValueError(
                "these cells have no map to profiles: use those of a solution by BLiN or StoSOO"
            )
        z = checks.real_array(points, "points").astype(np.float64)
        dimensions = self.lower.shape[1]
        if z.ndim not in (1, 2) or z.shape[-1] != dimensions:
            raise ValueError(
                f"points: expected shape ({dimensions},) or (batch, {dimensions}), got {z.shape}"
            )
        outside = ~((z >= 0) & (z <= 1))
        if outside.any():
            place = np.argwhere(outside)[0].tolist()
            raise ValueError(f"points: expected values in [0, 1], got {z[outside][0]} at {place}")
        x = np.exp(self._cube.log_profiles(np.atleast_2d(z)))
        return profiles.split(self._cube.shape, x if z.ndim == 2 else x[0])

    def __repr__(self) -> str:
        volume = np.prod(self.upper - self.lower, axis=1)[self.alive].sum()
        return (
            f"Cells({self.alive.sum()} of {len(self.alive)} alive, {100 * volume:.3g}% of the cube)"
        )

    def _pickle_state(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        return {**arrays, "cube": self._cube and astuple(self._cube)}

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "Cells":
        cube = state["cube"] and Cube(*state["cube"])
        return cls(*(state[name] for name in _ARRAYS), _cube=cube)
