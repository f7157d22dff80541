"""A stack of small games in one call."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, profiles
from .._base.display import Blocks, Displayed, Table
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, HasProfile, Profile, ProfileLike, Rng
from .._results.solution import Status
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Chunk, Method, Run, Steps
from ..games.base import DenseGame
from . import methods
from .logit import Logit
from .sgd import SGD
from .solve import solve

# Beyond this, every logit equilibrium is the uniform profile to the last digit.
_HOTTEST = 1e305
_GAMES_SHOWN = 10
_Answers = tuple[Floats, Floats, NDArray[np.bool_]]


@dataclass(frozen=True, eq=False)
class Solutions(HasProfile, Picklable, Displayed):
    """One equilibrium for each game of a stack.

    Attributes:
        profile: a `(games, m_k)` array for each player.
        payoffs: `(games, players)`.
        exploitability: `(games,)`, in payoff units and without entropy.
        converged: `(games,)`.
        tau: the temperature, or `(games,)` of them; 0 for Nash equilibria.
    """

    profile: Profile
    payoffs: Floats
    exploitability: Floats
    converged: NDArray[np.bool_]
    tau: float | Floats = 0.0

    _pickle_version = 2

    def __len__(self) -> int:
        return len(self.converged)

    def _blocks(self) -> Blocks:
        yield f"{self.converged.sum()} of {len(self)} games converged"
        rows = [("game", "converged", "exploitability", "payoffs")]
        for i in range(min(len(self), _GAMES_SHOWN)):
            payoffs = ", ".join(f"{own:.6g}" for own in self.payoffs[i])
            rows.append((str(i), str(self.converged[i]), f"{self.exploitability[i]:.3g}", payoffs))
        yield Table(rows, right=[0, 2])
        if len(self) > _GAMES_SHOWN:
            yield f"and {len(self) - _GAMES_SHOWN} more"


def solve_many(
    payoffs: ArrayLike,
    method: Method | str | None = None,
    *,
    tau: ArrayLike | None = None,
    start: ProfileLike | None = None,
    max_time: float | None = None,
    rng: Rng = None,
    threads: int | None = None,
) -> Solutions:
    """Solves a stack of games, each as `solve` would.

    Args:
        payoffs: `(games, players, m_1, ..., m_n)`.
        method: the default and `Logit` share the games among threads. Others take them in turn.
        tau: a temperature, or `(games,)` of them. Each game then gets what `qre` gives it.
        start: earlier Solutions, a batch of profiles, or one for all games. With `tau`, the answer
            is the logit equilibrium that Newton's method finds from there, or the principal one.
        max_time: for the whole call. A game that is not reached keeps its start, and has NaN
            payoffs and exploitability if there is no time even to compute those.

    Returns:
        Solutions, in which `profile[k][game]` is player k's strategy in that game.

    Example:
        >>> solved = nf.solve_many(np.random.default_rng(0).random((100, 2, 3, 4)))
        >>> solved.profile[1].shape, bool(solved.converged.all())
        ((100, 4), True)

    References:
        Those of `solve`, and with `tau` those of `qre`.
    """
    budget, workers = Budget(max_time), checks.threads(threads)
    stack = checks.real_array(payoffs, "payoffs")
    if stack.ndim < 3 or stack.shape[1] != stack.ndim - 2 or 0 in stack.shape[1:]:
        raise ValueError(
            "payoffs: expected shape (games, players, m_1, ..., m_n), with one axis of at least "
            f"one action for each player, got shape {stack.shape}"
        )
    chosen, rng, shape = methods.resolve(method, True), checks.rng(rng), stack.shape[2:]
    taus = _temperatures(tau, chosen, len(stack))
    each = np.broadcast_to(np.minimum(taus, _HOTTEST), len(stack))
    x, warm, principal = (
        _starts(start, shape, len(stack)),
        start is not None,
        isinstance(chosen, Logit),
    )
    if warm and not chosen._takes_start:
        raise ValueError(f"start: {type(chosen).__name__} takes none; leave out one or the other")

    def together(seconds: float) -> _Answers:
        """With no time, the kernel only judges the starts."""
        return _core.solve_many(stack, each, principal, warm, x, seconds, workers)

    def in_turn() -> Iterator[None]:
        generator = None if rng is None else np.random.default_rng(rng)
        for i, table in enumerate(stack):
            own = replace(chosen, tau=each[i]) if isinstance(chosen, SGD) and each[i] else chosen
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)
                found = solve(
                    DenseGame(table),
                    own,
                    # Each game may use its share of the time, and leaves the rest to later ones.
                    max_time=max(budget.seconds_left(), 0) / (len(stack) - i),
                    start=profiles.split(shape, x[i]) if warm else None,
                    rng=generator,
                    threads=threads,
                )
            x[i], values[i] = np.concatenate(found.profile), found.payoffs
            gains[i], converged[i] = found.exploitability, found.converged
            yield

    if method is None or principal:
        values, gains, converged = iterate(_OneChunk(together), Criterion(), budget)[0].x
    else:
        values, gains, converged = together(0.0)
        iterate(Steps(in_turn()), Criterion(), budget)
    if len(missed := np.flatnonzero(~converged)):
        late = budget.seconds_left() <= 0
        notify(
            f"{len(missed)} of {len(stack)} games were not solved{' within max_time' * late}; "
            f"the first is game {missed[0]}. "
            + ("Raise max_time" if late else "Pass that one to solve or qre, which say why"),
            ConvergenceWarning,
        )
    return Solutions(profiles.split(shape, x), values, gains, converged, taus)


@dataclass
class _OneChunk(Run):
    work: Callable[[float], object]

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        return Chunk(Status.STALLED, self.work(seconds), 0, 0)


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


def _starts(start: ProfileLike | None, shape: tuple[int, ...], games: int) -> Floats:
    x = np.repeat(1 / np.array(shape), shape)
    if start is not None:
        x = profiles.flatten(shape, start, name="start", batch=True)
    if x.ndim == 2 and len(x) != games:
        raise ValueError(f"start: has {len(x)} profiles, but there are {games} games")
    return x if x.ndim == 2 else np.tile(x, (games, 1))
