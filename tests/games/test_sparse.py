import pickle

import numpy as np
import pytest

import nashfast as nf

from support import reference, twins
from support.games import random_profile


@pytest.mark.parametrize("shape", [(10,) * 10, (7,) * 40, (2,) * 200, (10**9, 3, 70_000) * 2])
def test_lookups_match_a_dict(shape):
    rng = np.random.default_rng(0)
    # Neighbours of a few joint actions, so that keys differ in one word only.
    joints = np.repeat(rng.integers(0, shape, (500, len(shape))), 40, axis=0)
    movers = rng.integers(0, len(shape), len(joints))
    joints[np.arange(len(joints)), movers] = rng.integers(0, np.take(shape, movers))
    table = {tuple(joint): rng.random(len(shape)) for joint in joints[::2].tolist()}
    game = nf.SparseGame(shape, list(table), list(table.values()), default=-1)
    expected = [table.get(tuple(joint), -np.ones(len(shape))) for joint in joints.tolist()]
    assert np.array_equal(game.payoffs(joints), expected)
    assert np.array_equal(pickle.loads(pickle.dumps(game)).payoffs(joints), expected)


@pytest.mark.parametrize("default", [0, -1e4])
def test_bystanders_take_a_game_beyond_64_bits_and_change_nothing(default):
    small, payoffs = twins.sparse((5, 6, 5), 120, default=default)
    players, joints = [0, 20, 39], twins.all_joint_actions((5, 6, 5))
    shape, padded = np.full(40, 8), np.full((len(joints), 40), 7)
    shape[players], padded[:, players] = small.shape, joints
    values = np.full(padded.shape, float(default))
    values[:, players] = small.payoffs(joints)
    game = nf.SparseGame(shape, padded, values, default=default)

    own, x = random_profile(small.shape), [np.eye(8)[7]] * 40
    for player, strategy in zip(players, own, strict=True):
        x[player] = strategy
    ours = game.deviation_payoffs(x)
    for player, expected in zip(players, reference.deviation_payoffs(payoffs, own), strict=True):
        np.testing.assert_allclose(ours[player], expected, atol=1e-12)
    loss, gradient = nf.estimate_loss_and_gradient(game, x, tau=0, samples=300, rng=0)
    assert abs(loss.value - reference.loss(payoffs, own, 0)) < 4.5 * loss.stderr
    errors = np.concatenate(gradient.value) - np.concatenate(nf.loss_gradient(game, x, tau=0))
    assert (np.abs(errors) <= 5 * np.concatenate(gradient.stderr) + 1e-6).all()


@pytest.mark.parametrize("crash", [-1e9, -1e30])
@pytest.mark.parametrize("risk", [0, 1e-9])
def test_a_huge_default_that_is_hardly_in_play_costs_no_digits(crash, risk):
    joints = twins.all_joint_actions((3, 3, 3))
    payoffs = np.random.default_rng(0).random(joints.shape)
    game = nf.SparseGame((4, 4, 4), joints, payoffs, default=crash)
    x = [np.append(p * (1 - risk), risk) for p in random_profile((3, 3, 3))]
    expected = reference.deviation_payoffs(game.to_array(), x)
    np.testing.assert_allclose(game.deviation_payoffs(x), expected, rtol=1e-13, atol=1e-15)


def test_threads_and_the_order_of_entries_change_no_bit():
    rng = np.random.default_rng(0)
    joints = np.unique(rng.integers(0, 6, (30_000, 6)), axis=0)
    payoffs, x = rng.random(joints.shape), random_profile([6] * 6)

    def results(order, threads):
        game = nf.SparseGame([6] * 6, joints[order], payoffs[order], default=0.5)
        return [
            nf.loss_gradient(game, x, tau=0.1, threads=threads),
            nf.loss_hessian(game, x, tau=0.1, threads=threads),
            nf.estimate_gradient(game, x, tau=0.1, rng=0, threads=threads).value,
        ]

    ours = results(rng.permutation(len(joints)), 3)
    assert all(map(np.array_equal, results(slice(None), 1), ours))
    dense = nf.SparseGame([6] * 6, joints, payoffs, default=0.5).to_dense()
    np.testing.assert_allclose(ours[1], nf.loss_hessian(dense, x, tau=0.1), atol=1e-12)


def test_many_actions_need_no_jacobian():
    m = 300_000
    game = nf.SparseGame((m, m), [[5, 9]], [[m, 0]])
    gradient = nf.loss_gradient(game, [np.full(m, 1 / m)] * 2, tau=0, tangent=False)
    # L = (1 - 1/m) (m y_9)².
    assert gradient[1][9] == pytest.approx(2 * (m - 1))
    assert np.count_nonzero(np.concatenate(gradient)) == 1


def test_the_index_adds_little_to_the_entries():
    game, _ = twins.sparse((10,) * 4, 5000)
    assert game._kernel.bytes < 1.5 * 5000 * (4 + 1) * 8


def test_a_repeat_must_agree():
    game = nf.SparseGame((2, 2), [[0, 1], [1, 1], [0, 1]], [[1, 2], [3, 4], [1, 2]])
    assert game.deviation_payoffs([[1, 0], [0, 1]])[0].tolist() == [1, 3]
    with pytest.raises(ValueError, match=r"\(0, 1\) is listed twice .* rows 0 and 2"):
        nf.SparseGame((2, 2), [[0, 1], [1, 1], [0, 1]], [[1, 2], [3, 4], [1, 5]])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"joint_actions": [[0, 3]]}, ValueError, r"joint_actions\[0, 1\] is 3, out of range"),
        ({"joint_actions": [[-1, 0]]}, ValueError, r"joint_actions\[0, 0\] is -1"),
        ({"joint_actions": [[0.5, 1]]}, TypeError, "joint_actions: expected integers"),
        ({"joint_actions": [0, 1]}, ValueError, r"joint_actions: expected shape \(entries, 2\)"),
        ({"payoffs": [[1, 2], [3, 4]]}, ValueError, "payoffs: expected a row for each of the 1"),
        ({"payoffs": [[1, np.inf]]}, ValueError, r"payoffs\[0, 1\], at joint action \(0, 2\)"),
        ({"default": np.nan}, ValueError, "default is NaN"),
        ({"default": [1, 2, 3]}, ValueError, "default"),
        ({"default": "0"}, TypeError, "default"),
        ({"shape": (2, 0)}, ValueError, r"shape\[1\]"),
        (
            dict.fromkeys(["joint_actions", "payoffs"], np.broadcast_to(0, (10**12, 2))),
            ValueError,
            "too large",
        ),
    ],
)
def test_bad_arguments(arguments, error, message):
    good = {"shape": (2, 3), "joint_actions": [[0, 2]], "payoffs": [[1, 2]]}
    with pytest.raises(error, match=message):
        nf.SparseGame(**good | arguments)


def test_a_pure_equilibrium_needs_no_room_for_a_jacobian():
    joint_actions, payoffs = [(0, 7), (9, 7), (9, 0)], [(0, 1), (3, 2), (0, 1)]
    x, y = nf.solve(nf.SparseGame((500_000, 500_000), joint_actions, payoffs)).profile
    assert x[9] == y[7] == 1
