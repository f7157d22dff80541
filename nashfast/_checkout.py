"""Lets Python, started inside a source checkout, borrow the installed extension."""

import os
import sys
from collections.abc import Iterable
from importlib.machinery import EXTENSION_SUFFIXES


def with_extension(package_path: Iterable[str]) -> list[str]:
    """The package's search path, with a folder that holds an extension built from its sources."""
    folders = list(package_path)
    if any(map(_has_extension, folders)):
        return folders
    root = os.path.dirname(folders[0])
    installed = filter(_has_extension, (os.path.join(entry, "nashfast") for entry in sys.path))
    folder = next(installed, None)
    if folder is None:
        raise ImportError(f"nashfast is not built: run `pip install .` in {root}")
    if not _was_built_from(folder, root):
        raise ImportError(
            f"the installed nashfast was built from other C++ sources than those in {root}: "
            "run `pip install .` there again, or start Python in another folder"
        )
    return [*folders, folder]


def _has_extension(folder: str) -> bool:
    return any(os.path.isfile(os.path.join(folder, "_core" + end)) for end in EXTENSION_SUFFIXES)


def _was_built_from(folder: str, root: str) -> bool:
    from hashlib import sha256
    from pathlib import Path

    stamp = Path(folder, "_build_stamp.txt")
    digests = [sha256(file.read_bytes()).hexdigest() for file in Path(root, "csrc").rglob("*.?pp")]
    return stamp.is_file() and sorted(stamp.read_text().split()) == sorted(digests)
