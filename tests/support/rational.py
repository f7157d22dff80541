"""Games with payoffs in fractions, and an exact judge that shares no code with nashfast."""

import itertools
from fractions import Fraction

import numpy as np

import nashfast as nf


def is_exact_equilibrium(payoffs, profile):
    """`payoffs` is a dense array of integers or Fractions."""
    profile = [np.array(own, object) for own in profile]
    for player, (tensor, own) in enumerate(zip(payoffs, profile, strict=True)):
        g = np.moveaxis(np.asarray(tensor).astype(object), player, 0)
        for other in (profile[:player] + profile[player + 1 :])[::-1]:
            g = g[..., other != 0] @ other[other != 0]
        if min(own) < 0 or sum(own) != 1 or max(g) != g @ own:
            return False
    return True


def degenerate_bimatrix(seed, largest=9):
    """Integers, with few values, copies, averages of rows, a low rank or a constant sum."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, largest + 1, 2)
    payoffs = rng.integers(0, rng.choice([2, 3, 5, 50]), (2, rows, columns))
    if seed % 5 == 1:
        payoffs = payoffs[:, rng.integers(rows, size=rows + 2)][..., rng.integers(columns, size=6)]
    if seed % 5 == 2:
        payoffs = rng.integers(0, 3, (rows + 2, rows)) @ payoffs
    if seed % 5 == 3:
        payoffs = rng.integers(-2, 3, (2, rows, 2)) @ rng.integers(-2, 3, (2, 2, columns))
    if seed % 5 == 4:
        payoffs = np.concatenate([2 * payoffs, payoffs + np.roll(payoffs, 1, axis=1)], axis=1)
    if seed % 3 == 0:
        payoffs[1] = -payoffs[0]
    return payoffs


def bayesian(seed, types, actions, private=False, values=4):
    """A game with a correlated prior, and its agents' payoffs times a positive whole number."""
    rng, players = np.random.default_rng(seed), len(types)
    weights = rng.integers(0, 3, types)
    for player in range(players):
        np.moveaxis(weights, player, 0)[(slice(None), *[0] * (players - 1))] += 1
    tables = [
        rng.integers(
            0, values, [n if k == j or not private else 1 for j, n in enumerate(types)] + [*actions]
        )
        for k in range(players)
    ]
    game = nf.BayesianGame.from_function(
        lambda player, *_: tables[player],
        types=[range(n) for n in types],
        actions=[range(m) for m in actions],
        prior=weights / weights.sum(),
    )
    first = np.cumsum([0, *types])
    chosen = np.indices(np.repeat(actions, types))
    dense = np.zeros(chosen.shape, np.int64)
    for state in itertools.product(*map(range, types)):
        agents = first[:-1] + state
        for agent, table in zip(agents, tables, strict=True):
            own = np.broadcast_to(table, (*types, *actions))[state]
            dense[agent] += weights[state] * own[tuple(chosen[agents])]
    return game, dense


def fractions(*rows):
    return tuple(tuple(map(Fraction, row.split())) for row in rows)
