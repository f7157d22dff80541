"""Rounding in a positive affine map of the payoffs never makes a list complete that was not."""

import warnings

import numpy as np
import pytest

import nashfast as nf

from support.games import random_payoffs

MAPS = [
    lambda u: (u + 10_000) / 10,
    lambda u: u / 3 + 1e9,
    lambda u: 0.7 * u - 1e13,
    lambda u: 1e3 / 7 * u + 1e17,
    lambda u: 1e-200 * (u + 123_456.789),
    lambda u: (u.astype(np.float32) + 1) / 10,
]


def listed(payoffs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.ConvergenceWarning)
        return nf.equilibria(payoffs, max_time=60)


def assert_no_map_proves_more(payoffs):
    plain = listed(payoffs)
    for mapped in (listed(affine(payoffs)) for affine in MAPS):
        assert not mapped.complete or (plain.complete and len(mapped) == len(plain))


def test_a_continuum_survives_a_large_offset():
    payoffs = np.array([[[0, 3, 3], [3, 0, 2], [1, 0, 4]], [[3, 4, 0], [2, 0, 4], [2, 3, 1]]])
    with pytest.warns(nf.ConvergenceWarning, match="has a continuum"):
        assert not nf.equilibria((payoffs + 10_000) / 10).complete


@pytest.mark.parametrize("seed", range(12))
def test_small_integers(seed):
    assert_no_map_proves_more(np.random.default_rng(seed).integers(0, 5, (2, 3, 3)))


@pytest.mark.parametrize(("shape", "seed"), [*(((3, 3), k) for k in range(6)), ((2, 2, 2), 3)])
def test_an_action_that_mixes_two_others(shape, seed):
    payoffs = random_payoffs(shape, seed)
    mixture = 0.3 * payoffs[:, :1] + 0.7 * payoffs[:, 1:2]
    assert_no_map_proves_more(np.concatenate([payoffs, mixture], axis=1))


def test_a_blurred_root_is_listed_once():
    rng = np.random.default_rng(234)
    payoffs = rng.integers(0, rng.choice([3, 5, 9]), (3, 2, 2, 2)).astype(float)
    payoffs[0] += rng.random((3, 2, 2, 2)).sum(axis=1)[0]
    assert len(listed(MAPS[2](payoffs))) == len(listed(payoffs)) == 1


@pytest.mark.parametrize("shape", [(5, 5), (3, 2, 2)])
@pytest.mark.parametrize("seed", range(5))
def test_a_generic_game_stays_proved(shape, seed):
    payoffs = random_payoffs(shape, seed)
    for mapped in (MAPS[0](payoffs), payoffs + 1e8, payoffs.astype(np.float32)):
        found = listed(mapped)
        assert (found.complete, len(found)) == (True, len(listed(payoffs)))
