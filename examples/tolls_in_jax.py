"""Gradient descent through nashfast.jax.qre designs tolls that steer traffic to a chosen split."""

import jax
import jax.numpy as jnp
import numpy as np

import nashfast as nf
import nashfast.jax

DRIVERS, TAU = 4, 0.5
EMPTY_ROAD = np.array([1.0, 1.5, 2.5])  # each route's travel time
EACH_OTHER_CAR = np.array([0.6, 0.4, 0.1])
WANTED = jnp.array([0.2, 0.3, 0.5])

routes = np.indices((3,) * DRIVERS)  # routes[k] is driver k's, in each joint action
others = (routes[:, None] == routes).sum(axis=1) - 1
travel_time = EMPTY_ROAD[routes] + EACH_OTHER_CAR[routes] * others


def split(tolls):
    return sum(nashfast.jax.qre(-travel_time - tolls[routes], tau=TAU)) / DRIVERS


@jax.jit
def improve(tolls):
    miss = jax.grad(lambda tolls: jnp.sum((split(tolls) - WANTED) ** 2))
    return tolls - 2.0 * miss(tolls)


tolls = jnp.zeros(3)
print("without tolls:", split(tolls))
for _ in range(60):
    tolls = improve(tolls)
tolls = np.asarray(tolls - tolls.min())

reached = nf.qre(-travel_time - tolls[routes], tau=TAU).profile[0]
print(f"with tolls of {tolls.round(3)}: {reached.round(3)}")
assert np.allclose(reached, WANTED, atol=1e-3)
