"""The loss, its estimators and exploitability."""

# The pickles of nashfast 0.1 look for these here.
from .exact import exploitability, loss, loss_and_gradient, loss_gradient, loss_hessian

__all__ = ["exploitability", "loss", "loss_and_gradient", "loss_gradient", "loss_hessian"]
