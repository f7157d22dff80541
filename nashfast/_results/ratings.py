"""What `rate` returns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.display import Blocks, Displayed, Marked, Table
from .._base.pickling import Picklable
from .._base.types import Floats, Ints
from .exports import dataframe
from .solution import Status

_MOST_ROWS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Ratings(Displayed, Picklable):
    """Each agent's rating. Every array is `(agents,)`, in the table's order.

    Attributes:
        labels: the agents' names.
        ratings: higher is better.
        weights: each agent's probability in the equilibrium.
        lower: the bootstrap's lower bound on each rating, or None.
        upper: its upper bound, or None.
        confidence: of those bounds.
        method: the one that `rate` was given.
        meaning: what the numbers are, in words.
        status: why the solver returned.
    """

    labels: tuple[str, ...]
    ratings: Floats
    weights: Floats
    lower: Floats | None
    upper: Floats | None
    confidence: float
    method: str
    meaning: str
    status: Status

    @property
    def converged(self) -> bool:
        """Whether every equilibrium behind these numbers was found."""
        return self.status is Status.CONVERGED

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each agent, in the table's order."""
        columns: dict[str, Any] = {"agent": self.labels, "rating": self.ratings}
        columns["weight"] = self.weights
        if self.lower is not None:
            columns.update(lower=self.lower, upper=self.upper)
        return dataframe(list(columns), list(columns.values()))

    def __repr__(self) -> str:
        return f"Ratings(method='{self.method}', status='{self.status}', agents={len(self.labels)})"

    def _blocks(self, decimals: int = 4, whole: bool = False) -> Blocks:
        """The best first. `decimals` are those of a weight, and of a rating of about 0.1."""
        largest = np.abs(self.ratings).max() or 0.1
        places = max(decimals - 1 - math.floor(math.log10(largest)), 0)

        def text(rating: float) -> str:
            return f"{round(float(rating), places) + 0.0:.{places}f}"

        shown, ranks = self._order()[: None if whole else _MOST_ROWS], self._ranks()
        rows = [["rank", "agent", "rating", "weight"]]
        if self.lower is not None:
            rows[0].append(f"{100 * self.confidence:g}% interval")
        for i in shown:
            # Those who share the first rank are the best replies to the equilibrium.
            agent = Marked(self.labels[i]) if ranks[i] == 1 else self.labels[i]
            weight = f"{self.weights[i]:.{decimals}f}"
            rows.append([str(ranks[i]), agent, text(self.ratings[i]), weight])
            if self.lower is not None and self.upper is not None:
                rows[-1].append(f"{text(self.lower[i])} to {text(self.upper[i])}")
        if not self.converged:
            yield f"{self.status}: these ratings are unfinished"
        yield Table(rows, right=[2])
        if len(shown) < len(self.labels):
            yield f"({len(self.labels) - len(shown)} more agents)"
        yield from self.meaning.splitlines()

    def _ranks(self) -> Ints:
        """From 1. Ratings that agree to rounding error share a rank."""
        falling = np.sort(-self.ratings)
        better: Ints = np.searchsorted(falling, -self.ratings - 1e-9 * np.abs(falling).max())
        return better + 1

    def _order(self) -> Ints:
        return np.lexsort((-self.weights.round(9), self._ranks()))
