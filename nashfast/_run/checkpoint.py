"""When a run's state is written to its file, and how the run resumes from it."""

import os
from contextlib import suppress
from time import perf_counter
from typing import Any

import numpy as np

from .._base.notices import notify
from .._calls.journal import Journal
from .._results.solution import HistoryRow
from . import checkpoint_1, checkpoint_file, identity
from .criteria import Criterion
from .run import Method, Problem, Run, State, nested, part

FORMAT, VERSION = "nashfast checkpoint", 2
_SECONDS_BETWEEN_WRITES = 1.0
_LARGEST_SHARE_OF_TIME = 0.02
# Of the time, what may go to having each of a simulator's answers on disk at once.
_SHARE_FOR_ANSWERS = 0.05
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
        self._kept: tuple[State, list[HistoryRow], int] = {}, [], 0
        self.journal = Journal(self._answered)
        self._unwritten = False  # whether the archive lacks the kept state, or an answer
        self._waiting = bytearray()  # the answers that the tail lacks too
        self._tail_room = 0
        self._due = {"append": 0.0, "write": 0.0}  # when each may next be done for an answer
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
            raise self._refusal(f"has spent {queries} queries, more than max_queries", "raise that")
        history = [(int(i), int(q), s, e) for i, q, s, e in saved["history"].tolist()]
        self._copy(run, criterion, history)
        return history

    def keep(self, run: Run, criterion: Criterion, history: list[HistoryRow]) -> None:
        self._copy(run, criterion, history)
        self.journal.begin_chunk()
        self._unwritten = True
        if perf_counter() >= self._next_write:
            self._write()

    def save(self, run: Run, history: list[HistoryRow], shape: tuple[int, ...]) -> None:
        """At once, for a run that its owner drives, and whose game may have grown to `shape`."""
        self._header["game"]["shape"], self._next_write = list(shape), 0.0
        self.keep(run, Criterion(), history)

    def _copy(self, run: Run, criterion: Criterion, history: list[HistoryRow]) -> None:
        state = nested("run", run.state()) | nested("criterion", criterion.state())
        copies = {name: own.copy() if own.flags.writeable else own for name, own in state.items()}
        self._kept = copies, history, len(history)
        size = sum(own.nbytes for own in copies.values())
        self.reserved_seconds = max(_SECONDS_A_BYTE * size - _GRACE_SECONDS, 0.0)

    def _answered(self, record: bytes) -> None:
        """Appends to the file, or writes it anew, as often as the time for that is earned."""
        self._unwritten, began = True, perf_counter()
        if len(self._waiting) <= self._tail_room:
            self._waiting += record
        way = "append" if len(self._waiting) <= self._tail_room else "write"
        if began < self._due[way]:
            return
        if way == "append":
            room, self._tail_room = self._tail_room - len(self._waiting), 0
            # After a failure the tail may be torn, and has no room until the file is written anew.
            with suppress(OSError):
                checkpoint_file.append(self._path, bytes(self._waiting))
                self._waiting, self._tail_room = bytearray(), room
        else:
            self._write()
        # Time that was earned long ago is not spent all at once.
        earned = max(self._due[way], began - _SECONDS_BETWEEN_WRITES)
        self._due[way] = earned + (perf_counter() - began) / _SHARE_FOR_ANSWERS

    def close(self) -> None:
        self._write()
        if self._failure:
            notify(
                f"checkpoint: {self._path} lacks the end of the run: {self._failure}. "
                "Store the result elsewhere with nf.write"
            )

    def _write(self) -> None:
        import json

        if not self._unwritten:
            return
        began, (state, history, rows) = perf_counter(), self._kept
        arrays: dict[str, Any] = {"header": json.dumps(self._header), **state}
        arrays["history"] = np.array(history[:rows], dtype=float).reshape(-1, 4)
        if self._problem.start is not None:
            arrays["start"] = self._problem.start
        if calls := self.journal.dump():
            arrays["calls"] = np.frombuffer(calls, np.uint8)
        try:
            checkpoint_file.write(self._path, arrays)
            self._unwritten, self._failure = False, ""
            self._waiting = bytearray(checkpoint_file.TAIL_MARK)
            self._tail_room = checkpoint_file.LONGEST_TAIL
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
        import json

        if not os.path.isfile(self._path):
            raise self._refusal("is not a file", "name a file inside it")
        if (content := checkpoint_file.read(self._path)) is None:
            raise self._refusal("is damaged, or is not a checkpoint", "restore a copy")
        self._saved, tail = content
        header: dict[str, Any] = json.loads(self._saved["header"].item())
        if header["version"] > VERSION:
            raise self._refusal(
                f"has format version {header['version']}, from a newer nashfast; this one reads "
                f"up to version {VERSION}",
                "upgrade nashfast",
            )
        self.journal.load(self._saved.get("calls", np.empty(0)).tobytes() + tail)
        if header["version"] == 1:
            header, self._saved = checkpoint_1.upgraded(header, self._saved)
            digest = call["game"]["payoffs"]
            if digest and checkpoint_1.has_these_payoffs(self._problem, header, self._saved):
                header["game"]["payoffs"] = digest
        if difference := identity.difference(header, call):
            raise self._refusal(f"belongs to another {difference}")
        return header

    def _refusal(self, cause: str, advice: str = "repeat the call that wrote it") -> ValueError:
        return ValueError(
            f"checkpoint: {self._path} {cause}. It was left as it is: {advice}, or give another "
            "path to begin afresh"
        )
