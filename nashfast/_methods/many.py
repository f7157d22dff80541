"""A stack of small games in one call."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, profiles
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, Profile, ProfileLike, Rng
from .._results.solution import Solution
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Method, Steps
from ..games.base import DenseGame
from . import methods
from .logit import Logit
from .sgd import SGD
from .solve import solve

# Beyond this, every logit equilibrium is the uniform profile to the last digit.
_HOTTEST = 1e305
_Answers = tuple[Floats, Floats, NDArray[np.bool_]]


@dataclass(frozen=True, eq=False)
class Solutions(Picklable):
    """One equilibrium for each game. Every array has the games along its first axis."""

    profile: Profile
    payoffs: Floats
    exploitability: Floats
    converged: NDArray[np.bool_]
    tau: float | Floats = 0.0

    _pickle_version = 2

    def __len__(self) -> int:
        return len(self.converged)


def solve_many(
    payoffs: ArrayLike,
    method: Method | str | None = None,
    *,
    tau: ArrayLike | None = None,
    start: ProfileLike | Solutions | None = None,
    max_time: float | None = None,
    rng: Rng = None,
    threads: int | None = None,
) -> Solutions:
    """Solves games of shape (games, players, m_1, ..., m_n), each as `solve` would.

    `profile[k][game]` is player k's strategy in that game.

    method: the default method and `Logit` share the games among threads. Others take them in turn.
    tau: a temperature, or one for each game. Each then gets its logit equilibrium, as from `qre`.
    start: earlier Solutions, a batch of profiles, or one for all games. With `tau`, the answer is
        the logit equilibrium that Newton's method finds from there, or else the principal one.
    max_time: for the whole call. A game that is not reached keeps its start, and has NaN payoffs
        and exploitability if there is no time even to compute those.
    """
    budget, workers = Budget(max_time), checks.threads(threads)
    stack = checks.real_array(payoffs, "payoffs")
    if stack.ndim < 3 or stack.shape[1] != stack.ndim - 2 or 0 in stack.shape[1:]:
        raise ValueError(
            "payoffs: expected shape (games, players, m_1, ..., m_n), with one axis of at least "
            f"one action for each player, got shape {stack.shape}"
        )
    chosen, generator, shape = methods.resolve(method, True), checks.rng(rng), stack.shape[2:]
    taus = _temperatures(tau, chosen, len(stack))
    each, x = (
        np.broadcast_to(np.minimum(taus, _HOTTEST), len(stack)),
        _starts(start, shape, len(stack)),
    )
    warm = start is not None
    if warm and not chosen._takes_start:
        raise ValueError(f"start: {type(chosen).__name__} takes none; leave out one or the other")

    def in_kernel() -> _Answers:
        seconds, principal = budget.seconds_left(), isinstance(chosen, Logit)
        return _core.solve_many(stack, each, principal, warm, x, seconds, workers)

    def in_turn() -> _Answers:
        # With no time, the kernel only judges the starts.
        values, gains, converged = _core.solve_many(stack, each, False, warm, x, -1.0, workers)
        options: dict[str, Any] = {
            "rng": None if rng is None else np.random.default_rng(generator),
            "threads": threads,
        }
        for i, table in enumerate(stack):
            if (seconds := budget.seconds_left()) <= 0:
                break
            # Each game may use its share of the time, and leaves the rest to those after it.
            options["max_time"] = None if seconds == math.inf else seconds / (len(stack) - i)
            options["start"] = profiles.split(shape, x[i]) if warm else None
            own = replace(chosen, tau=each[i]) if isinstance(chosen, SGD) and each[i] else chosen
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)
                found = solve(DenseGame(table), own, **options)
            x[i], values[i] = np.concatenate(found.profile), found.payoffs
            gains[i], converged[i] = found.exploitability, found.converged
        return values, gains, converged

    work = in_kernel if method is None or isinstance(chosen, Logit) else in_turn
    values, gains, converged = iterate(Steps(work() for _ in range(1)), Criterion(), Budget())[0].x
    if not converged.all():
        missed = np.flatnonzero(~converged)
        late = " within max_time" if budget.seconds_left() <= 0 else ""
        notify(
            f"{len(missed)} of {len(stack)} games were not solved{late}; "
            f"the first is game {missed[0]}",
            ConvergenceWarning,
        )
    return Solutions(profiles.split(shape, x), values, gains, converged, taus)


def _temperatures(tau: ArrayLike | None, method: Method, games: int) -> float | Floats:
    if tau is None:
        return method._tau
    if not (method is methods.resolve(None, True) or isinstance(method, Logit | SGD)):
        raise ValueError(
            f"tau: {type(method).__name__} cannot take it; use the default method or SGD"
        )
    if isinstance(method, SGD) and method.tau is not None:
        raise ValueError("tau: the method has one already; give it only once")
    if np.ndim(tau) == 0:
        return checks.number(tau, "tau", finite=False)
    taus = checks.real_array(tau, "tau").astype(np.float64)
    if taus.shape != (games,) or not (taus >= 0).all():
        raise ValueError(
            f"tau: expected a non-negative number, or one for each of the {games} games"
        )
    return taus


def _starts(start: ProfileLike | Solutions | None, shape: tuple[int, ...], games: int) -> Floats:
    x = np.repeat(1 / np.array(shape), shape)
    if start is not None:
        given = start.profile if isinstance(start, Solutions | Solution) else start
        x = profiles.flatten(shape, given, name="start", batch=True)
    if x.ndim == 2 and len(x) != games:
        raise ValueError(f"start: has {len(x)} profiles, but there are {games} games")
    return x if x.ndim == 2 else np.tile(x, (games, 1))
