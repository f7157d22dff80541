"""Versioned pickles that hold only public names, so that they outlive any move of a module."""

from types import ModuleType
from typing import Any, ClassVar, TypeVar

T = TypeVar("T", bound="Picklable")


class Picklable:
    _pickle_version: ClassVar[int] = 1

    def _pickle_state(self) -> dict[str, Any]:
        """Plain values and arrays. By default, the arguments of a dataclass."""
        return {name: vars(self)[name] for name in self.__dataclass_fields__}  # type: ignore[attr-defined]

    @classmethod
    def _from_pickle(cls: type[T], version: int, state: dict[str, Any]) -> T:
        """Takes the state of this version, or of any before it."""
        return cls(**state)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return self._pickle_version, self._pickle_state()

    def __setstate__(self, stored: tuple[int, dict[str, Any]]) -> None:
        version, state = stored
        if version > self._pickle_version:
            raise ValueError(
                f"this {type(self).__name__} was pickled in format {version}, by a newer nashfast; "
                f"this one reads up to format {self._pickle_version}. Upgrade nashfast"
            )
        vars(self).update(vars(self._from_pickle(version, state)))


def publish(*modules: ModuleType) -> None:
    """Makes each public module the home of its names, which is the path that a pickle stores."""
    for module in modules:
        for name in module.__all__:
            if callable(value := vars(module)[name]):
                value.__module__ = module.__name__
