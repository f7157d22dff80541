"""Rounds in which every role loses all its dominated actions at once."""

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._base.deadline import Deadline
from .._base.exact_numbers import rounding
from .._base.types import Floats, Ints
from ..games import responses
from ..games.base import Game
from . import tables
from .mixtures import Leads, has_mixture
from .opposition import Opposition, Undecided

_FIRST_ROWS = 64


class Elimination:
    """Each step of the iterator is a round that removed something."""

    def __init__(self, game: Game, weak: bool, deadline: Deadline) -> None:
        self._game, self._weak, self._deadline = game, weak, deadline
        self._precision = 4 * float(np.finfo(responses.float_type(game)).eps)
        self.kept = [np.arange(m) for m in game.shape]
        # For each role, how many of those could not be shown to be undominated.
        self.undecided = [0] * len(game.shape)

    def __iter__(self) -> Iterator[None]:
        read = responses.reader(self._game)
        faced: dict[int, int] = {}
        while True:
            left = list(self.kept)
            for role, actions in enumerate(self.kept):
                self._deadline.check()
                if len(actions) == 1:
                    self.undecided[role] = 0
                    continue
                own = read(self.kept, role, actions)
                # What has survived stays undominated until the others lose an option.
                options = sum(int(side.possible.sum()) for side in own.sides)
                if faced.get(role) != options:
                    faced[role] = options
                    survivors, self.undecided[role] = self._survivors(own)
                    left[role] = actions[survivors]
            if sum(map(len, left)) == sum(map(len, self.kept)):
                return
            self.kept = left
            yield

    def _survivors(self, own: responses.Responses) -> tuple[Ints, int]:
        """Places on the last axis, and how many of them are undecided."""
        payoffs, possible = own.payoffs, [side.possible for side in own.sides]
        prior = np.ones([len(mask) for mask in possible])
        for factor in own.prior:
            prior *= factor / factor.max()
        opposition = Opposition(possible, prior, self._deadline)
        live = np.arange(payoffs.shape[-1])
        suspects = live
        if is_table := prior.shape == (1,):
            table = payoffs[0]
            rivals = _core.find_rivals(table, self._weak, self._precision)
            live = np.flatnonzero(np.less(rivals, 0))
            if len(live) < table.shape[1]:
                table = table.take(live, axis=1)
            suspects = live[tables.unexplained(table, self._weak, self._precision, self._deadline)]
        undecided = 0
        for action in suspects:
            self._deadline.check()
            if not len(others := live[live != action]):
                break
            leads = self._leads(payoffs[..., others], payoffs[..., action, None], prior)
            try:
                if self._in_table(leads) if is_table else has_mixture(leads, opposition, []):
                    live = others
            except Undecided:
                undecided += 1
        return live, undecided

    def _leads(self, rivals: Floats, own: Floats, prior: Floats) -> Leads:
        """Rounding counts against a strict lead, and excuses a weak one that falls short."""
        lead = rivals - own
        error = np.maximum(rounding(rivals, self._precision), rounding(own, self._precision))
        if not np.isin(prior, (0, 1)).all():
            error += self._precision * np.abs(lead)
        distinct = np.abs(lead) > error
        lead *= distinct
        error *= distinct
        if not self._weak:
            return Leads(lead - error, None)
        # That excuse could itself buy a small gain elsewhere, so the gain must be much larger.
        return Leads(lead + error, lead - error / self._precision**0.25)

    def _in_table(self, leads: Leads) -> bool:
        table = leads.everywhere[0]
        if leads.somewhere is None:
            table = table[tables.open_rows(table, self._deadline)]
            if not len(table):
                return True
            leads = Leads(table[None], None)
        else:
            useful = tables.useful_rivals(table, self._deadline)
            table = table[:, useful]
            if not (table > 0).any():
                return False
            if (table >= 0).all(axis=0)[table.any(axis=0)].any():
                return True
            leads = Leads(table[None], leads.somewhere[..., useful])
        opposition = Opposition([np.ones((1, len(table)), np.bool_)], np.ones(1), self._deadline)
        best = table.max(axis=1)
        if leads.somewhere is None and best.min() <= 0:
            return False
        closest = np.argsort(best, kind="stable")[:_FIRST_ROWS]
        return has_mixture(leads, opposition, [((row,),) for row in closest.tolist()])
