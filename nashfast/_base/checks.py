"""Checks of plain arguments, with errors that name the argument and the cause."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .types import Rng

LARGEST_COUNT = 2**62


def real(value: object, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name}: expected a number, got {type(value).__name__}")
    if math.isnan(value):
        raise ValueError(f"{name}: expected a number, got nan")
    return float(value)


def number(value: object, name: str, *, positive: bool = False, finite: bool = True) -> float:
    """A real number that is at least zero, or above zero if `positive`."""
    if type(value) is not float:
        value = real(value, name)
    if not (value > 0 if positive else value >= 0) or (finite and value == math.inf):
        wanted = ("finite, " if finite else "") + ("positive" if positive else "non-negative")
        raise ValueError(f"{name}: expected a {wanted} number, got {value}")
    return value


def count(value: Any, name: str, *, least: int = 1) -> int:
    """A whole number. A float such as 1e6 counts as one."""
    if type(value) is int and least <= value <= LARGEST_COUNT:
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{name}: expected a whole number, got {value!r}")
    whole = int(value)
    if whole < least:
        raise ValueError(f"{name}: expected at least {least}, got {whole}")
    if whole > LARGEST_COUNT:
        raise ValueError(f"{name}: expected at most 2**62, got {whole}")
    return whole


def flag(value: object, name: str) -> bool:
    if not (isinstance(value, Real | np.bool_) and value in (0, 1)):
        raise TypeError(f"{name}: expected True or False, got {value!r}")
    return bool(value)


def choice(value: object, name: str, options: Collection[str]) -> str:
    if isinstance(value, str) and value in options:
        return value
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name}: expected one of {', '.join(map(repr, options))}, got {value!r}")


def confidence(value: object) -> float:
    if not 0 < (level := number(value, "confidence")) < 1:
        raise ValueError(f"confidence: expected a number between 0 and 1, got {level}")
    return level


def max_time(value: object) -> float:
    """Seconds, which are infinite for None."""
    return math.inf if value is None else number(value, "max_time", finite=False)


def threads(value: object) -> int:
    """The kernels' form of `threads=`, in which 0 is OpenMP's limit."""
    return 0 if value is None else min(count(value, "threads"), 1 << 16)


def eta(value: Any) -> list[float]:
    """One weight for all roles, or one for each. The kernels check which."""
    if type(value) is not float and _is_nested(value):
        return [number(weight, f"eta[{k}]", positive=True) for k, weight in enumerate(value)]
    return [number(value, "eta", positive=True)]


def rng(value: Rng) -> Rng:
    if value is None or isinstance(value, np.random.Generator):
        return value
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(
            f"rng: expected an int, a numpy.random.Generator or None, got {type(value).__name__}"
        )
    if value < 0:
        raise ValueError(f"rng: expected a non-negative seed, got {value}")
    return value


def stream_key(value: Rng) -> int:
    """The key of a kernel's random stream. A Generator moves on, as it does in SciPy."""
    return int(np.random.default_rng(rng(value)).integers(2**64, dtype=np.uint64))


def real_array(value: Any, name: str) -> NDArray[Any]:
    """An array of real numbers, of any dtype, and not a copy if it is one already."""
    if type(value) is np.ndarray and value.dtype.kind in "fiub":
        return value
    if isinstance(value, np.ndarray) and np.ma.is_masked(value):
        place = np.argwhere(np.ma.getmaskarray(value))[0].tolist()
        raise ValueError(f"{name}: the entry at {place} is masked; give it a value, as by filled()")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is ragged: {_raggedness(value, name)}") from None
    if array.dtype.kind in "fiub":
        return array
    if array.dtype.kind != "O":
        raise TypeError(f"{name}: expected real numbers, got an array of {array.dtype.name}")
    for index, item in np.ndenumerate(array):
        if isinstance(item, list | tuple | np.ndarray):
            return real_array(_as_lists(array), name)
        if isinstance(item, str | bytes | complex) or not hasattr(item, "__float__"):
            where = f" at {list(index)}" if index else ""
            raise TypeError(f"{name}: expected real numbers, got {type(item).__name__}{where}")
    try:
        return array.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{name}: a number is too large for a float; rescale them") from None


def _as_lists(value: Any) -> Any:
    return [_as_lists(item) for item in value] if _is_nested(value) else np.asarray(value).item()


def _is_nested(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _raggedness(value: Any, name: str) -> str:
    shapes = []
    for i, item in enumerate(value):
        try:
            shapes.append(np.shape(item))
        except ValueError:
            return _raggedness(item, f"{name}[{i}]")
        if shapes[i] != shapes[0]:
            return f"{name}[{i}] has shape {shapes[i]}, but {name}[0] has shape {shapes[0]}"
    return "it is nested too deeply for an array"
