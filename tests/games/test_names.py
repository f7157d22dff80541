import numpy as np
import pytest

import nashfast as nf
from nashfast.games.catalogue import from_name, usages


@pytest.mark.parametrize(
    ("text", "make"),
    [
        ("chicken", nf.games.chicken),
        ("Rock-Paper-Scissors", nf.games.rock_paper_scissors),
        ("seven_player", nf.games.seven_player),
        ("blotto:3,4,2", lambda: nf.games.blotto(3, 4, 2)),
        ("covariant:3,5", lambda: nf.games.covariant(3, 5, rng=0)),
        ("covariant:2,4,-0.5,7", lambda: nf.games.covariant(2, 4, rho=-0.5, rng=7)),
    ],
)
def test_a_name_makes_its_game(text, make):
    assert np.array_equal(from_name(text).to_array(), make().to_array())


def test_every_game_of_the_catalogue_has_a_name():
    assert [usage.partition(":")[0] for usage in usages()] == nf.games.__all__


@pytest.mark.parametrize("text", ["", "chicken.nfg", "-", "C:\\games\\chicken", "poker:2"])
def test_other_text_names_nothing(text):
    assert from_name(text) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("blotto", "expected blotto:PLAYERS,COINS,FIELDS"),
        ("chicken:2", "expected chicken"),
        ("blotto:4,ten,3", "coins: expected a whole number, got 'ten'"),
        ("covariant:3,5,2", "rho"),
    ],
)
def test_wrong_arguments(text, message):
    with pytest.raises(ValueError, match=message):
        from_name(text)
