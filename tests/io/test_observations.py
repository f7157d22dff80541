import io
import json
import pickle

import numpy as np
import pytest

import nashfast as nf
from nashfast.io import Notice

from support.files import written

pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

LOG = "A,B,A payoff,B payoff\nx,l,1,2\nx,l,3,\nx,r,NaN,nan\nx,r,5,6\n"


def read(text, **options):
    return nf.read_observations(io.BytesIO(text.encode()), **options)


def played(game, size, rng):
    """Observations of a game, with noise that cancels."""
    actions = rng.integers(np.repeat(game.shape, game.counts), size=(size, sum(game.counts)))
    data = nf.Observations(game.shape, counts=game.counts)
    for noise in (-1, 1):
        data.add(actions, game.payoffs(actions) + noise)
    return data


def crowd(role, others):
    return np.arange(others.shape[1])[role : role + 2] * 0.5 - others[:, role : role + 2]


@pytest.mark.parametrize("counts", [(1, 1), (2, 1), (3, 2)])
def test_the_means_are_the_game_however_it_is_stored_or_grown(counts):
    rng = np.random.default_rng(0)
    game = nf.SymmetricGame.from_function(crowd, counts=counts, shape=(2, 2))
    data = played(game, 500, rng)
    stored = nf.read(io.BytesIO(written(data, "npz")), "npz"), pickle.loads(pickle.dumps(data))
    for own in (data, *stored):
        assert (len(own), own.failures) == (1000, 0)
        assert np.allclose(own.to_game().to_array(), game.to_array())
        assert own.add_action(0, "new") == 2
        with pytest.raises(ValueError, match=r"missing.*new"):
            own.to_game()
        actions = rng.integers(np.repeat([3, 2], counts), size=(2000, sum(counts)))
        actions = actions[(actions == 2).any(axis=1)]
        own.add(actions, np.full(actions.shape, 7))
        old = (slice(None), *[slice(2)] * sum(counts))
        assert np.allclose(own.to_game().to_array()[old], game.to_array())
        assert own.to_game().payoffs(actions[:1]).tolist() == [[7] * sum(counts)]


@pytest.mark.parametrize(
    ("actions", "payoffs", "error", "message"),
    [
        ([[0, 0], [0, 2]], [[0, 0], [0, 0]], ValueError, r"actions\[1, 1\] is 2.*add_action"),
        ([[0.0, 1.0]], [[0, 0]], TypeError, "integers"),
        ([[0, 0, 0]], [[0, 0, 0]], ValueError, "actions: expected shape"),
        ([[0, 0]], [[0, 0], [1, 1]], ValueError, "payoffs: expected shape"),
        ([[0, 0], [1, 1]], [[0, 0], [0, 1.5]], ValueError, r"Player 1 has 1.5.*\[0, 1\]"),
        ([[0, 0]], [[np.inf, 0]], ValueError, "inf"),
    ],
)
def test_a_faulty_batch_adds_nothing(actions, payoffs, error, message):
    data = nf.Observations((2, 2), bounds=(0, 1))
    with pytest.raises(error, match=message):
        data.add(actions, payoffs)
    assert len(data) == 0


def test_a_log_as_text_and_as_a_dataframe():
    frame = pytest.importorskip("pandas").read_csv(io.StringIO(LOG))
    for data in (read(LOG), nf.read_observations(frame)):
        assert (len(data), data.failures, data.player_labels) == (4, 1, ("A", "B"))
        assert data.to_game().to_array().tolist() == [[[2, 5]], [[2, 6]]]


@pytest.mark.parametrize("cell", ["inf", "-Infinity", "1e999"])
def test_an_infinite_payoff_is_not_taken_for_a_gap(cell):
    with pytest.raises(ValueError, match=f"line 6: the payoff for A is '{cell}'"):
        read(f"{LOG}x,l,{cell},\n")


def test_a_long_dataframe_keeps_every_row_and_gap():
    pandas, rng = pytest.importorskip("pandas"), np.random.default_rng(0)
    frame = pandas.DataFrame(rng.choice(["x", "y"], (30_000, 2)), columns=["A", "B"])
    for name in ("A payoff", "B payoff"):
        frame[name] = np.where(rng.random(len(frame)) < 0.2, np.nan, rng.random(len(frame)))
    data = nf.read_observations(frame, action_labels=[["x", "y"]] * 2)
    means = frame.groupby(["A", "B"]).mean().to_numpy().T.reshape(2, 2, 2)
    np.testing.assert_allclose(data.to_game().to_array(), means)
    assert (len(data), data.failures) == (len(frame), frame.iloc[:, 2:].isna().all(axis=1).sum())


def test_a_seed_is_left_out_of_a_log():
    with pytest.warns(Notice, match="'seed'"):
        data = read("seed,a,b,x,y\n1,0,0,1,2\n2,0,0,3,4\n")
    assert data.to_game().to_array().tolist() == [[[2]], [[3]]]


def test_labels_give_the_order_and_the_actions_that_were_never_reached():
    data = read(LOG, action_labels=[["X", "y"], ["r", "l"]], bounds=(0, 9))
    with pytest.raises(ValueError, match=r"2 of the 4 .*\(y, r\), \(y, l\)"):
        data.to_game()
    data.add([[1, 0], [1, 1]], np.zeros((2, 2)))
    assert data.to_game().to_array()[0].tolist() == [[5, 2], [0, 0]]
    with pytest.raises(ValueError, match="the log has 'r'"):
        read(LOG, action_labels=[["x"], ["l"]])
    assert read("bid,bid payoff\n1,4\n", action_labels=[[0.5, 1.0]]).shape == (2,)


def test_the_players_of_a_role_share_their_actions():
    data = read("a1,a2,u1,u2\nh,d,3,0\nd,h,2,5\nh,h,-1,-3\nd,d,1,1\n", counts=[2])
    assert data.to_game().to_array()[0].tolist() == [[-2, 4], [1, 1]]


def test_egta_with_configurations_missing():
    profiles = [{"r": [["a", 2, [1, 3, None]]]}, {"r": [["a", 1, 4], ["b", 1, None]]}]
    text = json.dumps({"players": {"r": 2}, "strategies": {"r": ["a", "b"]}, "profiles": profiles})
    data = read(text, action_labels=[["b", "a"]])
    assert (len(data), data.failures, data.counts) == (4, 1, (2,))
    data.add([[0, 1], [0, 0]], [[5, np.nan], [6, 6]])
    assert data.to_game().to_array()[0].tolist() == [[6, 5], [4, 2]]
    with pytest.raises(ValueError, match="widen the bounds"):
        read(text, bounds=(2, 9))


def test_observations_are_not_a_game(tmp_path):
    nf.write(read(LOG), tmp_path / "log.npz")
    assert len(nf.read_observations(tmp_path / "log.npz")) == 4
    with pytest.raises(ValueError, match="holds Observations"):
        nf.as_game(tmp_path / "log.npz")
    with pytest.raises(ValueError, match=r"write Observations as .npz"):
        nf.write(read(LOG), tmp_path / "log.csv")
