"""Nash equilibria of n-player, general-sum, normal-form games."""

from . import _checkout

__path__ = _checkout.with_extension(__path__)

from typing import Any

from . import games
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
from .solvers.driver import solve
from .solvers.sgd import SGD
from .solvers.solution import ConvergenceWarning, Solution, Status

__version__ = "0.1.0"

__all__ = [
    "SGD",
    "ConvergenceWarning",
    "DenseGame",
    "Estimate",
    "Game",
    "Solution",
    "Status",
    "estimate_gradient",
    "estimate_loss",
    "estimate_loss_and_gradient",
    "exploitability",
    "games",
    "loss",
    "loss_and_gradient",
    "loss_from_samples",
    "loss_gradient",
    "loss_hessian",
    "sample_actions",
    "solve",
]

_LAZY = {
    "SymmetricGame": ".games.symmetric",
    "SparseGame": ".games.sparse",
    "PolymatrixGame": ".games.polymatrix",
    "SimulatorGame": ".games.simulator",
    "certify": "._certificate",
    "get_include": ".games.simulator",
    "Cells": ".solvers.cells",
    "LogitPath": ".solvers.logit",
    "Solutions": ".solvers.many",
    "BLiN": ".solvers.blin",
    "StoSOO": ".solvers.stosoo",
    "RegretMatching": ".solvers.regret_matching",
    "FTRL": ".solvers.ftrl",
    "ADIDAS": ".solvers.adidas",
    "Logit": ".solvers.logit",
    "qre": ".solvers.logit",
    "qre_path": ".solvers.logit",
    "solve_many": ".solvers.many",
    "equilibria": ".solvers.enumeration",
    "select": ".solvers.selection",
    "read": ".io",
    "write": ".io",
    "as_game": ".io",
}


def __getattr__(name: str) -> Any:
    from importlib import import_module

    if name in _LAZY:
        return getattr(import_module(_LAZY[name], __name__), name)
    if name in ("analysis", "bounds", "losses", "plot"):
        return import_module("." + name, __name__)
    raise AttributeError(f"module 'nashfast' has no attribute {name!r}")
