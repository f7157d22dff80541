"""A catalogue of games."""

from .classic import (
    chicken,
    matching_pennies,
    modified_shapley,
    prisoners_dilemma,
    rock_paper_scissors,
)
from .random import covariant

__all__ = [
    "chicken",
    "covariant",
    "matching_pennies",
    "modified_shapley",
    "prisoners_dilemma",
    "rock_paper_scissors",
]
