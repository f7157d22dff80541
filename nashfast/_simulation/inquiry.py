"""Spends a budget of dear queries: first in search of a profile, and then on a trial of it.

The search begins with scattered queries. After that a model is fitted anew whenever the data have
grown by a share, and the queries go where its answer is least sure. Whoever drives this makes the
queries, and may answer them in any order, late or never.
"""

import math
from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import profiles
from .._base.checks import LARGEST_COUNT
from .._base.types import Floats, Ints
from .._run.run import Bound, Problem, State, Verdict, nested, part
from ..games.observations import Observations
from ..games.tally import count_joints
from . import design, records
from .belief import Belief
from .candidates import SolveExactly
from .cells import Cells, Layout
from .certified import RISK, allowed_gains
from .data_bound import data_bound, widths
from .model import Prior
from .trial import Trial, keys

# Chosen on the families of bench/studies.py.
_SHORTEST_ROUND, _LONGEST_ROUND = 8, 1 << 16
# By the number of actions, as a large game takes long to fit.
_GROWTHS = (10, 60), (0.25, 0.7)
_SCATTERED_SHARE, _SCATTERED_AN_ACTION = 0.1, 20
_SWITCH_RATE, _HOPEFUL_SHARE = 0.13, 0.6
# A certificate of fewer queries than these says little more than the range of the payoffs.
_TRIAL_SHARE, _SHORTEST_TRIAL, _TRIAL_AN_ACTION = 0.15, 128, 6
_WIDENING_RATES = 0.2, 0.25, 0.4, 0.6  # of switches, until enough joint actions are new
_MOST_ATTEMPTS = 3
_SELECTIVE = (
    "The certificate's queries are not used, as which were answered depends on the actions. "
    "Tell the rest of their answers."
)


class Inquiry:
    """`problem.game` only describes the game: it is never called."""

    def __init__(self, data: Observations, problem: Problem, solve: SolveExactly) -> None:
        self.data, self._problem, self._solve = data, problem, solve
        self._layout = Layout(data.shape, data.counts)
        self.x = self._layout.uniform if problem.start is None else problem.start
        self._aims = np.tile([self.x, self._layout.uniform], (2, 1, 1))
        self._prior: Prior | None = None
        self._figures = np.full((2, len(data.shape)), np.nan)  # the model's risks and payoffs at x
        self.asked = self.rounds = self._trials = 0
        self._fitted_at = 0  # the size of the data at the last fit
        self._pending: Counter[bytes] = Counter()
        self._trial: Trial | None = None
        self._latest: tuple[tuple[int, bool], Belief] | None = None
        self._growth = float(np.interp(self._layout.size, *_GROWTHS))
        self.hurried = False  # whether the search must end now

    @property
    def left(self) -> int:
        is_done = not self.data._varies() and self._unknown() == 0
        return 0 if is_done else max(self._problem.max_queries - self.asked, 0)

    @property
    def is_on_trial(self) -> bool:
        return self._trial is not None

    @property
    def is_exact(self) -> bool:
        return not self.data._varies() and not self.data._tally.lacking("joint actions")

    def prepare(self, seconds: float = math.inf) -> int:
        """Fits the model if that is due. Returns the next round's size, or 0 if out of time."""
        if self._trial and not self._wants_trial():
            self._trial = None
        grown, ends = len(self.data) - self._fitted_at, self._search_left() <= 0
        is_due = grown >= max(self._growth * self._fitted_at / 2, _SHORTEST_ROUND) or (
            ends and grown
        )
        if not self._trial and is_due and (ends or self._scatter_left() <= 0):
            answers = ends or self._problem.targeted
            if (belief := self._belief(seconds, answers)) is None:
                return 0
            self.x, self._aims, self._prior = belief.x, belief.aims, belief.prior
            self._figures = np.array([belief.risks, belief.payoffs])
            self._fitted_at, self.rounds = len(self.data), self.rounds + 1
        if not self._trial and self._wants_trial():
            self._trial, self._trials = self._open(self.x, self._trials), self._trials + 1
        if self._trial:
            self._trial.certifier.horizon = min(self._trial.asked + self.left, 1 << 40)
            return self._trial.round_size(self.left)
        size = min(max(int(self._growth * len(self.data)), _SHORTEST_ROUND), _LONGEST_ROUND)
        size, left = max(size, self._scatter_left()), self._search_left()
        left = left if left > 0 else self.left
        return left if left < 1.5 * size else size

    def ask(self, size: int) -> Ints:
        """After `prepare`. One batch never holds queries of both the search and the trial."""
        size, rng = min(size, self.left), self._rng(0)
        if self._trial:
            joints = self._trial.ask(size, self.left, rng)
        else:
            joints = self._search(
                min(size, self._search_left()) if self._search_left() > 0 else size, rng
            )
        self.asked += len(joints)
        self._pending.update(keys(joints))
        return joints

    def tell(self, actions: ArrayLike, payoffs: ArrayLike) -> None:
        self.data.add(actions, payoffs)
        joints, rivals = self.data._joints(actions), []
        for key in keys(joints):
            rivals.append(self._pending.pop(key, 0))
            if rivals[-1] > 1:
                self._pending[key] = rivals[-1] - 1
        if self._trial and len(joints):
            values = np.asarray(payoffs, float).reshape(joints.shape)
            self._trial.tell(joints, values, rivals, self._rng(1))

    def verdict(self, seconds: float | None = None) -> tuple[Floats, Verdict]:
        """With `seconds`, it takes in the latest data too. That changes nothing that follows."""
        x, (risks, payoffs), trial, data = self.x, self._figures, self._trial, self.data
        # A trial that began before most of the answers came is about a poor profile.
        if trial and len(data) - trial.answered.sum() > 2 * self._fitted_at + _SHORTEST_ROUND:
            trial = None
        belief = None if trial or seconds is None else self._belief(seconds, True)
        if belief:
            x, risks, payoffs = belief.x, belief.risks, belief.payoffs
        # The data's bound has a quarter of the risk. The trials have a half, a sixth, and so on.
        risk = RISK / 4 if self._problem.max_queries else RISK
        found = data_bound(data, belief.cells if belief else Cells(data._tally), x, risk)
        lowers, uppers, rigorous, note = found.lowers, found.uppers, found.rigorous, found.note
        if trial and np.array_equal(x, trial.x) and trial.certifier.queries:
            _, own_lowers, own_uppers, _, _ = trial.certifier.summary()
            if trial.is_selective():
                note = f"{note} {_SELECTIVE}".strip()
            elif own_uppers.max() < uppers.max():
                rigorous, note = trial.certifier.rigorous, ""
                lowers, uppers = np.minimum(own_lowers, uppers), np.minimum(own_uppers, uppers)
        if np.isnan(risks).any() or (found.uppers == found.lowers).all():
            risks, payoffs = found.estimates, found.payoffs
        estimate = float(np.clip(risks.max(), lowers.max(), uppers.max()))
        # With no budget left to spend, an answer that the data prove exact has converged too.
        counts = self._problem.targeted or self.is_exact or not self._problem.max_queries
        met = counts and bool((uppers <= self._allowed()).all()) and uppers.max() < math.inf
        return x, (estimate, met, Bound(payoffs, float(uppers.max()), rigorous, note))

    def follow(self, problem: Problem) -> None:
        """Takes in the actions that were added to the data. The trial did not cover them."""
        before, self._problem = self._layout, problem
        self._layout = Layout(self.data.shape, self.data.counts)
        self.x = np.concatenate(
            profiles.padded(self.data.shape, profiles.split(before.shape, self.x))
        )
        self._aims = np.tile([self.x, self._layout.uniform], (2, 1, 1))
        self._trial, self._latest, self._fitted_at = None, None, 0

    def state(self) -> State:
        pending = np.frombuffer(b"".join(self._pending.elements()), np.int32)
        state = {
            "progress": np.array([self.asked, self.rounds, self._trials, self._fitted_at]),
            "x": self.x,
            "aims": self._aims,
            "figures": self._figures,
            "pending": pending.reshape(-1, self._layout.players),
            **nested("data", records.state(self.data)),
        }
        if self._prior:
            state |= nested("prior", vars(self._prior))
        return state | (nested("trial", self._trial.state()) if self._trial else {})

    def restore(self, state: State) -> None:
        self.asked, self.rounds, self._trials, self._fitted_at = state["progress"].tolist()
        self.x, self._aims, self._figures = state["x"], state["aims"], state["figures"]
        self._pending = Counter(keys(state["pending"]))
        if prior := part("prior", state):
            self._prior = Prior(**prior)
        if trial := part("trial", state):
            self._trial = self._open(self.x, self._trials - 1)
            self._trial.restore(trial)
        records.catch_up(self.data, part("data", state))

    def _rng(self, purpose: int) -> "np.random.Generator":
        return np.random.default_rng([self._problem.key, purpose, self.asked, len(self.data)])

    def _belief(self, seconds: float, answers: bool) -> Belief | None:
        size = len(self.data)
        if not self._latest or self._latest[0] != (size, answers):
            belief, coming = (
                Belief(self.data, self.x, self._prior, answers),
                int(self._growth * size) + 1,
            )
            if not belief.form(self._solve, coming, [self._problem.key, 2, size], max(seconds, 0)):
                return None
            self._latest = (size, answers), belief
        return self._latest[1]

    def _known_rows(self) -> Ints:
        """Without noise these are not worth a query: they were answered, or they keep failing."""
        tally = self.data._tally
        known = tally.repeats >= _MOST_ATTEMPTS
        known[tally.whole_rows()] = True
        return np.flatnonzero(known)

    def _unknown(self) -> float:
        return count_joints(self.data.shape, self.data.counts) - len(self._known_rows())

    def _affords_table(self) -> bool:
        if self.hurried or self._problem.max_queries == LARGEST_COUNT or self.data._varies():
            return False
        return self._unknown() <= self.left + self._pending.total()

    def _search_left(self) -> int:
        """The queries before those that are kept for the trial."""
        budget, share = self._problem.max_queries, self._problem.certificate_share
        if self._affords_table():
            return self.left
        if self.hurried:
            return 0
        if share is None:
            shortest = max(_SHORTEST_TRIAL, _TRIAL_AN_ACTION * (self._layout.size + 1))
            share = _TRIAL_SHARE * (1 + self._problem.targeted)
            share *= share * budget >= shortest
        return budget - round(share * budget) - self.asked

    def _scatter_left(self) -> int:
        coming = self._pending.total() + max(self._search_left(), 0)
        share = int(_SCATTERED_SHARE * (len(self.data) + coming))
        wanted = max(min(share, _SCATTERED_AN_ACTION * self._layout.size), _SHORTEST_ROUND)
        return wanted - len(self.data) - self._pending.total()

    def _allowed(self) -> Floats:
        return allowed_gains(self._problem.tolerance, widths(self.data))

    def _wants_trial(self) -> bool:
        problem, trial = self._problem, self._trial
        if problem.certificate_share == 0 or self._affords_table():
            return False
        if self._search_left() <= 0:
            # While most answers are still to come, there is no profile that is worth a trial.
            waiting = self._pending.total() > 2 * len(self.data)
            return bool(trial) or not waiting or problem.certificate_share is not None
        if not problem.targeted:
            return False
        # To end early, a profile is tried once the model trusts it, and for as long as it holds up.
        if trial:
            return bool((trial.certifier.summary()[1] <= self._allowed() / 3).all())
        return self._trials < 2 and bool((self._figures[0] <= self._allowed() / 4).all())

    def _open(self, x: Floats, number: int) -> Trial:
        problem = self._problem
        kernel = records.stand_in(self.data)._kernel
        certifier = _core.Certifier(kernel, x, RISK / 2 / 3**number, problem.key, number)
        if problem.targeted:
            certifier.aim(*problem.tolerance[:2])
        return Trial(self._layout, x, certifier)

    def _search(self, size: int, rng: "np.random.Generator") -> Ints:
        if self.data._varies():
            return self._proposed(size, _SWITCH_RATE, rng)
        # Without noise, only a new joint action is worth asking for.
        tally, found = self.data._tally, np.empty((0, self._layout.players), np.int64)
        pending = np.frombuffer(b"".join(self._pending), np.int32).reshape(-1, found.shape[1])
        taken = set(keys(tally.joints(self._known_rows()))) | set(
            keys(records.ordered(tally, pending))
        )
        for rate in (*_WIDENING_RATES, None):
            if rate is None or self._affords_table():
                joints = records.some_joints(tally, len(taken) + size, rng)
            else:
                joints = self._proposed(4 * size + 64, rate, rng)
            new = {
                key: row
                for row, key in enumerate(keys(records.ordered(tally, joints)))
                if key not in taken
            }
            taken.update(new)
            found = np.vstack([found, joints[list(new.values())]])
            if len(found) >= size:
                return found[:size]
        # All that is unknown is on its way, or never will be.
        return found if len(found) else np.resize(pending, (size, found.shape[1])).astype(np.int64)

    def _proposed(self, size: int, rate: float, rng: "np.random.Generator") -> Ints:
        layout = self._layout
        if not self._fitted_at:
            joints = design.scattered(layout, size, rng)
            if self._problem.start is not None or self.rounds:
                joints[::2] = design.near(layout, self.x, layout.uniform, rate, size, rng)[::2]
            return joints
        # A rival to the best candidate is worth less, the fewer queries are left to confirm it.
        left = max(self._search_left(), 0)
        hopeful = rng.random((size, 1)) < _HOPEFUL_SHARE * min(
            2 * left / (left + len(self.data)), 1
        )
        best, rival = (design.near(layout, x, wanted, rate, size, rng) for x, wanted in self._aims)
        return np.where(hopeful, rival, best)
