"""All the equilibria of a game, or as many as can be found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, overload

from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, Rng
from .._methods import methods
from .._results.solution import Solution
from .._run.run import Method
from ..games.labels import Labels
from .runs import polished_runs
from .search import Effort, Search

_MOST_SHOWN = 10
_NO_PROOF = "only method=None tries to prove that there are no others"


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Picklable, Sequence[Solution]):
    """Distinct equilibria, those with smaller supports first.

    complete: whether it is proved that the game has no others.
    """

    _shape: tuple[int, ...]
    _labels: Labels
    _arrays: tuple[Floats, ...]
    _effort: Effort
    complete: bool
    # They are made on demand, since a hundred thousand would take a second.
    _solutions: dict[int, Solution] = field(default_factory=dict)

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
            row = (array[place] for array in self._arrays)
            self._solutions[place] = self._effort.solution(self._shape, self._labels, *row)
        return self._solutions[place]

    def __repr__(self) -> str:
        return f"Equilibria(count={len(self)}, complete={self.complete}, shape={self._shape})"

    def __str__(self) -> str:
        parts = [f"{_counted(len(self))}, {'complete' if self.complete else 'maybe not all'}"]
        parts += map(str, self[:_MOST_SHOWN])
        if len(self) > _MOST_SHOWN:
            parts.append(f"({len(self) - _MOST_SHOWN} more)")
        return "\n\n".join(parts)

    def _pickle_state(self) -> dict[str, Any]:
        return {
            "shape": self._shape,
            "labels": self._labels.given(),
            "arrays": self._arrays,
            "effort": tuple(self._effort),
            "complete": self.complete,
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "Equilibria":
        labels = Labels(state["shape"], **state["labels"])
        return cls(
            state["shape"], labels, state["arrays"], Effort(*state["effort"]), state["complete"]
        )


def equilibria(
    game: Any,
    method: Method | str | None = None,
    *,
    max_time: float | None = 10.0,
    rng: Rng = 0,
    threads: int | None = None,
    executor: object = None,
) -> Equilibria:
    """Distinct equilibria of an exact game, the unstable ones too, each to rounding error.

    The result is a sequence of Solutions. Its `complete` is true only if it is proved that there
    are no others, or with roles no other role-symmetric ones. Otherwise a `ConvergenceWarning`
    says why not.

    method: None combines an exhaustive search, a scan for pure equilibria and many starts. BLiN
        polishes its clusters of surviving cells, and any other method is run from many starts.
    executor: takes a method's runs, and changes no result. The default search runs on `threads`.
    max_time: in seconds. The search returns sooner if it is done, or has stopped finding any.
    """
    search = Search("equilibria", game, max_time, rng, threads)
    game = search.game
    game._sampled(executor)  # checks it
    chosen = methods.resolve(method, exact=True)
    if method is None:
        if executor is not None:
            notify("executor: unused without a method, as the default search runs on threads=")
        search.take(iter(search.advance, False))
    else:
        search.take(polished_runs(chosen, search, executor))
    reason = search.doubt if method is None else _NO_PROOF
    arrays = search.kernel.listed()[:3]
    found = Equilibria(game.shape, game._labels, arrays, search.effort, not reason)
    if reason:
        notify(
            f"found {_counted(len(found))}, but the list may be incomplete: {reason}",
            ConvergenceWarning,
        )
    return found


def _counted(count: int) -> str:
    return "1 equilibrium" if count == 1 else f"{count} equilibria"
