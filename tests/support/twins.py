"""Games of every kind, each with its dense payoffs worked out apart from nashfast."""

from functools import partial, reduce

import numpy as np

import nashfast as nf


def symmetric(counts, shape, shift=0.0):
    rng = np.random.default_rng(1)
    mixing = [rng.normal(size=(sum(shape), m)) for m in shape]

    def payoff(role, others):
        # Rounded, so that no difference in BLAS's order of sums survives.
        return np.round(np.sin(others @ mixing[role] + np.arange(shape[role])), 3) + shift

    roles = np.repeat(np.arange(len(shape)), counts)
    joints = all_joint_actions([shape[role] for role in roles])
    taken = np.eye(sum(shape))[joints + np.cumsum([0, *shape])[roles]]
    dense = [
        payoff(role, taken.sum(axis=1) - taken[:, k])[np.arange(len(joints)), joints[:, k]]
        for k, role in enumerate(roles)
    ]
    game = nf.SymmetricGame.from_function(payoff, counts=counts, shape=shape)
    return game, np.reshape(dense, (len(roles), *(shape[role] for role in roles)))


def blotto(players, coins, fields):
    bids = all_joint_actions([coins + 1] * fields)
    bids = bids[bids.sum(axis=1) == coins]
    played = bids[all_joint_actions([len(bids)] * players)]
    highest = played == played.max(axis=1, keepdims=True)
    won = (highest & (highest.sum(axis=1, keepdims=True) == 1)).sum(axis=2)
    wins = won == won.max(axis=1, keepdims=True)
    winners = wins.sum(axis=1, keepdims=True)
    shares = np.where(wins, 1 / winners, -1 / np.maximum(players - winners, 1))
    dense = np.where(winners == players, 0, shares).T.reshape(players, *[len(bids)] * players)
    return nf.games.blotto(players, coins, fields), dense


def sparse(shape, entries, default=0.0, shift=0.0):
    rng = np.random.default_rng(2)
    joints = rng.permutation(all_joint_actions(shape))[:entries]
    payoffs = rng.normal(size=joints.shape) + shift
    dense = np.full((*shape, len(shape)), default, dtype=float)
    dense[tuple(joints.T)] = payoffs
    return nf.SparseGame(shape, joints, payoffs, default=default), np.moveaxis(dense, -1, 0)


def polymatrix(shape, edges, shift=0.0):
    rng = np.random.default_rng(3)
    # In 64ths, so that their sums are exact in any order.
    matrices = {(k, j): rng.integers(-64, 64, (shape[k], shape[j])) / 64 + shift for k, j in edges}
    dense, actions = np.zeros((len(shape), *shape)), np.indices(shape)
    for (k, j), matrix in matrices.items():
        dense[k] += matrix[actions[k], actions[j]]
    return nf.PolymatrixGame(matrices, shape=shape), dense


def bayesian(types, actions, prior, *, private=False, shift=0.0):
    """Conditional probabilities must be dyadic, so that sums are exact in any order."""
    n, rng = len(types), np.random.default_rng(4)
    seen = [[m if k == i or not private else 1 for k, m in enumerate(types)] for i in range(n)]
    tables = [rng.integers(-64, 64, (*own, *actions)) / 64 + shift for own in seen]
    grids = {"types": map(range, types), "actions": map(range, actions)}
    game = nf.BayesianGame.from_function(lambda i, t, a: tables[i], prior=prior, **grids)
    joint = prior if isinstance(prior, np.ndarray) else reduce(np.multiply.outer, prior)
    return game, agent_form(tables, np.asarray(joint), actions)


def agent_form(tables, prior, actions):
    """The table over every type of every player, summed state by state."""
    first = np.cumsum([0, *prior.shape])
    played = np.indices(np.repeat(actions, prior.shape))
    dense = np.zeros(played.shape)
    for state in np.ndindex(prior.shape):
        agents = first[:-1] + state
        for player, agent in enumerate(agents):
            payoffs = np.broadcast_to(tables[player], (*prior.shape, *actions))[state]
            belief = prior[state] / prior.take(state[player], player).sum()
            dense[agent] += belief * payoffs[tuple(played[agents])]
    return dense


def simulator(game, dense):
    bounds = dense.min(), dense.max()
    fn = partial(_look_up, dense)
    return nf.SimulatorGame(fn, game.shape, counts=game.counts, bounds=bounds), dense


def _look_up(dense, actions):
    return dense[(slice(None), *actions.T)].T


def all_joint_actions(shape):
    return np.indices(shape).reshape(len(shape), -1).T


RING = [(k, (k + step) % 4) for k in range(4) for step in (1, 3)]
CORRELATED = np.array([[[2, 1], [1, 0]], [[0, 1], [1, 2]]]) / 8
TWINS = {
    "symmetric": lambda: symmetric([4], [5]),
    "symmetric, one player": lambda: symmetric([1], [3]),
    "symmetric, two players": lambda: symmetric([2], [6]),
    "symmetric, eleven players": lambda: symmetric([11], [2]),
    "symmetric, two roles": lambda: symmetric([2, 3], [4, 3]),
    "symmetric, a role of one action": lambda: symmetric([1, 2, 2], [2, 1, 3]),
    "symmetric, offset": lambda: symmetric([3], [3], shift=100),
    "blotto": lambda: blotto(4, 2, 3),
    "sparse": lambda: sparse((3, 4, 2, 5), 50, default=0.25),
    "sparse, few entries": lambda: sparse((6, 5, 7), 12, default=[0, 1, -1]),
    "sparse, many entries": lambda: sparse((5, 6, 5, 4), 550),
    "sparse, every entry": lambda: sparse((3, 3), 9, default=1e12),
    "sparse, no entry": lambda: sparse((2, 3), 0, default=2),
    "sparse, one player": lambda: sparse((4,), 2),
    "sparse, a player of one action": lambda: sparse((3, 1, 4), 7),
    "sparse, dwarfing default": lambda: sparse((3, 4, 3), 30, default=-1e4),
    "sparse, offset": lambda: sparse((3, 3, 3), 15, default=100, shift=100),
    "polymatrix": lambda: polymatrix((3, 5, 2, 4), RING),
    "polymatrix, one-way edges": lambda: polymatrix((3, 2, 3, 2), [(0, 1), (1, 2), (2, 0), (2, 1)]),
    "polymatrix, no edge": lambda: polymatrix((3,), []),
    "polymatrix, offset": lambda: polymatrix((2, 3, 3, 1), RING, shift=100),
    "bayesian": lambda: bayesian((2, 3), (3, 2), [[0.25, 0.75], [0.5, 0.25, 0.25]]),
    "bayesian, correlated": lambda: bayesian((2, 2, 2), (2, 3, 2), CORRELATED, private=True),
    "bayesian, offset": lambda: bayesian(
        (2, 1, 1), (2, 2, 3), [[0.5] * 2, [1], [1]], private=True, shift=100
    ),
    "bayesian, one player": lambda: bayesian((2,), (3,), [[0.25, 0.75]]),
    "simulator": lambda: simulator(*sparse((3, 2, 4), 24)),
    "simulator, two roles": lambda: simulator(*symmetric([2, 2], [3, 2])),
}
