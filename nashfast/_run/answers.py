"""From what the loop returns to a Solution."""

import sys
from dataclasses import replace

import numpy as np

from .._base import profiles
from .._results.solution import Solution, Status
from ..games.base import Game
from ..games.labels import Labels
from .loop import History
from .run import Bound, Chunk

# A probability below this may have lost its digits.
_UNDERFLOW = 1e-300


def to_solution(
    shape: tuple[int, ...], labels: Labels, chunk: Chunk, history: History, tau: float = 0.0
) -> Solution:
    """It keeps the chunk's arrays. The verdict is about exploitability, and its row is the last."""
    assert chunk.verdict is not None
    exploitability, _, payoffs = chunk.verdict
    # A frozen dataclass's own __init__ would take longer than solving a small game.
    solution = object.__new__(Solution)
    fields = solution.__dict__
    fields["profile"] = profiles.split(shape, chunk.x)
    fields["payoffs"] = payoffs
    fields["exploitability"] = fields["upper_bound"] = exploitability
    fields["status"] = chunk.status or Status.STOPPED
    fields["iterations"], fields["queries"], fields["seconds"], _ = history[-1]
    fields["_labels"] = labels
    fields["_rows"] = tuple(history)
    if tau:
        fields["tau"] = tau
    if chunk.cells is not None:
        fields["cells"] = chunk.cells
    if chunk.forked:
        fields["forked"] = True
    if type(payoffs) is Bound:
        fields["payoffs"], fields["upper_bound"], fields["rigorous"], fields["_note"] = payoffs
        fields["_sampled"] = True
    return solution


def with_logs(solution: Solution, game: Game, threads: int | None) -> Solution:
    """A logit equilibrium whose `log_profile` comes from the payoffs where `profile` underflows."""
    if not solution.tau or min(x.min() for x in solution.profile) > _UNDERFLOW:
        return solution
    logs, payoffs = [], game.deviation_payoffs(solution.profile, threads=threads)
    for x, g in zip(solution.profile, payoffs, strict=True):
        with np.errstate(divide="ignore", over="ignore"):
            implied = np.log(x.max()) + (g - g[x.argmax()]) / solution.tau
            implied = implied.clip(-sys.float_info.max, np.log(_UNDERFLOW))
            logs.append(np.where(x > _UNDERFLOW, np.log(x), implied))
    return replace(solution, _log_profile=tuple(logs))
