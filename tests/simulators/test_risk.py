"""The bounds are so cautious that no count of misses shows whether the risk is shared rightly."""

import math

import numpy as np
import pytest

import nashfast as nf
from nashfast import _core

from support.games import random_payoffs, random_profile
from support.simulators import Congestion, Lookup

GAME = nf.SimulatorGame(Lookup(random_payoffs((3, 3)), 0.1), (3, 3), noisy=True, bounds=(-1, 2))


@pytest.fixture
def opened(monkeypatch):
    """The risk, the key and the number of each certificate."""
    seen, certifier = [], _core.Certifier
    monkeypatch.setattr(_core, "Certifier", lambda *own: seen.append(own[2:]) or certifier(*own))
    return seen


def test_a_run_s_certificates_share_five_percent_and_no_samples(opened):
    nf.solve(GAME, "sgd", max_queries=100_000, rng=0)
    assert len({own[1:] for own in opened}) == len(opened) > 3
    assert 0.025 < math.fsum(own[0] for own in opened) <= 0.05


def test_each_side_of_a_certificate_has_half_of_the_risk(opened):
    nf.certify(GAME, random_profile((3, 3)), max_queries=100, confidence=0.9, rng=0)
    assert [own[0] for own in opened] == [pytest.approx(0.05)]


def test_wrong_control_variates_bias_no_certificate():
    shape, counts = (4, 3), (5, 2)
    fn, x = Congestion(shape, counts), random_profile(shape)
    game = nf.SimulatorGame(fn, shape, counts=counts, bounds=(0, 1))
    certifier = _core.Certifier(game._kernel, np.concatenate(x), 0.01, 0, 0)
    certifier.control(np.random.default_rng(0).normal(0.02, 0.01, 49))
    while certifier.play_round(math.inf, 100_000, 1):
        pass
    _, lower, upper = (own.max() for own in certifier.summary()[:3])
    assert lower <= fn.exploitability(x) <= upper < lower + 0.01
