"""The logit equilibrium as a layer: forward and backward, against unrolling in JAX."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import nashfast as nf

from .measure import Row, in_turns, installed, main

# The lower τ is, the more rounds the iteration takes, until in some game it does not converge.
TAUS = (0.5, 0.25, 0.22, 0.2, 0.19)
ACCURACY = 1e-12


def unrolled(stack, tau, rounds):
    """Logit responses from the uniform profile, for three players."""
    import jax

    def respond(x, _):
        a, b, c = x
        g = (
            jax.numpy.einsum("gabc,gb,gc->ga", stack[:, 0], b, c),
            jax.numpy.einsum("gabc,ga,gc->gb", stack[:, 1], a, c),
            jax.numpy.einsum("gabc,ga,gb->gc", stack[:, 2], a, b),
        )
        x = tuple(jax.nn.softmax(own / tau) for own in g)
        return x, x

    uniform = jax.numpy.full((len(stack), 5), 0.2)
    return jax.lax.scan(respond, (uniform,) * 3, length=rounds)


def calls(stack, tau):
    """Our forward and backward pass, JAX's, and the fewest rounds that give it our accuracy."""
    import jax

    import nashfast.jax

    exact = np.hstack(nf.solve_many(stack, tau=tau).profile)
    errors = np.abs(np.concatenate(unrolled(stack, tau, 600)[1], -1) - exact).max(axis=(1, 2))
    if errors.min() > ACCURACY:
        return None
    rounds = 1 + int(np.flatnonzero(errors <= ACCURACY)[0])

    def passes(layer):
        both = jax.jit(jax.value_and_grad(lambda u: sum((x**2).sum() for x in layer(u))))
        return lambda: jax.block_until_ready(both(stack))

    ours = passes(partial(nashfast.jax.qre, tau=tau, batched=True))
    theirs = passes(lambda u: unrolled(u, tau, rounds)[0])
    np.testing.assert_allclose(ours()[1], theirs()[1], atol=1e-9)
    return ours, theirs, rounds


def rows(quick: bool) -> Iterator[Row]:
    games = 20 if quick else 1000
    workload = f"qre and its gradient on {games:,} 3×5 games"
    if not (peer := installed("jax")):
        yield Row(workload, (), note="needs JAX")
        return
    import jax

    jax.config.update("jax_enable_x64", True)
    stack = jax.numpy.asarray(np.random.default_rng(0).random((games, 3, 5, 5, 5)))
    for tau in TAUS[:1] if quick else TAUS:
        if (found := calls(stack, tau)) is None:
            yield Row(f"{workload}, τ = {tau}", (), note="the iteration does not converge")
            return
        *both, rounds = found
        ours, theirs = in_turns(*both, repeats=2 if quick else 11)
        yield Row(f"{workload}, τ = {tau}", ours, f"{peer}, {rounds} rounds, jitted", theirs, "10×")


if __name__ == "__main__":
    main(rows)
