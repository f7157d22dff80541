"""SGD at τ = 0 against the baselines and the default solver, over the paper's sweep."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import nashfast as nf

from ..games import has_pure_equilibrium
from . import hessian_check
from .common import markdown, one_legend, panels
from .watched import Watched

# The costliest come first, so that the cores finish together.
GAMES = {
    "Blotto 3×286": lambda quick: nf.games.blotto(3, 4 if quick else 10, 4).normalized(),
    "Blotto 4×66": lambda quick: nf.games.blotto(4, 4 if quick else 10, 3).normalized(),
    "D7 6×5": lambda quick: without_pure_equilibria(3 if quick else 6, 5),
    "modified Shapley": lambda quick: nf.games.modified_shapley().normalized(),
}
MINIBATCHES = (None, 10, 1)
_BOTH = (False, True)
_RATES = (1e-3, 1e-2, 1e-1, 1.0, 10.0, 100.0, None)  # the paper's, and the baseline's own choice
# Each is swept over the paper's rates and geometries, where it has them, and over these.
METHODS = {
    "SGD": (nf.SGD(tau=0.0), {}),
    "regret matching": (
        nf.RegretMatching(),
        {"plus": _BOTH, "optimistic": _BOTH, "average": _BOTH},
    ),
    "FTRL": (nf.FTRL(), {"learning_rate": _RATES, "optimistic": _BOTH, "average": _BOTH}),
    "ADIDAS": (nf.ADIDAS(), {"learning_rate": _RATES}),
    "SGD, our defaults": (nf.SGD(), None),  # not swept
}
# Where the whole sweep would take too long, every method's settings are chosen on this share of
# the steps, and the best then run in full.
SCREENING = {("Blotto 3×286", None): 0.05, ("Blotto 4×66", None): 0.05, ("Blotto 3×286", 10): 0.2}
TOLERANCE = 1e-8


class Result(NamedTuple):
    settings: str
    solutions: list[nf.Solution]
    curvature: list[object] | None = None


def jobs(quick: bool) -> dict[Any, Callable[[], Any]]:
    tuned = {
        (game, samples, method): partial(tune_and_run, game, samples, method, quick)
        for game in GAMES
        for samples in MINIBATCHES
        for method in METHODS
    }
    return tuned | {game: partial(run_default, game, quick) for game in GAMES}


def without_pure_equilibria(players: int, actions: int) -> nf.DenseGame:
    """The first such covariant game by seed. The loss at τ = 0 cannot see a pure equilibrium."""
    for seed in itertools.count():
        game = nf.games.covariant(players, actions, rng=seed)
        if not has_pure_equilibrium(game.to_array()):
            return game.normalized()


def problem(name: str, quick: bool) -> tuple[nf.Game, dict[str, Any]]:
    """Runs start at the uniform profile, unless that is already the equilibrium."""
    game, start = GAMES[name](quick), None
    if name == "modified Shapley":
        start = np.random.default_rng(0).dirichlet(np.ones(3), 2)
    return game, {"start": start, "atol": TOLERANCE, "progress": False}


def run_default(name: str, quick: bool) -> Result:
    game, options = problem(name, quick)
    return Result("", [nf.solve(game, **options)])


def tune_and_run(name: str, samples: int | None, label: str, quick: bool) -> Result:
    game, options = problem(name, quick)
    steps, (method, settings) = 100 if quick else 10_000, METHODS[label]
    best, text = replace(method, samples=samples, steps=steps), ""
    if settings is not None:
        screened = replace(best, steps=int(steps * SCREENING.get((name, samples), 1)))
        sweep = nf.analysis.sweep(game, screened, settings=settings, rng=0, **options)
        best = replace(sweep.best, steps=steps)
        text = describe({setting: getattr(best, setting) for setting in sweep.varied})
    if label == "SGD" and samples is None:
        watched = Watched(best)
        solution = nf.solve(game, watched, **options)
        return Result(
            text, [solution], hessian_check.describe_curvature(game, watched.profiles[-1])
        )
    # Fresh seeds, so that a lucky run in the sweep is not reported.
    seeds = range(1, 4 if samples else 2)
    return Result(text, [nf.solve(game, best, rng=seed, **options) for seed in seeds])


def describe(settings: dict[str, Any]) -> str:
    words = (
        name if value is True else str(value or "adaptive")
        for name, value in settings.items()
        if value is not False
    )
    return ", ".join(words) or "plain"


def figure(results: dict[Any, Result]) -> Figure:
    picture, axes = panels(len(MINIBATCHES), len(GAMES))
    for row, samples in zip(axes, MINIBATCHES, strict=True):
        for ax, game in zip(row, reversed(GAMES), strict=True):
            curves = {method: results[game, samples, method].solutions for method in METHODS}
            least = min(run.exploitability for runs in curves.values() for run in runs)
            curves["default solver (exact payoffs; clipped below)"] = results[game].solutions
            nf.plot.convergence(curves, floor=max(least / 3, TOLERANCE), ax=ax)
            ax.set_title(f"{game}, s = {samples or '∞'}", loc="left")
    one_legend(picture)
    return picture


def table(results: dict[Any, Result]) -> str:
    def cell(result: Result) -> str:
        gain = np.median([run.exploitability for run in result.solutions])
        steps = np.median([run.iterations for run in result.solutions])
        reached = f"{gain:.2g}" if gain > TOLERANCE else f"solved in {steps:.0f}"
        return reached + (f" ({result.settings})" if result.settings else "")

    games = list(reversed(GAMES))
    race = [
        [
            game,
            samples or "∞",
            *(cell(results[game, samples, method]) for method in METHODS),
            cell(results[game]) if samples is None else "",
        ]
        for game in games
        for samples in MINIBATCHES
    ]
    ends = [[game, *results[game, None, "SGD"].curvature] for game in games]
    header = ["game", *hessian_check.HEADER]
    return markdown(["game", "s", *METHODS, "default"], race) + "\n\n" + markdown(header, ends)
