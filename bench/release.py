"""The last release in a process of its own, so that a comparison can take turns with it."""

import multiprocessing
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

COMMIT = "41f0e46"
NAME = "nashfast 0.1"
_CHECKOUT = Path(__file__).resolve().parents[1]


def _installed() -> Path:
    """The folder that NASHFAST_RELEASE names, or one built from the history on first use."""
    folder = Path(os.environ.get("NASHFAST_RELEASE", _CHECKOUT / "bench" / "results" / COMMIT))
    if not (folder / "nashfast").is_dir():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*install, folder, f"git+{_CHECKOUT.as_uri()}@{COMMIT}"], check=True)
    return folder.resolve()


def _imported_from() -> Path:
    import nashfast

    return Path(nashfast.__file__).resolve().parents[1]


@contextmanager
def release(quick: bool) -> Iterator[Callable[..., Any]]:
    """Yields `call(function, *arguments)`, which runs a module's function under the release.

    The release must be able to import that module. A smoke test builds nothing, and makes the
    calls under the code at hand.
    """
    if quick:
        yield lambda function, *arguments: function(*arguments)
        return
    folder = _installed()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        # A spawned process copies this one's path when it starts, which is at the first call.
        sys.path.insert(0, str(folder))
        try:
            found = process.submit(_imported_from).result()
        finally:
            sys.path.pop(0)
        if found != folder:
            raise ImportError(f"the release's process imported nashfast from {found}")
        yield lambda function, *arguments: process.submit(function, *arguments).result()
