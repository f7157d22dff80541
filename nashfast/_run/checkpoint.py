"""A run's state in a file: NumPy's .npz without pickles, followed by its SHA-256 digest."""

import io
import os
from time import perf_counter
from typing import Any

import numpy as np

from .._base.atomic import replacing
from .._base.notices import notify
from .._results.solution import HistoryRow
from . import checkpoint_1, identity
from .criteria import Criterion
from .run import Method, Problem, Run, State, nested, part

FORMAT, VERSION = "nashfast checkpoint", 2
_DIGEST_BYTES = 32
_SECONDS_BETWEEN_WRITES = 1.0
_LARGEST_SHARE_OF_TIME = 0.02
# Chosen for a slow disk. A last write of up to the grace may come after max_time.
_SECONDS_A_BYTE, _GRACE_SECONDS = 5e-9, 0.2


class Checkpoint:
    """Keeps the state as of the last finished chunk, so that an exception cannot spoil it."""

    reserved_seconds = 0.0  # of max_time, for the last write

    def __init__(self, path: object, method: Method, problem: Problem) -> None:
        """If the file exists, gives the problem the seed and the start that it holds."""
        if not isinstance(path, str | bytes | os.PathLike):
            raise TypeError(f"checkpoint: expected a path, got {type(path).__name__}")
        # The simulator may change the working folder.
        self._path, self._problem = os.path.abspath(os.fsdecode(path)), problem
        call = identity.describe(problem, method)
        self._saved: State = {}
        self._unwritten: tuple[State, list[HistoryRow], int] | None = None
        self._next_write, self._found_writable, self._failure = 0.0, False, ""
        if os.path.exists(self._path):
            header = self._read(call)
            problem.rng = header["key"] if header["seeded"] else None
            problem.key, problem.start = header["key"], self._saved.get("start")
        seed = {"key": problem.key, "seeded": problem.rng is not None}
        self._header = {"format": FORMAT, "version": VERSION, **call, **seed}

    def resume(self, run: Run, criterion: Criterion) -> list[HistoryRow]:
        """Returns the history so far. A new file is written at once, to find a bad path early."""
        saved, self._saved = self._saved, {}
        if not saved:
            self.keep(run, criterion, [])
            self._found_writable = True
            return []
        self._found_writable = os.access(self._path, os.W_OK)
        try:
            run.restore(part("run", saved))
            criterion.restore(part("criterion", saved))
        except (KeyError, ValueError) as error:
            raise self._refusal(f"does not fit this method and these budgets ({error})") from error
        if (queries := saved["run.latest.spent"][1]) > self._problem.max_queries:
            raise self._refusal(f"has spent {queries} queries, more than max_queries")
        return [(int(i), int(q), s, e) for i, q, s, e in saved["history"].tolist()]

    def keep(self, run: Run, criterion: Criterion, history: list[HistoryRow]) -> None:
        state = nested("run", run.state()) | nested("criterion", criterion.state())
        copies = {name: own.copy() if own.flags.writeable else own for name, own in state.items()}
        self._unwritten = copies, history, len(history)
        size = sum(own.nbytes for own in copies.values())
        self.reserved_seconds = max(_SECONDS_A_BYTE * size - _GRACE_SECONDS, 0.0)
        if perf_counter() >= self._next_write:
            self._write()

    def close(self) -> None:
        self._write()
        if self._failure:
            notify(f"checkpoint: {self._path} lacks the end of the run: {self._failure}")

    def _write(self) -> None:
        import hashlib
        import json

        if self._unwritten is None:
            return
        began, (state, history, rows) = perf_counter(), self._unwritten
        arrays: dict[str, Any] = {"header": json.dumps(self._header), **state}
        arrays["history"] = np.array(history[:rows], dtype=float).reshape(-1, 4)
        if self._problem.start is not None:
            arrays["start"] = self._problem.start
        archive, digest = io.BytesIO(), hashlib.sha256()
        np.savez(archive, **arrays)
        archive.seek(0)
        try:
            with replacing(self._path) as stream:
                # In pieces, between which Ctrl-C is heard.
                while piece := archive.read(1 << 22):
                    stream.write(piece)
                    digest.update(piece)
                stream.write(digest.digest())
            self._unwritten, self._failure = None, ""
        except OSError as error:
            # A full disk or a locked file may pass, and the run is worth more than its checkpoint.
            if not self._found_writable:
                raise
            if not self._failure:
                notify(f"checkpoint: could not write {self._path}, and will try again: {error}")
            self._failure = str(error)
        now = perf_counter()
        pause = max(_SECONDS_BETWEEN_WRITES, (now - began) / _LARGEST_SHARE_OF_TIME)
        self._next_write = now + pause

    def _read(self, call: dict[str, Any]) -> dict[str, Any]:
        import hashlib
        import json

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
        if header["version"] == 1:
            header, self._saved = checkpoint_1.upgraded(header, self._saved)
            digest = call["game"]["payoffs"]
            if digest and checkpoint_1.has_these_payoffs(self._problem, header, self._saved):
                header["game"]["payoffs"] = digest
        if difference := identity.difference(header, call):
            raise self._refusal(f"belongs to another {difference}")
        return header

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(f"checkpoint: {self._path} {cause}. It was left as it is")
