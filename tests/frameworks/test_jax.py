import numpy as np
import pytest
from numpy.testing import assert_allclose

import nashfast as nf

from support.games import random_payoffs, random_profile

jax = pytest.importorskip("jax", reason="needs JAX")
from jax.test_util import check_grads  # noqa: E402

from nashfast.jax import loss, qre  # noqa: E402

SHAPE = (2, 3, 2)
PAYOFFS, PROFILE = random_payoffs(SHAPE), random_profile(SHAPE)
STACK = np.stack([random_payoffs(SHAPE, seed) for seed in range(3)])
BATCH = [np.random.default_rng(k).dirichlet(np.ones(m), 3) for k, m in enumerate(SHAPE)]


@pytest.fixture(autouse=True, scope="module")
def float64():
    before = jax.config.jax_enable_x64
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", before)


def check(function, *arguments):
    check_grads(function, arguments, order=1, modes=["rev"], eps=1e-6, atol=1e-6, rtol=1e-6)


@pytest.mark.parametrize("logits", [False, True])
def test_the_loss_and_its_gradients(logits):
    options = {"eta": (1, 2, 0.5), "logits": logits}
    expected = nf.loss(PAYOFFS, PROFILE, tau=0.1, **options)
    assert loss(PAYOFFS, PROFILE, tau=0.1, **options) == pytest.approx(expected, rel=1e-12)
    check(lambda u, x, tau: loss(u, x, tau=tau, **options), PAYOFFS, [2 * x for x in PROFILE], 0.1)


def test_a_game_with_roles_is_a_constant():
    game, x = nf.games.seven_player(), [np.array([[0.3, 0.7], [0.6, 0.4]])]
    of_profile = jax.jit(lambda x: loss(game, x, tau=0.05, batched=True))
    assert_allclose(of_profile(x), nf.loss(game, x, tau=0.05), rtol=1e-12)
    check(of_profile, x)


@pytest.mark.parametrize("tau", [0.5, 0.03])
def test_qre_and_its_gradients(tau):
    expected = np.concatenate(nf.qre(PAYOFFS, tau=tau).profile)
    assert_allclose(np.concatenate(qre(PAYOFFS, tau=tau)), expected, atol=1e-10)
    check(lambda u, tau: qre(u, tau=tau, batched=True), STACK, tau * np.array([1, 1.1, 1.2]))


def test_without_entropy_a_regular_equilibrium_has_its_closed_form_derivative():
    def second_players(a):
        return qre(jax.numpy.array([[[a, 0], [0, 1]], [[0, 1], [1, 0]]]), tau=0)[1][0]

    assert_allclose(jax.jit(jax.value_and_grad(second_players))(3.0), [1 / 4, -1 / 16], rtol=1e-9)


def test_vmap_and_jacobians_agree_with_batches():
    mapped = jax.jit(jax.vmap(jax.grad(lambda u: qre(u, tau=0.2)[1][0])))(STACK)
    summed = jax.grad(lambda u: qre(u, tau=0.2, batched=True)[1][:, 0].sum())
    assert_allclose(mapped, jax.jit(summed)(STACK))
    assert_allclose(jax.jit(jax.jacrev(lambda u: qre(u, tau=0.2)[1]))(STACK[0])[0], mapped[0])
    losses = jax.vmap(lambda x: loss(PAYOFFS, x, tau=0.1))(BATCH)
    assert_allclose(losses, nf.loss(PAYOFFS, BATCH, tau=0.1), rtol=1e-12)


def test_float32_stays_float32():
    def of_payoffs(u):
        return loss(u, qre(u, tau=0.2), tau=0.1)

    value, gradient = jax.jit(jax.value_and_grad(of_payoffs))(PAYOFFS.astype(np.float32))
    assert value.dtype == gradient.dtype == np.float32
    assert_allclose(gradient, jax.jit(jax.grad(of_payoffs))(PAYOFFS), atol=1e-6)


def test_only_the_game_without_a_derivative_gets_nan():
    # Pure coordination forks at tau = 1/2.
    stack = np.array([[np.eye(2)] * 2] * 4)
    stack[3, 0, 0, 0] = np.inf
    taus = np.array([0.5, 0.6, -1, 0.6])
    x, pull_back = jax.vjp(lambda u: qre(u, tau=taus, batched=True)[0], stack)
    (gradient,) = pull_back(np.array([[1.0, 0]] * 4))
    assert np.isnan(x[::2]).all() and np.isnan(x[3]).all() and np.isnan(gradient[::2]).all()
    assert_allclose(x[1], 0.5)
    assert gradient[1, 0, 0, 0] == pytest.approx(0.6 / 8 / (0.6**2 - 0.5**2))


def test_a_bad_strategy_gets_nan():
    first = np.array([[0.5, 0.5], [0, 1], [-1, 2]])
    losses = loss(STACK, [first, *BATCH[1:]], tau=0.1, batched=True)
    assert np.isnan(losses).tolist() == [False, True, True]


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"payoffs: .*batched=True"):
        qre(STACK[:2], tau=0.1)
    with pytest.raises(ValueError, match="profile:"):
        loss(PAYOFFS, PROFILE[:2], tau=0.1)
    for tau in (-1, np.ones(2)):
        with pytest.raises(ValueError, match="tau:"):
            qre(STACK, tau=tau, batched=True)
    with pytest.raises(TypeError, match="tabulate"):
        loss(nf.SimulatorGame(np.zeros_like, SHAPE), PROFILE, tau=0.1)
