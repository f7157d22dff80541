"""The loss: its landscape, and its critical points."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import analysis
from .._base import profiles
from .._base.types import Floats, ProfileLike
from .._enumeration import enumeration
from .._interop.objects import as_game
from . import _style
from ._style import Axes

_TITLES = {
    "bound": "bound on exploitability",
    "tight_bound": "tight bound on exploitability",
    "nash_conv": "NashConv",
    "gradient_nash_conv": "gradient-based NashConv",
    "squared_gains": "squared gains",
    "unconstrained": "unconstrained loss",
}


def landscape(
    grid: Any,
    *,
    equilibria: Iterable[ProfileLike] | None = None,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """A heat map or a curve of `analysis.landscape`'s result, or of a game with its `options`.

    Args:
        equilibria: Solutions or profiles to mark. By default, those of an exact game whose every
            profile is on the grid. One beyond the grid's logits is marked at its edge.

    Example:
        >>> ax = nf.plot.landscape(nf.games.chicken(), tau=0.1, resolution=20)
    """
    if np.isscalar(grid) and not isinstance(grid, str):
        _style.expect(grid, analysis.Landscape, "grid", "analysis.landscape")
    if not isinstance(grid, analysis.Landscape):
        grid = analysis.landscape(as_game(grid), **options)
    elif options:
        raise TypeError(
            f"{next(iter(options))}: only a game takes a landscape's options; pass them to "
            "analysis.landscape, or pass the game here"
        )
    marks = _marks(grid, equilibria)
    title = ("sampled " if grid.sampled else "") + _TITLES.get(grid.loss, grid.loss)
    along, names = grid.coordinates, [_axis_name(grid, *axis) for axis in grid.axes]

    ax = _style.axes(ax, (5.2, 4.2))
    if len(grid.axes) == 1:
        ax.plot(along, grid.values, color=_style.COLOURS[0])
        marks = np.column_stack([marks, np.interp(marks[:, 0], along, grid.values)])
        names.append(title)
    else:
        # A constant surface would otherwise show its rounding errors in full colour.
        low, high = grid.values.min(), grid.values.max()
        low = min(low, 0) if high - low <= 1e-9 * abs(high) else low
        mesh = ax.pcolormesh(
            along, along, grid.values.T, cmap=_style.COLOUR_MAP, vmin=low, rasterized=True
        )
        ax.figure.colorbar(mesh, ax=ax, label=title)
        ax.set(xlim=along[[0, -1]], ylim=along[[0, -1]])
    if len(marks):
        star: dict[str, Any] = {"marker": "*", "s": 130, "color": "white", "edgecolor": "black"}
        ax.scatter(*marks.T, label="equilibrium", clip_on=False, zorder=3, **star)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
    ax.set(xlabel=names[0], ylabel=names[1])
    ax.set_title(f"τ = {grid.tau:g}", loc="left")
    return ax


def critical_points(survey: analysis.CriticalPoints, *, ax: Axes | None = None) -> Axes:
    """Each point of `analysis.critical_points`: exploitability against √loss, coloured by index.

    Example:
        >>> survey = nf.analysis.critical_points(nf.games.chicken(), tau=0.1, paths=2, rng=0)
        >>> ax = nf.plot.critical_points(survey)
    """
    _style.expect(survey, analysis.CriticalPoints, "survey", "analysis.critical_points")
    ax = _style.axes(ax, (5.2, 4.0))
    top = max(0.25, survey.index.max(initial=0))
    kinds: dict[str, tuple[Any, dict[str, Any]]] = {
        "saddle or maximum": (~survey.stalled & (survey.index > 0), {"marker": "^", "s": 60}),
        "minimum": (~survey.stalled & (survey.index == 0), {"marker": "o", "s": 50}),
    }
    if survey.stalled.any():
        kinds = {"stalled search": (survey.stalled, {"marker": ".", "linewidths": 0}), **kinds}
    shared: dict[str, Any] = {"cmap": _style.COLOUR_MAP, "vmin": 0, "vmax": top, "edgecolors": "k"}
    for name, (kept, style) in kinds.items():
        norms, gains = np.sqrt(survey.loss[kept]), survey.exploitability[kept]
        dots = ax.scatter(norms, gains, c=survey.index[kept], label=name, **shared, **style)
    ax.update_datalim([(0, 0), (0.1 * survey.exploitability.max(initial=0), 0)])
    ax.autoscale_view()
    ax.figure.colorbar(dots, ax=ax, label="index")
    ax.set(xlabel="projected-gradient norm, √loss", ylabel="exploitability")
    ax.legend(fontsize="small")
    return ax


def _axis_name(grid: analysis.Landscape, role: int, action: int) -> str:
    player = _style.text(grid.game.player_labels[role])
    probability = f"P({_style.text(grid.game.action_labels[role][action])})"
    return f"{player}: {'logit ' if grid.space == 'logit' else ''}{probability}"


def _marks(grid: analysis.Landscape, equilibria: Iterable[ProfileLike] | None) -> Floats:
    """(equilibria, axes) coordinates."""
    game = grid.game
    if equilibria is None:
        equilibria = []
        if game._kernel.exact and sum(game.shape) - len(game.shape) == len(grid.axes):
            equilibria = enumeration.equilibria(game)
    if not isinstance(equilibria, Iterable):
        raise TypeError(f"equilibria: expected a sequence, got {type(equilibria).__name__}")
    columns = [sum(game.shape[:role]) + action for role, action in grid.axes]
    flat = [profiles.flatten(game.shape, x, name="equilibria")[columns] for x in equilibria]
    p = np.reshape(flat, (-1, len(columns)))
    if grid.space == "logit":
        with np.errstate(divide="ignore"):
            p = np.log(p) - np.log1p(-p)
    marks: Floats = p.clip(*grid.coordinates[[0, -1]])
    return marks
