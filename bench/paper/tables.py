"""The rank tests of the five classic games, and Table 2's ranges and query costs as measured."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import nashfast as nf

from .common import markdown

EQUILIBRIA = {
    "rock_paper_scissors": [1 / 3] * 3,
    "chicken": [2 / 3, 1 / 3],
    "matching_pennies": [1 / 2] * 2,
    "modified_shapley": [1 / 3] * 3,
    "prisoners_dilemma": [0, 1],
}
PLAYERS, ACTIONS = 3, 4


def jobs(quick: bool) -> dict[Any, Callable[[], Any]]:
    return {"ranks": ranks, "estimators": partial(estimators, 1000 if quick else 1_000_000)}


def ranks() -> list[list[object]]:
    rows = []
    for name, strategy in EQUILIBRIA.items():
        test = nf.analysis.rank_test(getattr(nf.games, name)().normalized(), [strategy] * 2)
        least = round(float(test.singular_values[-1]), 12)
        rows.append([f"`{name}`", f"{test.rank} of {test.size}", least, test.isolated])
    return rows


def estimators(profiles: int) -> list[list[object]]:
    """Single samples at random profiles, in a game of zeros and ones, where ranges are widest."""
    rng, shape = np.random.default_rng(0), (ACTIONS,) * PLAYERS
    game = nf.DenseGame(rng.integers(2, size=(PLAYERS, *shape)))
    batch = [rng.dirichlet(np.full(ACTIONS, 0.3), profiles).clip(1e-12) for _ in shape]
    size, asked = sum(shape), []

    def counted(actions: Any) -> Any:
        asked.append(len(actions))
        return game.payoffs(actions)

    rows = []
    for estimator, bound, cost in (
        ("exact", size / 4, PLAYERS * ACTIONS**PLAYERS),
        ("others", size / 4, 2 * size),
        ("all", size * ACTIONS**2 / 4, 2 * PLAYERS),
    ):
        estimate = partial(nf.estimate_loss, samples=1, estimator=estimator, rng=0)
        ranges = [estimate(game, batch, tau=tau).value for tau in (0, 0.1)]
        first = [x[0] for x in batch]
        queries = estimate(game, first, tau=0).queries
        if estimator != "exact":
            asked.clear()
            estimate(nf.SimulatorGame(counted, shape), first, tau=0)
            queries = sum(asked)
        seen = [f"{values.min():.3g} to {values.max():.3g}" for values in ranges]
        rows.append([estimator, cost, queries, f"±{bound:g}", *seen])
    return rows


def table(results: dict[Any, Any]) -> str:
    header = ["estimator", "queries, Table 2", "queries, counted", "range, Table 2"]
    return (
        markdown(["game", "rank of M", "least singular value", "isolated"], results["ranks"])
        + "\n\n"
        + markdown([*header, "seen at τ = 0", "seen at τ = 0.1"], results["estimators"])
    )
