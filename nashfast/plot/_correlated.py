"""Distributions over joint actions."""

import numpy as np

from .._results.correlated import CorrelatedEquilibrium
from . import _style
from ._style import Axes

_MOST_BARS = _MOST_TICKS = 40
_MOST_NUMBERS = 8


def correlated(equilibrium: CorrelatedEquilibrium, *, ax: Axes | None = None) -> Axes:
    """The result of `nashfast.correlated`: a heat map for two players, and bars for more.

    Of more than 40 joint actions in play, only the 40 likeliest get a bar, and the axis says so.

    Example:
        >>> ax = nf.plot.correlated(nf.correlated(nf.games.chicken()))
    """
    _style.expect(equilibrium, CorrelatedEquilibrium, "equilibrium", "correlated")
    return (_heat_map if equilibrium.joint.ndim == 2 else _bars)(equilibrium, ax)


def _heat_map(equilibrium: CorrelatedEquilibrium, ax: Axes | None) -> Axes:
    joint = equilibrium.joint
    ax = _style.axes(ax, (6.0, 5.0))
    image = ax.imshow(joint, cmap=_style.COLOUR_MAP, vmin=0, aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="probability")
    sides = zip(equilibrium.player_labels, equilibrium.action_labels, strict=True)
    for axis, (player, actions) in zip((ax.yaxis, ax.xaxis), sides, strict=True):
        step = 1 + (len(actions) - 1) // _MOST_TICKS
        axis.set_ticks(range(0, len(actions), step), [*map(_style.text, actions[::step])])
        axis.set_label_text(_style.text(player))
    if sum(map(len, equilibrium.action_labels[1])) > 40:
        ax.tick_params(axis="x", labelrotation=90)
    if max(joint.shape) <= _MOST_NUMBERS:
        for (row, column), p in np.ndenumerate(joint):
            colour = "black" if p > joint.max() / 2 else "white"
            ax.text(column, row, f"{p:.3f}", color=colour, ha="center", va="center")
    return ax


def _bars(equilibrium: CorrelatedEquilibrium, ax: Axes | None) -> Axes:
    shown, played = equilibrium._likeliest(1e-6, _MOST_BARS)
    p = equilibrium.joint.ravel()[shown]
    ax = _style.axes(ax, (6.0, 1.2 + 0.25 * len(shown)))
    bars = ax.barh(range(len(shown)), p, color=_style.COLOURS[0])
    ax.bar_label(bars, fmt="%.3g", padding=3, fontsize="small")
    names = [_style.text(", ".join(equilibrium._names(cell)), 48) for cell in shown]
    ax.set_yticks(range(len(shown)), names)
    left_out = f" (the {len(shown)} likeliest of {played})" if len(shown) < played else ""
    ax.set(
        xlabel="probability" + left_out,
        ylabel="joint action",
        xlim=(0, 1.15 * p.max()),
        ylim=(len(shown) - 0.3, -0.7),
    )
    return ax
