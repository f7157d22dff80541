"""ADIDAS, with automatic annealing."""

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._run.run import Problem
from .baseline import DEFAULT_STEPS, Baseline


@dataclass(frozen=True)
class ADIDAS(Baseline):
    """Descent on NashConv in the entropy game, halving the temperature whenever that is small.

    It aims to follow the logit path. This is the variant ʸQREᵃᵘᵗᵒ.

    Args:
        learning_rate: in the game's own units. None adapts each role's to its gradients.
        samples: as for `SGD`.
        estimator: as for `SGD`.
        tau: the first temperature. None is each role's payoff range.
        threshold: τ is halved once the players' mean gain in the entropy game is below this, so 0
            keeps τ fixed, and a given τ then aims at the logit equilibrium. None halves it once
            that is small beside the gain without entropy, or when the run has doubled in length.
        tracking: the weight, at most 1, of each minibatch in the running mean of deviation payoffs
            that best responses are taken to. None is 1 for exact payoffs, and otherwise falls.
        geometry: as for `SGD`.
        steps: the most that it takes. Left out, it spends the budget, or takes 10,000 without one.

    Example:
        >>> nf.solve(nf.games.chicken(), nf.ADIDAS(), tol=0.01).converged
        True

    References:
        Gemp and others, "Sample-based Approximation of Nash in Large Many-Player Games via
        Gradient Descent", 2022.
    """

    learning_rate: float | None = None
    samples: int | None = None
    estimator: str | None = None
    tau: float | None = None
    threshold: float | None = None
    tracking: float | None = None
    geometry: str = "mirror"
    steps: int = DEFAULT_STEPS

    _pulls_back = True

    @property
    def _tau(self) -> float:
        return float(self.tau or 0) if self.threshold == 0 else 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tracking is not None and self.tracking > 1:
            raise ValueError(f"tracking: expected at most 1, got {self.tracking}")

    def _solver(self, problem: Problem, shared: tuple[Any, ...]) -> _core.Solver:
        own = self.learning_rate, self.geometry == "mirror", self.tau, self.threshold, self.tracking
        return _core.adidas(problem.kernel, shared, *own)
