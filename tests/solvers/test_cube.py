import math

import numpy as np
import pytest

from nashfast._results.cube import Cube

KINDS = ["softmax", "spherical", None]


def profiles(cube, points):
    return np.exp(cube.log_profiles(np.atleast_2d(points)))


def jacobian(cube, point, step=1e-6):
    moves = step * np.eye(len(point))
    return (profiles(cube, point + moves) - profiles(cube, point - moves)).T / (2 * step)


def inverse(kind, x, span):
    if kind == "softmax":
        return 0.5 + np.log(x[:-1] / x[-1]) / (2 * span)
    x = x - math.exp(-span) / len(x)
    if kind is None and len(x) == 2:
        return x[1:] / x.sum()
    return np.array([math.atan2(np.linalg.norm(x[a + 1 :]), x[a]) for a in range(len(x) - 1)]) / (
        math.pi / 2
    )


@pytest.mark.parametrize("tau", [2, 0.3, 0.03])
@pytest.mark.parametrize("actions", [2, 3, 6])
@pytest.mark.parametrize("kind", KINDS)
def test_every_logit_response_is_reached(kind, actions, tau):
    cube, rng = Cube((actions,), kind, (1 / tau,)), np.random.default_rng(0)
    for payoffs in [*rng.random((20, actions)), *np.eye(actions), *(1 - np.eye(actions))]:
        x = np.exp(payoffs / tau) / np.exp(payoffs / tau).sum()
        point = inverse(kind, x, 1 / tau)
        assert np.all((point >= -1e-12) & (point <= 1 + 1e-12))
        np.testing.assert_allclose(profiles(cube, point.clip(0, 1))[0], x, rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize("actions", [2, 3, 7])
def test_jacobians_stay_within_the_papers_norms(actions):
    span = 10.0
    softmax, spherical = (
        Cube((actions,), "softmax", (span,)),
        Cube((actions,), "spherical", (span,)),
    )
    for point in np.random.default_rng(0).uniform(0.01, 0.99, (50, actions - 1)):
        by_logits = jacobian(softmax, point) / (2 * span)
        assert max(np.linalg.norm(by_logits, order) for order in (1, 2, np.inf)) <= 2

        def on_sphere(z):
            x = profiles(spherical, z) - math.exp(-span) / actions
            return x / np.linalg.norm(x, axis=1, keepdims=True)

        moves = 1e-6 * np.eye(actions - 1)
        by_angles = (on_sphere(point + moves) - on_sphere(point - moves)) / 2e-6 / (math.pi / 2)
        assert np.linalg.norm(by_angles) <= math.sqrt(actions)
        for cube in softmax, spherical:
            np.testing.assert_allclose(jacobian(cube, point).sum(axis=0), 0, atol=1e-8)


@pytest.mark.parametrize("span", [0.1, 5.0, 2000.0])
@pytest.mark.parametrize("kind", KINDS)
def test_limits_hold_all_over_a_box(kind, span):
    cube, rng = Cube((2, 4, 1, 3), kind, (span,) * 4), np.random.default_rng(0)
    lower = rng.integers(0, 4, (200, 6)) / 4
    low, high = cube.log_limits(lower, lower + 0.25)
    for _ in range(20):
        offsets = rng.uniform(-0.5, 1.5, lower.shape).clip(0, 1)
        log_x = cube.log_profiles(lower + offsets / 4)
        assert np.all((low - 1e-9 <= log_x) & (log_x <= high + 1e-9))
        np.testing.assert_allclose(np.exp(log_x).sum(axis=1), 4)
    np.testing.assert_allclose(
        cube.log_limits(lower, lower), [cube.log_profiles(lower)] * 2, atol=1e-9
    )


def test_without_entropy_the_corners_are_pure():
    cube = Cube((2, 3), None, (math.inf, math.inf))
    found = profiles(cube, [[0, 0, 0], [1, 1, 0], [0.25, 1, 1]])
    np.testing.assert_allclose(found, [[1, 0, 1, 0, 0], [0, 1, 0, 1, 0], [0.75, 0.25, 0, 0, 1]])
