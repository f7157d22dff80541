import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import fsolve, minimize_scalar
from scipy.special import softmax

import nashfast as nf

from support import reference
from support.games import random_payoffs, random_profile

torch = pytest.importorskip("torch", reason="needs PyTorch")
from nashfast.torch import loss, qre  # noqa: E402

SHAPE = (2, 3, 2)
PAYOFFS, PROFILE = random_payoffs(SHAPE), random_profile(SHAPE)
STACK = np.stack([random_payoffs(SHAPE, seed) for seed in range(2)])


def leaves(*arrays, dtype=torch.float64):
    return [torch.tensor(array, dtype=dtype, requires_grad=True) for array in arrays]


@pytest.mark.parametrize("logits", [False, True])
def test_the_loss_and_its_gradients(logits):
    options = {"eta": (1, 2, 0.5), "logits": logits}
    expected = nf.loss(PAYOFFS, PROFILE, tau=0.1, **options)
    assert float(loss(PAYOFFS, PROFILE, tau=0.1, **options)) == pytest.approx(expected, rel=1e-12)
    arguments = leaves(PAYOFFS, 0.1, *(2 * x for x in PROFILE))
    assert torch.autograd.gradcheck(lambda u, tau, *x: loss(u, x, tau=tau, **options), arguments)


def test_a_game_with_roles_is_a_constant():
    game, x = nf.games.seven_player(), np.array([[0.3, 0.7], [0.6, 0.4]])
    assert_allclose(loss(game, [x], tau=0.05, batched=True), nf.loss(game, [x], tau=0.05))
    assert torch.autograd.gradcheck(lambda x: loss(game, [x], tau=0.05, batched=True), leaves(x))


@pytest.mark.parametrize("tau", [0.5, [0.03, 0.1]])
def test_qre_and_its_gradients(tau):
    assert_allclose(qre(STACK, tau=tau, batched=True)[1], nf.solve_many(STACK, tau=tau).profile[1])
    layer = lambda u, tau: qre(u, tau=tau, batched=True)  # noqa: E731
    assert torch.autograd.gradcheck(layer, leaves(STACK, tau))


def test_where_the_branch_turns_there_is_no_number():
    payoffs = random_payoffs((3, 3, 3), 9)
    path = nf.qre_path(payoffs)
    near = np.flatnonzero(np.diff(path.taus) > 0)[0]

    def residual(z):
        """Of the logits and tau."""
        g = reference.deviation_payoffs(payoffs, list(softmax(z[:-1].reshape(3, 3), axis=1)))
        return np.concatenate(g) - z[-1] * z[:-1]

    def tau_at(p):
        """Where the branch has this probability of the action that moves most."""
        root = fsolve(lambda z: [*residual(z), softmax(z[:3])[action] - p], guess, xtol=1e-13)
        return root[-1]

    x = [own[near] for own in path.profiles]
    guess = np.append(
        np.concatenate(reference.deviation_payoffs(payoffs, x)) / path.taus[near], path.taus[near]
    )
    action = np.abs(path.profiles[0][near + 1] - x[0]).argmax()
    turn = minimize_scalar(tau_at, path.profiles[0][near - 1 : near + 2, action], tol=1e-10).fun
    (stack,) = leaves(np.array([payoffs] * 2))
    first = qre(stack, tau=[turn * (1 + 1e-13), turn * 1.001], batched=True)[0]
    first[:, 0].sum().backward()
    assert first[0].isnan().all() and stack.grad[0].isnan().all()
    assert first[1].isfinite().all() and stack.grad[1].isfinite().all()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_compiled_in_float32_it_agrees_with_eager_float64():
    def objective(game, u):
        x = qre(u, tau=0.2)
        return loss(u, x, tau=0.1) + loss(game, x, tau=0.3, eta=(1, 2, 3))

    # The whole graph is traced, forward and backward, and only the generation of code is left out.
    compiled = torch.compile(objective, fullgraph=True, backend="aot_eager")
    for game in map(nf.DenseGame, STACK):
        (single,), (double,) = leaves(PAYOFFS, dtype=torch.float32), leaves(PAYOFFS)
        value = compiled(game, single)
        value.backward()
        objective(game, double).backward()
        assert value.dtype == single.grad.dtype == torch.float32
        assert_allclose(single.grad, double.grad, atol=1e-5)


def test_a_second_derivative_is_refused():
    (u,) = leaves(PAYOFFS)
    (gradient,) = torch.autograd.grad(qre(u, tau=0.2)[0][0] ** 2, u, create_graph=True)
    with pytest.raises(RuntimeError, match="twice"):
        gradient.sum().backward()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="payoffs:"):
        qre(STACK, tau=0.1)
    with pytest.raises(ValueError, match="profile:"):
        loss(STACK, PROFILE, tau=0.1, batched=True)
    with pytest.raises(ValueError, match="eta:"):
        loss(PAYOFFS, PROFILE, tau=0.1, eta=(1, 2))
    with pytest.raises(ValueError, match="tau:"):
        qre(PAYOFFS, tau=-1.0)
