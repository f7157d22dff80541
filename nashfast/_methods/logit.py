"""Logit equilibria on the principal branch, which begins at the uniform profile."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, Profile
from .._interop.objects import as_game
from .._results.solution import Solution
from .._run.answers import to_solution
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import TO_ROUNDING_ERROR, Chunk, CompiledRun, Method, Problem, Run
from ..games.base import Game

_INSTEAD = "solve with SGD(tau=...)"


class _BranchRun(CompiledRun):
    _solver: _core.PrincipalBranch

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        chunk = super().advance(seconds, max_queries)
        chunk.forked = self._solver.forked
        return chunk


@dataclass(frozen=True)
class Logit(Method):
    """The limit of the principal logit branch as τ falls to 0: the equilibrium that Gambit selects.

    Where the branch forks, as it may in a game with ties, it keeps the game's symmetries and goes
    straight on. If there is no way straight on, a tiny bias chooses. The Solution is then `forked`.
    """

    _tolerance = TO_ROUNDING_ERROR
    _takes_start = False
    _state_version = 2

    def _begin(self, problem: Problem) -> Run:
        kernel = problem.game._exact("Logit", instead="the default method")
        if problem.start is not None:
            raise ValueError("start: Logit takes none, as its branch begins at the uniform profile")
        return _BranchRun(_core.PrincipalBranch(kernel, 0.0, False), problem)


@dataclass(frozen=True, eq=False)
class LogitPath(Picklable):
    """Points along the principal branch, from λ = 0 to just short of its limit.

    `profiles` is a batch: one (points, actions) array for each role. λ may fall along the way.
    `forked` says that another branch met this one.
    """

    taus: Floats
    profiles: Profile
    player_labels: tuple[str, ...]
    action_labels: tuple[tuple[str, ...], ...]
    forked: bool = False

    @property
    def lambdas(self) -> Floats:
        return 1 / self.taus

    def __len__(self) -> int:
        return len(self.taus)


def qre(
    game: Any,
    *,
    tau: float | None = None,
    lam: float | None = None,
    max_time: float | None = None,
    threads: int | None = None,
) -> Solution:
    """The logit equilibrium where the principal branch first reaches `tau`, or `lam` = 1/tau.

    Each strategy is then the softmax of its deviation payoffs over tau (McKelvey and Palfrey,
    1995). `converged` says that it is. `exploitability` is in the game without entropy, as always.
    """
    budget = Budget(max_time)
    if (tau is None) == (lam is None):
        raise ValueError("give exactly one of tau and lam")
    if lam is None:
        target = checks.number(tau, "tau", finite=False)
    else:
        lam = checks.number(lam, "lam", finite=False)
        target = 1 / lam if lam else math.inf
    game = as_game(game)
    widest = max(high - low for low, high in game._exact("qre", instead=_INSTEAD).ranges) or 1.0
    # Beyond this, the branch is at the uniform profile to the last digit.
    solution = _follow(game, min(target, 1e20 * widest, 1e305), False, budget, threads)[1]
    return replace(solution, tau=target)


def qre_path(game: Any, *, max_time: float | None = None, threads: int | None = None) -> LogitPath:
    """The principal branch of logit equilibria, through its turning points."""
    budget = Budget(max_time)
    game = as_game(game)
    game._exact("qre_path", instead=_INSTEAD)
    branch, _ = _follow(game, 0.0, True, budget, threads)
    uniform = np.repeat(1 / np.array(game.shape), game.shape)
    points = np.concatenate([[math.inf], uniform, branch.points()]).reshape(-1, 1 + len(uniform))
    batch = profiles.split(game.shape, points[:, 1:])
    return LogitPath(points[:, 0], batch, game.player_labels, game.action_labels, branch.forked)


class _Arrival(Criterion):
    """The end of the branch. Exploitability would stop at a Nash equilibrium on the way."""

    def __init__(self, branch: _core.PrincipalBranch) -> None:
        self._branch = branch

    def judge(self, chunk: Chunk) -> None:
        assert chunk.verdict is not None
        chunk.verdict = chunk.verdict[0], self._branch.arrived, chunk.verdict[2]


def _follow(
    game: Game, tau: float, record: bool, budget: Budget, threads: int | None
) -> tuple[_core.PrincipalBranch, Solution]:
    branch = _core.PrincipalBranch(game._kernel, tau, record)
    problem = Problem(game, game._kernel, TO_ROUNDING_ERROR, None, 0, checks.threads(threads))
    chunk, history = iterate(_BranchRun(branch, problem), _Arrival(branch), budget)
    if not branch.arrived:
        notify(
            f"the logit branch was followed only to tau = {branch.tau:.6g} ({chunk.status})",
            ConvergenceWarning,
        )
    return branch, to_solution(game.shape, game._labels, chunk, history)
