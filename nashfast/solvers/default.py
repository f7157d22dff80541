"""The method that `solve` runs on an exact game when none is named."""

from dataclasses import dataclass

from .run import Method, Problem, Run
from .sgd import SGD


@dataclass(frozen=True)
class Default(Method):
    def _begin(self, problem: Problem) -> Run:
        return SGD()._begin(problem)
