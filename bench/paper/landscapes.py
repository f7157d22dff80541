"""The bound's landscape in Chicken and the prisoner's dilemma, in probability and logit space."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.ndimage import minimum_filter
from scipy.optimize import least_squares
from scipy.special import expit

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


def zeros(grid: nf.analysis.Landscape) -> list[tuple[float, ...]]:
    """Refines the dips of a logit grid. A zero is given by the first actions' probabilities."""

    def residual(logits: Any) -> Any:
        g = np.array(grid.game.deviation_payoffs(expit(np.outer(logits, [1, -1]))))
        return g[:, 0] - g[:, 1] - grid.tau * logits

    if np.ptp(grid.values) < 1e-12:
        return []
    dips = grid.coordinates[np.argwhere(grid.values == minimum_filter(grid.values, 5))]
    ends = [least_squares(residual, dip, gtol=1e-15) for dip in dips]
    return sorted({tuple(expit(end.x).round(4)) for end in ends if end.cost < 1e-20})


def table(results: dict[Any, Any]) -> str:
    rows = []
    for name in GAMES:
        for tau in TAUS:
            found = ", ".join(f"({p:g}, {q:g})" for p, q in zeros(results[name, "logit", tau]))
            values = results[name, "probability", tau].values
            rows.append([name, tau, found or f"none: the bound is at least {values.min():.4f}"])
    return markdown(["game", "τ", "zeros of the loss"], rows)
