"""The method that `solve` runs on an exact game when none is named."""

from dataclasses import dataclass

from .. import _core
from .._run.run import TO_ROUNDING_ERROR, CompiledRun, Method, Problem, Run


@dataclass(frozen=True)
class Default(Method):
    """A scan for a pure equilibrium, and then several searches in turns."""

    _tolerance = TO_ROUNDING_ERROR
    _state_version = 2

    def _begin(self, problem: Problem) -> Run:
        solver = _core.default_solver(problem.kernel, problem.start, problem.tolerance)
        return CompiledRun(solver, problem)
