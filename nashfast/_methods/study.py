"""`Study`: the default method for a simulator that nashfast cannot call."""

import math
import os
from copy import deepcopy
from dataclasses import replace
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Ints, Rng
from .._results.solution import Solution, Status
from .._run.answers import to_solution
from .._run.checkpoint import Checkpoint
from .._run.criteria import Criterion
from .._run.run import TO_ROUNDING_ERROR, Chunk, Problem, State
from .._simulation import records
from .._simulation.inquiry import Inquiry
from ..games.observations import Observations
from .simulated import Simulated, checked_share, solve_exactly


class Study:
    """Chooses joint actions for you to simulate, and finds an equilibrium from your answers.

    Args:
        data: what is known so far, if anything. Each answer is added to it.
        max_queries: how many joint actions to hand out.
        certificate_share: of those, to bound the exploitability of the answer. None chooses by the
            size of the budget, and 0 spends it all on the answer.
        checkpoint: a file that is written at each `ask` and `tell`. If it exists, the study resumes
            from it, and gives `data` the answers that it lacks.

    Example:
        Three drivers each pay the load on their road, and 3 more on the second.

        >>> study = nf.Study(nf.Observations(2, counts=3, noisy=False), max_queries=4, rng=0)
        >>> while len(roads := study.ask(2)):
        ...     loads = (roads[:, :, None] == roads[:, None, :]).sum(axis=2)
        ...     study.tell(roads, -loads - 3 * roads)
        >>> study.solution().profile[0].round(3)
        array([1., 0.])

    References:
        Wiedenbeck, Yang and Wellman, "A Regression Approach for Modeling Games With Many Symmetric
        Players", 2018.
    """

    def __init__(
        self,
        data: Observations,
        *,
        max_queries: int,
        certificate_share: float | None = None,
        rng: Rng = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> None:
        if not isinstance(data, Observations):
            raise TypeError(
                f"data: expected Observations, got {type(data).__name__}; "
                "begin with Observations(shape) or read_observations(log)"
            )
        game, budget = records.stand_in(data), checks.count(max_queries, "max_queries", least=0)
        seed = None if rng is None else checks.rng(rng)
        problem = Problem(game, game._kernel, TO_ROUNDING_ERROR, None, seed, 0, budget)
        problem.certificate_share = checked_share(certificate_share)
        self._checkpoint = (
            None if checkpoint is None else Checkpoint(checkpoint, Simulated(), problem)
        )
        self._problem, self._run = problem, _Kept(data, problem, solve_exactly)
        self._history = self._checkpoint.resume(self._run, Criterion()) if self._checkpoint else []
        self._seconds = self._history[-1][2] if self._history else 0.0

    @property
    def data(self) -> Observations:
        """The observations that were given, with every answer since."""
        return self._run.data

    def ask(self, size: int) -> Ints:
        """Chooses the next joint actions, from all that was told so far.

        Returns:
            Integers `(batch, players)`: up to `size` rows, and none once the budget is handed out.

        Example:
            >>> nf.Study(nf.Observations((2, 3)), max_queries=5, rng=0).ask(8).shape
            (5, 2)
        """
        size, began, run = checks.count(size, "size", least=0), perf_counter(), self._current()
        if not (size and run.left):
            return np.empty((0, sum(self.data.counts)), np.int64)
        rounds = run.rounds
        run.prepare()
        joints = run.ask(size)
        if run.rounds > rounds:
            self._history.append(
                (run.rounds, run.asked - len(joints), self._seconds, run.verdict()[1][0])
            )
        self._keep(began)
        return joints

    def tell(self, actions: ArrayLike, payoffs: ArrayLike) -> None:
        """Takes any of the answers, in any order. If it raises, nothing was added.

        Args:
            actions: integers `(batch, players)`. Those that were never asked for are welcome too.
            payoffs: `(batch, players)`. A NaN is a failure.

        Example:
            >>> study = nf.Study(nf.Observations((2, 3)), max_queries=5, rng=0)
            >>> study.tell(study.ask(2), [[1.0, 0.5], [np.nan, np.nan]])
            >>> len(study.data), study.data.failures
            (2, 1)
        """
        began = perf_counter()
        self._current().tell(actions, payoffs)
        self._keep(began)

    def solution(self) -> Solution:
        """Finds the answer so far. Its bound holds however often this is called.

        Example:
            >>> study = nf.Study(nf.Observations([2], noisy=False), max_queries=2, rng=0)
            >>> study.tell([[0], [1]], [[3.0], [5.0]])
            >>> study.solution().profile[0], study.solution().upper_bound
            (array([0., 1.]), 0.0)
        """
        began, run = perf_counter(), self._current()
        chunk = run.advance(math.inf, self._problem.max_queries)
        assert chunk.verdict is not None
        self._seconds += perf_counter() - began
        history = [*self._history, (run.rounds, run.asked, self._seconds, chunk.verdict[0])]
        records.warn_of_failures(self.data)
        return to_solution(self.data.shape, self.data._labels, chunk, history)

    def __repr__(self) -> str:
        return f"Study({self._run.asked:,} of {self._problem.max_queries:,} asked, {self.data!r})"

    def _current(self) -> "_Kept":
        if self.data.shape != self._problem.game.shape:
            key, game = self._problem.key, records.stand_in(self.data)
            self._problem = replace(self._problem, game=game, kernel=game._kernel)
            self._problem.key = key
            self._run.follow(self._problem)
        return self._run

    def _keep(self, began: float) -> None:
        self._seconds += perf_counter() - began
        if self._checkpoint:
            self._checkpoint.save(self._run, self._history, self.data.shape)


class _Kept(Inquiry):
    """An inquiry as a run, whose steps are its owner's calls."""

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        x, verdict = deepcopy(self.verdict(seconds))
        status = Status.CONVERGED if verdict[1] else None if self.left else Status.MAX_QUERIES
        return Chunk(status, x, self.rounds, self.asked, verdict)

    def state(self) -> State:
        return super().state() | {"latest.spent": np.array([self.rounds, self.asked])}
