"""Files that appear whole, or not at all.

A draft is written beside the file, and then takes its name. Its writer holds it locked, or on
Windows open, so a draft that nobody holds was left by a killed process and can be removed.
"""

import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

if sys.platform != "win32":
    import fcntl

# On Windows, a virus scanner or an indexer that has a file open blocks its renaming for a moment.
_PAUSES = (0.005, 0.02, 0.075, 0.2)
_SHARE_OF_TIME_FOR_SWEEPS = 0.01

_own_drafts: set[str] = set()
_next_sweeps: dict[str, float] = {}


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A stream whose bytes replace the file once the block ends without an exception."""
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not (stat.S_ISREG(mode) and os.access(path, os.W_OK)):
        # A pipe or a device cannot be replaced, and a folder or a read-only file must not be.
        with open(path, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    _sweep(folder)
    _own_drafts.add(draft := os.path.join(folder, f".nashfast-{os.urandom(8).hex()}.tmp"))
    try:
        with _held(draft) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if mode is not None:
                os.chmod(draft, stat.S_IMODE(mode))
            if sys.platform == "win32":  # which renames no open file
                stream.close()
            _replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            os.remove(draft)
        if isinstance(error, OSError) and error.filename == draft:
            raise OSError(error.errno, error.strerror, path) from None
        raise
    finally:
        _own_drafts.discard(draft)


@contextmanager
def _held(draft: str) -> Iterator[IO[bytes]]:
    while True:
        with open(draft, "xb") as stream:
            if sys.platform != "win32":
                # Without locks in the file system, no sweep gets one either.
                with suppress(OSError):
                    fcntl.flock(stream, fcntl.LOCK_EX)
            if os.path.exists(draft):  # or a sweep came before the lock
                yield stream
                return


def _replace(draft: str, target: str) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    os.replace(draft, target)


def _sweep(folder: str) -> None:
    """Removes abandoned drafts. A folder that is slow to list is swept less often."""
    began = time.perf_counter()
    if began < _next_sweeps.get(folder, 0.0):
        return
    names = []
    with suppress(OSError):
        names = os.listdir(folder)
    for name in filter(re.compile(r"\.nashfast-[0-9a-f]{16}\.tmp").fullmatch, names):
        if (draft := os.path.join(folder, name)) not in _own_drafts:
            with suppress(OSError):
                _remove_unless_held(draft)
    if len(names) > 100:
        _next_sweeps[folder] = began + (time.perf_counter() - began) / _SHARE_OF_TIME_FOR_SWEEPS


def _remove_unless_held(draft: str) -> None:
    if sys.platform != "win32":
        with open(draft, "r+b") as stream:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            os.remove(draft)
    # A draft is closed just before it is renamed.
    elif time.time() - os.path.getmtime(draft) > 60:
        os.remove(draft)
