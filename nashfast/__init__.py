"""Nash equilibria of n-player, general-sum, normal-form games."""

import sys as _sys

from . import _checkout

__path__ = _checkout.with_extension(__path__)

from . import _pickling, analysis, bounds, games, losses, plot
from . import io as io
from ._base.notices import ConvergenceWarning
from ._base.pickling import publish as _publish
from ._correlated.equilibrium import correlated, correlated_gap
from ._dominance.best_responses import best_responses
from ._dominance.dominance import dominated, undominated
from ._enumeration.enumeration import Equilibria, equilibria
from ._enumeration.selection import select
from ._interop.logs import read_observations
from ._loss.estimators import (
    Estimate,
    estimate_gradient,
    estimate_loss,
    estimate_loss_and_gradient,
    loss_from_samples,
    sample_actions,
)
from ._loss.exact import exploitability, loss, loss_and_gradient, loss_gradient, loss_hessian
from ._methods.adidas import ADIDAS
from ._methods.blin import BLiN
from ._methods.ftrl import FTRL
from ._methods.logit import Logit, LogitPath, qre, qre_path
from ._methods.many import Solutions, solve_many
from ._methods.regret_matching import RegretMatching
from ._methods.sgd import SGD
from ._methods.solve import solve
from ._methods.stosoo import StoSOO
from ._methods.study import Study
from ._ratings.rate import rate
from ._results.cells import Cells
from ._results.correlated import CorrelatedEquilibrium
from ._results.ratings import Ratings
from ._results.solution import Solution, Status
from ._simulation.certificate import Certificate, certify
from ._statics.fit import QREFit, fit_qre
from ._statics.sensitivity import sensitivity
from .games.base import DenseGame, Game
from .games.bayesian import BayesianGame
from .games.observations import Observations
from .games.polymatrix import PolymatrixGame
from .games.simulator import SimulatorGame, get_include
from .games.sparse import SparseGame
from .games.symmetric import SymmetricGame
from .io import as_game, read, write

__version__ = "0.2.0"

__all__ = [
    "ADIDAS",
    "FTRL",
    "SGD",
    "BLiN",
    "BayesianGame",
    "Cells",
    "Certificate",
    "ConvergenceWarning",
    "CorrelatedEquilibrium",
    "DenseGame",
    "Equilibria",
    "Estimate",
    "Game",
    "Logit",
    "LogitPath",
    "Observations",
    "PolymatrixGame",
    "QREFit",
    "Ratings",
    "RegretMatching",
    "SimulatorGame",
    "Solution",
    "Solutions",
    "SparseGame",
    "Status",
    "StoSOO",
    "Study",
    "SymmetricGame",
    "analysis",
    "as_game",
    "best_responses",
    "bounds",
    "certify",
    "correlated",
    "correlated_gap",
    "dominated",
    "equilibria",
    "estimate_gradient",
    "estimate_loss",
    "estimate_loss_and_gradient",
    "exploitability",
    "fit_qre",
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
    "rate",
    "read",
    "read_observations",
    "sample_actions",
    "select",
    "sensitivity",
    "solve",
    "solve_many",
    "undominated",
    "write",
]

_publish(analysis, bounds, games, io, losses, plot, _sys.modules[__name__])
_pickling.redirect_former_modules()
