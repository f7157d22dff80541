"""Checks of the sizes that a game is declared with."""

from collections.abc import Iterable

import numpy as np

from .._base import checks


def sizes(values: object, name: str) -> tuple[int, ...]:
    """One positive whole number for each player or role. A lone number stands for one role."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, int | np.integer):
        return (checks.count(values, name),)
    if isinstance(values, str | bytes | set | dict) or not isinstance(values, Iterable):
        raise TypeError(
            f"{name}: expected a sequence of whole numbers, got {type(values).__name__}"
        )
    checked = tuple(checks.count(value, f"{name}[{k}]") for k, value in enumerate(values))
    if not checked:
        raise ValueError(f"{name} is empty: a game needs at least one player")
    return checked
