"""Reads the `start=` of `solve` and `qre`."""

from collections.abc import Sequence

from .._base import profiles
from .._base.types import Floats, ProfileLike
from .._results.solution import Solution


def flat_start(shape: Sequence[int], start: ProfileLike | Solution) -> Floats:
    """Actions that were added since get no probability."""
    given = start.profile if isinstance(start, Solution) else start
    return profiles.flatten(shape, profiles.padded(shape, given, "start"), name="start")
