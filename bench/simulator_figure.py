"""Plots true exploitability against the budget, for the default method and three others.

`python -m bench.simulator_figure` writes docs/figures/simulator_queries.png, in a few minutes.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from . import release
from .crowds import by_method, by_regression, crowd

FAMILY = partial(crowd, ((12,), (10,), 3))
# The regression takes minutes on more.
MOST_FOR_REGRESSION = 100_000


def draw(largest: int, seeds: int, path: Path) -> None:
    budgets = [10**power for power in range(2, len(str(largest)))]
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    ax = figure.subplots()
    with release.release(quick=False) as call:
        methods = {
            "nashfast": by_method,
            release.NAME: lambda *run: call(by_method, *run),
            "regression": by_regression,
            "regret matching": lambda *run: by_method(*run, "regretmatching"),
        }
        for name, method in methods.items():
            own = [n for n in budgets if name != "regression" or n <= MOST_FOR_REGRESSION]
            medians = [
                np.median([method(FAMILY, seed, budget) for seed in range(seeds)]) for budget in own
            ]
            ax.loglog(own, medians, "o-", label=name, markersize=4)
            print(name, *(f"{median:.2g}" for median in medians), flush=True)
    ax.set(
        xlabel="queries, certificates included", ylabel=f"true exploitability, median of {seeds}"
    )
    ax.grid(alpha=0.3)
    ax.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--queries", type=int, default=10_000_000)
    parser.add_argument("--seeds", type=int, default=5)
    default = Path(__file__).parents[1] / "docs" / "figures" / "simulator_queries.png"
    parser.add_argument("--output", type=Path, default=default)
    arguments = parser.parse_args()
    draw(arguments.queries, arguments.seeds, arguments.output)
