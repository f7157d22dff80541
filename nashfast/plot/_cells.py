"""Where a bandit spent its pulls, and which cells it kept."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Floats
from .._results.cells import Cells
from .._results.solution import Solution
from . import _style
from ._style import Axes

# Narrower cells are pooled, or they would not show. The first halves and thirds fall on edges.
_PIXELS = 432
_BOXES_AT_ONCE = 4096


def cells(
    solution: Solution | Cells, *, axes: tuple[int, int] = (0, 1), ax: Axes | None = None
) -> Axes:
    """The density of a bandit's pulls on the unit cube, and the cells that are still alive.

    A cube of one dimension gets bars. A larger one is projected onto two of its `axes`.

    Example:
        >>> solution = nf.solve(nf.games.matching_pennies(), nf.BLiN(pulls=1000), tol=1, rng=0)
        >>> ax = nf.plot.cells(solution)
    """
    found = solution.cells if isinstance(solution, Solution) else solution
    if isinstance(solution, Solution) and found is None:
        raise ValueError("solution: has no cells; solve with BLiN or StoSOO, which leave them")
    _style.expect(found, Cells, "solution", "solve with a bandit")
    dimensions = found.lower.shape[1]
    if dimensions == 0:
        raise ValueError("solution: no player has a choice, so there is no cube to draw: print it")
    if dimensions == 1:
        return _bars(found, _style.axes(ax))
    pair = [checks.count(axis, "axes", least=0) for axis in np.ravel(axes)]
    if len(pair) != 2 or pair[0] == pair[1] or max(pair) >= dimensions:
        raise ValueError(f"axes: expected two different ones below {dimensions}, got {axes!r}")
    return _map(found, pair, _style.axes(ax, (5.4, 4.4)))


def _bars(found: Cells, ax: Axes) -> Axes:
    lower, upper = np.insert(found.lower, 1, 0, axis=1), np.insert(found.upper, 1, 1, axis=1)
    density, alive = (
        _painted(lower, upper, found.pulls)[0],
        _painted(lower, upper, found.alive)[0] > 0,
    )
    edges = np.linspace(0, 1, _PIXELS + 1)
    ax.stairs(density * ~alive, edges, fill=True, color="0.75", label="eliminated")
    ax.stairs(density * alive, edges, fill=True, color=_style.COLOURS[0], label="alive")
    ax.set(xlabel="cube coordinate", ylabel="pulls per unit length", xlim=(0, 1))
    if density.any():
        ax.set_yscale("log")
        ax.set_ylim(density[density > 0].min() / 3, density.max() * 3)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize="small", frameon=False)
    return ax


def _map(found: Cells, pair: list[int], ax: Axes) -> Axes:
    from matplotlib.colors import LogNorm
    from matplotlib.lines import Line2D

    lower, upper = found.lower[:, pair], found.upper[:, pair]
    density, alive = _painted(lower, upper, found.pulls), _painted(lower, upper, found.alive) > 0
    shown = np.where(density > 0, density, np.nan) if density.any() else density
    image = ax.imshow(
        shown,
        origin="lower",
        extent=(0, 1, 0, 1),
        cmap=_style.COLOUR_MAP,
        norm=LogNorm() if density.any() else None,
    )
    ax.figure.colorbar(image, ax=ax, label="pulls per unit area")
    if alive.any():
        middles = (np.arange(-1, len(alive) + 1) + 0.5) / len(alive)
        ax.contour(middles, middles, np.pad(alive, 1), [0.5], colors=_style.COLOURS[1])
    outline = Line2D([], [], color=_style.COLOURS[1], label="outline of the cells alive")
    ax.legend(
        handles=[outline], loc="lower right", bbox_to_anchor=(1, 1), fontsize="small", frameon=False
    )
    x_name, y_name = (f"cube coordinate {axis}" for axis in pair)
    ax.set(xlabel=x_name, ylabel=y_name, xlim=(0, 1), ylim=(0, 1))
    return ax


def _painted(lower: Floats, upper: Floats, amounts: ArrayLike) -> Floats:
    """An image, (y, x), of each box's amount spread over its area. Boxes that overlap add up."""
    boxes, box_of = np.unique(np.hstack([lower, upper]), axis=0, return_inverse=True)
    totals = np.bincount(box_of.ravel(), np.asarray(amounts, dtype=float))
    image = np.zeros((_PIXELS, _PIXELS))
    for first in range(0, len(boxes), _BOXES_AT_ONCE):
        batch = slice(first, first + _BOXES_AT_ONCE)
        left, bottom, right, top = boxes[batch].T
        image += (totals[batch] * _shares(bottom, top).T) @ _shares(left, right)
    return image * _PIXELS**2


def _shares(lower: Floats, upper: Floats) -> Floats:
    """(intervals, pixels): the part of each interval that lies in each pixel."""
    # Rounded, so that an edge at a third does not leak into the next pixel.
    start, end = (np.round(edge * _PIXELS, 6)[:, None] for edge in (lower, upper))
    start = np.minimum(start, _PIXELS - 1e-6)
    covered = (np.arange(_PIXELS + 1) - start) / np.maximum(end - start, 1e-7)
    return np.asarray(np.diff(covered.clip(0, 1), axis=1))
