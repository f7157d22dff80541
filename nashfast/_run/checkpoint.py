"""A run's state in a file: NumPy's .npz without pickles, followed by its SHA-256 digest."""

import hashlib
import io
import json
import os
from time import perf_counter
from typing import Any

import numpy as np

from .._base import profiles
from .._base.atomic import replacing
from .._results.solution import HistoryRow
from .referee import Referee, nested, part
from .run import Method, Problem, State

FORMAT, VERSION = "nashfast checkpoint", 1
_DIGEST_BYTES = 32
_SECONDS_BETWEEN_WRITES = 1.0
_LARGEST_SHARE_OF_TIME = 0.02


class Checkpoint:
    """Keeps the state as of the last finished chunk, so that an exception cannot spoil it."""

    def __init__(self, path: object, method: Method, problem: Problem) -> None:
        """If the file exists, gives the problem the seed and the start that it holds."""
        if not isinstance(path, str | bytes | os.PathLike):
            raise TypeError(f"checkpoint: expected a path, got {type(path).__name__}")
        # The simulator may change the working folder.
        self._path, self._problem = os.path.abspath(os.fsdecode(path)), problem
        identity = json.loads(json.dumps(_identity(method, problem), default=_plain))
        self._saved: State = {}
        self._unwritten: tuple[State, list[HistoryRow], int] | None = None
        self._next_write = 0.0
        if os.path.exists(self._path):
            header = self._read(identity)
            problem.rng = header["key"] if header["seeded"] else None
            problem.key, problem.start = header["key"], self._saved.get("start")
        self._header = {
            "format": FORMAT,
            "version": VERSION,
            **identity,
            "key": problem.key,
            "seeded": problem.rng is not None,
        }

    def resume(self, referee: Referee) -> list[HistoryRow]:
        """Returns the history so far. A new file is written at once, to find a bad path early."""
        saved, self._saved = self._saved, {}
        if not saved:
            self.keep(referee, [])
            return []
        try:
            referee.restore(part("state", saved))
            rows = [(int(i), int(q), s, e) for i, q, s, e in saved["history"].tolist()]
        except (KeyError, ValueError) as error:
            raise self._refusal(f"does not fit this method and these budgets ({error})") from error
        if referee.queries > self._problem.max_queries:
            raise self._refusal(f"has spent {referee.queries} queries, more than max_queries")
        return rows

    def keep(self, referee: Referee, rows: list[HistoryRow]) -> None:
        state = {
            name: np.array(array) if np.asarray(array).flags.writeable else array
            for name, array in referee.state().items()
        }
        self._unwritten = state, rows, len(rows)
        if perf_counter() >= self._next_write:
            self.write()

    def write(self) -> None:
        if self._unwritten is None:
            return
        began, (state, rows, count) = perf_counter(), self._unwritten
        arrays: dict[str, Any] = nested("state", state)
        arrays["header"] = np.array(json.dumps(self._header))
        arrays["history"] = np.array(rows[:count], dtype=float).reshape(-1, 4)
        if self._problem.start is not None:
            arrays["start"] = self._problem.start
        archive = io.BytesIO()
        np.savez(archive, **arrays)
        with replacing(self._path) as stream:
            stream.write(archive.getbuffer())
            stream.write(hashlib.sha256(archive.getbuffer()).digest())
        self._unwritten, now = None, perf_counter()
        self._next_write = now + max(
            _SECONDS_BETWEEN_WRITES, (now - began) / _LARGEST_SHARE_OF_TIME
        )

    def _read(self, identity: dict[str, Any]) -> dict[str, Any]:
        if not os.path.isfile(self._path):
            raise self._refusal("is not a file")
        with open(self._path, "rb") as stream:
            content = stream.read()
        body = memoryview(content)[:-_DIGEST_BYTES]
        if hashlib.sha256(body).digest() != content[-_DIGEST_BYTES:]:
            raise self._refusal("is damaged, or is not a checkpoint")
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            self._saved = dict(archive)
        header: dict[str, Any] = json.loads(self._saved["header"].item())
        if header["version"] > VERSION:
            raise self._refusal(
                f"has format version {header['version']}, from a newer nashfast; this one reads "
                f"up to version {VERSION}"
            )
        for kind, wanted in identity.items():
            for name, value in wanted.items():
                if (found := header[kind].get(name)) != value:
                    raise self._refusal(
                        f"belongs to another {kind}: it has {name}={found!r}, and not {value!r}"
                    )
        return header

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(f"checkpoint: {self._path} {cause}. It was left as it is")


def _identity(method: Method, problem: Problem) -> dict[str, dict[str, Any]]:
    game, kernel = problem.game, problem.kernel
    digest = None
    if kernel.exact:
        uniform = profiles.flatten(game.shape, [np.full(m, 1 / m) for m in game.shape])
        payoffs = kernel.payoffs(kernel.sample_actions(uniform, 32, 0, 1), 0, 1)
        digest = hashlib.sha256(payoffs.astype("<f8").tobytes()).hexdigest()[:16]
    return {
        "game": {
            "shape": game.shape,
            "counts": game.counts,
            "name": getattr(game, "name", None),
            "noisy": getattr(game, "noisy", False),
            "payoffs": digest,
            "bounds": None if game.bounds is None else kernel.ranges,
        },
        "method": {"kind": type(method).__name__, **method._pickle_state()},
    }


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else repr(value)
