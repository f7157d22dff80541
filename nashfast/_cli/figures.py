"""The --plot option."""

import argparse
import math
import os
from collections.abc import Sequence
from typing import Any

from .. import plot
from .._base.atomic import replacing
from .._base.notices import notify
from .._base.types import Profile
from .._methods.logit import LogitPath
from .._results.solution import Solution

_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "eps")
_MOST_PANELS = 12


def add_argument(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", metavar="FILE", type=_target, help=f"draw {what} in an image")


def draw_profiles(solutions: Sequence[Solution], target: str) -> None:
    from matplotlib import pyplot

    if len(solutions) == 1:
        return save(plot.profile(solutions[0]).figure, target)
    shown = solutions[:_MOST_PANELS]
    if len(shown) < len(solutions):
        notify(f"drew the first {len(shown)} of the {len(solutions)} equilibria; nf.plot draws any")
    figure = pyplot.figure(figsize=(7, 2.5 * len(shown)), layout="constrained")
    for k, solution in enumerate(shown, 1):
        ax = plot.profile(solution, ax=figure.add_subplot(len(shown), 1, k))
        ax.set_title(f"equilibrium {k}")
    save(figure, target)


def draw_path(path: LogitPath, target: str, lambdas: Sequence[float]) -> None:
    save(_marked_path(path, lambdas).figure, target)


def draw_fit(
    paths: Sequence[LogitPath], choices: Sequence[Profile], lam: float, target: str
) -> None:
    """A panel for each treatment, with a dot at λ for each observed share."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(7, 3.5 * len(paths)), layout="constrained")
    for k, (path, counts) in enumerate(zip(paths, choices, strict=True), 1):
        ax = _marked_path(path, [lam], figure.add_subplot(len(paths), 1, k))
        shares = [count / own.sum() for own in counts if own.any() for count in own]
        at = [min(lam, path.lambdas.max())] * len(shares)
        ax.plot(at, shares, "ko", markersize=4, clip_on=False)
        ax.set_title(f"λ = {lam:.4g}, with the observed shares as dots")
    save(figure, target)


def _marked_path(path: LogitPath, lambdas: Sequence[float], ax: Any = None) -> Any:
    ax = plot.qre_path(path, ax=ax)
    for lam in lambdas:
        if 0 < lam < math.inf:
            ax.axvline(lam, color="black", linestyle=":")
    return ax


def _target(path: str) -> str:
    """Checked with the arguments, so that a mistake does not cost a long run."""
    if _format(path) not in _FORMATS:
        raise argparse.ArgumentTypeError(f"expected a name that ends in .{', .'.join(_FORMATS)}")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise argparse.ArgumentTypeError(f"there is no folder {os.path.dirname(path)}: make it")
    try:
        import matplotlib
    except ImportError:
        raise ImportError("--plot needs matplotlib: pip install 'nashfast[plot]'") from None
    matplotlib.use("agg")
    return path


def _format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def save(figure: Any, target: str) -> None:
    from matplotlib import pyplot

    with replacing(target) as stream:
        figure.savefig(stream, format=_format(target), dpi=150, bbox_inches="tight")
    pyplot.close(figure)
