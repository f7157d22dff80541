"""Noisy simulators whose exploitability is known, and a plain regression to beat."""

import itertools
from collections.abc import Callable
from functools import cache

import numpy as np

import nashfast as nf

from .triples import Triples

NOISE = 0.2
# The players and the actions of each role, and the roughness. With none, the payoffs have kinks.
Family = tuple[tuple[int, ...], tuple[int, ...], float]
Games = Callable[[int], nf.Game]  # by seed


@cache
def crowd(family: Family, seed: int) -> nf.Game:
    """A payoff is linear in the shares of the others, plus a wave or kinks, and lies in [0, 1]."""
    (counts, shape, roughness), rng = family, np.random.default_rng([seed, 17])
    size, starts = sum(shape), np.cumsum([0, *shape])
    slopes, turns = rng.normal(size=(2, size, size))
    levels, phases = rng.normal(0, 0.15, size), rng.uniform(0, 2 * np.pi, size)

    def payoffs(role: int, others: np.ndarray) -> np.ndarray:
        shares = others / (sum(counts) - 1)
        if roughness:
            bends = 0.4 * np.sin(roughness * shares @ turns + phases)
        else:
            bends = np.abs(shares @ turns) / 4 - 2 * np.maximum(shares - phases / 16, 0)
        return (levels + shares @ slopes - shares + bends)[:, starts[role] : starts[role + 1]]

    return nf.SymmetricGame.from_function(payoffs, counts=counts, shape=shape).normalized()


def random_table(seed: int) -> nf.Game:
    return nf.DenseGame(np.random.default_rng([seed, 17]).random((5, 4, 4, 4, 4, 4)))


def small_triples(seed: int) -> nf.Game:
    triples = Triples(8, 3, seed)
    joints = np.indices(triples.shape).reshape(8, -1).T
    return nf.DenseGame(triples(joints).T.reshape(8, *triples.shape))


def simulator(game: nf.Game) -> nf.SimulatorGame:
    def simulate(actions: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return game.payoffs(actions) + NOISE * rng.standard_normal(actions.shape)

    return nf.SimulatorGame(simulate, game.shape, counts=game.counts, noisy=True)


def by_method(games: Games, seed: int, budget: int, method: str | None = None) -> float:
    """The true exploitability of what `solve` returns."""
    game = games(seed)
    solution = nf.solve(simulator(game), method, max_queries=budget, rng=seed, threads=1)
    return float(nf.exploitability(game, solution.profile))


def by_regression(games: Games, seed: int, budget: int) -> float:
    """Ridge regression on the shares and their products, for each action, in four rounds."""
    game, rng = games(seed), np.random.default_rng(seed)
    counts, shape, size = game.counts, game.shape, sum(game.shape)
    starts, pairs = np.cumsum([0, *shape]), np.triu_indices(size)

    def features(others: np.ndarray) -> np.ndarray:
        shares = others / (sum(counts) - 1)
        products = shares[:, pairs[0]] * shares[:, pairs[1]]
        return np.hstack([np.ones((len(shares), 1)), shares, products])

    width = features(np.zeros((1, size))).shape[1]
    grams, moments = np.tile(0.1 * np.eye(width), (size, 1, 1)), np.zeros((size, width, 1))
    profile, digits = None, (max(counts) + 1) ** np.arange(size)
    for left in itertools.repeat(budget // 4, 4):
        for first in range(0, left, 100_000):
            actions = _draw(game, profile, min(left - first, 100_000), rng)
            payoffs = simulator(game).payoffs(actions, rng=rng).ravel()
            flat = actions + np.repeat(starts[:-1], counts)
            codes = (digits[flat].sum(axis=1, keepdims=True) - digits[flat]) * size + flat
            cells, which = np.unique(codes.ravel(), return_inverse=True)
            seen, sums = np.bincount(which), np.bincount(which, payoffs)
            rows = features(cells[:, None] // size // digits % (max(counts) + 1))
            for action in range(size):
                own = cells % size == action
                grams[action] += (rows[own].T * seen[own]) @ rows[own]
                moments[action, :, 0] += sums[own] @ rows[own]
        weights = np.linalg.solve(grams, moments)[:, :, 0]
        model = nf.SymmetricGame.from_function(
            _predictor(features, np.split(weights, starts[1:-1])), counts=counts, shape=shape
        )
        profile = nf.solve(model, start=profile, tol=1e-7).profile
    return float(nf.exploitability(game, profile))


def _predictor(features: Callable, weights: list[np.ndarray]) -> Callable:
    return lambda role, others: features(others) @ weights[role].T


def _draw(game: nf.Game, profile: tuple | None, size: int, rng: np.random.Generator) -> np.ndarray:
    """From random mixtures, or from three parts of the profile to one of those."""
    parts = []
    for role, (count, actions) in enumerate(zip(game.counts, game.shape, strict=True)):
        mixtures = rng.dirichlet(np.ones(actions), size)
        ends = np.cumsum(mixtures if profile is None else (3 * profile[role] + mixtures) / 4, 1)
        parts.append((rng.random((size, count, 1)) > ends[:, None, :-1]).sum(axis=2))
    return np.hstack(parts)
