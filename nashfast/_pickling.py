"""The private paths in the pickles of nashfast 0.1, which must keep leading somewhere.

Those pickles name this module and `restore`, so neither may be renamed.
"""

import sys
from typing import Any

from ._base.pickling import Picklable

# For each public module, where its names were defined.
_FORMER_HOMES = {
    "nashfast": """
        _certificate _estimators games.base games.dense games.polymatrix
        games.simulator games.sparse games.symmetric solvers solvers.adidas solvers.blin
        solvers.cells solvers.driver solvers.enumeration solvers.ftrl solvers.logit solvers.many
        solvers.regret_matching solvers.selection solvers.sgd solvers.solution solvers.stosoo""",
    "nashfast.analysis": """
        analysis._critical_points analysis._curvature analysis._landscape analysis._rank
        analysis._sweep""",
    "nashfast.games": "games.classic games.many_player games.random",
    "nashfast.io": "io.files io.notices io.objects io.psro",
    "nashfast.plot": "plot._cells plot._convergence plot._loss plot._profiles",
    "nashfast._calls.compiled": "_simulation.compiled",
}


def redirect_former_modules() -> None:
    """A path that is still a module has to keep those names itself."""
    for home, paths in _FORMER_HOMES.items():
        for path in paths.split():
            sys.modules.setdefault("nashfast." + path, sys.modules[home])


def restore(kind: str | type[Picklable], version: int, state: dict[str, Any]) -> Picklable:
    cls = vars(sys.modules["nashfast"])[kind] if isinstance(kind, str) else kind
    restored: Picklable = object.__new__(cls)
    restored.__setstate__((version, state))
    return restored
