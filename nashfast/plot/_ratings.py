"""A ranking of agents."""

import numpy as np

from .._results.ratings import Ratings
from . import _style
from ._style import Axes

_MOST_AGENTS = 50


def ratings(result: Ratings, *, ax: Axes | None = None) -> Axes:
    """The result of `nashfast.rate`, best first, with any intervals, and the weights at the side.

    Of more than 50 agents, only the best 50 are shown, and the axis says so.

    Example:
        >>> ax = nf.plot.ratings(nf.rate([[0.5, 0.7], [0.3, 0.5]]))
    """
    _style.expect(result, Ratings, "result", "rate")
    shown = result._order()[:_MOST_AGENTS]
    places, colour = np.arange(len(shown)), _style.COLOURS[0]
    ax = _style.axes(ax, (6.5, 1.2 + 0.25 * len(shown)))
    label = f"rating ({result.method})"
    if result.lower is not None and result.upper is not None:
        ax.hlines(places, result.lower[shown], result.upper[shown], color=colour, alpha=0.5)
        label += f", with {100 * result.confidence:g}% intervals"
    ax.plot(result.ratings[shown], places, "o", color=colour)
    ax.set_yticks(places, [_style.text(result.labels[i]) for i in shown])
    ax.grid(axis="y", color="0.92")
    side = ax.secondary_yaxis("right")
    side.set_yticks(places, [f"{w:.3f}" if w >= 5e-4 else "" for w in result.weights[shown]])
    side.tick_params(length=0, labelsize="small")
    side.set_ylabel("weight")
    agents = len(result.labels)
    left_out = f" (the best {len(shown)} of {agents})" if len(shown) < agents else ""
    ax.set(xlabel=label, ylabel="agent" + left_out, ylim=(len(shown) - 0.3, -0.7))
    return ax
