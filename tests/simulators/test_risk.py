"""The bounds are so cautious that no count of misses shows whether the risk is shared rightly."""

import math

import numpy as np

import nashfast as nf
from nashfast import _core

from support.games import random_payoffs, random_profile
from support.simulators import Lookup

GAME = nf.SimulatorGame(Lookup(random_payoffs((3, 3)), 0.1), (3, 3), noisy=True, bounds=(-1, 2))


def test_a_run_s_certificates_share_five_percent_and_no_samples(monkeypatch):
    opened, certifier = [], _core.Certifier
    monkeypatch.setattr(_core, "Certifier", lambda *own: opened.append(own[2:]) or certifier(*own))
    nf.solve(GAME, "sgd", max_queries=100_000, rng=0)
    assert len({own[1:] for own in opened}) == len(opened) > 3
    assert 0.025 < math.fsum(own[0] for own in opened) <= 0.05


def test_more_confidence_costs_a_wider_certificate():
    x = random_profile((3, 3))
    found = [nf.certify(GAME, x, max_queries=5000, confidence=c, rng=0) for c in (0.5, 0.95, 0.999)]
    assert (np.diff([own.upper_bound for own in found]) > 0).all()
