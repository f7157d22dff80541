"""The logit equilibrium that makes observed choices likeliest (McKelvey and Palfrey, 1995)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.display import Blocks, Displayed, Table
from .._base.notices import ConvergenceWarning, notify
from .._base.pickling import Picklable
from .._base.types import Floats, HasProfile, Profile
from .._interop.objects import as_game
from .._methods.logit import Branch
from .._results.solution import Status
from .._run.loop import CONVERGED, Budget
from ..games.base import Game
from ..games.labels import Labels
from .choices import flat_counts

# Of max_time, for following the branches. The rest is for the search along them.
_SURVEY_SHARE = 0.8
_MOST_ROWS = 24
_AT_AN_END = {
    0.0: "the likelihood is highest at λ = 0: uniform play fits the choices best",
    math.inf: "the likelihood is highest at λ = infinity: the Nash equilibrium at the end of the "
    "branch fits the choices best",
}
_FLAT = "the likelihood is the same at every λ, so λ = 0 fits as well as any other"


@dataclass(frozen=True, eq=False, repr=False)
class QREFit(HasProfile, Picklable, Displayed):
    """What `fit_qre` returns.

    Attributes:
        lam: the λ of highest likelihood, in inverse payoff units. It may be 0 or `inf`.
        stderr: its standard error, from the likelihood's curvature. NaN at 0 and at `inf`.
        log_likelihood: the sum over actions of count times log-probability.
        profile: the logit equilibrium there, one `(m_k,)` vector for each role. For a list of
            treatments, a list of those.
        choices: the counts, in the same shapes.
        status: `"converged"` if the whole branch was searched, or else why not.
        forked: whether another branch met this one. That other was not searched.
    """

    lam: float
    stderr: float
    log_likelihood: float
    profile: Any
    choices: Any
    status: Status
    forked: bool
    _labels: tuple[Labels, ...] = field(kw_only=True)
    _note: str = field(kw_only=True)

    @property
    def converged(self) -> bool:
        """Whether `lam` is the best on the whole branch."""
        return self.status is CONVERGED

    def __repr__(self) -> str:
        return (
            f"QREFit(status='{self.status}', lam={self.lam:.6g}, stderr={self.stderr:.3g}, "
            f"log_likelihood={self.log_likelihood:.7g})"
        )

    def _blocks(self, decimals: int = 4, whole: bool = False) -> Blocks:
        error = "" if math.isnan(self.stderr) else f", standard error {self.stderr:.3g}"
        height = f"log-likelihood {self.log_likelihood:.7g}"
        yield f"{self.status}: lambda {self.lam:.6g}{error}, {height}"
        if self._note:
            yield self._note
        if self.forked:
            yield "the logit branch forked, and only one of its ways was searched"
        several = isinstance(self.profile, list)
        fitted, seen = (self.profile, self.choices) if several else ([self.profile], [self.choices])
        rows: list[tuple[str, ...]] = [
            ("treatment", "player", "action", "count", "observed", "fitted")
        ]
        for number, treatment in enumerate(zip(self._labels, seen, fitted, strict=True)):
            own = _rows(*treatment, decimals)
            rows += [("" if i else str(number), *row) for i, row in enumerate(own)]
        shown = rows if whole else rows[: 1 + _MOST_ROWS]
        yield Table([row if several else row[1:] for row in shown])
        if len(shown) < len(rows):
            yield f"({len(rows) - len(shown)} more actions)"

    def _pickle_state(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name[0] != "_"}
        labels = [{"shape": own._shape, **own.given()} for own in self._labels]
        return {**state, "status": str(self.status), "labels": labels, "note": self._note}

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "QREFit":
        state = {**state, "status": Status(state["status"])}
        labels, note = tuple(Labels(**own) for own in state.pop("labels")), state.pop("note")
        return cls(**state, _labels=labels, _note=note)


def _rows(labels: Labels, seen: Profile, fitted: Profile, decimals: int) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for who, actions, counts, x in zip(
        labels.players(), labels.actions(), seen, fitted, strict=True
    ):
        total = counts.sum()
        for a, (action, count) in enumerate(zip(actions, counts, strict=True)):
            share = f"{count / total:.{decimals}f}" if total else ""
            rows.append(("" if a else who, action, f"{count:g}", share, f"{x[a]:.{decimals}f}"))
    return rows


def fit_qre(
    game: Any, choices: Any = None, *, max_time: float | None = None, threads: int | None = None
) -> QREFit:
    """Fits λ to observed choices, by maximum likelihood along the principal logit branch.

    The maximum is the global one, over the stretches where the branch turns back too. If it is at
    0 or at infinity, a `Notice` says so.

    Args:
        game: a game, or a list of `(game, choices)` treatments that share one λ.
        choices: how often each action was seen: one `(m_k,)` vector for each role or for each
            player, or a `(types, actions)` array for each player of a `BayesianGame`. Players and
            actions may also go by their labels, in dicts. Shares in place of counts give the same
            λ if each role was seen equally often, but not its standard error.
        max_time: in seconds. If it runs out, the fit is to the part of the branch reached by then.

    Returns:
        A `QREFit`, with `lam`, `stderr`, `log_likelihood` and `profile`.

    Example:
        >>> pennies = [[[1.1141, 0], [0, 0.2785]], [[0, 1.1141], [1.1141, 0]]]
        >>> fit = nf.fit_qre(pennies, [[67, 61], [47, 81]])
        >>> round(fit.lam, 2), round(fit.stderr, 2)
        (1.8, 0.77)

    References:
        McKelvey and Palfrey, "Quantal Response Equilibria for Normal Form Games", 1995.
    """
    budget, workers = Budget(max_time), checks.threads(threads)
    several = choices is None
    if several:
        games, counts = _treatments(game)
    else:
        games = [as_game(game)]
        counts = [flat_counts(games[0], choices)]
    if not any(map(np.count_nonzero, counts)):
        raise ValueError("choices: every count is zero, so there is nothing to fit")

    # Rough points are quicker, but in a very tight turn the search may lose its way among them.
    for exactly in (False, True):
        branches, status, short = _surveys(games, budget, workers, exactly)
        outcome, lam, stderr, log_likelihood, fitted, flat = _core.fit_branches(
            list(zip(branches, counts, strict=True)), budget.seconds_left(), workers
        )
        if outcome != Status.STALLED:
            break
    if status is CONVERGED:
        status = Status(outcome)

    note = ""
    if status is not CONVERGED:
        advice = "raise max_time" if status is Status.MAX_TIME else "look at qre_path(game)"
        notify(
            f"λ = {lam:.6g} may not be the best on the whole branch{short} ({status}): {advice}",
            ConvergenceWarning,
        )
    elif note := _FLAT if flat else _AT_AN_END.get(lam, ""):
        notify(
            f"{note}. It has no standard error: to pin λ down, add a treatment with other payoffs"
        )

    def by_role(vectors: Sequence[Floats]) -> Profile | list[Profile]:
        split = [profiles.split(own.shape, x) for own, x in zip(games, vectors, strict=True)]
        return split if several else split[0]

    return QREFit(
        *(lam, stderr, log_likelihood, by_role(fitted), by_role(counts), status),
        any(branch.forked for branch in branches),
        _labels=tuple(own._labels for own in games),
        _note=note,
    )


def _surveys(
    games: list[Game], budget: Budget, threads: int, exactly: bool
) -> tuple[list[_core.PrincipalBranch], Status, str]:
    """Each game's branch; and if one of them fell short, why and where."""
    branches, status, short = [], CONVERGED, ""
    for number, game in enumerate(games, 1):
        branch = Branch(game, 0.0, threads, "fit_qre", record=exactly)
        branch.kernel.survey()
        ending = branch.advance(budget.share(_SURVEY_SHARE * number / len(games)))[0].status
        if ending is not None and ending is not CONVERGED:
            status, short = ending, f", as it was followed only to λ = {branch.lam:.6g}"
        branches.append(branch.kernel)
    return branches, status, short


def _treatments(pairs: Any) -> tuple[list[Game], list[Floats]]:
    pairs = list(pairs) if hasattr(pairs, "__iter__") else []
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise TypeError("expected a game and its choices, or a list of (game, choices) pairs")
    games, counts = [], []
    for number, (game, choices) in enumerate(pairs):
        try:
            games.append(as_game(game))
        except (ValueError, TypeError) as error:
            raise type(error)(
                f"expected a game and its choices, or a list of pairs; in pair {number}, {error}"
            ) from None
        counts.append(flat_counts(games[-1], choices, f"the choices of treatment {number}"))
    return games, counts
