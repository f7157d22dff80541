"""Profiles are tuples at the surface and one flat vector in the kernels."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from . import checks
from .types import Floats, HasProfile, Profile, ProfileLike


def split(shape: Sequence[int], flat: Floats) -> Profile:
    """Views of each role's part of the last axis."""
    pick = _picker(tuple(shape), flat.ndim == 1)
    return pick(flat) if len(shape) > 1 else (pick(flat),)


@lru_cache(maxsize=16)
def _picker(shape: tuple[int, ...], vector: bool) -> Callable[[Floats], Any]:
    """A loop over the roles would take as long as a small game's gradient."""
    slices = [slice(*ends) for ends in pairwise(accumulate(shape, initial=0))]
    return itemgetter(*(own if vector else (..., own) for own in slices))


def flatten(
    shape: Sequence[int], profile: ProfileLike, *, name: str = "profile", batch: bool = False
) -> Floats:
    """A checked, renormalised copy: (size,), or (batch, size) if `batch` allows that."""
    x = _join(shape, profile, name, batch)
    _core.check_probabilities(shape, x, name, False)
    return x


def padded(shape: Sequence[int], profile: ProfileLike, name: str = "profile") -> list[NDArray[Any]]:
    """A profile from before actions were added at the end gives them no probability."""
    parts = vectors(profile, name)
    for role, (part, size) in enumerate(zip(parts, shape, strict=False)):
        if part.ndim == 1 and 0 < len(part) < size:
            parts[role] = np.pad(part, (0, size - len(part)))
    return parts


def flat_start(shape: Sequence[int], start: ProfileLike) -> Floats:
    """Actions that were added since get no probability."""
    return flatten(shape, padded(shape, start, "start"), name="start")


def point(
    shape: Sequence[int], profile: ProfileLike, tau: float, logits: bool, *, batch: bool = False
) -> tuple[Floats, Floats | None]:
    """The flat x and, where tau needs it, ln x."""
    if logits and isinstance(profile, HasProfile):
        raise TypeError("logits: a Solution holds probabilities; leave out logits=True")
    values = _join(shape, profile, "logits" if logits else "profile", batch)
    if logits:
        return _core.check_logits(shape, values, tau > 0), values
    return values, _core.check_probabilities(shape, values, "profile", tau > 0)


def vectors(profile: ProfileLike, name: str) -> list[NDArray[Any]]:
    """One array of real numbers for each role."""
    # A fit of several games has a list of profiles, which could pass for a batch.
    if isinstance(profile, HasProfile) and isinstance(profile.profile, tuple):
        profile = profile.profile
    if not isinstance(profile, tuple | list):
        if isinstance(profile, str | bytes) or not (
            isinstance(profile, Sequence) or getattr(profile, "ndim", 0) > 0
        ):
            raise TypeError(
                f"{name}: expected a sequence with one array for each player or role, "
                f"or a Solution, got {type(profile).__name__}"
            )
        if getattr(profile, "ndim", 0) > 2:
            raise ValueError(
                f"{name}: the axes of a bare array of three dimensions or more are ambiguous; "
                "pass a list with one (batch, actions) array for each player or role"
            )
        profile = list(profile if isinstance(profile, Sequence) else np.asarray(profile))
    return [
        part
        if type(part) is np.ndarray and part.dtype.kind == "f"
        else checks.real_array(part, f"{name}[{role}]")
        for role, part in enumerate(profile)
    ]


def _join(shape: Sequence[int], profile: ProfileLike, name: str, batch: bool) -> Floats:
    if (plain := _core.join_if_plain(shape, profile)) is not None:
        return plain
    parts = vectors(profile, name)
    if len(parts) != len(shape):
        raise ValueError(
            f"{name}: expected one vector for each of the {len(shape)} players or roles, "
            f"got {len(parts)}"
        )
    leading = parts[0].shape[:1] if batch and parts[0].ndim == 2 else ()
    for role, part in enumerate(parts):
        if part.shape != (*leading, shape[role]):
            raise ValueError(
                f"{name}[{role}]: expected shape {(*leading, shape[role])}, as player or role "
                f"{role} has {shape[role]} actions, got shape {part.shape}"
                + ("; this call takes no batch" if part.ndim == 2 and not batch else "")
            )
    # Joining can keep the parts' Fortran order, and the kernels check the result in place.
    return np.ascontiguousarray(np.concatenate(parts, axis=-1, dtype=np.float64))
