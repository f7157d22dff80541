"""Stochastic gradient descent on the loss."""

from dataclasses import dataclass

from .. import _core
from .._base import checks
from .._base.types import Eta
from .._run.run import CompiledRun, Problem, Run
from .baseline import Baseline


@dataclass(frozen=True)
class SGD(Baseline):
    """The paper's descent on the loss. It may stall at a saddle, and then says so.

    learning_rate: in the game's own units. None chooses a step for each action as it goes.
    samples: the minibatch. Gradients are exact if the game allows it and neither this nor a
        sampling `estimator` is given.
    estimator: "exact", "others" or "all".
    tau: a fixed temperature. None lowers it as the run goes, which reaches pure equilibria too.
    geometry: "mirror" descent, or "euclidean" projection onto the simplex.
    """

    learning_rate: float | None = None
    samples: int | None = None
    estimator: str | None = None
    tau: float | None = None
    eta: Eta = 1.0
    geometry: str = "mirror"
    steps: int = 10_000

    def _begin(self, problem: Problem) -> Run:
        own = self.learning_rate, self.geometry == "mirror", self.tau, checks.eta(self.eta)
        return CompiledRun(_core.sgd(problem.kernel, self._shared(problem), *own), problem)
