"""One table of degenerate games, each built from its rule, through every exact solver."""

import itertools

import numpy as np
import pytest

import nashfast as nf

from support import reference, shared


def from_rule(shape, rule):
    """`rule(own action, the others' actions in turn from the next player)` is a payoff."""
    payoffs = np.zeros((len(shape), *shape))
    for joint in itertools.product(*map(range, shape)):
        for k in range(len(shape)):
            payoffs[(k, *joint)] = rule(joint[k], joint[k + 1 :] + joint[:k])
    return payoffs


def centipede(moves):
    """Each picks the move at which to take the pot, or never to: most strategies are twins."""
    first, second = np.meshgrid(*[2 * np.arange(moves + 1)] * 2, indexing="ij")
    end = np.minimum(first, second + 1)
    return np.array([np.where(end % 2 == k, 4.0, 1.0) * 2.0**end for k in range(2)])


def cyclic_polytopes(size):
    """Best replies from the moment curve, which give very many vertices and long pivoting paths."""
    angles = 2 * np.pi * np.arange(2 * size) / (2 * size)
    orders = np.arange(1, size // 2 + 1)
    points = np.c_[np.cos(np.outer(angles, orders)), np.sin(np.outer(angles, orders))]
    rows = -points[size:] @ np.linalg.inv(points[:size])
    own = rows / (1 + rows.sum(axis=1, keepdims=True))
    return np.array([own, own[::-1].T[:, np.arange(size) ^ 1]])


def max_cut(players):
    """Each is paid for the neighbours on a ring who differ, so that half of all replies tie."""
    return from_rule([2] * players, lambda own, rest: int(own != rest[0]) + int(own != rest[-1]))


GAMES = {
    "nothing at stake": np.zeros((3, 2, 3, 2)),
    "one player is indifferent": np.array([np.eye(3), np.zeros((3, 3))]),
    "one action": np.array([[[1.0, 2, 2]], [[5.0, 5, 4]]]),
    "centipede": centipede(4),
    "cyclic polytopes": cyclic_polytopes(6),
    "max cut of four": max_cut(4),
    "max cut of five": max_cut(5),
    "Shapley's cycle": from_rule([3, 3], lambda own, rest: own == (rest[0] + 1) % 3),
    "a cycle with copies": from_rule([6, 6], lambda own, rest: (own - rest[0] + 1) % 3),
    "a cycle of three players": from_rule([2, 2, 2], lambda own, rest: own != rest[0]),
    "ultimatum": np.array(
        [(np.arange(5) * s + c)[:, None] * np.tri(5) for s, c in [(-1, 4), (1, 0)]]
    ),
    "Bertrand": from_rule([6, 6], lambda own, rest: own * (1 + np.sign(rest[0] - own))),
    "traveller's dilemma": from_rule(
        [7, 7], lambda own, rest: min(own, rest[0]) + np.sign(rest[0] - own)
    ),
    "divide the dollar": from_rule([5, 5], lambda own, rest: own * (own + rest[0] <= 4)),
    "all-pay, ties lose": from_rule([4, 4, 4], lambda own, rest: 3 * (own > max(rest)) - own),
    "lowest unique bid": from_rule(
        [3, 3, 3],
        lambda own, rest: own not in rest and all(a > own or rest.count(a) > 1 for a in rest),
    ),
    "majority": from_rule([2] * 5, lambda own, rest: own + sum(rest) > 2),
    "volunteers": from_rule([2] * 4, lambda own, rest: 2 * (own + sum(rest) > 0) - own),
    "Blotto": nf.games.blotto(2, 4, 3).to_array(),
}


def assert_equilibrium(payoffs, solution):
    assert solution.converged
    assert reference.relative_exploitability(payoffs, solution.profile) <= 1e-9


@pytest.mark.parametrize("method", [None, "logit"])
@pytest.mark.parametrize("name", GAMES)
def test_each_is_solved(name, method, instruction_set):
    assert_equilibrium(GAMES[name], nf.solve(GAMES[name], method))


@pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")
@pytest.mark.parametrize("name", GAMES)
def test_a_list_holds_equilibria_and_a_complete_one_holds_them_all(name):
    payoffs = GAMES[name]
    listed = nf.equilibria(payoffs, max_time=0.2)
    for solution in listed:
        assert_equilibrium(payoffs, solution)
    if listed.complete:
        known = np.array([np.concatenate(solution.profile) for solution in listed])
        rng = np.random.default_rng(0)
        for _ in range(20):
            start = [rng.dirichlet(np.full(m, 0.3)) for m in payoffs.shape[1:]]
            found = np.concatenate(nf.solve(payoffs, start=start).profile)
            assert np.abs(known - found).max(axis=1).min() < 1e-6


def assert_solved_on_two_threads_with_copies(payoffs):
    """Enough copies of each action for whole vectors, and for a second thread to be used."""
    players, *shape = payoffs.shape
    copies = int((6e5 / payoffs.size) ** (1 / players))
    large = payoffs[np.ix_(range(players), *(np.arange(m * copies) % m for m in shape))]
    assert_equilibrium(large, nf.solve(large, threads=2))


@pytest.mark.parametrize("name", GAMES)
def test_each_is_solved_when_large(name):
    assert_solved_on_two_threads_with_copies(GAMES[name])


@pytest.mark.parametrize(("path", "entry"), shared.expected_cases(lambda _, e: "payoffs" in e))
def test_a_published_game_is_solved_when_large(path, entry):
    assert_solved_on_two_threads_with_copies(np.array(entry["payoffs"], dtype=float))
