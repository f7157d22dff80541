"""What the caller says about a file or a table, and the game that one matrix then stands for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .._base import checks
from ..games.base import DenseGame

SAY_WHICH = (
    "say whether the game is zero-sum or symmetric, with zero_sum=True or symmetric=True "
    "(--zero-sum or --symmetric)"
)
NAME_THEM = "name the columns with actions=[...] and payoffs=[...] (--actions and --payoffs)"
OF_MATRICES = ("zero_sum", "symmetric")
OF_TABLES = ("actions", "payoffs", "decimal", *OF_MATRICES)


class Options(NamedTuple):
    """Those of `read`."""

    sheet: str | int | None = None
    actions: Sequence[str] | None = None
    payoffs: Sequence[str] | None = None
    zero_sum: bool = False
    symmetric: bool = False
    decimal: str | None = None

    @property
    def one_matrix(self) -> bool:
        return self.zero_sum or self.symmetric

    def check(self, known: Sequence[str], what: str) -> "Options":
        refuse_others(self._asdict(), known, what)
        for name, value in zip(OF_MATRICES, (self.zero_sum, self.symmetric), strict=True):
            if value not in (None, True, False):
                raise TypeError(f"{name}: expected True or False, got {value!r}")
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise TypeError(f"sheet: expected a name or a position, got {self.sheet!r}")
        if self.zero_sum and self.symmetric:
            raise ValueError("zero_sum and symmetric: give one or the other")
        if self.decimal is not None:
            checks.choice(self.decimal, "decimal", (".", ","))
        if (self.actions is None) != (self.payoffs is None):
            raise ValueError("actions and payoffs: name the columns of both, or of neither")
        if self.actions is not None and self.one_matrix:
            raise ValueError("actions and payoffs are for a long table, and not for a grid")
        return self

    def game_of(self, payoffs: NDArray[Any], **labels: Any) -> DenseGame:
        """Unless the caller says what one matrix stands for, `payoffs` must have every player's."""
        if not self.one_matrix:
            if payoffs.ndim == 2 and len(payoffs) > 1:
                raise ValueError(f"this is a lone matrix, of shape {payoffs.shape}: {SAY_WHICH}")
            return DenseGame(payoffs, **labels)
        if payoffs.ndim != 2 or (self.symmetric and payoffs.shape[0] != payoffs.shape[1]):
            wanted = "zero_sum: expected one" if self.zero_sum else "symmetric: expected one square"
            raise ValueError(f"{wanted} matrix, got shape {payoffs.shape}")
        if self.zero_sum:
            return DenseGame.zero_sum(payoffs, **labels)
        return DenseGame([payoffs, payoffs.T], **labels)


def refuse_others(options: dict[str, Any], known: Sequence[str], what: str) -> None:
    for name, value in options.items():
        if name not in known and value is not None and value is not False:
            raise ValueError(f"{name}: this option does not apply to {what}")
