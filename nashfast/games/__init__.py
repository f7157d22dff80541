"""A catalogue of games."""

from .classic import (
    chicken,
    matching_pennies,
    modified_shapley,
    prisoners_dilemma,
    rock_paper_scissors,
)
from .many_player import blotto, seven_player
from .random import covariant

__all__ = [
    "blotto",
    "chicken",
    "covariant",
    "matching_pennies",
    "modified_shapley",
    "prisoners_dilemma",
    "rock_paper_scissors",
    "seven_player",
]
