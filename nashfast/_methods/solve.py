"""`solve`: checks the call, chooses a run and a criterion, and hands them to the loop."""

import math
import os
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

from .. import _core
from .._base import checks, profiles
from .._base.notices import ConvergenceWarning, notify
from .._base.types import ProfileLike, Rng
from .._interop.objects import as_game
from .._results.solution import Solution, Status
from .._run.answers import to_solution, with_logs
from .._run.checkpoint import Checkpoint
from .._run.criteria import Criterion, Exploitability, LogitResidual
from .._run.loop import CONVERGED, Budget, History, iterate
from .._run.resumable import Resumable
from .._run.run import Chunk, Method, Problem, Tolerance
from .._simulation import records
from .._simulation.certified import Certified
from ..games.base import DenseGame, Game
from ..games.observations import Observations
from . import methods
from .simulated import Simulated, checked_share

_ADVICE = {
    Status.MAX_TIME: ". Raise max_time, or loosen tol",
    Status.MAX_QUERIES: ". Raise max_queries, or loosen tol",
    Status.MAX_STEPS: ". Raise the method's steps or pulls, loosen tol, or try the default method",
    Status.STALLED: ". Loosen tol, or try another start or method",
    Status.STOPPED: ". To go on, pass it as start",
}


def solve(
    game: Any,
    method: Method | str | None = None,
    *,
    tol: float | None = None,
    atol: float | None = None,
    max_time: float | None = None,
    max_queries: int | None = None,
    start: ProfileLike | None = None,
    rng: Rng = None,
    progress: bool | None = None,
    callback: Callable[[Solution], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    executor: object = None,
    data: Observations | None = None,
    certificate_share: float | None = None,
) -> Solution:
    """Finds a Nash equilibrium.

    Args:
        game: a Game, Observations, or anything that `as_game` takes, such as an array of shape
            `(players, m_1, ..., m_n)`.
        method: settings such as `SGD(samples=10)`, or a method's name. None is the fastest.
        tol: the most that a player may gain by deviating, as a fraction of their payoff range.
            With a method's fixed `tau`, it limits the logit residual.
        atol: the same in payoff units. If both are given, both must hold.
        max_time: a budget in seconds. A simulator needs a budget, which covers its certificate.
        max_queries: a budget in joint actions looked up.
        start: one `(m_k,)` vector for each role, or a Solution. Actions may have been added since.
        rng: a seed or a Generator. The default method on an exact game needs none.
        progress: whether to show a bar. None shows it on a terminal, after a second.
        callback: gets the Solution so far after each chunk, and stops the run by returning True.
        checkpoint: a file that keeps the state of the run. If it exists, the run resumes from it.
        threads: the most to use. They change no bit of the answer.
        executor: a `concurrent.futures.Executor` or a Dask client, to run a simulator's calls.
        data: what is known of a simulator. Each new answer is added, and a NaN is a failure.
        certificate_share: of a simulator's budget, for `upper_bound`. None chooses by its size.

    Returns:
        A Solution, whose `profile` has one `(m_k,)` vector for each role. After a miss it is the
        best profile found, and comes with a `ConvergenceWarning`.

    Example:
        >>> solution = nf.solve([[[2, 0], [0, 1]], [[0, 1], [3, 0]]])
        >>> solution.profile[0].round(3), solution.converged
        (array([0.75, 0.25]), True)

    References:
        The default method runs several searches in turns, among them:

        Lemke and Howson, "Equilibrium Points of Bimatrix Games", 1964.

        Govindan and Wilson, "A Global Newton Method to Compute Nash Equilibria", 2003.

        Porter, Nudelman and Shoham, "Simple Search Methods for Finding a Nash Equilibrium", 2008.
    """
    workers = 0 if threads is None else checks.threads(threads)
    limited = not (tol is None and atol is None and max_queries is None)
    # One chunk takes far less than a second.
    limited = limited or (max_time is not None and checks.max_time(max_time) < 1)
    watched = not (callback is None and checkpoint is None and executor is None)
    observed = isinstance(game, Observations)
    watched = watched or observed or data is not None or certificate_share is not None
    if method is None and start is None and rng is None and not (limited or watched):
        game = game if type(game) is DenseGame else as_game(game)
        # A tiny game needs one chunk, which takes less time than setting up the loop.
        if (answer := _core.solve_at_once(game._kernel, workers)) is not None:
            x, steps, queries, seconds, verdict = answer
            chunk = Chunk(CONVERGED, x, steps, queries, verdict)
            history = [(steps, queries, seconds, verdict[0])]
            return to_solution(game._shape, game._labels, chunk, history)
    budget = Budget(max_time, max_queries)
    if observed:
        if method is not None or checkpoint is not None or data is not None:
            raise ValueError(
                "Observations are solved as they are, with no method, checkpoint or data; "
                "for another method, solve their to_game()"
            )
        data, game, max_queries, budget.max_queries = game, records.stand_in(game), 0, 0
        rng = 0 if rng is None else rng  # the same data give the same answer
    game = game if type(game) is DenseGame else as_game(game)
    if data is not None:
        records.check_fit(data, game, method)
    exact = game._kernel.exact
    if not exact and max_queries is None and budget.seconds == math.inf:
        raise ValueError("a simulator needs a budget: give max_queries, or a finite max_time")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback: expected a function, got {type(callback).__name__}")
    chosen = methods.resolve(method, exact)
    targeted = tol is not None or atol is not None
    if start is not None:
        start = profiles.flat_start(game.shape, start)
    problem = Problem(
        game,
        game._kernel,
        Tolerance.given(tol, atol) if targeted else chosen._tolerance,
        start,
        None if rng is None else checks.rng(rng),
        workers,
        budget.max_queries,
        targeted,
        budget.seconds < math.inf,
        chosen._tau,
        data=data,
        certificate_share=checked_share(certificate_share),
    )
    watch = None if callback is None else partial(_call_back, callback, game, problem.tau)
    saved = None if checkpoint is None else Checkpoint(checkpoint, chosen, problem)
    if exact:
        if executor is not None:
            game._sampled(executor)  # only checks it, as stored payoffs are quicker to look up here
        run = chosen._begin(problem) if saved is None else Resumable(chosen, problem)
        criterion = (LogitResidual if problem.tau else Exploitability)(
            problem, targeted or not chosen._spends_budget
        )
        chunk, history = iterate(run, criterion, budget, progress, watch, saved)
    else:
        with game._sampled(executor, saved and saved.journal) as problem.kernel:
            run = Resumable(chosen if isinstance(chosen, Simulated) else Certified(chosen), problem)
            chunk, history = iterate(run, Criterion(), budget, progress, watch, saved)
    solution = to_solution(game._shape, game._labels, chunk, history, problem.tau)
    if problem.tau and exact:
        solution = with_logs(solution, game, threads)
    if data is not None:
        records.warn_of_failures(data)
    # Without a tolerance, a simulator's budget is there to be spent.
    if chunk.status is not CONVERGED and (targeted or not solution._sampled):
        estimate, bound = solution.exploitability, solution.upper_bound
        aim = f" on the logit residual at tau = {problem.tau:g}" if problem.tau else ""
        notify(
            f"the solver missed its tolerance{aim} ({solution.status}): the best profile found has "
            f"an exploitability of {estimate:.3g}"
            + ("" if bound == estimate else f", with an upper bound of {bound:.3g}")
            + _ADVICE[solution.status],
            ConvergenceWarning,
        )
    return solution


def _call_back(
    callback: Callable[[Solution], object], game: Game, tau: float, chunk: Chunk, history: History
) -> object:
    """The callback may write in the arrays that it gets, and the run still needs them."""
    own = replace(chunk, x=chunk.x.copy(), verdict=deepcopy(chunk.verdict))
    return callback(to_solution(game._shape, game._labels, own, history, tau))
