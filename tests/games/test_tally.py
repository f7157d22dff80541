import collections
import itertools

import numpy as np
import pytest

from nashfast.games.tally import Tally

CASES = [((2, 3), (1, 1)), ((2, 4), (3, 2)), ((3,), (3,))]


def sorted_joints(shape, counts, size, rng):
    roles = [np.sort(rng.integers(m, size=(size, n))) for m, n in zip(shape, counts, strict=True)]
    return np.hstack(roles)


@pytest.mark.parametrize("complete", [False, True])
@pytest.mark.parametrize(("shape", "counts"), CASES)
def test_counts_means_and_spreads_match_a_plain_loop(shape, counts, complete):
    rng = np.random.default_rng(0)
    joints = sorted_joints(shape, counts, 800, rng)
    payoffs = np.where(rng.random(joints.shape) < 0.1, np.nan, 1e6 + rng.random(joints.shape))
    tally = Tally(shape, counts, complete=complete)
    for part in np.split(np.arange(len(joints)), [1, 3, 400]):
        tally.record(tally.rows_of(joints[part]), tally.folded(joints[part], payoffs[part]))

    roles, seen = np.repeat(range(len(shape)), counts), collections.defaultdict(list)
    for joint, paid in zip(joints, payoffs, strict=True):
        for player in range(len(joint)):
            group = paid[(roles == roles[player]) & (joint == joint[player]) & ~np.isnan(paid)]
            seen[tuple(joint), player] += [group.mean()] if len(group) else []
    game = tally.to_game()
    for (joint, player), values in seen.items():
        batch = np.array([joint])
        row, column = tally.rows_of(batch)[0], tally.columns(batch)[0, player]
        assert tally.repeats[row] - tally.gaps[row, column] == len(values)
        assert game.payoffs(batch)[0, player] == pytest.approx(np.mean(values), abs=1e-8)
        assert tally.squares[row, column] == pytest.approx(np.var(values) * len(values), rel=1e-6)


def test_equal_payoffs_stay_exact():
    tally = Tally((1,), (3,))
    joints = np.zeros((7, 3), int)
    tally.record(tally.rows_of(joints), tally.folded(joints, np.full((7, 3), 0.1)))
    assert (tally.means[0, 0], tally.squares[0, 0]) == (0.1, 0)


def test_a_vast_game_takes_room_only_for_what_was_seen():
    tally = Tally((5,) * 100, (1,) * 100)
    tally.record(tally.rows_of(np.zeros((2, 100), int)), np.ones((2, 100)))
    assert (tally.rows, next(tally.missing())) == (1, (0,) * 99 + (1,))


@pytest.mark.parametrize(("shape", "counts"), CASES)
def test_a_complete_tally_has_each_joint_action_once(shape, counts):
    tally = Tally(shape, counts, complete=True)
    roles = map(itertools.combinations_with_replacement, map(range, shape), counts)
    expected = [sum(joint, ()) for joint in itertools.product(*roles)]
    assert sorted(map(tuple, tally.joints(np.arange(tally.rows)).tolist())) == expected
