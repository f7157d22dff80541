"""What a solver returns."""

from dataclasses import dataclass, field, fields
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.display import Blocks, Displayed, abridged
from .._base.pickling import Picklable
from .._base.types import Floats, HasProfile, Profile
from ..games.labels import Labelled, Labels
from . import exports, rational
from .report import profile_table

# Iterations, queries, seconds and exploitability.
HistoryRow = tuple[int, int, float, float]
_HISTORY = {"iterations": np.int64, "queries": np.int64, "seconds": float, "exploitability": float}


class Status(str, Enum):
    """Why a solver returned. Each member equals its lower-case name."""

    CONVERGED = "converged"
    MAX_TIME = "max_time"
    MAX_QUERIES = "max_queries"
    MAX_STEPS = "max_steps"
    STALLED = "stalled"
    STOPPED = "stopped"

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(HasProfile, Labelled, Displayed, Picklable):
    """A profile, and how good it is.

    Attributes:
        profile: an `(m_k,)` probability vector for each role.
        payoffs: `(roles,)`, the expected payoff of a player of each role.
        exploitability: the largest gain of any one player, in payoff units. It is recomputed from
            `profile`, apart from the solver. On a simulator it is an estimate.
        upper_bound: the same where that is exact, and otherwise a bound at 95% confidence.
        status: why the solver returned.
        iterations: the solver's steps.
        queries: the payoffs that it read or asked for.
        seconds: how long it took.
        rigorous: false if `upper_bound` rests on a normal approximation.
        cells: a bandit's `Cells`, or None.
        tau: the temperature that it was solved at, and 0 for a Nash equilibrium.
        forked: whether the logit branch met another on the way, so that it could end elsewhere.
    """

    profile: Profile
    payoffs: Floats
    exploitability: float
    upper_bound: float
    status: Status
    iterations: int
    queries: int
    seconds: float
    rigorous: bool = True
    cells: Any = None
    tau: float = 0.0
    forked: bool = field(default=False, kw_only=True)
    _log_profile: Profile | None = field(default=None, kw_only=True)
    _labels: Labels | None = field(default=None, kw_only=True)
    _rows: tuple[HistoryRow, ...] = field(default=(), kw_only=True)
    _sampled: bool = field(default=False, kw_only=True)  # whether the figures are statistical
    _note: str = field(default="", kw_only=True)  # what a reader should know of the bound

    _pickle_version = 2

    @property
    def converged(self) -> bool:
        """Whether the tolerance is met: by `upper_bound`, or with `tau` by the logit residual."""
        return self.status is Status.CONVERGED

    @cached_property
    def history(self) -> dict[str, NDArray[Any]]:
        """The iterations, queries, seconds and exploitability of the answer after each chunk."""
        return {
            name: np.array([row[i] for row in self._rows], dtype=dtype)
            for i, (name, dtype) in enumerate(_HISTORY.items())
        }

    @cached_property
    def log_profile(self) -> Profile:
        """The log of `profile`. A logit equilibrium's is finite where probabilities underflow."""
        with np.errstate(divide="ignore"):
            return self._log_profile or tuple(map(np.log, self.profile))

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each action: its player, itself and its probability.

        An action is its number if it has one, and otherwise its label.

        Example:
            >>> nf.solve(nf.games.prisoners_dilemma()).to_dataframe().iloc[1].to_dict()
            {'player': 'Row', 'action': 'Defect', 'probability': 1.0}
        """
        roles = zip(self.player_labels, self._named().entries(), self.profile, strict=True)
        rows = [(who, *entry) for who, names, x in roles for entry in zip(names, x, strict=True)]
        return exports.dataframe(["player", "action", "probability"], [*zip(*rows, strict=True)])

    def to_fractions(
        self, game: Any, *, max_time: float | None = None
    ) -> tuple[tuple[Fraction, ...], ...]:
        """An exact equilibrium within 1e-6 of this one, verified in rational arithmetic.

        Each payoff is taken as the simplest fraction within four units of its last place.

        Returns:
            A tuple of `m_k` Fractions for each role.

        Raises:
            ValueError: if there is none that near, or `max_time` ends. With more than two
                players, an equilibrium may be irrational.

        Example:
            >>> game = nf.DenseGame.zero_sum([[0.1, 0], [0, 0.2]])
            >>> nf.solve(game).to_fractions(game)[0]
            (Fraction(2, 3), Fraction(1, 3))

        References:
            Dixon, "Exact Solution of Linear Equations Using P-Adic Expansions", 1982.
        """
        return rational.to_fractions(self.profile, game, max_time=max_time)

    def to_pygambit(self, game: Any) -> Any:
        """The profile as a mixed strategy profile of a pygambit game."""
        return exports.to_pygambit(self.profile, self._named(), game)

    def __repr__(self) -> str:
        return (
            f"Solution(status='{self.status}', exploitability={self.exploitability:.3g}, "
            f"shape={abridged(map(len, self.profile))})"
        )

    def _blocks(self, decimals: int = 6, whole: bool = False) -> Blocks:
        headline = f"{self.status}: exploitability {self.exploitability:.3g}"
        if self._sampled or self.upper_bound != self.exploitability:
            basis = "" if self.rigorous else " (normal approximation, not rigorous)"
            headline += f", at most {self.upper_bound:.3g} with 95% confidence{basis}"
        if self.forked:
            headline += "; the logit branch forked, and this is one of its ways"
        # A payoff no larger than an exact answer's rounding errors is zero.
        noise = 4 * self.exploitability if self.exploitability < 1e-14 else 0
        payoffs = np.where(abs(self.payoffs) <= noise, 0, self.payoffs)
        table = profile_table(self.profile, payoffs, self._named(), decimals, whole)
        return [*filter(None, [headline, self._caveat()]), *table]

    def _caveat(self) -> str:
        return self._note or self._named().caveat

    def _named(self) -> Labels:
        return self._labels or Labels([len(x) for x in self.profile])

    def _pickle_state(self) -> dict[str, Any]:
        state = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        return {
            **state,
            "status": str(self.status),
            "history": self.history,
            **({"log_profile": self._log_profile} if self._log_profile else {}),
            **({"sampled": True} if self._sampled else {}),
            **({"note": self._caveat()} if self._caveat() else {}),
            **self._named().given(),
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "Solution":
        state = {**state, "status": Status(state["status"])}
        shape = [len(x) for x in state["profile"]]
        labels = Labels.taken_from(shape, state)
        history = state.pop("history")
        rows = tuple(zip(*(history[name].tolist() for name in _HISTORY), strict=True))
        sampled, note = state.pop("sampled", False), str(state.pop("note", ""))
        logs = state.pop("log_profile", None)
        return cls(
            **state, _log_profile=logs, _labels=labels, _rows=rows, _sampled=sampled, _note=note
        )
