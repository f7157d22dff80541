"""Whether a mixture of rivals dominates one action.

That is a zero-sum game between the rivals and the others' plays (Pearce, 1984), whose plays are
brought in as they are needed. Floating point settles it where a mixture or a belief passes a check
that allows for rounding. Integers settle the rest.
"""

from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.exact_numbers import scaled_to_integers
from .._base.polyhedron import Polyhedron
from .._base.types import Floats
from .opposition import Opposition, Play

# Far more than the relative rounding error of any sum here.
_SAFETY = 1e-10
# With leads outside this range and its inverse, products could underflow or overflow.
_SMALLEST = 1e-60


class Leads(NamedTuple):
    """How much more than the action each rival earns, laid out as `Responses.payoffs`.

    A mixture dominates strictly if `everywhere` is positive against every play. It dominates weakly
    if that is never negative, and the mean of `somewhere` is positive.
    """

    everywhere: Floats
    somewhere: Floats | None  # for weak dominance alone


class _Subgame(NamedTuple):
    plays: list[Play]
    rivals: list[int]


def has_mixture(leads: Leads, opposition: Opposition, plays: list[Play]) -> bool:
    """`plays` are those to try first."""
    verdict = _in_floats(leads, opposition, plays)
    return verdict if isinstance(verdict, bool) else _in_integers(leads, opposition, verdict)


def _in_floats(leads: Leads, opposition: Opposition, plays: list[Play]) -> bool | _Subgame:
    """The answer, or else the part of the game on which it turns."""
    weak, sizes = leads.somewhere is not None, np.abs(leads.everywhere)
    if not (largest := sizes.max()):
        return False
    if sizes.min(initial=largest, where=sizes > 0) < _SMALLEST * largest:
        return _Subgame([], [0])
    lead, safety = leads.everywhere / largest, _SAFETY * (sizes / largest)
    low, high = lead - safety, lead + safety
    # The first row is for weak dominance, and stays zero without it.
    rows, least_gain = [np.zeros(lead.shape[-1])], np.ones(lead.shape[-1])
    if leads.somewhere is not None:
        gain = leads.somewhere / largest
        mean, doubt = opposition.mean(gain), _SAFETY * opposition.mean(np.abs(gain))
        rows, least_gain = [mean + doubt], mean - doubt
    plays = list(plays)
    rows.extend(opposition.rows(high, plays))
    live = np.ones(lead.shape[-1], np.bool_)
    while True:
        matrix = np.array(rows)
        belief, mixture = np.zeros(len(rows)), np.zeros(len(live))
        belief[:], mixture[live] = _optimal_strategies(matrix[:, live])
        earned = belief @ matrix
        if belief.any() and (earned[live] <= 0).all():
            # A rival that loses against this belief has no part in weak dominance.
            ruled_out = live & (earned < 0)
            if not weak or belief[0] > 0 or not (live := live & ~ruled_out).any():
                return False
            if ruled_out.any():
                continue
        play = opposition.refuting(low @ mixture, weak)
        if play is None and least_gain @ mixture > 0:
            return True
        if play is None or play in plays:
            decisive = [own for own, weight in zip(plays, belief[1:], strict=True) if weight]
            return _Subgame(decisive, np.flatnonzero(mixture).tolist() or [0])
        plays.append(play)
        rows.extend(opposition.rows(high, [play]))
        if not weak and not rows[-1].any():
            return False


def _optimal_strategies(matrix: Floats) -> tuple[Floats, Floats]:
    """Weights of rows and of columns, for the sign of the value, which no scaling changes."""
    belief, used = np.zeros(len(matrix)), matrix.any(axis=1)
    if not used.any():
        return belief, np.ones(matrix.shape[1])
    by_row = np.abs(matrix[used]).max(axis=1)
    scaled = matrix[used] / by_row[:, None]
    by_column = np.abs(scaled).max(axis=0)
    by_column[by_column == 0] = 1
    rows, columns = _core.matrix_game(scaled / by_column)
    # What rounding has left of a zero would spoil a check that needs exact ties.
    belief[used] = np.where(rows > 1e-13, rows, 0) / by_row
    return belief, np.where(columns > 1e-13, columns, 0) / by_column


def _in_integers(leads: Leads, rounded: Opposition, subgame: _Subgame) -> bool:
    prior = scaled_to_integers(rounded.prior)
    opposition = Opposition(rounded.possible, prior, rounded.deadline, rounded.independent)
    lead, weak = scaled_to_integers(leads.everywhere), leads.somewhere is not None
    rows = list(opposition.rows(lead, subgame.plays))
    if leads.somewhere is not None:
        rows.insert(0, opposition.mean(scaled_to_integers(leads.somewhere)))
    rivals = list(subgame.rivals)
    while True:
        matrix = np.array(rows, object).reshape(len(rows), lead.shape[-1])
        eye = np.eye(len(rivals), dtype=np.int64).astype(object)
        # Any multiple of a mixture will do, so "positive" can be "at least 1".
        bounds = [int(row == 0 or not weak) for row in range(len(rows))] + [0] * len(rivals)
        polyhedron = Polyhedron(
            np.vstack([matrix[:, rivals], eye]),
            bounds,
            [0] * len(rivals),
            range(len(bounds)),
            opposition.deadline,
        )
        if (found := polyhedron.point(np.zeros(len(bounds), np.bool_))) is None:
            earned = polyhedron.conflict[: len(rows)] @ matrix
            if earned.max() <= 0:
                return False
            rivals.append(int(earned.argmax()))
        elif (play := opposition.refuting(lead[..., rivals] @ found[0], weak)) is None:
            return True
        else:
            rows.extend(opposition.rows(lead, [play]))
