"""Rounds in which every role loses all its dominated actions at once."""

from collections.abc import Iterator
from functools import partial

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

_FIRST_ROWS, _SAMPLED_ENTRIES = 64, 2**20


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
        possible = [side.possible for side in own.sides]
        prior = np.ones([len(mask) for mask in possible])
        for factor in own.prior:
            prior *= factor / factor.max()
        independent = all(factor.size == max(factor.shape) for factor in own.prior)
        opposition = Opposition(possible, prior, self._deadline, independent)
        if not self._weak:
            return self._judge(own.payoffs, opposition)
        # Copies share a fate, and would keep each other from being the only best reply.
        firsts, places = np.unique(tables.first_copies(own.payoffs), return_inverse=True)
        survivors, undecided = self._judge(own.payoffs.take(firsts, axis=-1), opposition)
        return np.flatnonzero(np.isin(places, survivors)), undecided

    def _judge(self, payoffs: Floats, opposition: Opposition) -> tuple[Ints, int]:
        is_table = opposition.prior.shape == (1,)
        entries = payoffs[0] if is_table else payoffs[opposition.weights(payoffs) > 0]
        live = np.flatnonzero(np.less(_core.find_rivals(entries, self._weak, self._precision), 0))
        if len(live) == 1:
            return live, 0
        find = self._suspects_in_table if is_table else self._suspects_in_sums
        suspects = live[find(payoffs.take(live, axis=-1), opposition)]
        decide = (
            self._in_table if is_table else partial(has_mixture, opposition=opposition, plays=[])
        )
        undecided = 0
        for action in suspects:
            self._deadline.check()
            if not len(others := live[live != action]):
                break
            tests = self._leads(payoffs[..., others], payoffs[..., action, None], opposition.prior)
            try:
                if any(decide(leads) for leads in tests):
                    live = others
            except Undecided:
                undecided += 1
        return live, undecided

    def _suspects_in_table(self, payoffs: Floats, opposition: Opposition) -> Ints:
        """The actions that a quick look does not show to be undominated."""
        table = payoffs[0]
        errors = 2 * self._precision * np.maximum(table.max(axis=1), -table.min(axis=1))
        return tables.unexplained(table, errors, self._weak, self._deadline)

    def _suspects_in_sums(self, payoffs: Floats, opposition: Opposition) -> Ints:
        """Likewise, from a sample of plays. Ties prove nothing there, unless they are zeros."""
        m = payoffs.shape[-1]
        count = min(m, 1 + _SAMPLED_ENTRIES // (m * opposition.prior.size))
        table = opposition.sampled_rows(payoffs, count)
        errors = opposition.sampled_rows(np.abs(payoffs), count) * (self._precision + 1e-12)
        suspects = tables.unexplained(table, 2 * errors.max(axis=1), True, self._deadline)
        is_best = (table - errors >= (table + errors).max(axis=1, keepdims=True)).any(axis=0)
        return suspects if self._weak else np.compress(~is_best[suspects], suspects)

    def _leads(self, rivals: Floats, own: Floats, prior: Floats) -> Iterator[Leads]:
        """The ways to be dominated. Rounding counts against a strict lead, and for a weak one."""
        lead = rivals - own
        error = np.maximum(rounding(rivals, self._precision), rounding(own, self._precision))
        if not np.isin(prior, (0, 1)).all():
            error += self._precision * np.abs(lead)
        distinct = np.abs(lead) > error
        lead *= distinct
        error *= distinct
        if self._weak:
            # That allowance could itself buy a small gain elsewhere, so a gain must be far larger.
            yield Leads(lead + error, lead - error * max(self._precision**-0.25, 512))
        if not self._weak or error.any():
            yield Leads(lead - error, None)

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
