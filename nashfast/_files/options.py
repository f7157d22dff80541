"""What the caller says about a file or a table, and the game that one matrix then stands for."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from .._base import checks
from ..games.base import DenseGame
from .labels import folded
from .notices import listed

SAY_WHICH = (
    "say whether the game is zero-sum or symmetric, with zero_sum=True or symmetric=True "
    "(--zero-sum or --symmetric)"
)
NAME_THEM = "name the columns with actions=[...] and payoffs=[...] (--actions and --payoffs)"
OF_MATRICES = ("zero_sum", "symmetric")
OF_TABLES = ("actions", "payoffs", "decimal", "total", "slash", "keep", "drop", *OF_MATRICES)


class Options(NamedTuple):
    """Those of `read`."""

    sheet: str | int | None = None
    actions: Sequence[str] | None = None
    payoffs: Sequence[str] | None = None
    zero_sum: bool = False
    symmetric: bool = False
    decimal: str | None = None
    total: float | None = None
    slash: str | None = None
    keep: Collection[str] = ()
    drop: Collection[str] = ()
    # What the caller is after. Only tables can give anything but a game.
    goal: Literal["game", "chart", "scores", "log"] = "game"

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Options":
        for name in options.keys() - {"sheet", *OF_TABLES}:
            raise TypeError(f"{name}: no such option; a table's are sheet, {', '.join(OF_TABLES)}")
        return cls(**options)

    @property
    def one_matrix(self) -> bool:
        return self.zero_sum or self.symmetric or self.goal in ("chart", "scores")

    @property
    def allows_gaps(self) -> bool:
        return self.one_matrix or self.goal == "log"

    def check(self, known: Sequence[str], what: str) -> "Options":
        """With the labels in `keep` and `drop` in a form that can be looked up."""
        keep, drop = _labels(self.keep, "keep"), _labels(self.drop, "drop")
        given = self._replace(keep=keep, drop=drop)
        others = {**given._asdict(), "keep": keep or None, "drop": drop or None}
        refuse_others(others, (*known, "goal"), what)
        for name, value in zip(OF_MATRICES, (self.zero_sum, self.symmetric), strict=True):
            if value is not None:
                checks.flag(value, name)
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise TypeError(f"sheet: expected a name or a position, got {self.sheet!r}")
        if self.zero_sum and self.symmetric:
            raise ValueError("zero_sum and symmetric: give one or the other")
        if self.decimal is not None:
            checks.choice(self.decimal, "decimal", (".", ","))
        if self.slash is not None:
            checks.choice(self.slash, "slash", ("fraction", "split"))
        if self.total is not None and not math.isfinite(checks.real(self.total, "total")):
            raise ValueError(f"total: expected a finite number, got {self.total}")
        if self.total is not None and not self.one_matrix:
            raise ValueError(f"total is for match-ups with one number a cell: {SAY_WHICH}")
        if (self.actions is None) != (self.payoffs is None) and not self.one_matrix:
            raise ValueError("actions and payoffs: name the columns of both, or of neither")
        if keep & drop:
            raise ValueError(f"keep and drop both have {listed(sorted(keep & drop))}: choose one")
        return given

    def keeps(self, label: str) -> bool:
        return bool(self.keep) and folded(label) in self.keep

    def drops(self, label: str) -> bool:
        return bool(self.drop) and folded(label) in self.drop

    def require_labels(self, labels: Sequence[str]) -> None:
        for name, wanted in (("keep", self.keep), ("drop", self.drop)):
            if wanted and (unknown := sorted(set(wanted).difference(map(folded, labels)))):
                import difflib  # which is slow to load

                near = difflib.get_close_matches(unknown[0], set(labels), cutoff=0)
                raise ValueError(
                    f"{name}: no row or column has the label {listed(unknown)}; try {listed(near)}"
                )

    def game_of(self, payoffs: NDArray[Any], **labels: Any) -> DenseGame:
        """Unless the caller says what one matrix stands for, `payoffs` must have every player's."""
        if not self.one_matrix:
            if payoffs.ndim == 2 and len(payoffs) > 1:
                raise ValueError(f"this is a lone matrix, of shape {payoffs.shape}: {SAY_WHICH}")
            return DenseGame(payoffs, **labels)
        if payoffs.ndim != 2 or (self.symmetric and payoffs.shape[0] != payoffs.shape[1]):
            wanted = (
                "symmetric: expected one square" if self.symmetric else "zero_sum: expected one"
            )
            raise ValueError(f"{wanted} matrix, got shape {payoffs.shape}")
        if self.symmetric:
            return DenseGame([payoffs, payoffs.T], **labels)
        return DenseGame.zero_sum(payoffs, **labels)


def _labels(labels: object, name: str) -> frozenset[str]:
    if labels is not None and not isinstance(labels, Iterable):
        raise TypeError(f"{name}: expected a list of labels, got {type(labels).__name__}")
    items = [labels] if isinstance(labels, str) else () if labels is None else labels
    return frozenset(folded(str(label)) for label in items)


def refuse_others(options: dict[str, Any], known: Sequence[str], what: str) -> None:
    for name, value in options.items():
        if name not in known and value is not None and value is not False:
            raise ValueError(f"{name}: this option does not apply to {what}; leave it out")
