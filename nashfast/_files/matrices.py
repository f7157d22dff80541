"""Two-player games that are given by one matrix."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..games.dense import DenseGame

SAY_WHICH = (
    "say whether the game is zero-sum or symmetric, with zero_sum=True or symmetric=True "
    "(--zero-sum or --symmetric)"
)


def check_kind(zero_sum: object, symmetric: object) -> None:
    for name, value in (("zero_sum", zero_sum), ("symmetric", symmetric)):
        if value not in (True, False):
            raise TypeError(f"{name}: expected True or False, got {value!r}")
    if zero_sum and symmetric:
        raise ValueError("zero_sum and symmetric: give one or the other")


def from_matrix(
    payoffs: NDArray[Any],
    *,
    zero_sum: bool = False,
    symmetric: bool = False,
    action_labels: Sequence[Sequence[str]] | None = None,
) -> DenseGame:
    """With neither flag, `payoffs` must have every player's."""
    check_kind(zero_sum, symmetric)
    if not (zero_sum or symmetric):
        if payoffs.ndim == 2 and len(payoffs) > 1:
            raise ValueError(f"this is a lone matrix, of shape {payoffs.shape}: {SAY_WHICH}")
        return DenseGame(payoffs, action_labels=action_labels)
    if payoffs.ndim != 2 or (symmetric and payoffs.shape[0] != payoffs.shape[1]):
        wanted = "zero_sum: expected one" if zero_sum else "symmetric: expected one square"
        raise ValueError(f"{wanted} matrix, got shape {payoffs.shape}")
    if zero_sum:
        return DenseGame.zero_sum(payoffs, action_labels=action_labels)
    return DenseGame([payoffs, payoffs.T], action_labels=action_labels)
