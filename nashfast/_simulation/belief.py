"""From observations to a profile, and to where the next queries should go."""

from collections.abc import Iterator
from copy import deepcopy
from functools import cache
from typing import Any

import numpy as np

from .._base.types import Floats
from .._results.solution import Status
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Steps
from ..games.observations import Observations
from . import design
from .candidates import MANY_ROLES, SolveExactly, candidates, hedged
from .cells import Cells
from .model import Model, Prior

_FIRST_STEPS, _LATER_STEPS = 3, 1


class Belief:
    """What a model makes of the data. Until `form` has ended, it is only the start."""

    def __init__(
        self, data: Observations, start: Floats, prior: Prior | None, answers: bool
    ) -> None:
        """`answers`: whether its profile may be returned, and is worth some more work."""
        self._answers = answers
        self._data, self.cells, self.x = data, Cells(data._tally), start
        self._steps = _LATER_STEPS if prior else _FIRST_STEPS
        self.prior = deepcopy(prior) or Prior.guessed(len(data.shape))
        # By role: the exploitability that the model expects, and the payoff.
        self.risks, self.payoffs = np.full((2, len(data.shape)), np.nan)
        # For the best candidate and the most hopeful one: the profile, and the actions to look at.
        self.aims = np.tile([start, self.cells.layout.uniform], (2, 1, 1))

    def form(self, solve: SolveExactly, coming: int, seed: list[int], seconds: float) -> bool:
        """`coming` queries are to be aimed. False if the time ran out."""
        steps = Steps(self._form(solve, coming, np.random.default_rng(seed)))
        # OpenBLAS factorises to other bits on more threads, and gains little at these sizes.
        with _thread_pools().limit(limits=1, user_api="blas"), np.errstate(under="ignore"):
            return iterate(steps, Criterion(), Budget(seconds))[0].status is not Status.MAX_TIME

    def _form(self, solve: SolveExactly, coming: int, rng: "np.random.Generator") -> Iterator[None]:
        data, layout, noisy = self._data, self.cells.layout, self._data._varies()
        if not (data._extremes[:, 0] <= data._extremes[:, 1]).any():
            return
        if not noisy and not data._tally.lacking("joint actions"):
            self.x = solve(data.to_game(), self.x)
            return
        model = Model(self.cells, noisy, self.prior, self.x)
        yield from model.fit(self._steps)
        found = yield from candidates(model, self.x, solve, rng)
        best, hopeful = found[0], min(found, key=lambda own: own.hope)
        if len(data.shape) >= MANY_ROLES:
            best = hopeful = yield from hedged(model, found, self.x, rng)
        self.aims = np.array(
            [[own.x, design.lacking(model, own, coming)] for own in (best, hopeful)]
        )
        if self._answers and len(data.shape) < MANY_ROLES:
            best = yield from hedged(model, found, self.x, rng)
        self.x, self.risks = best.x, np.full(len(data.shape), best.risk * model.units.max())
        payoffs = layout.sums(best.x * best.payoffs) * model.units + model.origins
        self.payoffs = payoffs[layout.starts]


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

    return ThreadpoolController()
