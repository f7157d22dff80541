"""A method on a game that can only be sampled, whose profile is certified now and then.

Brief looks, ever further apart, give the history its estimates, and go on for longer when they
could prove the tolerance. The last profile gets a share of the budget that was kept for it. The 5%
risk is divided among all of these, so that it covers whichever is returned.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from .. import _core
from .._base import checks
from .._base.types import Floats
from .._results.solution import Status
from .._run.resumable import Resumable
from .._run.run import Bound, Chunk, Method, Problem, Run, State, Tolerance, Verdict, nested, part

RISK = 0.05
_CERTIFICATE_SHARE = 0.25
_FEWEST_CONTROLLED = 200_000
_LOOK_SPACING = 1.5
# Of the queries so far. With no tolerance to prove, a look only fills the history.
_LOOK_SHARE, _IDLE_LOOK_SHARE = 1 / 32, 1 / 128
_LONG_LOOK_SHARE = 1 / 2

_Offer = tuple[Status | None, Floats, Verdict]


@dataclass(frozen=True)
class Certified(Method):
    method: Method

    def _begin(self, problem: Problem) -> Run:
        return CertifiedRun(partial(Resumable, self.method), problem)


class CertifiedRun:
    """Its verdicts cost queries, so it brings them itself. Most of its chunks have none."""

    def __init__(
        self,
        begin: Callable[[Problem], Run],
        problem: Problem,
        spent: int = 0,
        stops_early: bool = True,
    ) -> None:
        """`spent` queries of the run's share are gone already, and are not counted here."""
        self._problem, self._stops_early = problem, stops_early
        self._budget = problem.max_queries - spent
        self._run_budget = max(run_budget(problem) - spent, 0)
        own = replace(problem, max_queries=self._run_budget)
        own.key = problem.key
        self._run = begin(own)
        self._began = perf_counter()
        self._shortest_look = max(4 * (sum(problem.game.shape) + 1), 256)

        self._iterations = self._run_queries = self._next_look = 0
        self._looks = self._look_queries = 0  # of the certificates that are closed
        self._certifier: _core.Certifier | None = None
        self._x = np.empty(0)  # the profile under the certifier
        self._final = False  # whether the certifier is the one for the last profile
        self._best: tuple[Floats, Verdict] | None = None
        self._chunk: Chunk | None = None

    @property
    def queries(self) -> int:
        ongoing = self._certifier.queries if self._certifier else 0
        return self._run_queries + self._look_queries + ongoing

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        uncounted = queries_asked(self._problem) - self.queries
        status, x, verdict = self._proceed(perf_counter() + seconds) or (None, None, None)
        # A batch that the deadline cut short is of no use, but its queries were spent.
        self._look_queries += max(queries_asked(self._problem) - self.queries - uncounted, 0)
        if x is None:
            x = self._chunk.x if self._chunk else self._x
        cells = self._chunk and self._chunk.cells
        return Chunk(status, x, self._iterations, self.queries, verdict, cells)

    def state(self) -> State:
        counts = self._iterations, self._run_queries, self._next_look, self._looks
        state = {
            **nested("run", self._run.state()),
            "counts": np.array([*counts, self._look_queries, self._final]),
        }
        if self._certifier:
            state |= nested("certifier", self._certifier.state())
        if self._best:
            x, (estimate, _, (payoffs, upper, rigorous, _)) = self._best
            figures = np.array([estimate, upper, rigorous])
            state |= {"best.x": x, "best.payoffs": payoffs, "best.figures": figures}
        return state

    def restore(self, state: State) -> None:
        self._run.restore(part("run", state))
        *counts, self._look_queries, final = state["counts"].tolist()
        self._iterations, self._run_queries, self._next_look, self._looks = counts
        if saved := part("certifier", state):
            self._open(saved["profile"], final=bool(final)).restore(saved)
        if best := part("best", state):
            estimate, upper, rigorous = best["figures"].tolist()
            self._best = best["x"], (estimate, False, Bound(best["payoffs"], upper, bool(rigorous)))

    def _proceed(self, deadline: float) -> _Offer | None:
        if self._certifier and not self._final:
            return self._look(self._certifier, deadline)
        if self._certifier and self._chunk and self._chunk.status:
            return self._conclude(self._certifier, self._chunk.status, deadline)

        elsewhere = self.queries - self._run_queries
        budget = min(self._run_budget - self._look_queries, self._budget - elsewhere)
        seconds = self._run_seconds(deadline)
        self._chunk = chunk = self._run.advance(seconds, max(budget, self._run_queries))
        self._iterations, self._run_queries = chunk.iterations, chunk.queries
        if chunk.status is None and self._run_seconds(deadline) <= 0:
            chunk.status = Status.MAX_TIME
        # A resumed run that has nothing to add goes on with the certificate that it had begun.
        if self._certifier and not (chunk.status and np.array_equal(chunk.x, self._x)):
            self._close(self._certifier)
        if self._certifier is None and (chunk.status or self._look_is_due()):
            self._open(chunk.x, final=chunk.status is not None)
        return None

    def _run_seconds(self, deadline: float) -> float:
        return self._began + run_share(self._problem) * (deadline - self._began) - perf_counter()

    def _look_is_due(self) -> bool:
        left = self._run_budget - self.queries
        wanted = self._problem.certificate_share != 0 and self._run_queries >= self._next_look
        return wanted and left >= 8 * self._shortest_look

    def _open(self, x: Floats, *, final: bool) -> _core.Certifier:
        # The looks' risks add up to a quarter of the whole.
        risk = RISK * (0.75 if final else 1 / (self._looks + 4) / (self._looks + 5))
        problem = self._problem
        self._certifier = _core.Certifier(problem.kernel, x, risk, problem.key, self._looks)
        self._certifier.tau = problem.tau
        if problem.targeted:
            self._certifier.aim(*problem.tolerance[:2])
        # Control variates widen the samples' range, which only a long certificate can afford.
        if final and self._run_queries >= _FEWEST_CONTROLLED:
            self._certifier.control(self._run.state().get("control", np.empty(0)))
        self._x, self._final = x.copy(), final
        return self._certifier

    def _close(self, certifier: _core.Certifier) -> None:
        self._looks += 1
        self._look_queries += certifier.queries
        self._next_look = max(int(_LOOK_SPACING * self._run_queries), 8 * self._shortest_look)
        self._certifier = None

    def _look(self, certifier: _core.Certifier, deadline: float) -> _Offer | None:
        verdict = self._verdict(certifier)
        if verdict[1] and self._stops_early:
            return None, self._x, verdict
        left = self._run_budget - self._run_queries - self._look_queries
        share = _LOOK_SHARE if self._problem.targeted else _IDLE_LOOK_SHARE
        budget = min(max(int(share * self._run_queries), self._shortest_look), left)
        longest = min(int(_LONG_LOOK_SHARE * self._run_queries), left)
        if certifier.queries >= budget and self._is_promising(certifier, longest):
            budget = longest
        if certifier.play_round(self._run_seconds(deadline), budget, self._problem.threads):
            return None
        self._close(certifier)
        if certifier.queries == 0:
            return None
        # At a fixed temperature, a lower exploitability makes no profile better.
        if not self._problem.tau and (not self._best or verdict[2].upper < self._best[1][2].upper):
            self._best = self._x, verdict
        # Out of time, the loop would take this look for the answer, and not the best.
        unmet = verdict[0], False, verdict[2]
        return (None, self._x, unmet) if perf_counter() < deadline else None

    def _conclude(
        self, certifier: _core.Certifier, status: Status, deadline: float
    ) -> _Offer | None:
        verdict = self._verdict(certifier)
        if verdict[1] and self._stops_early:
            return None, self._x, verdict
        budget = self._budget - self._run_queries - self._look_queries
        if status in (Status.MAX_STEPS, Status.STALLED):
            # The method has ended by itself, and a certificate should not dwarf it.
            budget = min(budget, max(self._run_queries, 256 * self._shortest_look))
            budget *= self._problem.certificate_share != 0
        if self._chunk and self._chunk.idle:
            budget = 0
        certifier.horizon = budget
        if certifier.play_round(deadline - perf_counter(), budget, self._problem.threads):
            return None
        status = Status.MAX_TIME if perf_counter() >= deadline else status
        if self._best and self._best[1][2].upper < verdict[2].upper:
            return status, *self._best
        return status, self._x, verdict

    def _is_promising(self, certifier: _core.Certifier, budget: int) -> bool:
        """Whether `budget` queries could bring the bound within the tolerance."""
        if not self._problem.targeted or budget <= certifier.queries:
            return False
        estimates, _, uppers, _, widths = certifier.summary()
        # The largest of many noisy estimates is too high, by about a third of their radius.
        radii = uppers - estimates
        if not np.isfinite(radii).all():
            return False
        if self._problem.tau:  # the residual's bound has the radii of two actions
            estimates, radii = certifier.logit_residuals() - 2 * radii, 2 * radii
        hoped = np.maximum(estimates - radii / 3, 0) + radii * (certifier.queries / budget) ** 0.5
        return bool((hoped <= allowed_gains(self._problem.tolerance, widths)).all())

    def _verdict(self, certifier: _core.Certifier) -> Verdict:
        estimates, _, uppers, payoffs, widths = certifier.summary()
        may_stop = self._problem.targeted and certifier.queries > 0
        gaps = certifier.logit_residuals() if self._problem.tau else uppers
        met = may_stop and all(gaps <= allowed_gains(self._problem.tolerance, widths))
        return float(estimates.max()), met, Bound(payoffs, float(uppers.max()), certifier.rigorous)


def queries_asked(problem: Problem) -> int:
    return problem.kernel.asked if isinstance(problem.kernel, _core.Simulator) else 0


def allowed_gains(tolerance: Tolerance, widths: Floats) -> Floats:
    share, absolute, _ = tolerance
    return np.minimum(absolute, share * widths if share < math.inf else widths + math.inf)


def run_share(problem: Problem) -> float:
    share = problem.certificate_share
    return 1 - (_CERTIFICATE_SHARE if share is None else share)


def run_budget(problem: Problem) -> int:
    """The queries that are not kept for the last certificate."""
    if problem.max_queries == checks.LARGEST_COUNT:
        return problem.max_queries
    return int(run_share(problem) * problem.max_queries)
