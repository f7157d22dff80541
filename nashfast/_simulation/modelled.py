"""The run that makes an inquiry's queries itself, by calling the simulator."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from time import perf_counter

import numpy as np

from .. import _core
from .._base.checks import LARGEST_COUNT
from .._base.types import Floats, Ints
from .._results.solution import Status
from .._run.run import Chunk, Problem, State
from ..games.observations import Observations
from ..games.simulator import SimulatorGame
from ..games.tabulation import batch_key
from . import records
from .candidates import SolveExactly
from .certified import queries_asked, run_share
from .inquiry import Inquiry

_FIRST_BATCH = 8
# Answers that were paid for are worth a fit, even if that ends a little after max_time.
_GRACE_SECONDS = 0.25


class ModelledRun:
    """It works on data of its own, which a checkpoint holds, and passes each answer on."""

    def __init__(self, problem: Problem, solve: SolveExactly) -> None:
        self._problem, self._shared = problem, problem.data
        # A run that asks nothing needs no copy of the data.
        is_described = problem.data is not None and records.is_stand_in(problem.game)
        data = problem.data if is_described else None
        self._inquiry = Inquiry(
            self._own_data(problem.data) if data is None else data, problem, solve
        )
        if isinstance(problem.kernel, _core.Simulator):
            problem.kernel.may_fail = problem.data is not None
        self._began, self._out_of_time = perf_counter(), False
        self.seconds_a_query = math.inf

    @property
    def queries(self) -> int:
        return self._inquiry.asked

    @property
    def x(self) -> Floats:
        return self._inquiry.x

    @property
    def is_fitted(self) -> bool:
        return self._inquiry.rounds > 0

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        inquiry, problem, began = self._inquiry, self._problem, perf_counter()
        elapsed = began - self._began
        if (
            inquiry.left
            and not inquiry.is_on_trial
            and elapsed > run_share(problem) * (elapsed + seconds)
        ):
            inquiry.hurried = True
        size = inquiry.prepare(seconds) if inquiry.left and seconds > 0 else 0
        if not size or self._out_of_time:
            x, verdict = inquiry.verdict(max(seconds, _GRACE_SECONDS))
            late = perf_counter() - began >= seconds
            status = (
                Status.MAX_TIME if inquiry.left or inquiry.hurried or late else Status.MAX_QUERIES
            )
            return Chunk(status, x, inquiry.rounds, inquiry.asked, verdict)
        if problem.max_queries == LARGEST_COUNT and not problem.targeted:
            # The clock ends such a run anyway, and no batch should take much of its time.
            size = min(size, max(int(seconds / 4 / self.seconds_a_query), _FIRST_BATCH))
        self._simulate(inquiry.ask(size), seconds - (perf_counter() - began))
        # Out of time, the loop would end with this chunk, and not keep it.
        if not inquiry.rounds or not inquiry.left or perf_counter() - began >= seconds:
            return Chunk(None, inquiry.x, inquiry.rounds, inquiry.asked)
        x, verdict = inquiry.verdict()
        return Chunk(None, x, inquiry.rounds, inquiry.asked, verdict)

    def state(self) -> State:
        return self._inquiry.state()

    def restore(self, state: State) -> None:
        self._inquiry.data = self._own_data(self._shared, empty=True)
        self._inquiry.restore(state)
        if self._shared is not None:
            records.catch_up(self._shared, records.state(self._inquiry.data))

    def _own_data(self, shared: Observations | None, *, empty: bool = False) -> Observations:
        game = self._problem.game
        bounds = game._kernel.ranges if game.bounds else shared is not None and shared._bounds
        noisy = not isinstance(game, SimulatorGame) or game.noisy
        noisy |= shared is not None and shared.noisy and len(shared) > 0
        own = Observations(game.shape, counts=game.counts, bounds=bounds or None, noisy=noisy)
        if shared is not None and not empty:
            records.catch_up(own, records.state(shared))
        return own

    def _simulate(self, joints: Ints, seconds: float) -> None:
        problem, inquiry = self._problem, self._inquiry
        # No answer is infinite, so those that came before a fault or the deadline can be told.
        payoffs = np.full(joints.shape, np.inf)
        asked, began = queries_asked(problem), perf_counter()
        key, actions = batch_key(problem.key, inquiry.asked), joints.astype(np.int32)
        with self._passing_on():
            try:
                self._out_of_time = not _core.payoffs_in_time(
                    problem.kernel, actions, payoffs, key, seconds, problem.threads
                )
            finally:
                answered = ~np.isinf(payoffs).any(axis=1)
                inquiry.tell(joints[answered], payoffs[answered])
        self.seconds_a_query = max(perf_counter() - began, 1e-9) / max(answered.sum(), 1)
        if self._out_of_time:
            inquiry.asked -= len(joints) - (queries_asked(problem) - asked)

    @contextmanager
    def _passing_on(self) -> Iterator[None]:
        shared, own, game = self._shared, self._inquiry.data, self._problem.game
        if shared is None or not isinstance(game, SimulatorGame):
            yield
            return
        # After a fault, the shared data may have had some of the coming answers already.
        in_step = len(shared) == len(own)
        try:
            with game._watched(self._problem.kernel, shared.add) if in_step else nullcontext():
                yield
        finally:
            records.catch_up(shared, records.state(own))
            if len(shared) == len(own):
                # The order in which an executor's answers came must change no later run.
                shared._tally = deepcopy(own._tally)
