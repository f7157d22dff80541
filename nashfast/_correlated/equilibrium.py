"""Correlated equilibria, coarse or not, and how far a distribution is from one."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.notices import ConvergenceWarning, notify
from .._base.types import Floats
from .._interop.objects import as_game
from .._results.correlated import CorrelatedEquilibrium
from ..games.base import DenseGame, Game
from .linear import most_valuable
from .spread import most_spread
from .work import Work
from .zero_sum import ZeroSum, as_zero_sum

PREFERENCES = ("entropy", "gini", "welfare")
# Beside the table, the arrays over joint actions that a solver holds at once.
_WORKING_ARRAYS = 5


def correlated(
    game: Any,
    *,
    coarse: bool = False,
    prefer: str | ArrayLike = "entropy",
    epsilon: float = 0.0,
    max_time: float | None = None,
    threads: int | None = None,
) -> CorrelatedEquilibrium:
    """The best correlated equilibrium of an exact game, or of anything that `as_game` takes.

    Args:
        coarse: whether players may deviate only before they hear their recommendation.
        prefer: "entropy" or "gini", each of which has one answer; "welfare", the sum of all
            payoffs, with each type's weighted by its probability; or an `(m_1, ..., m_n)` array,
            whose expectation is maximised.
        epsilon: the gain that a deviation is allowed, in payoff units.

    Returns:
        A CorrelatedEquilibrium, whose `joint` is `(m_1, ..., m_n)`, with an axis for each player of
        a role. A miss comes with a `ConvergenceWarning`.

    Example:
        >>> chicken = [[[6, 2], [7, 0]], [[6, 7], [2, 0]]]
        >>> nf.correlated(chicken, prefer="welfare").joint.round(3)
        array([[0.5 , 0.25],
               [0.25, 0.  ]])

    References:
        Aumann, "Subjectivity and Correlation in Randomized Strategies", 1974.

        Ortiz, Schapire and Kakade, "Maximum Entropy Correlated Equilibria", 2007.
    """
    work = Work.given(max_time, threads)
    epsilon = checks.number(epsilon, "epsilon")
    if isinstance(prefer, str) and prefer not in PREFERENCES:
        raise ValueError(
            f"prefer: expected {', '.join(map(repr, PREFERENCES))} or an array over joint actions, "
            f"got {prefer!r}"
        )
    game = as_game(game)
    dense = tabled(game, "correlated")
    objective = prefer if isinstance(prefer, str) else _per_cell(prefer, dense, "prefer")
    constraints = _core.Constraints(dense._kernel, checks.flag(coarse, "coarse"))
    joint = _product(dense, coarse, objective, work) if epsilon == 0 else None
    if joint is None:
        # No gain passes 1 in these units, so that a larger bound means no more.
        bounds = epsilon / np.maximum(constraints.units, epsilon or 1.0)
        if not isinstance(objective, str):
            joint = most_valuable(constraints, bounds, objective, work)
        elif objective == "welfare":
            joint = most_valuable(constraints, bounds, _welfare(game, dense), work)
        else:
            joint = most_spread(constraints, bounds, work, gini=objective == "gini")
    gap = _gap(constraints, joint, work.threads)
    if work.missed:
        notify(
            f"the solver stopped early ({work.status}): its distribution has a gap of {gap:.3g}, "
            "and may not be the best. "
            + ("Raise max_time" if work.status == "max_time" else "Allow a small epsilon"),
            ConvergenceWarning,
        )
    return CorrelatedEquilibrium(
        joint.reshape(dense.shape),
        _core.joint_payoffs(dense._kernel, joint, work.threads),
        gap,
        work.status,
        bool(coarse),
        work.iterations,
        work.budget.elapsed,
        dense._labels,
    )


def correlated_gap(
    game: Any,
    joint: ArrayLike | CorrelatedEquilibrium,
    *,
    coarse: bool = False,
    threads: int | None = None,
) -> float:
    """The most that one deviation gains from a distribution over joint actions, in payoff units.

    Args:
        joint: `(m_1, ..., m_n)` probabilities, or a CorrelatedEquilibrium.
        coarse: whether a deviation is "always play b", and not "when told a, play b".

    Example:
        >>> chicken = [[[6, 2], [7, 0]], [[6, 7], [2, 0]]]
        >>> round(nf.correlated_gap(chicken, np.full((2, 2), 0.25)), 3)
        0.25
    """
    dense = tabled(game, "correlated_gap")
    p = _per_cell(
        joint.joint if isinstance(joint, CorrelatedEquilibrium) else joint, dense, "joint"
    )
    total = p.sum()
    if p.min() < -1e-9 or abs(total - 1) > 1e-6:
        raise ValueError(
            "joint: expected probabilities that are at least 0 and add up to 1, got a least of "
            f"{p.min():.6g} and a sum of {total:.9g}"
        )
    return _gap(
        _core.Constraints(dense._kernel, checks.flag(coarse, "coarse")), p, checks.threads(threads)
    )


def tabled(source: Any, purpose: str) -> DenseGame:
    """The game as a table, unless its joint actions are too many."""
    game = as_game(source)
    game._exact(purpose, instead="tabulate() first")
    digits = sum(n * math.log10(m) for n, m in zip(game.counts, game.shape, strict=True))
    if digits > 5:
        cells = 10.0 ** min(digits, 280)
        size = f"{cells:.4g}" if digits < 280 else f"about 1e+{digits:.0f}"
        _core.require_memory(
            8 * cells * (sum(game.counts) + _WORKING_ARRAYS),
            f"a distribution over {size} joint actions, with their payoffs,",
        )
    return game.to_dense()


def _product(game: DenseGame, coarse: bool, prefer: str | Floats, work: Work) -> Floats | None:
    """The answer, where the game is zero-sum and the players may as well be independent.

    The marginals of any equilibrium are then optimal strategies, and their product has the most
    entropy. Unless it is coarse, so are its conditionals, which may leave no other choice.
    """
    by_entropy = isinstance(prefer, str) and prefer == "entropy"
    if (coarse and not by_entropy) or (payoffs := as_zero_sum(game)) is None:
        return None
    solved = ZeroSum(payoffs, work)
    if by_entropy:
        return np.outer(solved.highest_entropy(0), solved.highest_entropy(1)).ravel()
    return np.outer(*solved.strategies).ravel() if all(map(solved.is_unique, (0, 1))) else None


def _welfare(game: Game, dense: DenseGame) -> Floats:
    """Up to a constant, as each player's leading digits may be the same throughout."""
    weights = np.repeat(game._welfare_weights() / game.counts, game.counts)
    players = zip(weights, dense.to_array(), strict=True)
    return np.asarray(sum(weight * (own - own.min()) for weight, own in players)).ravel()


def _gap(constraints: _core.Constraints, joint: Floats, threads: int) -> float:
    return max(0.0, float((constraints.gains(joint, threads) * constraints.units).max()))


def _per_cell(values: ArrayLike, game: DenseGame, name: str) -> Floats:
    array = checks.real_array(values, name)
    if array.shape != game.shape:
        raise ValueError(
            f"{name}: expected shape {game.shape}, with an axis for each player, got {array.shape}"
        )
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0]
        raise ValueError(
            f"{name}: the entry at {place.tolist()} is {array[tuple(place)]}; all must be finite"
        )
    return np.asarray(array, dtype=float).ravel()
