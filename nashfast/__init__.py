"""Nash equilibria of n-player, general-sum, normal-form games."""

from . import _checkout

__path__ = _checkout.with_extension(__path__)

from . import analysis, bounds, games, losses, plot
from . import io as io  # not in __all__, where it would shadow the standard library's
from ._certificate import Certificate, certify
from ._estimators import (
    Estimate,
    estimate_gradient,
    estimate_loss,
    estimate_loss_and_gradient,
    loss_from_samples,
    sample_actions,
)
from ._loss import exploitability, loss, loss_and_gradient, loss_gradient, loss_hessian
from .games.base import Game
from .games.dense import DenseGame
from .games.polymatrix import PolymatrixGame
from .games.simulator import SimulatorGame, get_include
from .games.sparse import SparseGame
from .games.symmetric import SymmetricGame
from .io import as_game, read, write
from .solvers.adidas import ADIDAS
from .solvers.blin import BLiN
from .solvers.cells import Cells
from .solvers.driver import solve
from .solvers.enumeration import Equilibria, equilibria
from .solvers.ftrl import FTRL
from .solvers.logit import Logit, LogitPath, qre, qre_path
from .solvers.many import Solutions, solve_many
from .solvers.regret_matching import RegretMatching
from .solvers.selection import select
from .solvers.sgd import SGD
from .solvers.solution import ConvergenceWarning, Solution, Status
from .solvers.stosoo import StoSOO

__version__ = "0.1.0"

__all__ = [
    "ADIDAS",
    "FTRL",
    "SGD",
    "BLiN",
    "Cells",
    "Certificate",
    "ConvergenceWarning",
    "DenseGame",
    "Equilibria",
    "Estimate",
    "Game",
    "Logit",
    "LogitPath",
    "PolymatrixGame",
    "RegretMatching",
    "SimulatorGame",
    "Solution",
    "Solutions",
    "SparseGame",
    "Status",
    "StoSOO",
    "SymmetricGame",
    "analysis",
    "as_game",
    "bounds",
    "certify",
    "equilibria",
    "estimate_gradient",
    "estimate_loss",
    "estimate_loss_and_gradient",
    "exploitability",
    "games",
    "get_include",
    "loss",
    "loss_and_gradient",
    "loss_from_samples",
    "loss_gradient",
    "loss_hessian",
    "losses",
    "plot",
    "qre",
    "qre_path",
    "read",
    "sample_actions",
    "select",
    "solve",
    "solve_many",
    "write",
]
