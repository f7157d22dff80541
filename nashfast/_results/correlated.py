"""What `correlated` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.display import Blocks, Displayed, Table
from .._base.pickling import Picklable
from .._base.types import Floats, Ints, Profile
from ..games.labels import Labelled, Labels
from .exports import dataframe
from .solution import Status

_MOST_ROWS = 16


@dataclass(frozen=True, eq=False, repr=False)
class CorrelatedEquilibrium(Labelled, Displayed, Picklable):
    """A distribution over joint actions, and how good it is.

    Attributes:
        joint: the probabilities, of shape `(m_1, ..., m_n)`.
        payoffs: `(players,)` expected payoffs.
        gap: the best deviation's gain, recomputed from `joint`, in payoff units.
        status: why the solver returned.
        coarse: whether a player must choose to deviate before being told an action.
        iterations: the solver's steps.
        seconds: how long it took.
    """

    joint: Floats
    payoffs: Floats
    gap: float
    status: Status
    coarse: bool
    iterations: int
    seconds: float
    _labels: Labels

    @property
    def converged(self) -> bool:
        """Whether the solver finished, with `gap` at most `epsilon` plus 1e-9 of the range."""
        return self.status is Status.CONVERGED

    @cached_property
    def marginals(self) -> Profile:
        """How often each player is told each action."""
        axes = set(range(self.joint.ndim))
        return tuple(self.joint.sum(axis=tuple(axes - {k})) for k in sorted(axes))

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each joint action: its labels and its probability."""
        places = np.indices(self.joint.shape).reshape(self.joint.ndim, -1)
        columns = [own[a] for own, a in zip(self._labels.entries(), places, strict=True)]
        return dataframe([*self.player_labels, "probability"], [*columns, self.joint.ravel()])

    def __repr__(self) -> str:
        return (
            f"CorrelatedEquilibrium(status='{self.status}', gap={self.gap:.3g}, "
            f"coarse={self.coarse}, shape={self.joint.shape})"
        )

    def _blocks(self, decimals: int = 6, whole: bool = False) -> Blocks:
        """Unless `whole`, the least likely of many joint actions are summed up in one row."""
        p = self.joint.ravel()
        shown, played = self._likeliest(0.5 * 10.0**-decimals, None if whole else _MOST_ROWS)
        rows = [(*self._names(cell), f"{p[cell]:.{decimals}f}") for cell in shown]
        if len(shown) < played:
            rest = f"({played - len(shown)} more)", *[""] * (self.joint.ndim - 1)
            rows.append((*rest, f"{1 - p[shown].sum():.{decimals}f}"))
        # A payoff no larger than an exact answer's rounding errors is zero.
        payoffs = np.where(abs(self.payoffs) < 1e-15, 0, self.payoffs)
        kind = "coarse correlated" if self.coarse else "correlated"
        yield f"{self.status}: {kind} equilibrium, gap {self.gap:.3g}"
        yield Table([(*self.player_labels, "probability"), *rows])
        yield f"payoffs: {', '.join(f'{payoff:.{max(decimals, 1)}g}' for payoff in payoffs)}"

    def _likeliest(self, least: float, most: int | None) -> tuple[Ints, int]:
        """At most so many cells, in the table's order, and how many reach the least probability."""
        p = self.joint.ravel()
        played = np.flatnonzero(p >= min(least, p.max()))
        return np.sort(played[np.argsort(-p[played], kind="stable")[:most]]), len(played)

    def _names(self, cell: int) -> list[str]:
        actions = np.unravel_index(cell, self.joint.shape)
        return [names[a] for names, a in zip(self.action_labels, actions, strict=True)]

    def _pickle_state(self) -> dict[str, Any]:
        state = super()._pickle_state()
        return {**state.pop("_labels").given(), **state}

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "CorrelatedEquilibrium":
        labels = Labels.taken_from(state["joint"].shape, state)
        return cls(**state, _labels=labels)
