"""What the plots share: their Axes, and colours that survive colour blindness."""

import math
from typing import TYPE_CHECKING, Any

# matplotlib is optional, and slow to import.
if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = object

# Okabe and Ito's palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", ":", "-.")
COLOUR_MAP = "viridis"


def axes(ax: Axes | None, size: tuple[float, float] = (6.0, 4.0)) -> Axes:
    """The given Axes, or those of a new figure."""
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install 'nashfast[plot]'") from error
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax: expected matplotlib Axes, got {type(ax).__name__}")
    return ax


def line(number: int) -> dict[str, Any]:
    """Neighbouring lines differ in their dashes too."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def log_scale_from_zero(ax: Axes, first: float) -> None:
    """A logarithmic x axis over the data, with a short linear start so that zero has a place."""
    low = math.floor(math.log10(first))
    right = 1.3 * max(ax.dataLim.xmax, 10.0**low)
    decades = range(low, math.floor(math.log10(right)) + 1)
    ax.set_xscale("symlog", linthresh=10.0**low, linscale=0.3 + len(decades) / 10)
    ax.set_xticks([0, *(10.0**power for power in decades[:: 1 + len(decades) // 8])])
    ax.set_xlim(0, right)


def text(label: object, longest: int = 28) -> str:
    """A user's label on one line. Dollars are escaped, or matplotlib would read mathematics."""
    words = " ".join(str(label).split())
    return (words if len(words) <= longest else words[: longest - 1] + "…").replace("$", r"\$")


def expect(value: object, kind: type, name: str, source: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name}: expected the result of {source}, got {type(value).__name__}")
