"""A method's own answers as it runs. A Solution holds only the best of them, by exact payoffs."""

from typing import Any

from nashfast._base.profiles import split
from nashfast._base.types import Profile
from nashfast._run.run import Chunk, Method, Problem


class Watched(Method):
    """Runs as `method` does, and keeps its answer after each chunk in `profiles`."""

    def __init__(self, method: Method) -> None:
        self._method, self._spends_budget = method, method._spends_budget
        self.profiles: list[Profile] = []

    def _begin(self, problem: Problem) -> Any:
        self._run, self._shape = self._method._begin(problem), problem.game.shape
        return self

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        chunk = self._run.advance(seconds, max_queries)
        self.profiles.append(split(self._shape, chunk.x.copy()))
        return chunk
