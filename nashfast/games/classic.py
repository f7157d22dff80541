"""The two-player games of Gemp, Marris and Piliouras (ICLR 2024), with their raw payoffs."""

import numpy as np
from numpy.typing import ArrayLike

from .base import DenseGame


def rock_paper_scissors() -> DenseGame:
    """Zero-sum. Its only equilibrium is uniform.

    Example:
        >>> nf.solve(nf.games.rock_paper_scissors()).profile[0].round(3)
        array([0.333, 0.333, 0.333])
    """
    payoffs = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])
    return _game(payoffs, -payoffs, "Rock", "Paper", "Scissors")


def chicken() -> DenseGame:
    """Two pure equilibria, and a mixed one in which each swerves with probability 2/3.

    Example:
        >>> len(nf.equilibria(nf.games.chicken()))
        3
    """
    payoffs = np.array([[0, -1], [1, -3]])
    return _game(payoffs, payoffs.T, "Swerve", "Straight")


def matching_pennies() -> DenseGame:
    """Zero-sum. Its only equilibrium is uniform.

    Example:
        >>> nf.solve(nf.games.matching_pennies()).profile[0].round(3)
        array([0.5, 0.5])
    """
    payoffs = np.array([[1, -1], [-1, 1]])
    return _game(payoffs, -payoffs, "Heads", "Tails")


def modified_shapley() -> DenseGame:
    """Shapley's game as modified by Ostrovski and van Strien. Its only equilibrium is uniform.

    Example:
        >>> nf.solve(nf.games.modified_shapley()).profile[0].round(3)
        array([0.333, 0.333, 0.333])
    """
    row = [[1, 0, 0.5], [0.5, 1, 0], [0, 0.5, 1]]
    column = [[-0.5, 1, 0], [0, -0.5, 1], [1, 0, -0.5]]
    return _game(row, column, "A", "B", "C")


def prisoners_dilemma() -> DenseGame:
    """Defecting is dominant.

    Example:
        >>> nf.solve(nf.games.prisoners_dilemma()).payoffs
        array([-2., -2.])
    """
    payoffs = np.array([[-1, -3], [0, -2]])
    return _game(payoffs, payoffs.T, "Cooperate", "Defect")


def _game(row: ArrayLike, column: ArrayLike, *actions: str) -> DenseGame:
    return DenseGame([row, column], player_labels=("Row", "Column"), action_labels=[actions] * 2)
