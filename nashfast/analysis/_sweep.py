"""One method, run over a grid of its settings."""

import itertools
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.display import Blocks, Displayed, Table
from .._base.notices import ConvergenceWarning
from .._base.pickling import Picklable
from .._base.types import Rng
from .._interop.objects import as_game
from .._methods import methods
from .._methods.baseline import GEOMETRIES
from .._methods.solve import solve
from .._results.solution import Solution
from .._run.run import Method

_PAPERS_GRID = {"learning_rate": (1e-3, 1e-2, 1e-1, 1.0, 10.0, 100.0), "geometry": GEOMETRIES}


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Picklable, Displayed):
    """The settings that were tried, best first. Printing it shows the table.

    Attributes:
        methods: each row's method.
        solutions: each row's Solutions, one for each seed.
        varied: the names of the settings that were swept.
    """

    methods: tuple[Method, ...]
    solutions: tuple[tuple[Solution, ...], ...]
    varied: tuple[str, ...]

    @property
    def best(self) -> Method:
        """The first row's method, to give to `solve`."""
        return self.methods[0]

    @property
    def table(self) -> dict[str, NDArray[Any]]:
        """Equally long arrays: the swept settings, the share that converged, and medians."""
        table = {name: np.array([getattr(m, name) for m in self.methods]) for name in self.varied}
        for name in ("exploitability", "converged", "iterations", "queries", "seconds"):
            runs = [[getattr(solution, name) for solution in row] for row in self.solutions]
            table[name] = (np.mean if name == "converged" else np.median)(runs, axis=1)
        return table

    def _blocks(self) -> Blocks:
        rows = zip(*(table := self.table).values(), strict=True)
        cells = [[f"{v:.3g}" if isinstance(v, float) else str(v) for v in row] for row in rows]
        yield Table([list(table), *cells])

    __repr__ = Displayed.__str__


def sweep(
    game: object,
    method: Method | str,
    *,
    learning_rates: Iterable[float | None] | None = None,
    geometries: Iterable[str] | None = None,
    settings: Mapping[str, Iterable[object]] | None = None,
    seeds: int = 1,
    rng: Rng = None,
    **options: Any,
) -> Sweep:
    """Solves a game with every combination of some settings of a method.

    Args:
        learning_rates: by default each power of ten from 1e-3 to 1e2, if the method has a rate.
        geometries: by default both, if the method has a geometry.
        settings: the values of any others, such as `{"samples": [1, 10]}`.
        seeds: the runs of each combination. All combinations get the same seeds.
        options: passed on to `solve`, such as `tol`, `max_queries`, `threads` and `executor`.

    Returns:
        First the rows that always converged, by their queries, and then the rest by
        exploitability.

    Example:
        >>> game = nf.DenseGame.zero_sum([[3, -1], [-2, 1]])
        >>> found = nf.analysis.sweep(game, nf.FTRL(steps=100), learning_rates=[1e-6, 0.1], rng=0)
        >>> found.best.learning_rate
        0.1
    """
    game = as_game(game)
    base: Any = methods.resolve(method, game._kernel.exact)
    if not isinstance(settings, Mapping | None):
        raise TypeError(f"settings: expected a dict, got {type(settings).__name__}")
    known = base.__dataclass_fields__
    grid: dict[str, Any] = {name: values for name, values in _PAPERS_GRID.items() if name in known}
    given = {"learning_rate": learning_rates, "geometry": geometries, **(settings or {})}
    for name, values in given.items():
        if values is None:
            continue
        if name not in known:
            raise ValueError(
                f"{name}: {type(base).__name__} has no such setting, but {list(known)}"
            )
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"{name}: expected a sequence of values to sweep, got {values!r}")
        grid[name] = list(values)
        if not grid[name]:
            raise ValueError(f"{name}: expected at least one value to sweep")
    tried = [
        replace(base, **dict(zip(grid, values, strict=True)))
        for values in itertools.product(*grid.values())
    ]
    generator = np.random.default_rng(checks.rng(rng))
    keys = generator.integers(2**63, size=checks.count(seeds, "seeds")).tolist()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        runs = [tuple(solve(game, each, rng=key, **options) for key in keys) for each in tried]

    def standing(row: int) -> tuple[bool, float]:
        missed = not all(solution.converged for solution in runs[row])
        costs = [solution.exploitability if missed else solution.queries for solution in runs[row]]
        return missed, float(np.median(costs))

    order = sorted(range(len(tried)), key=standing)
    return Sweep(tuple(tried[i] for i in order), tuple(runs[i] for i in order), tuple(grid))
