"""What the experiments share: timing, figures and tables."""

import io
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

import nashfast as nf


def timed(job: Callable[[], Any]) -> tuple[Any, float]:
    """The job's result and its CPU time. Missing a tolerance is a result here, and no fault."""
    began = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        return job(), time.process_time() - began


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(4.0 * columns, 3.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def one_legend(figure: Figure) -> None:
    """Replaces the panels' own legends by one above them all."""
    entries = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
        if ax.get_legend():
            ax.get_legend().remove()
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=6, frameon=False)


def save_figure(figure: Figure, path: Path) -> None:
    """A palette keeps the file small enough for the repository."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=80)
    path.parent.mkdir(parents=True, exist_ok=True)
    colours = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MEDIANCUT)
    colours.save(path, optimize=True)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([f"{v:.3g}" if isinstance(v, float) else str(v) for v in line] for line in lines)
    return "\n".join("| " + " | ".join(line) + " |" for line in cells)
