"""All the equilibria of a game, or as many as can be found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.display import Blocks, Displayed
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Rng
from .._methods import methods
from .._results.solution import Solution
from .._run.run import Method
from ..games.labels import Labels
from .pure import pure_equilibria
from .runs import polished_runs
from .search import Effort, Search

_MOST_SHOWN = 10
_NO_PROOF = "only method=None tries to prove that there are no others"


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Picklable, Displayed, Sequence[Solution]):
    """A sequence of distinct equilibria, as Solutions, those with smaller supports first.

    Attributes:
        complete: whether it is proved that the game has no others, or with `pure=True` no other
            pure ones.
    """

    _shape: tuple[int, ...]
    _labels: Labels
    _arrays: tuple[
        NDArray[Any], ...
    ]  # flat profiles, or actions if pure; payoffs; exploitabilities
    _effort: Effort
    complete: bool
    _pure: bool = False
    # Whether it has every corner of every continuum of a game of two players, and all else.
    _has_corners: bool = False
    # They are made on demand, since a hundred thousand would take a second.
    _solutions: dict[int, Solution] = field(default_factory=dict)

    _pickle_version = 2

    def __len__(self) -> int:
        return len(self._arrays[0])

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> list[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | list[Solution]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"index {index} is out of range for {len(self)} equilibria")
        place = range(len(self))[index]
        if place not in self._solutions:
            x, *rest = (array[place] for array in self._arrays)
            if self._pure:
                x = np.concatenate(
                    [np.eye(1, m, a)[0] for m, a in zip(self._shape, x, strict=True)]
                )
            self._solutions[place] = self._effort.solution(self._shape, self._labels, x, *rest)
        return self._solutions[place]

    def __repr__(self) -> str:
        return f"Equilibria(count={len(self)}, complete={self.complete}, shape={self._shape})"

    def _blocks(self) -> Blocks:
        verdict = "complete" if self.complete else "maybe not all"
        yield f"{_counted(len(self), self._pure)}, {verdict}"
        for solution in self[:_MOST_SHOWN]:
            yield ""
            yield from solution._blocks()
        if len(self) > _MOST_SHOWN:
            yield from ("", f"({len(self) - _MOST_SHOWN} more)")

    def _pickle_state(self) -> dict[str, Any]:
        return {
            "shape": self._shape,
            "labels": self._labels.given(),
            "arrays": self._arrays,
            "effort": tuple(self._effort),
            "complete": self.complete,
            "pure": self._pure,
            "has_corners": self._has_corners,
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "Equilibria":
        labels = Labels(state["shape"], **state["labels"])
        flags = state["complete"], state.get("pure", False), state.get("has_corners", False)
        return cls(state["shape"], labels, state["arrays"], Effort(*state["effort"]), *flags)


def equilibria(
    game: Any,
    method: Method | str | None = None,
    *,
    pure: bool = False,
    max_time: float | None = 10.0,
    rng: Rng = 0,
    threads: int | None = None,
    executor: object = None,
) -> Equilibria:
    """Distinct equilibria of an exact game, the unstable ones too, each to rounding error.

    Args:
        game: an exact game of any kind. With roles, the list is of the equilibria in which each
            role's players share a strategy.
        method: None removes strictly dominated actions, and combines an exhaustive search, a scan
            for pure equilibria and many starts. BLiN polishes its clusters of surviving cells, and
            any other method is run from many starts.
        pure: whether to list the pure equilibria alone, which takes no method.
        max_time: in seconds. The search returns sooner if it is done, or has stopped finding any.
        rng: seeds the starts.
        threads: the most to use.
        executor: takes a method's runs, and changes no result.

    Returns:
        A sequence of Solutions. Its `complete` is true only if it is proved that there are no
        others. Otherwise a `ConvergenceWarning` says why not.

    Example:
        >>> found = nf.equilibria(nf.games.chicken())
        >>> len(found), found.complete, len(nf.equilibria(nf.games.chicken(), pure=True))
        (3, True, 2)

    References:
        Audet, Hansen, Jaumard and Savard, "Enumeration of All Extreme Equilibria of Bimatrix
        Games", 2001. Mourrain and Pavone, "Subdivision Methods for Solving Polynomial Equations",
        2009.
    """
    pure = checks.flag(pure, "pure")
    if pure and method is not None:
        raise ValueError("pure=True has a search of its own: leave out the method")
    search = Search("equilibria", game, max_time, rng, threads)
    game = search.game
    if executor is not None:
        game._sampled(executor)  # checks it
        if method is None:
            notify("executor: unused without a method, as the default search runs on threads=")
    if pure:
        arrays, effort, reason = pure_equilibria(game, search.key, search.budget)
    else:
        chosen = None if method is None else methods.resolve(method, exact=True)
        search.take(search.steps() if chosen is None else polished_runs(chosen, search, executor))
        reason = search.doubt if method is None else _NO_PROOF
        arrays, effort = search.kernel.listed()[:3], search.effort
    flags = not reason, pure, not pure and search.kernel.exhaustive
    found = Equilibria(game.shape, game._labels, arrays, effort, *flags)
    if reason:
        notify(
            f"found {_counted(len(found), pure)}, but the list may be incomplete: {reason}",
            ConvergenceWarning,
        )
    return found


def _counted(count: int, pure: bool) -> str:
    return f"{count}{' pure' if pure else ''} {'equilibrium' if count == 1 else 'equilibria'}"
