"""The three methods, on tables that have no copies. Each gives ratings and weights."""

import numpy as np

from .. import _core
from .._base.types import Floats
from .._correlated.spread import most_spread
from .._correlated.work import Work
from .._correlated.zero_sum import ZeroSum
from ..games.base import DenseGame
from .deviation import least_gains

METHODS = ("nash", "deviation", "correlated")
Rated = tuple[Floats, Floats]


def of_margins(margins: Floats, method: str, blur: float, work: Work) -> Rated:
    """Agents against agents, by an antisymmetric matrix M.

    The marginals of a coarse correlated equilibrium of (M, Mᵀ) are optimal strategies, and any two
    such can be played independently. So one strategy y stands for it, with the gains M y, and
    "correlated" is the same as "nash".
    """
    game = ZeroSum(margins, work, blur)
    if method == "deviation" and not work.missed and not game.is_unique(1):
        weights, used = np.zeros(len(margins)), game.candidates(1)
        weights[used] = least_gains(_core.Constraints(game.regrets(1).T), work)[1]
    else:
        weights = game.highest_entropy(1)
    return _against(margins, weights), weights


def nash_average(payoffs: Floats, blur: float, work: Work) -> Rated:
    """The rows of a zero-sum game (Balduzzi and others, 2018)."""
    game = ZeroSum(payoffs, work, blur)
    return _against(payoffs, game.highest_entropy(1)), game.highest_entropy(0)


def by_gains(game: DenseGame, player: int, method: str, work: Work) -> Rated:
    """What each of a player's actions gains as a deviation from a coarse correlated equilibrium."""
    constraints = _core.Constraints(game._kernel, True)
    if method == "deviation":
        gains, joint = least_gains(constraints, work)
    else:
        joint = most_spread(constraints, np.zeros(sum(game.shape)), work)
        gains = constraints.gains(joint, work.threads)
    own = np.split(gains * constraints.units, np.cumsum(game.shape))[player]
    others = tuple(k for k in range(len(game.shape)) if k != player)
    return own, joint.reshape(game.shape).sum(axis=others)


def three_player_game(scores: Floats) -> DenseGame:
    """Two players each pick an agent, and a third picks the task that best tells them apart."""
    agents, tasks = scores.shape
    cells = agents * agents * tasks
    _core.require_memory(56.0 * cells, f"the game of {agents} agents on {tasks} tasks")
    lead = scores[:, None] - scores[None]
    return DenseGame([lead, lead.transpose(1, 0, 2), np.abs(lead)])


def _against(payoffs: Floats, strategy: Floats) -> Floats:
    # Not by BLAS, whose sums depend on its threads.
    return np.asarray(np.einsum("ij,j->i", payoffs, strategy))
