"""Logit equilibria (McKelvey and Palfrey, 1995), and their branch from the uniform profile."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks, profiles
from .._base.display import Blocks, Displayed, Table
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, Profile, ProfileLike
from .._interop.objects import as_game
from .._results.solution import Solution, Status
from .._run.answers import to_solution, with_logs
from .._run.criteria import Criterion
from .._run.loop import CONVERGED, Budget, History, iterate
from .._run.run import TO_ROUNDING_ERROR, Chunk, CompiledRun, Method, Problem, Run
from ..games.base import Game

_INSTEAD = "tabulate(), or solve with SGD(tau=...)"
_MOST_POINTS, _MOST_ACTIONS = 12, 6
_Numbers = Sequence[float] | NDArray[Any]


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

    Example:
        >>> stag_hunt = [[[4, 0], [3, 3]], [[4, 3], [0, 3]]]
        >>> nf.solve(stag_hunt, nf.Logit()).profile[0].round(3)
        array([0., 1.])

    References:
        Turocy, "A Dynamic Homotopy Interpretation of the Logistic Quantal Response Equilibrium
        Correspondence", 2005.
    """

    _tolerance = TO_ROUNDING_ERROR
    _takes_start = False
    _state_version = 2

    def _begin(self, problem: Problem) -> Run:
        kernel = problem.game._exact("Logit", instead="the default method")
        if problem.start is not None:
            raise ValueError(
                "start: Logit takes none, as its branch begins at the uniform profile; "
                "leave out the method to solve from a start"
            )
        return _BranchRun(_core.PrincipalBranch(kernel, 0.0, False), problem)


@dataclass(frozen=True, eq=False)
class LogitPath(Picklable, Displayed):
    """Points along the principal branch, from λ = 0 to just short of its limit.

    Attributes:
        taus: each point's temperature, `(points,)`. It may rise along the way.
        profiles: one `(points, m_k)` array for each role.
        player_labels: the name of each role.
        action_labels: the names of each role's actions.
        forked: whether another branch met this one.
    """

    taus: Floats
    profiles: Profile
    player_labels: tuple[str, ...]
    action_labels: tuple[tuple[str, ...], ...]
    forked: bool = False

    @property
    def lambdas(self) -> Floats:
        """Each point's λ = 1/τ."""
        return 1 / self.taus

    def __len__(self) -> int:
        return len(self.taus)

    def _blocks(self, decimals: int = 4, whole: bool = False) -> Blocks:
        """Unless `whole`, a few points, and the actions that become likeliest."""
        roles = zip(self.player_labels, self.action_labels, strict=True)
        names = [f"{who}: {action}" for who, own in roles for action in own]
        x = np.hstack(self.profiles)
        points, actions = np.arange(len(x)), np.arange(len(names))
        if not whole:
            points = np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).round().astype(int))
            actions = np.sort(np.argsort(-x.max(axis=0), kind="stable")[:_MOST_ACTIONS])
            shown = f"{len(points)} of {len(x)} points, and {len(actions)} of {len(names)} actions"
            yield f"the principal logit branch{', which forked' * self.forked}: {shown}"
        rows = [
            [f"{lam:.6g}", *(f"{p:.{decimals}f}" for p in own[actions])]
            for lam, own in zip(self.lambdas[points], x[points], strict=True)
        ]
        yield Table([["lambda", *(names[a] for a in actions)], *rows])


class Branch(Criterion):
    """A game's principal branch, on its way to a temperature.

    It is its own criterion, as exploitability would stop at a Nash equilibrium on the way.
    """

    def __init__(
        self, game: Game, tau: float, threads: int, caller: str, record: bool = False
    ) -> None:
        kernel = game._exact(caller, instead=_INSTEAD)
        self.kernel = _core.PrincipalBranch(kernel, tau, record)
        self._problem = Problem(game, kernel, TO_ROUNDING_ERROR, None, 0, threads)

    @property
    def lam(self) -> float:
        """How far it has come."""
        return 1 / self.kernel.tau if self.kernel.tau else 0.0

    def judge(self, chunk: Chunk) -> None:
        assert chunk.verdict is not None
        chunk.verdict = chunk.verdict[0], self.kernel.arrived, chunk.verdict[2]

    def advance(self, budget: Budget) -> tuple[Chunk, History]:
        return iterate(_BranchRun(self.kernel, self._problem), self, budget)

    def follow(self, budget: Budget) -> Solution:
        """Where it arrives, or with a warning where it stops."""
        chunk, history = self.advance(budget)
        if not self.kernel.arrived:
            late = chunk.status is Status.MAX_TIME
            notify(
                f"the logit branch was followed only to λ = {self.lam:.6g} ({chunk.status}): "
                + ("raise max_time" if late else "go on from there with qre(..., start=)"),
                ConvergenceWarning,
            )
        game = self._problem.game
        return to_solution(game.shape, game._labels, chunk, history)

    def path(self) -> LogitPath:
        """The points that it has recorded."""
        game = self._problem.game
        uniform = np.repeat(1 / np.array(game.shape), game.shape)
        points = np.vstack([[math.inf, *uniform], self.kernel.points()])
        batch = profiles.split(game.shape, points[:, 1:])
        labels = game.player_labels, game.action_labels
        return LogitPath(points[:, 0], batch, *labels, self.kernel.forked)


def inverse(value: float) -> float:
    """λ from τ, or τ from λ."""
    return 1 / value if value else math.inf


def reachable(game: Game, tau: float) -> float:
    """At most the temperature at which the branch is at the uniform profile to the last digit."""
    widest = max(high - low for low, high in game._kernel.ranges) or 1.0
    return min(tau, 1e20 * widest, 1e305)


@overload
def qre(
    game: Any,
    *,
    tau: float | None = None,
    lam: float | None = None,
    start: ProfileLike | None = None,
    max_time: float | None = None,
    threads: int | None = None,
) -> Solution: ...
@overload
def qre(
    game: Any,
    *,
    tau: _Numbers | None = None,
    lam: _Numbers | None = None,
    start: ProfileLike | None = None,
    max_time: float | None = None,
    threads: int | None = None,
) -> list[Solution]: ...
def qre(
    game: Any,
    *,
    tau: Any = None,
    lam: Any = None,
    start: ProfileLike | None = None,
    max_time: float | None = None,
    threads: int | None = None,
) -> Solution | list[Solution]:
    """The logit equilibrium where the principal branch first reaches `tau`, or `lam` = 1/tau.

    Each strategy is then the softmax of its deviation payoffs over tau.

    Args:
        tau: a temperature in payoff units, or a list of them in any order.
        lam: its inverse, or a list of those. Give one of the two.
        start: a profile or a `Solution`. The answer is then a logit equilibrium near it, on any
            branch. Each of a list starts from the answer before it.
        max_time: in seconds, for the whole call.

    Returns:
        A `Solution`, or for a list a list of them in the same order, from one trace. `converged`
        says that it is a logit equilibrium. `exploitability` is in the game without entropy.

    Example:
        >>> found = nf.qre(nf.games.prisoners_dilemma(), lam=[0, 1, 1000])
        >>> [round(float(solution.log_profile[0][0]), 3) for solution in found]
        [-0.693, -1.313, -1000.0]

    References:
        McKelvey and Palfrey, "Quantal Response Equilibria for Normal Form Games", 1995.
    """
    budget, workers = Budget(max_time), checks.threads(threads)
    if (tau is None) == (lam is None):
        raise ValueError("give exactly one of tau and lam")
    name, given = ("tau", tau) if lam is None else ("lam", lam)
    several = (
        hasattr(given, "__iter__") and getattr(given, "ndim", 1) > 0 and type(given) is not str
    )
    values = [checks.number(own, name, finite=False) for own in (given if several else [given])]
    taus = values if lam is None else list(map(inverse, values))
    game = as_game(game)
    game._exact("qre", instead=_INSTEAD)
    targets = [reachable(game, own) for own in taus]
    if start is None:
        found = _first_crossings(game, targets, budget, workers)
    else:
        found = _from_start(game, targets, start, budget, workers)
    solutions = [
        with_logs(replace(solution, tau=own), game, threads)
        for solution, own in zip(found, taus, strict=True)
    ]
    return solutions if several else solutions[0]


def qre_path(game: Any, *, max_time: float | None = None, threads: int | None = None) -> LogitPath:
    """The principal branch of logit equilibria, through its turning points.

    Returns:
        A `LogitPath`, with `lambdas` of shape `(points,)` and one `(points, m_k)` array for each
        role in `profiles`.

    Example:
        >>> path = nf.qre_path(nf.games.prisoners_dilemma())
        >>> path.profiles[0][[0, -1]].round(3)
        array([[0.5, 0.5],
               [0. , 1. ]])

    References:
        Turocy, "A Dynamic Homotopy Interpretation of the Logistic Quantal Response Equilibrium
        Correspondence", 2005.
    """
    budget = Budget(max_time)
    branch = Branch(as_game(game), 0.0, checks.threads(threads), "qre_path", record=True)
    branch.follow(budget)
    return branch.path()


def _first_crossings(
    game: Game, taus: list[float], budget: Budget, threads: int
) -> Iterator[Solution]:
    """The branch first reaches each τ after it has first reached every higher one."""
    found: dict[float, Solution] = {}
    branch = Branch(game, max(taus, default=0.0), threads, "qre")
    for tau in sorted(set(taus), reverse=True):
        if branch.kernel.arrived:
            branch.kernel.cool_to(tau)
        elif found:
            break
        found[tau] = last = branch.follow(budget)
    for tau in taus:
        solution = found.get(tau, last)
        # A τ may be asked for twice, and no two answers share their arrays.
        yield replace(
            solution, profile=tuple(map(np.copy, solution.profile)), payoffs=solution.payoffs.copy()
        )


def _from_start(
    game: Game, taus: list[float], start: ProfileLike, budget: Budget, threads: int
) -> Iterator[Solution]:
    x = profiles.flat_start(game.shape, start)
    if 0 in taus:
        raise ValueError("start: λ must be finite; for a Nash equilibrium, use solve(game, start=)")
    for tau in taus:
        near = _core.logit_near(game._kernel, tau, x, budget.seconds_left(), threads)
        if near is None and budget.seconds_left() > 0:
            notify(
                f"found no logit equilibrium near start at λ = {inverse(tau):.6g}, and took the "
                "principal one; to stay on a branch, pass a list of λ in small steps"
            )
            solution = Branch(game, tau, threads, "qre").follow(budget)
        else:
            if near is None:
                notify("qre ran out of time (max_time): raise it", ConvergenceWarning)
            status, x = (Status.MAX_TIME, x.copy()) if near is None else (CONVERGED, near)
            verdict = _core.judge(game._kernel, x, TO_ROUNDING_ERROR, threads)
            history = [(1, 0, budget.elapsed, verdict[0])]
            chunk = Chunk(status, x, 1, 0, verdict)
            solution = to_solution(game.shape, game._labels, chunk, history)
        x = np.concatenate(solution.profile)
        yield solution
