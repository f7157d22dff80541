"""The package's two warnings, and the one way to raise them."""

import sys
import warnings
from types import FrameType


class Notice(UserWarning):
    """A file was read or written with a change, or a failure, that its owner should know of."""


class ConvergenceWarning(UserWarning):
    """A solver returned without meeting its tolerance."""


def notify(message: str, category: type[Warning] = Notice) -> None:
    """Warns at the line that called into the package, however deep this call is."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("nashfast."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
