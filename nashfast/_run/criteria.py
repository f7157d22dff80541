"""How the loop judges what a run offers."""

import math

from .. import _core
from .._base.types import Floats
from .run import Chunk, Problem, State, Verdict


class Criterion:
    """This one takes the verdicts that come with the chunks, such as a certified run's bounds."""

    # Whether a good verdict ends a run that could go on.
    stops_early = True

    def judge(self, chunk: Chunk) -> None:
        """Sets the chunk's verdict, and may put a better candidate in it.

        A chunk that is left with none has no row in the history, and goes to no callback.
        """

    def state(self) -> State:
        return {}

    def restore(self, state: State) -> None:
        return


class Exploitability(Criterion):
    """Nash exploitability, computed exactly. The answer is the best profile so far."""

    _best: tuple[Floats, Verdict] | None = None

    def __init__(self, problem: Problem, stops_early: bool = True) -> None:
        self._problem, self.stops_early = problem, stops_early

    def judge(self, chunk: Chunk) -> None:
        verdict, best = chunk.verdict or self.verdict(chunk.x), self._best
        if best is None or (verdict[1], best[1][0]) >= (best[1][1], verdict[0]):
            self._best = best = chunk.x, verdict
        chunk.x, chunk.verdict = best

    def verdict(self, x: Floats) -> Verdict:
        problem = self._problem
        return _core.judge(problem.kernel, x, problem.tolerance, problem.threads)

    def state(self) -> State:
        return {} if self._best is None else {"best": self._best[0]}

    def restore(self, state: State) -> None:
        if "best" in state:
            self._best = state["best"], self.verdict(state["best"])


class LogitResidual(Exploitability):
    """The distance from a logit equilibrium, which picks the answer and says whether it will do.

    The gap that it reports is still exploitability, in the game without entropy.
    """

    _distance = False, -math.inf  # of the best: whether it is met, and minus its residual

    def judge(self, chunk: Chunk) -> None:
        distance = self._distance_of(chunk.x)
        if self._best is None or distance >= self._distance:
            gap, _, payoffs = chunk.verdict or self.verdict(chunk.x)
            self._best, self._distance = (chunk.x, (gap, distance[0], payoffs)), distance
        chunk.x, chunk.verdict = self._best

    def restore(self, state: State) -> None:
        if "best" in state:
            self.judge(Chunk(None, state["best"], 0, 0))

    def _distance_of(self, x: Floats) -> tuple[bool, float]:
        own = self._problem
        residual, met = _core.judge_logit(own.kernel, x, own.tau, own.tolerance, own.threads)
        return met, -residual
