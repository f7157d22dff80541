"""The loss, its estimate and a step of SGD as NumPy, JAX and OpenSpiel compute them.

Every player has the same number of actions here, which lets the peers vectorise over players.
"""

import numpy as np

from .games import deviation_payoffs


def rows_last(payoffs):
    """Each player's table as rows of their own actions, so that a sample reads one piece."""
    actions = payoffs.shape[1]
    return [np.moveaxis(own, k, -1).reshape(-1, actions).copy() for k, own in enumerate(payoffs)]


def _row_strides(players, actions):
    strides = actions ** np.arange(players - 2, -1, -1)
    return np.array([np.insert(strides, k, 0) for k in range(players)])


def _two_sample_loss(xp, tables, profile, tau, draws):
    """draws is (players, 2 · samples)."""
    samples, total = draws.shape[1] // 2, 0.0
    for table, x, strides in zip(tables, profile, _row_strides(*profile.shape), strict=True):
        rows = sum(stride * draw for stride, draw in zip(strides, draws, strict=True) if stride)
        residuals = xp.take(table, rows, axis=0)
        residuals -= tau * xp.log(x)
        sums = residuals @ xp.ones(len(x))
        total += xp.vdot(residuals[:samples], residuals[samples:])
        total -= xp.vdot(sums[:samples], sums[samples:]) / len(x)
    return total / samples


def numpy_estimate(payoffs, profile, tau, samples):
    tables, profile, rng = rows_last(payoffs), np.array(profile), np.random.default_rng(0)
    edges = profile.cumsum(axis=1)[:, :-1]
    # Chunks keep the temporary arrays in the cache.
    chunk = min(samples, 2048)

    def estimate():
        draws = np.array([np.searchsorted(own, rng.random(2 * chunk)) for own in edges])
        return _two_sample_loss(np, tables, profile, tau, draws)

    return lambda: np.mean([estimate() for _ in range(samples // chunk)])


def _jax():
    import jax

    jax.config.update("jax_enable_x64", True)
    return jax, jax.numpy


def jax_estimate(payoffs, profile, tau, samples):
    jax, jnp = _jax()

    @jax.jit
    def estimate(tables, profile, key):
        uniform = jax.random.uniform(key, (len(profile), 2 * samples, 1), dtype=jnp.float32)
        draws = (uniform > profile.cumsum(axis=1)[:, None, :-1]).sum(axis=2)
        return _two_sample_loss(jnp, tables, profile, tau, draws)

    arguments = list(map(jnp.asarray, rows_last(payoffs))), jnp.array(profile), jax.random.key(0)
    return lambda: float(estimate(*arguments))


def jax_loss_and_gradient(payoffs, profile, tau):
    jax, jnp = _jax()

    def loss(profile, tensors):
        residuals = jnp.array(deviation_payoffs(tensors, profile)) - tau * jnp.log(profile)
        return jnp.sum((residuals - residuals.mean(axis=1, keepdims=True)) ** 2)

    both = jax.jit(jax.value_and_grad(loss))
    arguments = jnp.array(profile), list(map(jnp.asarray, payoffs))
    return lambda: jax.block_until_ready(both(*arguments))


def openspiel_step(payoffs, tau):
    """One step of OpenSpiel's `sgd`, on one sample from OpenSpiel's own sampler.

    Its driver raises a KeyError with this solver, so this calls the parts itself.
    """
    from open_spiel.python.algorithms.adidas import ADIDAS
    from open_spiel.python.algorithms.adidas_utils.games.big import TensorGame
    from open_spiel.python.algorithms.adidas_utils.solvers.nonsymmetric import sgd

    players, shape = len(payoffs), payoffs.shape[1:]
    game, policies = TensorGame(payoffs - payoffs.min()), [list(range(m)) for m in shape]
    sample = ADIDAS().construct_payoff_matrices_from_samples_nonsym
    solver = sgd.Solver(temperature=tau, lrs=(1e-3,))
    state = solver.init_vars(shape, players)

    def step():
        nonlocal state
        pair = [sample(game, state[0], 1, policies, players, shape) for _ in range(2)]
        state = solver.update(state, solver.compute_gradients(state, pair)[0], 0)

    return step
