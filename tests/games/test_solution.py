"""What a Solution keeps."""

import pickle
from dataclasses import replace

import numpy as np
from numpy.testing import assert_array_equal

import nashfast as nf


def test_the_log_profile_is_the_log_of_the_profile():
    assert_array_equal(nf.solve(nf.games.prisoners_dilemma()).log_profile, [[-np.inf, 0]] * 2)


def test_a_log_profile_beyond_underflow_is_stored(tmp_path):
    logs = (np.array([-2000.0, 0]), np.array([-3000.0, 0]))
    solution = replace(nf.solve(nf.games.prisoners_dilemma()), _log_profile=logs)
    nf.write(solution, tmp_path / "solution.npz")
    for copy in pickle.loads(pickle.dumps(solution)), nf.read(tmp_path / "solution.npz"):
        assert_array_equal(copy.log_profile, logs)
