"""What `correlated` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.pickling import Picklable
from .._base.types import Floats, Ints, Profile
from .exports import dataframe
from .report import aligned
from .solution import Status

_MOST_ROWS = 16


@dataclass(frozen=True, eq=False, repr=False)
class CorrelatedEquilibrium(Picklable):
    """A distribution over joint actions, with an axis for each player, and how good it is.

    `gap` is the best deviation's gain, recomputed from `joint`, in payoff units. `payoffs` has
    each player's expected payoff.
    """

    joint: Floats
    payoffs: Floats
    gap: float
    status: Status
    coarse: bool
    iterations: int
    seconds: float
    player_labels: tuple[str, ...]
    action_labels: tuple[tuple[str, ...], ...]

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
        labels = zip(self.action_labels, places, strict=True)
        columns = [np.array(names, dtype=object)[own] for names, own in labels]
        return dataframe([*self.player_labels, "probability"], [*columns, self.joint.ravel()])

    def __repr__(self) -> str:
        return (
            f"CorrelatedEquilibrium(status='{self.status}', gap={self.gap:.3g}, "
            f"coarse={self.coarse}, shape={self.joint.shape})"
        )

    def __str__(self) -> str:
        return self._describe()

    def _describe(self, decimals: int = 6, whole: bool = False) -> str:
        """Unless `whole`, the least likely of many joint actions are summed up in one row."""
        p = self.joint.ravel()
        shown, played = self._likeliest(0.5 * 10.0**-decimals, None if whole else _MOST_ROWS)
        rows = [(*self._names(cell), f"{p[cell]:.{decimals}f}") for cell in shown]
        if len(shown) < played:
            rest = f"({played - len(shown)} more)", *[""] * (self.joint.ndim - 1)
            rows.append((*rest, f"{1 - p[shown].sum():.{decimals}f}"))
        # A payoff no larger than an exact answer's rounding errors is zero.
        payoffs = np.where(abs(self.payoffs) < 1e-15, 0, self.payoffs)
        return (
            f"{self.status}: {'coarse ' if self.coarse else ''}correlated equilibrium, "
            f"gap {self.gap:.3g}\n{aligned([(*self.player_labels, 'probability'), *rows])}\n"
            f"payoffs: {', '.join(f'{payoff:.{max(decimals, 1)}g}' for payoff in payoffs)}"
        )

    def _likeliest(self, least: float, most: int | None) -> tuple[Ints, int]:
        """At most so many cells, in the table's order, and how many reach the least probability."""
        p = self.joint.ravel()
        played = np.flatnonzero(p >= min(least, p.max()))
        return np.sort(played[np.argsort(-p[played], kind="stable")[:most]]), len(played)

    def _names(self, cell: int) -> list[str]:
        actions = np.unravel_index(cell, self.joint.shape)
        return [names[a] for names, a in zip(self.action_labels, actions, strict=True)]
