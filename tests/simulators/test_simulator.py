import gc
import pickle
import re
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nashfast as nf

from support.games import random_payoffs, random_profile
from support.simulators import Congestion, Lookup

SHAPE = (2, 3, 4)
PAYOFFS = random_payoffs(SHAPE)
JOINTS = np.indices(SHAPE).reshape(3, -1).T


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.parametrize("bounded", [True, False])
def test_a_simulator_is_sampled_like_its_dense_twin(offset, bounded):
    payoffs, x = PAYOFFS + offset, random_profile(SHAPE)
    bounds = (offset, offset + 1) if bounded else None
    game, twin = nf.SimulatorGame(Lookup(payoffs), SHAPE, bounds=bounds), nf.DenseGame(payoffs)
    assert game.bounds == bounds
    assert_array_equal(game.payoffs(JOINTS), twin.payoffs(JOINTS))
    assert_array_equal(game.tabulate().to_array(), payoffs)
    for estimator in ("others", "all") if bounded or not offset else ("others",):
        loss, gradient = nf.estimate_loss_and_gradient(
            game, x, tau=0.1, samples=4000, estimator=estimator, rng=0
        )
        assert abs(loss.value - nf.loss(twin, x, tau=0.1)) < 4.5 * loss.stderr
        exact = nf.loss_gradient(twin, x, tau=0.1)
        for value, error, expected in zip(gradient.value, gradient.stderr, exact, strict=True):
            assert (abs(value - expected) < 4.5 * error).all()


@pytest.mark.parametrize("batch_size", [1, 7, 500])
def test_calls_have_at_most_batch_size_rows_and_every_query_is_counted(batch_size):
    fn = Lookup(PAYOFFS)
    game = nf.SimulatorGame(fn, SHAPE, batch_size=batch_size)
    estimate = nf.estimate_loss(game, random_profile(SHAPE), tau=0, samples=500, rng=0)
    assert batch_size / 2 < max(fn.sizes) <= batch_size
    assert sum(fn.sizes) == estimate.queries


def test_each_call_has_a_stream_of_its_own():
    game = nf.SimulatorGame(lambda a, rng: rng.random(a.shape), (2, 2), noisy=True, batch_size=3)
    joints = np.zeros((100, 2), dtype=int)
    assert len(np.unique(game.payoffs(joints, rng=1))) == 200
    assert_array_equal(game.payoffs(joints, rng=1), game.payoffs(joints, rng=1))
    assert not np.array_equal(game.payoffs(joints, rng=1), game.payoffs(joints, rng=2))


def test_tabulating_averages_the_noise():
    fn = Lookup(PAYOFFS, noise=0.5)
    table = nf.SimulatorGame(fn, SHAPE, noisy=True).tabulate(repeats=3000, rng=0)
    assert sum(fn.sizes) == 24 * 3000
    assert 0 < abs(table.to_array() - PAYOFFS).max() < 4.5 * 0.5 / np.sqrt(3 * 3000)


@pytest.mark.parametrize(("shape", "counts"), [((3,), (4,)), ((4, 2), (2, 3)), ((3, 3), (1, 2))])
def test_roles_are_tabulated_with_one_query_for_each_configuration(shape, counts):
    fn = Congestion(shape, counts)
    table = nf.SimulatorGame(fn, shape, counts=counts).tabulate()
    assert (type(table), table.counts) == (nf.SymmetricGame, counts)
    sizes = np.repeat(shape, counts)
    joints = np.indices(sizes).reshape(len(sizes), -1).T
    groups = np.split(joints, np.cumsum(counts)[:-1], axis=1)
    assert fn.queries == len(np.unique(np.hstack([np.sort(g) for g in groups]), axis=0))
    assert_array_equal(table.payoffs(joints), fn(joints))


def test_a_table_that_would_not_fit_is_refused_before_any_call():
    fn = Lookup(PAYOFFS)
    for players in (20, 2000):
        with pytest.raises(ValueError, match="joint actions"):
            nf.SimulatorGame(fn, (5,) * players).tabulate()
    assert not fn.sizes


def test_normalizing_and_pickling_keep_the_game():
    game = nf.SimulatorGame(
        Lookup(4 * PAYOFFS - 1), SHAPE, bounds=(-1, 3), name="n", player_labels=["a", "b", "c"]
    )
    copy = pickle.loads(pickle.dumps(game.normalized().normalized()))
    assert (copy.bounds, copy.name, copy.player_labels) == ((0, 1), "n", ("a", "b", "c"))
    assert_allclose(copy.tabulate().to_array(), PAYOFFS, atol=1e-15)
    assert game.bounds == (-1, 3)


@pytest.mark.parametrize(
    ("value", "cause"),
    [(np.nan, "NaN"), (np.inf, "infinite"), (1 + 2**-52, "1.0000000000000002, outside the bounds")],
)
def test_a_bad_payoff_is_named_with_its_joint_action(value, cause):
    payoffs = PAYOFFS.copy()
    payoffs[2, 1, 0, 3] = value

    def scribbling(actions):
        result = Lookup(payoffs)(actions)
        actions[:] = 0
        return result

    game = nf.SimulatorGame(scribbling, SHAPE, bounds=(0, 1))
    message = re.escape(f"player 2 at the joint action (1, 0, 3) is {cause}")
    with pytest.raises(ValueError, match=message):
        game.tabulate()
    with pytest.raises(ValueError, match=message):
        nf.estimate_loss(game, random_profile(SHAPE), tau=0, rng=0)


@pytest.mark.parametrize(
    ("fn", "error"),
    [(lambda a: a.T, ValueError), (lambda a: a[:, 0], ValueError), (lambda a: None, TypeError)],
)
def test_a_result_of_the_wrong_form_is_named(fn, error):
    with pytest.raises(error, match=r"fn.*joint action \(0, 0, 0\)"):
        nf.SimulatorGame(fn, SHAPE).payoffs(JOINTS)


@pytest.mark.parametrize("error", [ValueError("mine"), KeyboardInterrupt(), StopIteration()])
def test_the_functions_own_exception_arrives_unchanged(error):
    def fn(actions):
        raise error

    with pytest.raises(type(error)) as caught:
        nf.solve(nf.SimulatorGame(fn, (5,) * 9), max_queries=10_000)
    assert caught.value is error


def test_what_needs_exact_payoffs_names_the_sampled_alternative():
    game, x = nf.SimulatorGame(Lookup(PAYOFFS), SHAPE), random_profile(SHAPE)
    with pytest.raises(TypeError, match="certify"):
        nf.exploitability(game, x)
    with pytest.raises(TypeError, match="estimate_loss"):
        nf.loss(game, x, tau=0)
    with pytest.raises(TypeError, match="tabulate"):
        game.to_dense()


def test_a_game_that_its_function_refers_to_is_collected():
    fn = Lookup(PAYOFFS)
    fn.game = nf.SimulatorGame(fn, SHAPE)
    alive = weakref.ref(fn)
    del fn
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"fn": 3}, TypeError),
        ({"fn": lambda actions, rng: 0}, TypeError),
        ({"shape": ()}, ValueError),
        ({"shape": (2, 0)}, ValueError),
        ({"counts": (1, 2)}, ValueError),
        ({"bounds": (1, 0)}, ValueError),
        ({"bounds": (0, np.inf)}, ValueError),
        ({"bounds": [(0, 1)] * 2}, ValueError),
        ({"batch_size": 0}, ValueError),
        ({"noisy": "yes"}, TypeError),
        ({"name": 1}, TypeError),
    ],
)
def test_bad_arguments_are_named(settings, error):
    with pytest.raises(error, match=next(iter(settings))):
        nf.SimulatorGame(**{"fn": Lookup(PAYOFFS), "shape": SHAPE, **settings})
