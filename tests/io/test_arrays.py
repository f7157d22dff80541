import io
import json
import pickle
import struct
import zipfile

import numpy as np
import pytest

import nashfast as nf

from support.files import written

PAYOFFS = np.arange(12).reshape(2, 2, 3)
LABELS = {"player_labels": ["é", ""], "action_labels": [["a", "a"], ["\0", "\n", "x "]]}


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def read(data, format, **options):
    return nf.read(io.BytesIO(data), format, **options)


def npz(obj):
    return written(obj, "npz")


def with_manifest(data, change):
    arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
    manifest = json.loads(arrays["nashfast"].tobytes())
    change(manifest)
    arrays["nashfast"] = np.frombuffer(json.dumps(manifest).encode(), np.uint8)
    return saved(np.savez, **arrays)


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "i1", "u8"])
@pytest.mark.parametrize("order", "CF")
def test_npy_of_any_real_type(dtype, order):
    data = saved(np.save, PAYOFFS.astype(dtype, order))
    assert np.array_equal(read(data, "npy").to_array(), PAYOFFS)


def test_numpy_reads_our_npy(tmp_path):
    nf.write(PAYOFFS, tmp_path / "game.npy")
    assert np.array_equal(np.load(tmp_path / "game.npy"), PAYOFFS)


@pytest.mark.parametrize(("save", "format"), [(np.save, "npy"), (np.savez_compressed, "npz")])
def test_a_lone_matrix_is_never_guessed_at(save, format):
    matrix = np.array([[1, 2], [3, 4]])
    with pytest.raises(ValueError, match="zero-sum or symmetric"):
        read(saved(save, matrix), format)
    assert np.array_equal(read(saved(save, matrix), format, zero_sum=True).to_array()[1], -matrix)
    assert np.array_equal(read(saved(save, matrix), format, symmetric=True).to_array()[1], matrix.T)


def header(shape):
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, fields)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.save, PAYOFFS.astype(object)), "pickled objects"),
        (pickle.dumps(PAYOFFS), "not an .npy file"),
        (saved(np.save, PAYOFFS + 1j), "real numbers"),
        (saved(np.save, PAYOFFS)[:-1], "cut off"),
        (saved(np.save, PAYOFFS)[:30], "cut off"),
        (saved(np.save, PAYOFFS) * 2, "has more"),
        (saved(np.save, np.full((1, 2), np.nan)), "NaN"),
        (header((2, 10**9, 10**9)), "too large"),
        (header((2, 10**4, 10**4)), "cut off"),
        (header((2, -1, -1)), "impossible"),
        (b"\x93NUMPY\2\0\xff\xff\xff\xff", "longer than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_npy_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        read(data, "npy")


GAMES = {
    "dense": lambda: nf.DenseGame(PAYOFFS / 7, **LABELS),
    "single precision": lambda: nf.DenseGame(np.float32(PAYOFFS / 7)),
    "symmetric": lambda: nf.games.blotto(3, 4, 3),
    "sparse": lambda: nf.SparseGame((2, 3), [[1, 2]], [[5, 6]], default=-1, **LABELS),
    "polymatrix": lambda: nf.PolymatrixGame({(0, 1): PAYOFFS[0], (1, 0): PAYOFFS[1].T}, **LABELS),
}


@pytest.mark.parametrize("make", GAMES.values(), ids=GAMES)
def test_npz_keeps_each_kind_of_game(make):
    game = make()
    again = read(npz(game), "npz")
    assert type(again) is type(game)
    assert (again.counts, again.player_labels) == (game.counts, game.player_labels)
    assert again.action_labels == game.action_labels
    assert np.array_equal(again.to_array(), game.to_array())


@pytest.mark.filterwarnings("ignore::nashfast.ConvergenceWarning")
@pytest.mark.parametrize("make", [lambda: None, lambda: nf.BLiN(pulls=300)])
def test_npz_keeps_a_solution(make):
    solution = nf.solve(nf.games.chicken(), make(), rng=0)
    again = read(npz(solution), "npz")
    assert (str(again), again.status, again.seconds) == (
        str(solution),
        solution.status,
        solution.seconds,
    )
    np.testing.assert_equal((again.profile, again.history), (solution.profile, solution.history))
    if make():
        np.testing.assert_equal(again.cells._pickle_state(), solution.cells._pickle_state())


def test_the_layout_of_version_one_stays_readable():
    state = {"payoffs": {"array": "payoffs"}, "player_labels": ["A", "B"], "action_labels": None}
    manifest = {"format": 1, "kind": "DenseGame", "version": 1, "state": state}
    text = np.frombuffer(json.dumps(manifest).encode(), np.uint8)
    game = read(saved(np.savez_compressed, nashfast=text, payoffs=PAYOFFS), "npz")
    assert (game.to_array().tolist(), game.player_labels) == (PAYOFFS.tolist(), ("A", "B"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer nashfast"),
        ({"version": 99}, "newer nashfast"),
        ({"kind": "SimulatorGame"}, "kind: expected one of"),
        ({"state": {"payoffs": {"array": "other"}}}, "'other' is missing"),
        ({"state": {"colour": 1}}, "damaged"),
        ({"state": {"payoffs": {"items": [[]]}}}, "damaged"),
    ],
)
def test_a_faulty_manifest_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        read(with_manifest(npz(PAYOFFS), lambda manifest: manifest.update(change)), "npz")


def test_other_archives_are_refused():
    with pytest.raises(ValueError, match=r"\['A', 'B'\]"):
        read(saved(np.savez, A=PAYOFFS[0], B=PAYOFFS[1]), "npz")
    with pytest.raises(ValueError, match="pickled"):
        read(saved(np.savez, nashfast=np.array([{}])), "npz")
    with pytest.raises(ValueError, match="cut off"):
        read(npz(PAYOFFS)[:-30], "npz")


def test_an_archive_that_inflates_without_end_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("payoffs.npy", header((1, 2**23)) + bytes(2**26))
        size = struct.pack("<I", archive.infolist()[0].file_size)
    with pytest.raises(ValueError, match="would inflate"):
        read(stream.getvalue(), "npz")
    with pytest.raises(ValueError, match="cut off"):
        read(stream.getvalue().replace(size, struct.pack("<I", 1000)), "npz")


def test_a_manifest_that_inflates_is_refused():
    text = np.frombuffer(b"[" + b"[]," * 10**6 + b"[]]", np.uint8)
    with pytest.raises(ValueError, match="the manifest is too large"):
        read(saved(np.savez_compressed, nashfast=text), "npz")
