"""A certificate whose queries are made elsewhere, and answered in any order, late or never."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats, Ints
from .._run.run import State, nested, part
from .cells import Layout

# A query's part: plain play that serves everyone, the plain draw of some pairs, or else the action
# that it switches to.
_SHARED, _PLAIN = -1, -2
_ARRAYS = ("joints", "parts", "plains", "payoffs", "answered")
_LONGEST_ROUND = 1 << 16
# Chosen: about one false alarm in 15,000 looks at an action.
_SUSPICIOUS = 4.0


def keys(joints: NDArray[Any]) -> list[bytes]:
    own = np.ascontiguousarray(joints, np.int32)
    found: list[bytes] = own.view(f"V{4 * own.shape[1]}").ravel().tolist()
    return found


class Trial:
    """The profile is fixed before the first query is drawn, so no model enters its bound."""

    def __init__(self, layout: Layout, x: Floats, certifier: _core.Certifier) -> None:
        self._layout, self.x, self.certifier = layout, x, certifier
        self.joints = np.empty((0, layout.players), np.int64)
        self.payoffs = np.empty(self.joints.shape)
        self.parts, self.plains = np.empty((2, 0), np.int64)
        self.answered = np.empty(0, bool)
        self.asked = 0  # the rest of the queries are planned, and not yet handed out
        self._waiting: dict[bytes, list[int]] = {}

    def round_size(self, left: int) -> int:
        if self.asked < len(self.joints):
            return min(len(self.joints) - self.asked, left)
        shortest = max(2 * (self._layout.size + 1), min(self.certifier.horizon // 8, 256))
        size = min(max(self.asked * 3 // 4, shortest), _LONGEST_ROUND)
        return left if left < 1.5 * size else size

    def ask(self, size: int, left: int, rng: "np.random.Generator") -> Ints:
        while (ahead := len(self.joints) - self.asked) < size:
            self._plan(max(min(self.round_size(left), left - ahead), size - ahead), rng)
        first, self.asked = self.asked, self.asked + size
        self._wait_for(np.arange(first, self.asked))
        return self.joints[first : self.asked].copy()

    def tell(
        self, joints: Ints, payoffs: Floats, rivals: list[int], rng: "np.random.Generator"
    ) -> None:
        """`rivals`: for each answer, all the open queries of its joint action, here or not.

        It is taken to answer any of them with equal chance. To take the oldest would fill the
        common joint actions sooner than the rare ones, which is a bias.
        """
        rows, tickets = [], []
        for row, (key, pick) in enumerate(zip(keys(joints), rng.random(len(joints)), strict=True)):
            waiting = self._waiting.get(key, [])
            if rivals[row] and (place := int(pick * rivals[row])) < len(waiting):
                rows.append(row)
                tickets.append(waiting.pop(place))
        self.payoffs[tickets], self.answered[tickets] = payoffs[rows], True
        fresh = np.zeros(len(self.joints), bool)
        fresh[tickets] = True
        shared = np.flatnonzero(fresh & (self.parts == _SHARED))
        whole = (self.parts >= 0) & self.answered & self.answered[self.plains]
        switched = np.flatnonzero(whole & (fresh | fresh[self.plains]))
        order = np.append(shared, np.column_stack([self.plains[switched], switched]))
        if len(order):
            self.certifier.add(self.joints[shared], self.payoffs[order], self.parts[switched])

    def is_selective(self) -> bool:
        """Whether the plain draws that have all their payoffs favour some action, or shun it."""
        plain = np.flatnonzero(self.parts[: self.asked] < 0)
        whole = self.answered[plain] & ~np.isnan(self.payoffs[plain]).any(axis=1)
        share, layout = whole.mean() if len(plain) else 0, self._layout
        if not 0 < share < 1:
            return False
        flat = self.joints[plain] + layout.starts[layout.role_of_player]
        excess = np.bincount(flat.ravel(), np.repeat(whole - share, layout.players), layout.size)
        spread = np.repeat(layout.counts, layout.shape) * self.x * (1 - self.x)
        deviations = np.sqrt(len(plain) * share * (1 - share) * spread)
        return bool((np.abs(excess) > _SUSPICIOUS * deviations + 1).any())

    def state(self) -> State:
        own = {name: vars(self)[name] for name in _ARRAYS} | {
            "progress": np.array([self.asked, self.certifier.horizon])
        }
        return own | nested("certifier", self.certifier.state())

    def restore(self, state: State) -> None:
        vars(self).update({name: state[name].copy() for name in _ARRAYS})
        self.asked, self.certifier.horizon = state["progress"].tolist()
        self.certifier.restore(part("certifier", state))
        self._wait_for(np.flatnonzero(~self.answered[: self.asked]))

    def _wait_for(self, tickets: Ints) -> None:
        for key, ticket in zip(keys(self.joints[tickets]), tickets.tolist(), strict=True):
            self._waiting.setdefault(key, []).append(ticket)

    def _plan(self, queries: int, rng: "np.random.Generator") -> None:
        layout, (shared, paired) = self._layout, self.certifier.plan(queries)
        draws = shared + paired.max()
        drawn = layout.draw(np.broadcast_to(self.x, (draws, layout.size)), rng)
        of_draw, switches = np.nonzero(np.arange(paired.max())[:, None] < paired)
        of_draw = np.append(np.arange(draws), shared + of_draw)
        parts = np.append(np.where(np.arange(draws) < shared, _SHARED, _PLAIN), switches)
        joints, roles = drawn[of_draw], layout.role_of_action[switches]
        firsts = np.searchsorted(layout.role_of_player, roles)
        joints[np.arange(draws, len(joints)), firsts] = switches - layout.starts[roles]
        # The draws in a random order, each followed by its switches.
        order = np.argsort(rng.permutation(draws)[of_draw], kind="stable")
        plains = len(self.joints) + np.argsort(order)[of_draw]
        added = joints, parts, plains, np.zeros(joints.shape), np.zeros(len(joints), bool)
        for name, array in zip(_ARRAYS, added, strict=True):
            vars(self)[name] = np.concatenate([vars(self)[name], array[order]])
