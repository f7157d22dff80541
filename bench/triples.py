"""A simulator far too large to tabulate, whose exploitability can still be computed exactly."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from typing import Any

import numpy as np
from scipy import LowLevelCallable

import nashfast as nf

_SOURCE = """
#include "nashfast.h"
typedef struct {
  int64_t actions;
  const int64_t *left, *right;
  const double *tables, *noise;
} Triples;

int64_t triples(const int32_t* joints, int64_t batch, int64_t players, uint64_t seed,
                double* payoffs, void* data) {
  const Triples* game = data;
  const int64_t m = game->actions;
  const double noise = *game->noise;
  for (int64_t row = 0; row < batch; ++row, joints += players, payoffs += players) {
    for (int64_t k = 0; k < players; ++k) {
      double total = 0;
      for (int64_t t = k; t < 3 * players; t += players) {
        total += game->tables[((t * m + joints[k]) * m + joints[game->left[t]]) * m +
                              joints[game->right[t]]];
      }
      if (noise > 0) total += noise * (2 * nashfast_uniform(seed, row * players + k) - 1);
      payoffs[k] = total;
    }
  }
  return batch;
}
"""


@cache
def in_c() -> Any:
    """The same simulator, built with the C compiler named cc."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "triples.so")
        command = ["cc", "-O2", "-shared", "-fPIC", "-I", nf.get_include(), "-o", path, "-xc", "-"]
        subprocess.run(command, input=_SOURCE.encode(), check=True)
        function = ctypes.CDLL(path).triples
    pointer, count = ctypes.c_void_p, ctypes.c_int64
    function.restype = count
    function.argtypes = pointer, count, count, ctypes.c_uint64, pointer, pointer
    return function


class Triples:
    """Each player meets three pairs of others, and is paid the mean of three random tables.

    Payoffs lie in [0, 1], before uniform noise within ±`noise`.
    """

    def __init__(self, players: int, actions: int, seed: int, noise: float = 0.0) -> None:
        rng = np.random.default_rng([seed, players, actions])
        self.shape, self.noise = (actions,) * players, noise
        self.bounds = (-noise, 1 + noise)
        offsets = 1 + rng.random((players, players - 1)).argsort(axis=1)[:, :6]
        rivals = (np.arange(players)[:, None] + offsets) % players
        self.left, self.right = rivals[:, :3].T.copy(), rivals[:, 3:].T.copy()
        self.tables = rng.random((3, players, actions, actions, actions)) / 3

    def __call__(self, joints: np.ndarray, rng: np.random.Generator | None = None) -> np.ndarray:
        everyone = np.arange(len(self.shape))
        payoffs = np.zeros(joints.shape)
        for table, left, right in zip(self.tables, self.left, self.right, strict=True):
            payoffs += table[everyone, joints, joints[:, left], joints[:, right]]
        if rng is not None:
            payoffs += rng.uniform(-self.noise, self.noise, joints.shape)
        return payoffs

    def compiled(self) -> LowLevelCallable:
        """Valid while this object lives."""
        self._arrays = self.left, self.right, self.tables, np.array([self.noise], dtype=float)
        self._data = np.array([self.shape[0], *(array.ctypes.data for array in self._arrays)])
        return LowLevelCallable(in_c(), ctypes.c_void_p(self._data.ctypes.data))

    def exploitability(self, profile: tuple[np.ndarray, ...]) -> float:
        x = np.stack(profile)
        meetings = x[self.left][:, :, None, :, None] * x[self.right][:, :, None, None, :]
        values = (self.tables * meetings).sum(axis=(0, 3, 4))
        return float(np.max(values.max(axis=1) - (values * x).sum(axis=1)))
