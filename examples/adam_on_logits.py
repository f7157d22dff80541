"""Your own optimiser on the loss: Adam on logits, with gradients from sampled play."""

from pathlib import Path

import numpy as np

import nashfast as nf

TAU, STEPS = 0.1, 2000
game = nf.read(Path(__file__).with_name("market_entry.nfg")).normalized()
rng = np.random.default_rng(0)

logits = rng.normal(size=(3, 2))
mean, square = np.zeros_like(logits), np.zeros_like(logits)
for step in range(1, STEPS + 1):
    estimate = nf.estimate_gradient(game, logits, tau=TAU, samples=200, logits=True, rng=rng)
    gradient = np.array(estimate.value)
    mean += 0.1 * (gradient - mean)
    square += 0.001 * (gradient**2 - square)
    rate = 0.05 * (1 - step / STEPS)
    logits -= rate * (mean / (1 - 0.9**step)) / (np.sqrt(square / (1 - 0.999**step)) + 1e-12)

profile = np.exp(logits) / np.exp(logits).sum(axis=1, keepdims=True)
print(profile)
# The loss is zero at the logit equilibrium, which qre finds by another route.
assert np.allclose(profile, nf.qre(game, tau=TAU).profile, atol=0.02)
