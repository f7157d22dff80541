"""The optimal strategies of highest entropy in a two-player zero-sum game.

Each player's optimal strategies are a polytope. Any one equilibrium bounds it, and usually shows
that it is a point.
"""

import numpy as np

from .._base.types import Floats, Ints
from .._methods.default import Default
from .._run.criteria import Exploitability
from .._run.loop import iterate
from .._run.run import TO_ROUNDING_ERROR, Problem
from ..games.base import DenseGame, Game
from .spread import most_even
from .work import Work

# Of the range: a gain this close to the value may be a tie. Likewise, the least probability that
# shows an action to be in play.
_TIE = 1e-9
# Of the largest, the least pivot of a Gram matrix that is taken to show independent columns.
_LEAST_PIVOT = 1e-12


def as_zero_sum(game: Game) -> Floats | None:
    """The row player's payoffs in a zero-sum game with the same best replies, if there is one.

    That is so where one player's payoffs are a negative multiple of the other's, up to terms that
    depend on one action alone (Moulin and Vial, 1978).
    """
    if sum(game.counts) != 2:
        return None
    own, other = (_on_unit_range(payoffs) for payoffs in game.to_array())
    first, second = (u - u[:1] - u[:, :1] + u[0, 0] for u in (own, other))
    sizes = np.abs(first).max(), np.abs(second).max()
    ratio = sizes[0] / sizes[1] if min(sizes) > 1e-3 else 1.0
    if np.abs(first + ratio * second).max() > 1e-13:
        return None
    return np.asarray(own - (own + ratio * other)[:1])


class ZeroSum:
    """The game in which the column player pays the row player `payoffs`.

    blur: how far, as a share of the range, payoffs that are meant to be equal may differ.
    """

    def __init__(self, payoffs: Floats, work: Work, blur: float = 0.0) -> None:
        self._payoffs, self._work, self._blur = _on_unit_range(payoffs), work, blur
        game = DenseGame.zero_sum(self._payoffs)
        problem = Problem(game, game._kernel, TO_ROUNDING_ERROR, None, 0, work.threads)
        chunk, _ = iterate(Default()._begin(problem), Exploitability(problem), work.budget)
        work.record(chunk.status, chunk.iterations)
        gains = game._kernel.deviation_payoffs(chunk.x, work.threads)
        self.strategies: list[Floats] = np.split(chunk.x, [len(payoffs)])
        self._gains = np.split(gains, [len(payoffs)])

    def candidates(self, player: int) -> Ints:
        """The actions that an optimal strategy may use."""
        gains = self._gains[player]
        return np.flatnonzero((gains >= gains.max() - _TIE) | (self.strategies[player] > 0))

    def regrets(self, player: int, replies: Ints | slice = slice(None)) -> Floats:
        """What the opponent's replies gain over the value, against each candidate."""
        used = self.candidates(player)
        table = (
            self._payoffs[replies].take(used, 1) if player else -self._payoffs[used][:, replies].T
        )
        return np.asarray(table - self._gains[1 - player].max())

    def is_unique(self, player: int) -> bool:
        """Whether holding the opponent's support to the value leaves no freedom."""
        from scipy.linalg.lapack import dpstrf

        held = self.regrets(player, np.flatnonzero(self.strategies[1 - player] > _TIE))
        if len(held) + 1 < held.shape[1]:
            return False
        gram = held.T @ held + 1 / held.shape[1]
        return bool(dpstrf(gram, tol=_LEAST_PIVOT * gram.diagonal().max())[2] == len(gram))

    def highest_entropy(self, player: int) -> Floats:
        strategy = self.strategies[player].copy()
        if not self._work.missed and not self.is_unique(player):
            used = self.candidates(player)
            regrets = self.regrets(player) - 4 * self._blur
            strategy[used] = most_even(regrets, strategy[used], self._work)
        return strategy


def _on_unit_range(payoffs: Floats) -> Floats:
    """Less the first payoff, which keeps an antisymmetric matrix so."""
    moved: Floats = payoffs - payoffs[0, 0]
    moved /= np.ptp(payoffs) or 1.0
    return moved
