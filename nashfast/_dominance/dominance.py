"""The actions that are dominated, and the game that is left without them."""

from typing import Any

import numpy as np

from .._base import checks
from .._base.deadline import Deadline
from .._base.notices import ConvergenceWarning, notify
from .._base.types import Ints
from .._interop.objects import as_game
from ..games.base import Game
from .rounds import Elimination


def dominated(
    game: Any, *, weak: bool = False, iterated: bool = True
) -> tuple[tuple[int, ...], ...]:
    """The actions that another action, or a mixture of others, dominates.

    Dominance is against every joint action of the other players, those of one's own role included.
    Whole-number payoffs are compared exactly. For others, a lead within rounding is a tie.

    Args:
        game: an exact game of any kind.
        weak: whether it is enough never to earn less, and somewhere more. Copies do not dominate
            each other. Unlike strict dominance, this can remove an equilibrium.
        iterated: whether to go on until nothing is dominated. Each round removes all that are
            dominated, for every role at once.

    Returns:
        A tuple of ascending indices for each role.

    Example:
        The last row earns less than an even mixture of the first two.

        >>> nf.dominated(nf.DenseGame.zero_sum([[3, 0], [0, 3], [1, 1]]))
        ((2,), ())

    References:
        Pearce, "Rationalizable Strategic Behavior and the Problem of Perfection", 1984.
    """
    game = as_game(game)
    kept = _kept("dominated", game, weak, iterated)
    return tuple(
        tuple(np.delete(np.arange(m), own).tolist())
        for m, own in zip(game.shape, kept, strict=True)
    )


def undominated(game: Any, *, weak: bool = False, iterated: bool = True) -> Game:
    """The game without the actions that `dominated` lists.

    Args:
        game: an exact game of any kind.
        weak: as in `dominated`.
        iterated: as in `dominated`.

    Returns:
        A game of the same kind. Its actions keep their labels and values, and each of its
        equilibria is one of the whole game.

    Example:
        >>> nf.undominated(nf.DenseGame.zero_sum([[1, 1], [3, 0], [0, 3]])).action_labels
        (('1', '2'), ('0', '1'))

    References:
        Pearce, "Rationalizable Strategic Behavior and the Problem of Perfection", 1984.
    """
    whole = as_game(game)
    return whole._restricted(_kept("undominated", whole, weak, iterated))


def _kept(name: str, game: Game, weak: bool, iterated: bool) -> list[Ints]:
    game._exact(name, instead="tabulate()")
    weak, iterated = checks.flag(weak, "weak"), checks.flag(iterated, "iterated")
    elimination, undecided = Elimination(game, weak, Deadline()), 0
    for _ in elimination:
        # A weakly dominated action that stays for a round can change what later rounds remove.
        undecided = max(undecided, sum(elimination.undecided) if weak else 0)
        if not iterated:
            break
    if undecided := max(undecided, sum(elimination.undecided)):
        notify(
            f"{undecided} of the actions were kept though they may be dominated, as the others "
            "have too many strategies to search. For a full answer, use fewer types or actions",
            ConvergenceWarning,
        )
    return elimination.kept
