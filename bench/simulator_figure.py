"""Plots true exploitability against queries, for the default method and for SGD.

`python -m bench.simulator_figure` writes docs/figures/simulator_queries.png, in a few minutes.
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import nashfast as nf

from .triples import Triples

GAMES = {
    "20 players": (20, 0.0),
    "20 players, noise within ±0.5": (20, 0.5),
    "100 players": (100, 0.0),
}
METHODS = {"default": None, "SGD": nf.SGD()}


def trace(triples: Triples, method: object, budget: int) -> tuple[np.ndarray, nf.Solution]:
    """Queries and true exploitability, for each answer on the way."""
    fn = triples.compiled() if shutil.which("cc") else triples
    game = nf.SimulatorGame(fn, triples.shape, bounds=triples.bounds, noisy=triples.noise > 0)
    points = []
    solution = nf.solve(
        game,
        method,
        max_queries=budget,
        rng=0,
        callback=lambda s: points.append((s.queries, triples.exploitability(s.profile))),
    )
    return np.transpose(points), solution


def draw(budget: int, path: Path) -> None:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(GAMES), sharey=True)
    for ax, (title, (players, noise)) in zip(panels, GAMES.items(), strict=True):
        for name, method in METHODS.items():
            points, solution = trace(Triples(players, 5, 0, noise), method, budget)
            (line,) = ax.loglog(*points, label=name)
            bound = solution.upper_bound
            ax.plot(solution.queries, bound, "v", color=line.get_color(), label="its 95% bound")
            print(f"{title}, {name}: {points[1, -1]:.2g}, at most {bound:.2g}", flush=True)
        ax.set(title=title, xlabel="queries, certificates included")
        ax.grid(alpha=0.3)
    panels[0].set_ylabel("true exploitability")
    panels[0].legend(loc="lower left", fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--queries", type=int, default=20_000_000)
    default = Path(__file__).parents[1] / "docs" / "figures" / "simulator_queries.png"
    parser.add_argument("--output", type=Path, default=default)
    arguments = parser.parse_args()
    draw(arguments.queries, arguments.output)
