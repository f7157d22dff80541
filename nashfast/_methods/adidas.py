"""ADIDAS, with automatic annealing."""

from dataclasses import dataclass

from .. import _core
from .._run.run import CompiledRun, Problem, Run
from .baseline import Baseline


@dataclass(frozen=True)
class ADIDAS(Baseline):
    """Descent on NashConv in the entropy game, halving the temperature whenever that is small.

    It aims to follow the logit path. This is ʸQREᵃᵘᵗᵒ of Gemp et al. (AAMAS 2022).

    learning_rate: in the game's own units. None adapts each role's to its gradients.
    samples, estimator, geometry: as for `SGD`.
    tau: the first temperature. None is each role's payoff range.
    threshold: τ is halved once the players' mean gain in the entropy game is below this, so 0
        keeps τ fixed. None halves it once that is small beside the gain without entropy, and at
        the latest when the run has doubled in length.
    tracking: the weight, at most 1, of each minibatch in the running mean of deviation payoffs
        that best responses are taken to. None is 1 for exact payoffs, and otherwise falls.
    """

    learning_rate: float | None = None
    samples: int | None = None
    estimator: str | None = None
    tau: float | None = None
    threshold: float | None = None
    tracking: float | None = None
    geometry: str = "mirror"
    steps: int = 10_000

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tracking is not None and self.tracking > 1:
            raise ValueError(f"tracking: expected at most 1, got {self.tracking}")

    def _begin(self, problem: Problem) -> Run:
        own = self.learning_rate, self.geometry == "mirror", self.tau, self.threshold, self.tracking
        return CompiledRun(_core.adidas(problem.kernel, self._shared(problem), *own), problem)
