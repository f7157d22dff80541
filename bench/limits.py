"""What this machine can do at best: limits.cpp, built for this very CPU on first use."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np


@cache
def _library():
    flags = ["-std=c++17", "-O3", "-march=native", "-ffp-contract=fast", "-pthread", "-fPIC"]
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder) / "limits.so", Path(__file__).with_suffix(".cpp")
        compiler = os.environ.get("CXX", "c++")
        subprocess.run([compiler, *flags, "-shared", source, "-o", built], check=True)
        return ctypes.CDLL(str(built))


def _call(name, *arguments):
    function = getattr(_library(), name)
    function.restype = ctypes.c_double
    return function(*map(ctypes.c_int64, arguments))


class Memory:
    """NumPy asks for huge pages for a large array, as a game's table does."""

    def __init__(self, size):
        self._owner = np.ones(max(size // 8, 1024) + 8)
        self._span = (-(-self._owner.ctypes.data // 64) * 64, len(self._owner) - 8)

    def read(self, threads):
        return _call("read_in_order", *self._span, threads)

    def read_at_random(self, count, lines, threads):
        return _call("read_at_random", *self._span, count, lines, threads)


def multiply_and_add(count, threads):
    return _call("multiply_and_add", count, threads)
