"""Shows the version, the instruction set and the threads in use."""

import argparse
import platform

import numpy as np

from .. import __version__, _core


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none."""


def run(args: argparse.Namespace) -> int:
    available = ", ".join(_core.instruction_sets())
    openmp = "under OpenMP's limit" if _core.has_openmp() else "built without OpenMP"
    print(f"nashfast {__version__}")
    print(f"instruction set: {_core.instruction_set()} (available: {available})")
    print(f"threads: {_core.default_threads()} ({openmp})")
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.platform()}")
    return 0
