"""SGD with no settings on simulators, against the release's and against the uniform profile."""

import statistics
import warnings
from collections.abc import Iterator
from functools import cache

import numpy as np

import nashfast as nf

from .measure import Row, main
from .release import NAME, release
from .triples import Triples

# Players, actions and the correlation of their payoffs.
TABLES = {
    "2×10": (2, 10, 0),
    "2×100": (2, 100, -0.5),
    "3×5": (3, 5, 0),
    "3×20": (3, 20, 0),
    "3×50": (3, 50, 0),
    "4×12": (4, 12, 0),
    "6×5": (6, 5, 0),
    "10×2": (10, 2, 0),
}
TARGETS = {("Blotto 4×66", 100_000): "0.1", ("Blotto 4×66", 1_000_000): "0.03"}


@cache
def blotto():
    game = nf.games.blotto(4, 10, 3)
    return game, game.to_dense()


def crowd(seed):
    """Eight alike players, each paid a wave in the shares of six actions among the others."""
    rng = np.random.default_rng(seed)
    waves, phases = 3 * rng.standard_normal((6, 6)), rng.uniform(0, 2 * np.pi, 6)

    def payoff(role, others):
        return (np.sin(others / 7 @ waves + phases) - others / 7) / 3

    return nf.SymmetricGame.from_function(payoff, counts=[8], shape=[6])


def simulator(name, seed):
    """The simulator, and the true exploitability of a profile in it."""
    if name == "Triples 20×5":
        own = Triples(20, 5, seed)
        return nf.SimulatorGame(own, own.shape, bounds=own.bounds), own.exploitability
    if name == "a noisy crowd of 8":
        exact = crowd(seed)

        def noisy(actions, rng):
            return exact.payoffs(actions) + 0.2 * rng.standard_normal(actions.shape)

        game = nf.SimulatorGame(noisy, exact.shape, counts=exact.counts, noisy=True)
    else:
        if name in TABLES:
            players, actions, rho = TABLES[name]
            source = exact = nf.games.covariant(players, actions, rho=rho, rng=seed).normalized()
        else:
            source, exact = blotto()
        game = nf.SimulatorGame(source.payoffs, exact.shape, bounds=exact.bounds)
    return game, lambda profile: nf.exploitability(exact, profile)


def exploitabilities(name, budget, seeds):
    """For each seed. Without a budget, that of the uniform profile."""
    found = []
    for seed in range(seeds):
        game, truth = simulator(name, seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nf.ConvergenceWarning)
            found.append(truth(nf.solve(game, nf.SGD(), max_queries=budget, rng=seed).profile))
    return found


def rows(quick: bool) -> Iterator[Row]:
    names = (
        ["3×5", "a noisy crowd of 8"]
        if quick
        else ["Blotto 4×66", "Triples 20×5", "a noisy crowd of 8", *TABLES]
    )
    seeds, budgets = (1, [2000]) if quick else (5, [100_000, 1_000_000])
    with release(quick) as call:
        for name in names:
            note = (
                f"the uniform profile has {statistics.median(exploitabilities(name, 0, seeds)):.2g}"
            )
            for budget in budgets:
                ours = exploitabilities(name, budget, seeds)
                theirs = call(exploitabilities, name, budget, seeds)
                workload = f"{name}, {budget:,} queries: true exploitability"
                yield Row(
                    workload, ours, NAME, theirs, TARGETS.get((name, budget), "> 1×"), "", note
                )


if __name__ == "__main__":
    main(rows)
