"""Exploitability as a run goes on."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._results.solution import Solution
from . import _style
from ._style import Axes

Runs = Solution | Iterable[Solution]


def convergence(
    solutions: Runs | Mapping[str, Runs],
    *,
    x: str = "iterations",
    floor: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The exploitability of the best answer so far, against "iterations", "queries" or "seconds".

    Args:
        solutions: a Solution, those of several seeds, or a dict from a legend's labels to either.
            Seeds are drawn as their median, in a band from the least to the most.
        floor: lower values are drawn at this one. By default only zero is moved, to just below
            the rest, as the axis is logarithmic.

    Example:
        >>> ax = nf.plot.convergence({"default": nf.solve(nf.games.chicken())})
    """
    checks.choice(x, "x", ("iterations", "queries", "seconds"))
    groups = solutions if isinstance(solutions, Mapping) else {"": solutions}
    if not groups:
        raise ValueError("solutions: expected at least one")
    curves = {label: _aligned(_runs(runs), x) for label, runs in groups.items()}
    if floor is None:
        seen = np.concatenate([values.ravel() for _, values in curves.values()])
        floor = seen[seen > 0].min() / 10 if (seen > 0).any() else 1e-16
    floor = checks.number(floor, "floor", positive=True)

    ax = _style.axes(ax)
    for number, (label, (spent, values)) in enumerate(curves.items()):
        values, style = np.maximum(values, floor), _style.line(number)
        style.update(marker="o", markersize=4, markevery=[-1], label=_style.text(label, 60))
        ax.plot(spent, np.median(values, axis=0), **style)
        if len(values) > 1:
            band = values.min(axis=0), values.max(axis=0)
            ax.fill_between(spent, *band, color=style["color"], alpha=0.2, linewidth=0)
    ax.set(xlabel=x, ylabel="exploitability (best so far)", yscale="log")
    if x == "seconds":
        ax.set_xscale("log")
    else:
        places = np.concatenate([spent[spent > 0] for spent, _ in curves.values()])
        _style.log_scale_from_zero(ax, places.min() if len(places) else 1)
    if any(groups):
        ax.legend(fontsize="small")
    return ax


def _runs(runs: Any) -> list[Solution]:
    listed = list(runs) if isinstance(runs, Iterable) else [runs]
    for run in listed:
        _style.expect(run, Solution, "solutions", "solve")
    if not listed:
        raise ValueError("solutions: expected at least one")
    return listed


def _aligned(runs: list[Solution], x: str) -> tuple[Floats, Floats]:
    """Every run's answer at each place where any has one. A run that has ended keeps its last."""
    histories = [
        (run.history[x], run.history["exploitability"])
        if len(run.history[x])
        else (np.array([getattr(run, x)]), np.array([run.exploitability]))
        for run in runs
    ]
    spent = np.unique(np.concatenate([own for own, _ in histories])).astype(float)
    spent = spent[spent >= max(own[0] for own, _ in histories)]
    rows = [values[np.searchsorted(own, spent, side="right") - 1] for own, values in histories]
    return spent, np.array(rows)
