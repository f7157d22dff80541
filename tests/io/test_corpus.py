import numpy as np
import pytest

import nashfast as nf

from support.shared import expected_cases


@pytest.mark.parametrize(("path", "entry"), expected_cases(lambda name, _: name.endswith(".nfg")))
def test_every_file_is_read_with_the_right_payoffs(path, entry):
    assert np.array_equal(nf.read(path).to_array(), entry["payoffs"])
