"""The bound's landscape in Chicken and the prisoner's dilemma, in probability and logit space."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from matplotlib.figure import Figure

import nashfast as nf

from .common import markdown, one_legend, panels

TAUS = (0.0, 0.025, 0.05, 0.1)
GAMES = {"Chicken": nf.games.chicken, "prisoner's dilemma": nf.games.prisoners_dilemma}
SPACES = ("probability", "logit")


def jobs(quick: bool) -> dict[Any, Callable[[], Any]]:
    return {
        (name, space, tau): partial(
            excess_bound, game().normalized(), tau, space=space, resolution=21 if quick else 201
        )
        for name, game in GAMES.items()
        for space in SPACES
        for tau in TAUS
    }


def excess_bound(game: nf.Game, tau: float, **options: Any) -> nf.analysis.Landscape:
    """The bound less its constant τ ln 4, as the paper draws it."""
    grid = nf.analysis.landscape(game, "bound", tau=tau, limit=22, **options)
    return replace(grid, values=grid.values - tau * math.log(4), loss="bound − τ ln 4")


def figure(results: dict[Any, Any]) -> Figure:
    picture, axes = panels(len(GAMES) * len(SPACES), len(TAUS))
    for ax, ((name, _, _), grid) in zip(axes.flat, results.items(), strict=True):
        nf.plot.landscape(grid, ax=ax)
        ax.set_title(f"{name}, τ = {grid.tau:g}", loc="left")
    one_legend(picture)
    return picture


def table(results: dict[Any, Any]) -> str:
    from scipy.ndimage import minimum_filter

    rows = []
    for name in GAMES:
        for tau in TAUS:
            grid = results[name, "logit", tau]
            values = grid.values
            flat = values.max() - values.min() < 1e-12
            dips = (values == minimum_filter(values, 5)) & (values < 0.02)
            rows.append([name, tau, values.min(), values.max(), "flat" if flat else dips.sum()])
    return markdown(["game", "τ", "least", "most", "minima below 0.02 in logit space"], rows)
