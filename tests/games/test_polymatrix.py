import numpy as np
import pytest

import nashfast as nf

from support.games import random_profile


def ring(players, actions, shift=0.0):
    rng = np.random.default_rng(0)
    return {
        (k, (k + step) % players): rng.integers(0, 1024, (actions, actions)) / 1024 + shift
        for k in range(players)
        for step in (1, -1)
    }


def test_thousands_of_players():
    matrices, x = ring(5000, 3), np.array(random_profile([3] * 5000))
    game = nf.PolymatrixGame(matrices)
    g, gradient = np.zeros_like(x), np.zeros_like(x)
    for (k, other), matrix in matrices.items():
        g[k] += matrix @ x[other]
    residual = g - g.mean(axis=1, keepdims=True)
    for (k, other), matrix in matrices.items():
        gradient[other] += 2 * residual[k] @ matrix
    np.testing.assert_allclose(game.deviation_payoffs(x), g)
    ours = [nf.loss_gradient(game, x, tau=0, tangent=False, threads=t) for t in (1, 3)]
    assert np.array_equal(*ours)
    np.testing.assert_allclose(ours[0], gradient, atol=1e-14)
    estimate = nf.estimate_loss(game, x, tau=0, samples=100, rng=0)
    assert abs(estimate.value - (residual**2).sum()) < 4.5 * estimate.stderr
    assert game._kernel.bytes < 2 * 8 * 9 * len(matrices)
    with pytest.raises(ValueError, match="too large"):
        game.to_dense()


@pytest.mark.parametrize("shift", [0, 5])
def test_the_jacobian_is_the_matrices(shift):
    matrices = ring(4, 2, shift)
    blocks = [[matrices.get((k, j), np.zeros((2, 2))) for j in range(4)] for k in range(4)]
    jacobian = nf.PolymatrixGame(matrices).jacobian(random_profile([2] * 4))
    assert np.array_equal(jacobian, np.block(blocks))


def test_offsets_cost_no_digits():
    x = random_profile([3] * 6)
    plain, shifted = (nf.PolymatrixGame(ring(6, 3, shift)) for shift in (0, 1e9))
    assert nf.exploitability(shifted, x) == pytest.approx(nf.exploitability(plain, x), abs=1e-15)


def test_the_game_keeps_its_own_copy():
    matrix = np.eye(2)
    game = nf.PolymatrixGame({(0, 1): matrix, (1, 0): matrix.T[::-1]})
    matrix[:] = 7
    assert game.to_array().tolist() == [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]


@pytest.mark.parametrize(
    ("matrices", "shape", "error", "message"),
    [
        ([np.eye(2)], None, TypeError, "matrices: expected a dict"),
        ({}, None, ValueError, "player 0 is on no edge"),
        ({0: np.eye(2)}, None, TypeError, "pair of players"),
        ({("a", 1): np.eye(2)}, None, TypeError, r"matrices\[a, 1\]"),
        ({(-1, 1): np.eye(2)}, None, ValueError, r"matrices\[-1, 1\]"),
        ({(1, 1): np.eye(2)}, None, ValueError, "against themselves"),
        ({(0, 10**12): np.eye(2)}, None, ValueError, "player 1 is on no edge"),
        ({(0, 2): np.eye(2)}, (2, 2), ValueError, "only 2 players"),
        ({(0, 1): np.eye(2)}, (2, 3), ValueError, "player 1 has 3 actions in shape"),
        ({(0, 1): [1, 2]}, None, ValueError, r"expected shape \(m_0, m_1\)"),
        (
            {(0, 1): np.ones((2, 3)), (1, 0): np.ones((2, 3))},
            None,
            ValueError,
            r"matrices\[1, 0\] has shape \(2, 3\), but player 1 has 3 actions in matrices\[0, 1\]",
        ),
        ({(1, 0): [[0, np.nan]]}, None, ValueError, r"matrices\[1, 0\]\[0, 1\] is NaN"),
        ({(0, 1): [[1e300]], (0, 2): [[1e300]]}, None, ValueError, "player 0 add up to more"),
    ],
)
def test_bad_arguments(matrices, shape, error, message):
    with pytest.raises(error, match=message):
        nf.PolymatrixGame(matrices, shape=shape)


def sparse_graph(players, seed):
    """Two random neighbours each, some one way only, with unequal actions and scales."""
    rng = np.random.default_rng(seed)
    shape, scales = rng.integers(1, 7, players), 10.0 ** rng.integers(-3, 4, players)
    edges = {(k, int(j)) for k in range(players) for j in rng.choice(players, 2) if j != k}
    edges |= {edge[::-1] for edge in sorted(edges) if rng.random() < 0.9}
    matrices = {(k, j): scales[k] * rng.random(shape[[k, j]]) for k, j in sorted(edges)}
    return matrices, shape, scales


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("tied", [False, True])
def test_solves_hundreds_of_players(seed, tied, capfd):
    matrices, shape, scales = sparse_graph(200, seed)
    if tied:
        matrices = {edge: np.round(3 * own / scales[edge[0]]) for edge, own in matrices.items()}
    game = nf.PolymatrixGame(matrices, shape=shape)
    x, g = nf.solve(game).profile, [np.zeros(m) for m in shape]
    for (k, other), matrix in matrices.items():
        g[k] += matrix @ x[other]
    assert all((own.max() - own) @ p <= 1e-11 * own.max() for own, p in zip(g, x, strict=True))
    assert capfd.readouterr() == ("", "")
    assert len(repr(game)) < 100


@pytest.mark.parametrize("seed", range(3))
def test_solves_a_zero_sum_network(seed):
    rng = np.random.default_rng(seed)
    matrices = {}
    for order in (rng.permutation(100).tolist() for _ in range(2)):
        for k, j in zip(order, order[1:] + order[:1], strict=True):
            matrices[k, j] = rng.random((5, 5))
            matrices[j, k] = -matrices[k, j].T
    solution = nf.solve(nf.PolymatrixGame(matrices))
    g = np.zeros((100, 5))
    for (k, j), matrix in matrices.items():
        g[k] += matrix @ solution.profile[j]
    # The payoffs add up to zero, so the best replies' do only at an equilibrium.
    assert g.max(axis=1).sum() == pytest.approx(0, abs=1e-10)


def test_finds_the_interior_equilibrium_of_a_large_game():
    matrices, x = ring(300, 3), np.array(random_profile([3] * 300))
    planted = {(k, j): own - (own @ x[j])[:, None] for (k, j), own in matrices.items()}
    assert np.allclose(nf.solve(nf.PolymatrixGame(planted)).profile, x, atol=1e-5)


def test_a_graph_that_fills_in_gives_the_same_interior_equilibrium():
    rng = np.random.default_rng(0)
    x = np.array(random_profile([4] * 500))
    edges = {(k, int(j)) for _ in range(5) for k, j in enumerate(rng.permutation(500)) if j != k}
    matrices = {edge: rng.random((4, 4)) for edge in sorted(edges)}
    planted = {(k, j): own - (own @ x[j])[:, None] for (k, j), own in matrices.items()}
    assert np.allclose(nf.solve(nf.PolymatrixGame(planted), max_time=30).profile, x, atol=1e-6)
