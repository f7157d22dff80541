"""Compiled simulators: numba cfuncs, ctypes pointers, capsules and SciPy's LowLevelCallables."""

import ctypes
import os
import sys
from importlib import import_module
from operator import getitem
from pickle import PicklingError
from types import ModuleType
from typing import Any

from .. import _core
from .._base.types import Floats, Ints

_PARAMETERS = (
    ctypes.POINTER(ctypes.c_int32),
    ctypes.c_int64,
    ctypes.c_int64,
    ctypes.c_uint64,
    ctypes.POINTER(ctypes.c_double),
    ctypes.c_void_p,
)


class CompiledFunction:
    """Holds `fn`, which owns the code at `address`."""

    def __init__(self, fn: Any, address: int, data: int) -> None:
        self.fn, self.address, self.data = fn, address, data

    def __call__(self, actions: Ints, seed: int) -> Floats:
        return _core.call_compiled(self.address, self.data, actions, seed)

    def __reduce__(self) -> tuple[Any, ...]:
        """An address means nothing to another process, so this unpickles as `fn`, found by name."""
        from pkgutil import resolve_name

        holders = [
            f"{module}:{name}"
            for module, names in list(sys.modules.items())
            if isinstance(names, ModuleType) and module not in ("builtins", "__mp_main__")
            for name, value in list(vars(names).items())
            if value is self.fn
        ]
        # Importing a module may set the library up. A script's globals exist only in the
        # processes that it starts, and not those that it makes under `if __name__ == "__main__"`.
        for holder in holders:
            if not holder.startswith("__main__:"):
                return resolve_name, (holder,)
        if isinstance(self.fn, ctypes._CFuncPtr) and hasattr(self.fn, "__name__"):  # type: ignore[attr-defined]
            for owner in (self.fn._objects or {}).values():
                if isinstance(owner, ctypes.CDLL):
                    path = os.path.abspath(owner._name) if os.sep in owner._name else owner._name
                    return getitem, (_Library(path), self.fn.__name__)
        if holders and hasattr(sys.modules["__main__"], "__file__"):
            return resolve_name, (holders[0],)
        raise PicklingError(
            "fn: a compiled simulator can be pickled only by name; make it a global of an "
            "importable module, or load its library with ctypes"
        )


class _Library(str):
    """A path, which unpickles as the library there."""

    def __reduce__(self) -> tuple[Any, ...]:
        return ctypes.CDLL, (str(self),)


def as_compiled(fn: Any) -> CompiledFunction | None:
    """None if `fn` is not a compiled function."""
    if isinstance(fn, CompiledFunction):
        return fn
    if isinstance(fn, tuple) and hasattr(fn, "user_data"):
        pointer = _pointer(fn.function)  # type: ignore[attr-defined]
        if pointer is not None:
            return CompiledFunction(fn, *_core.open_capsule(next(iter(fn)))[1:])
    pointer = _pointer(fn)
    return None if pointer is None else CompiledFunction(fn, *pointer)


def _pointer(fn: Any) -> tuple[int, int] | None:
    if type(fn).__name__ == "PyCapsule":
        signature, address, data = _core.open_capsule(fn)
        if signature != _core.SIMULATOR_SIGNATURE:
            raise _wrong_signature(repr(signature))
        return address, data
    pointer = fn.ctypes if hasattr(fn, "address") and hasattr(fn, "ctypes") else fn
    if not isinstance(pointer, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return None
    # A function that comes straight from a library declares nothing, and is taken on trust.
    declared = pointer.argtypes
    if declared is not None and not (
        pointer.restype is ctypes.c_int64
        and len(declared) == len(_PARAMETERS)
        and all(map(_fits, declared, _PARAMETERS))
    ):
        names = [getattr(kind, "__name__", "void") for kind in (pointer.restype, *declared)]
        raise _wrong_signature(f"{names[0]} ({', '.join(names[1:])})")
    return ctypes.cast(pointer, ctypes.c_void_p).value or 0, 0


def _fits(declared: Any, wanted: Any) -> bool:
    if wanted is ctypes.c_void_p:
        return issubclass(declared, ctypes.c_void_p | ctypes._Pointer)
    return declared is wanted or (
        declared is ctypes.c_void_p and issubclass(wanted, ctypes._Pointer)
    )


def _wrong_signature(got: str) -> TypeError:
    return TypeError(
        f"fn: a compiled simulator has the signature {_core.SIMULATOR_SIGNATURE}, got {got}"
    )


# The pickles of nashfast 0.1 name these two.
def _from_module(module: str, name: str) -> Any:
    return vars(import_module(module))[name]


def _from_library(path: str, name: str) -> Any:
    return ctypes.CDLL(path)[name]
