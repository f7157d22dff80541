"""Chicken under sampled play: our bound beside NashConv, across temperatures."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import nashfast as nf

from .common import markdown, one_legend, panels
from .landscapes import TAUS, excess_bound


class Result(NamedTuple):
    ours: nf.analysis.Landscape
    theirs: nf.analysis.Landscape
    row: list[object]


def jobs(quick: bool) -> dict[Any, Callable[[], Any]]:
    return {tau: partial(measure, tau, quick) for tau in TAUS}


def measure(tau: float, quick: bool) -> Result:
    game = nf.games.chicken().normalized()
    options = {"resolution": 11 if quick else 81, "samples": 100 if quick else 2000, "rng": 0}
    ours = excess_bound(game, tau, **options)
    theirs = nf.analysis.landscape(game, "nash_conv", tau=tau, **options)

    mixed = nf.qre(game, tau=tau).profile if tau else [[2 / 3, 1 / 3]] * 2
    samples = 10_000 if quick else 1_000_000
    # One sample at a time, so that no minibatch hides a bias.
    copies = [np.tile(x, (samples, 1)) for x in mixed]
    losses = nf.estimate_loss(game, copies, tau=tau, samples=1, rng=1).value
    nash_conv = nf.losses.nash_conv(game, mixed, tau=tau, samples=samples, rng=1)
    row = [
        tau,
        f"{mixed[0][0]:.4f}",
        f"{losses.mean():.5f} ± {losses.std() / samples**0.5:.5f}",
        f"{nash_conv.value:.4f} ± {nash_conv.stderr:.4f}",
    ]
    return Result(ours, theirs, row)


def figure(results: dict[Any, Result]) -> Figure:
    picture, axes = panels(2, len(results))
    for (top, bottom), result in zip(axes.T, results.values(), strict=True):
        nf.plot.landscape(result.ours, ax=top)
        nf.plot.landscape(result.theirs, ax=bottom)
    one_legend(picture)
    return picture


def table(results: dict[Any, Result]) -> str:
    header = ["τ", "mixed equilibrium, P(Swerve)", "our loss, sampled", "NashConv, sampled"]
    return markdown(header, (result.row for result in results.values()))
