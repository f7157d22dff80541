"""`rate`: checks the call, rates the table, and resamples it."""

from typing import Any

import numpy as np

from .._base import checks
from .._base.notices import ConvergenceWarning, notify
from .._base.types import Floats, Rng
from .._correlated.work import Work
from .._results.ratings import Ratings
from .._results.solution import Status
from .._run.criteria import Criterion
from .._run.loop import iterate
from .._run.run import Steps
from . import sources
from .evidence import Evidence
from .methods import METHODS


def rate(
    table: Any,
    method: str = "nash",
    *,
    tasks: str | None = None,
    normalize: bool = False,
    player: int = 0,
    bootstrap: int = 0,
    confidence: float = 0.95,
    rng: Rng = None,
    max_time: float | None = None,
    threads: int | None = None,
    **read_options: Any,
) -> Ratings:
    """Rates agents by equilibrium, so that no copy of an agent or a task changes a rating.

    Args:
        table: a matrix, a DataFrame, a path, Observations or a Game. By default it is
            `(agents, agents)`, with the row's win rate or margin against the column, and NaN
            where the two never played.
        method: "nash" for Nash averaging; or the gain from deviating, in the coarse correlated
            equilibrium with the least gains ("deviation") or the highest entropy ("correlated").
        tasks: "rows" or "columns", where the table holds agents' scores on tasks.
        normalize: first map each task's scores onto [0, 1].
        player: of a Game, the player or role whose actions are rated.
        bootstrap: how many times to resample the games or the tasks, for `lower` and `upper`.
        confidence: the share of the resamples that lie between those.
        read_options: those of `read`.

    Returns:
        Ratings, whose `ratings` and `weights` are `(agents,)`, in the table's order.

    Example:
        >>> found = nf.rate([[0.5, 0.6, 0.2], [0.4, 0.5, 0.7], [0.8, 0.3, 0.5]])
        >>> found.ratings.round(3), found.weights.round(3)
        (array([0., 0., 0.]), array([0.333, 0.5  , 0.167]))

    References:
        Balduzzi, Tuyls, Perolat and Graepel, "Re-evaluating Evaluation", 2018.

        Marris and others, "Deviation Ratings: A General, Clone-Invariant Rating Method", 2025.

        Liu and others, "Re-evaluating Open-ended Evaluation of Large Language Models", 2025.
    """
    work = Work.given(max_time, threads)
    checks.choice(method, "method", METHODS)
    normalize = checks.flag(normalize, "normalize")
    if tasks is not None:
        checks.choice(tasks, "tasks", ("rows", "columns"))
    elif normalize:
        raise ValueError("normalize: it applies to scores on tasks; give tasks='rows' or 'columns'")
    player = checks.count(player, "player", least=0)
    draws = checks.count(bootstrap, "bootstrap", least=0)
    confidence = checks.confidence(confidence)
    checks.rng(rng)
    evidence = sources.evidence(table, method, tasks, normalize, player, read_options)
    if draws and (lack := evidence.lacks()):
        raise ValueError(f"bootstrap: there is nothing to resample, as {lack}")

    ratings, weights = evidence.rate(method, work)
    lower = upper = None
    samples = _resample(evidence, method, work, draws, rng) if draws and not work.missed else []
    if samples:
        tails = (1 - confidence) / 2, (1 + confidence) / 2
        lower, upper = _tidy(np.quantile(samples, tails, axis=0), evidence)
    if work.missed:
        cause = f"the intervals rest on {len(samples)} of the {draws} resamples"
        cause = cause if samples else "the ratings are unfinished"
        advice = "raise max_time" if work.status is Status.MAX_TIME else "try another method"
        notify(f"the solver stopped early ({work.status}): {cause}; {advice}", ConvergenceWarning)
    labels, ratings, meaning = evidence.labels, _tidy(ratings, evidence), evidence.meaning(method)
    return Ratings(labels, ratings, weights, lower, upper, confidence, method, meaning, work.status)


def _resample(evidence: Evidence, method: str, work: Work, draws: int, rng: Rng) -> list[Floats]:
    """The ratings of each resampled table, up to the first that is not finished."""
    generator = np.random.default_rng(rng)
    samples: list[Floats] = []

    def draw() -> bool:
        ratings, _ = evidence.rate(method, work, generator)
        if not work.missed:
            samples.append(ratings)
        return not work.missed and len(samples) < draws

    iterate(Steps(iter(draw, False)), Criterion(), work.budget)
    work.record(Status.MAX_TIME if len(samples) < draws else None, 0)
    return samples


def _tidy(ratings: Floats, evidence: Evidence) -> Floats:
    """A rating that is zero but for rounding becomes zero."""
    return np.where(np.abs(ratings) <= 1e-12 * evidence.size, 0.0, ratings)
