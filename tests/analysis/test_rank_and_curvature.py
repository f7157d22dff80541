import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.special import softmax

import nashfast as nf
from nashfast.analysis import curvature, rank_test

from support import reference
from support.games import REFERENCE_ETA, REFERENCE_PROFILE, reference_payoffs

CLASSICS = {
    "rock_paper_scissors": ([1 / 3] * 3, 6, 6),
    "chicken": ([2 / 3, 1 / 3], 4, 4),
    "matching_pennies": ([0.5, 0.5], 4, 4),
    "modified_shapley": ([1 / 3] * 3, 6, 6),
    "prisoners_dilemma": ([0, 1], 2, 4),
}


@pytest.mark.parametrize("name", CLASSICS)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-15, 0), (1e15, 0), (0.1, 1e9)])
def test_ranks_of_the_classic_games(name, scale, offset):
    strategy, rank, size = CLASSICS[name]
    game = nf.DenseGame(getattr(nf.games, name)().to_array() * scale + offset)
    result = rank_test(game, [strategy] * 2)
    assert (result.rank, result.size, result.isolated) == (rank, size, rank == size)


@pytest.mark.parametrize("tau", [0, 0.1])
def test_the_matrix_is_the_papers(tau):
    payoffs, x = reference_payoffs(), np.concatenate(REFERENCE_PROFILE)
    b = reference.jacobian(payoffs, REFERENCE_PROFILE) - tau * np.diag(1 / x)
    b = np.repeat(np.sqrt(REFERENCE_ETA), (2, 3, 2))[:, None] * (
        reference.tangent_projection((2, 3, 2)) @ b
    )
    result = rank_test(nf.DenseGame(payoffs), REFERENCE_PROFILE, tau=tau, eta=REFERENCE_ETA)
    assert_allclose(result.matrix, np.vstack([b, np.repeat(np.eye(3), (2, 3, 2), 1)]), atol=1e-14)
    assert result.rank == np.linalg.matrix_rank(result.matrix)


@pytest.mark.parametrize("tau", [0.1, 0.01, 2e-3, 1e-4, 1e-14])
def test_a_logit_equilibrium_near_the_boundary_is_isolated(tau):
    strategy = softmax(np.array([0, 1]) / tau)
    result = rank_test(nf.games.prisoners_dilemma(), [strategy] * 2, tau=tau)
    assert result.isolated
    assert result.singular_values[-1] > 0.01


def test_a_continuum_is_not_isolated():
    twins = nf.DenseGame.zero_sum([[1, -1], [-1, 1], [-1, 1]])
    assert rank_test(twins, [[0.5, 0.2, 0.3], [0.5, 0.5]]).rank == 4
    # M has full rank here, yet against the top row every column strategy is an equilibrium.
    edge = rank_test(nf.DenseGame([[[1, 1], [1, 0]]] * 2), [[1, 0], [1, 0]])
    assert (edge.rank, edge.isolated) == (4, False)


def test_a_huge_dominated_payoff_hides_no_rank():
    row = [[1, -1], [-1, 1], [-1e9, -1e9]]
    game = nf.DenseGame([row, [[-1, 1], [1, -1], [0, 0]]])
    assert rank_test(game, [[0.5, 0.5, 0], [0.5, 0.5]], tau=0.1).isolated


@pytest.mark.parametrize(
    ("p", "q", "index"),
    [
        (0.6080929347, 0.6080929347, 0),
        (0.0826212829, 0.9876337431, 0),
        (0.29005362, 0.90455857, 0.5),
    ],
)
def test_chickens_minima_and_saddle(p, q, index):
    game, profile = nf.games.chicken().normalized(), [[p, 1 - p], [q, 1 - q]]
    assert_allclose(nf.loss_gradient(game, profile, tau=0.1), 0, atol=1e-7)
    assert curvature(game, profile, tau=0.1).index == index


def test_eigenpairs_are_those_of_finite_differences():
    payoffs, x = reference_payoffs(), np.concatenate(REFERENCE_PROFILE)
    result = curvature(nf.DenseGame(payoffs), REFERENCE_PROFILE, tau=0.1, eta=REFERENCE_ETA)
    directions = np.hstack(result.directions)
    tangent = null_space(np.repeat(np.eye(3), (2, 3, 2), 1))
    assert_allclose(directions.T @ directions, tangent @ tangent.T, atol=1e-12)
    for value, direction in zip(result.eigenvalues, directions, strict=True):
        points = [np.split(x + step * direction, [2, 5]) for step in (-1e-4, 0, 1e-4)]
        losses = [reference.loss(payoffs, point, 0.1, REFERENCE_ETA) for point in points]
        assert np.diff(losses, 2)[0] / 1e-8 == pytest.approx(value, abs=1e-5)


def test_an_unlikely_action_swamps_no_eigenvalue():
    # Row's third action and Column's payoff against it are constant, so it adds one huge
    # eigenvalue, and leaves those of matching pennies: 2(4 + (2τ)²), twice.
    game, tau = nf.DenseGame([[[1, -1], [-1, 1], [-9, -9]], [[-1, 1], [1, -1], [0, 0]]]), 0.1
    results = [
        curvature(game, [softmax(np.array([0, 0, -9]) / t), [0.5, 0.5]], tau=t) for t in (tau, 0.05)
    ]
    for result, t in zip(results, (tau, 0.05), strict=True):
        assert result.index == 0
        assert_allclose(result.eigenvalues[:2], 2 * (4 + 4 * t**2), rtol=1e-9)
        assert result.eigenvalues[2] > 1e70


def test_flat_and_empty_tangent_spaces():
    flat = curvature(nf.games.prisoners_dilemma().normalized(), [[0.3, 0.7]] * 2)
    assert flat.index == 0
    assert_allclose(flat.eigenvalues, 0, atol=1e-15)
    lone = nf.DenseGame(np.ones((2, 1, 1)))
    assert curvature(lone, [[1], [1]]).eigenvalues.size == 0
    assert rank_test(lone, [[1], [1]]).isolated


def test_roles_are_tested_among_symmetric_profiles():
    game, x = nf.games.seven_player(), [[1 - 0.7498577326, 0.7498577326]]
    assert (rank_test(game, x).rank, curvature(game, x).eigenvalues.size) == (2, 1)


def test_an_overflowing_hessian_is_refused():
    with pytest.raises(ValueError, match="overflows"):
        curvature(nf.games.chicken(), [[1, 1e-200], [0.5, 0.5]], tau=0.1)
