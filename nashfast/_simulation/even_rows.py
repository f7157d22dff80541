"""Student's intervals on each action's gain, with Bonferroni's correction, for a fixed budget.

Each draw of the others is played against every action. That cancels whatever the others cause
alike, and pays nothing for the right to stop early.
"""

import numpy as np

from .. import _core
from .._base.types import Floats
from .cells import Layout

_BATCH_PAYOFFS = 1 << 20


class EvenRows:
    def __init__(self, kernel: _core.Game, layout: Layout, x: Floats, key: int, threads: int):
        self._kernel, self._layout, self._x, self._threads = kernel, layout, x, threads
        self._rng, self.draws = np.random.default_rng(key), 0
        # The gains are summed about the first ones, in units of the first that differ.
        self._origins, self._sums, self._squares, self._units = np.zeros((4, layout.size))

    def play(self, draws: int) -> bool:
        """One batch, towards so many draws in all. False if there are as many already."""
        layout = self._layout
        count = min(draws - self.draws, max(_BATCH_PAYOFFS // (layout.size * layout.players), 1))
        if count <= 0:
            return False
        drawn = layout.draw(np.broadcast_to(self._x, (count, layout.size)), self._rng)
        joints, actions = (
            np.repeat(drawn[:, None].astype(np.int32), layout.size, 1),
            np.arange(layout.size),
        )
        players = np.searchsorted(layout.role_of_player, layout.role_of_action)
        joints[:, actions, players] = actions - layout.starts[layout.role_of_action]
        payoffs, key = np.empty(joints.shape), int(self._rng.integers(1 << 63))
        asked, answers = joints.reshape(-1, layout.players), payoffs.reshape(-1, layout.players)
        _core.payoffs_in_time(self._kernel, asked, answers, key, np.inf, self._threads)
        rows = payoffs[:, actions, players]
        gains = layout.gains(self._x, rows - rows[:, layout.starts[layout.role_of_action]])
        if not self.draws:
            self._origins = gains[0]
        gains = gains - self._origins
        self._units = np.where(self._units, self._units, np.abs(gains).max(axis=0))
        gains /= np.where(self._units, self._units, 1)
        self._sums += gains.sum(axis=0)
        self._squares += (gains**2).sum(axis=0)
        self.draws += count
        return True

    def summary(self, risk: float, freedom: float | None = None) -> tuple[float, float, float]:
        """The estimate and two bounds, each of which is wrong with probability `risk`."""
        from scipy.special import stdtrit

        n, means = self.draws, self._origins + self._units * self._sums / self.draws
        errors = self._units * np.sqrt((self._squares - self._sums**2 / n).clip(0) / n / (n - 1))
        radii = -stdtrit(freedom or n - 1, risk / self._layout.size) * errors
        radii += 1e-14 * np.abs(means)  # for the rounding, where nothing varies
        estimate, lower, upper = (
            max(float(own.max()), 0) for own in (means, means - radii, means + radii)
        )
        return estimate, lower, upper
