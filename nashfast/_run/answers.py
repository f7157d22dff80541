"""From what the loop returns to a Solution."""

from .._base import profiles
from .._results.solution import Solution, Status
from ..games.labels import Labels
from .loop import History
from .run import Bound, Chunk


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
