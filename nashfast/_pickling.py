"""Versioned pickles that name a public class, so that they outlive any move of its module.

Stored pickles refer to this module and to `restore` by name: neither may be renamed.
"""

from importlib import import_module
from typing import Any, ClassVar, TypeVar

T = TypeVar("T", bound="Picklable")


class Picklable:
    _pickle_version: ClassVar[int] = 1

    def _pickle_state(self) -> dict[str, Any]:
        """Plain values and arrays. By default, the arguments of a dataclass."""
        fields = self.__dataclass_fields__  # type: ignore[attr-defined]
        return {name: getattr(self, name) for name in fields}

    @classmethod
    def _from_pickle(cls: type[T], version: int, state: dict[str, Any]) -> T:
        """Takes the state of this version, or of any before it."""
        return cls(**state)

    def __reduce__(self) -> tuple[Any, ...]:
        kind = type(self)
        public = getattr(import_module("nashfast"), kind.__name__, None) is kind
        return restore, (
            kind.__name__ if public else kind,
            self._pickle_version,
            self._pickle_state(),
        )


def restore(kind: str | type[Picklable], version: int, state: dict[str, Any]) -> Picklable:
    cls: type[Picklable] = (
        getattr(import_module("nashfast"), kind) if isinstance(kind, str) else kind
    )
    if version > cls._pickle_version:
        raise ValueError(
            f"this {cls.__name__} was pickled in format {version}, by a newer nashfast; "
            f"this one reads up to format {cls._pickle_version}"
        )
    return cls._from_pickle(version, state)
