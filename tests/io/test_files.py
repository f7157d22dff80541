import io
import os
import warnings

import numpy as np
import pytest

import nashfast as nf
from nashfast._files import nfg
from nashfast._files.formats import FORMATS

PAYOFFS = np.arange(12.0).reshape(2, 2, 3)


class Trickle(io.RawIOBase):
    """A pipe that gives a few bytes at a time."""

    def __init__(self, data):
        self.source = io.BytesIO(data)

    def readinto(self, buffer):
        return self.source.readinto(memoryview(buffer)[:3])


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_by_suffix_by_name_and_from_a_pipe(format, tmp_path):
    pytest.importorskip("openpyxl")
    path = tmp_path / f"a game.{format.upper()}"
    with warnings.catch_warnings():
        warnings.simplefilter("error", nf.io.Notice)
        nf.write(PAYOFFS, path)
        games = [nf.as_game(path), nf.read(str(path)), nf.read(Trickle(path.read_bytes()), format)]
    assert all(np.array_equal(game.to_array(), PAYOFFS) for game in games)
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.parametrize("format", FORMATS)
def test_an_empty_file_is_called_empty(format):
    with pytest.raises(ValueError, match="empty"):
        nf.read(io.BytesIO(), format)


def test_an_nfg_is_known_under_any_name(tmp_path):
    nf.write(PAYOFFS, tmp_path / "game.txt", format="nfg")
    assert np.array_equal(nf.read(tmp_path / "game.txt").to_array(), PAYOFFS)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupted(game, stream):
        stream.write(b"NFG")
        raise KeyboardInterrupt

    path = tmp_path / "game.nfg"
    path.write_text("old")
    monkeypatch.setattr(nfg, "write", interrupted)
    with pytest.raises(KeyboardInterrupt):
        nf.write(PAYOFFS, path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["game.nfg"])


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_writing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target.nfg", tmp_path / "link.nfg"
    target.touch(0o600)
    link.symlink_to(target)
    nf.write(PAYOFFS, link)
    assert link.is_symlink()
    assert (nf.read(target).shape, target.stat().st_mode & 0o777) == ((2, 3), 0o600)


def test_misuse_is_named(tmp_path):
    solution = nf.solve(PAYOFFS)
    nf.write(solution, tmp_path / "solution.npz")
    (tmp_path / "tree.efg").write_text("anything")
    for call, error, message in [
        (lambda: nf.read(tmp_path / "absent.nfg"), FileNotFoundError, "absent.nfg"),
        (lambda: nf.write(PAYOFFS, tmp_path / "no" / "a.nfg"), FileNotFoundError, "a.nfg"),
        (lambda: nf.read(3), TypeError, "path"),
        (lambda: nf.read(tmp_path / "tree.efg"), ValueError, "Gambit can convert"),
        (lambda: nf.read(io.BytesIO(b"1"), "doc"), ValueError, "format"),
        (lambda: nf.write(PAYOFFS, tmp_path / "a.doc"), ValueError, "format"),
        (lambda: nf.write(PAYOFFS, tmp_path / "a.nfg", grid=True), ValueError, "does not apply"),
        (lambda: nf.write(PAYOFFS, io.StringIO(), "npz"), TypeError, "binary"),
        (lambda: nf.write([[1, 2]], tmp_path / "a.csv", grid=True), ValueError, "two players"),
        (lambda: nf.write(solution, tmp_path / "a.csv"), ValueError, "Solution as .npz"),
        (lambda: nf.solve(tmp_path / "solution.npz"), ValueError, "not a game"),
    ]:
        with pytest.raises(error, match=message):
            call()
    assert sorted(os.listdir(tmp_path)) == ["solution.npz", "tree.efg"]
