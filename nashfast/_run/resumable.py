"""A method's run that can take over from a state which an older version of the method wrote.

The new run starts from the old one's profile, with the steps and queries that were left. Its
stream comes from the same seed, but repeats none of the old draws. The method's `_salvage` may
take more from the old state.
"""

from dataclasses import replace

import numpy as np

from .._base import checks
from .run import Chunk, Method, Problem, State, part

# The settings that are budgets of iterations, each with the least that it can be.
_STEP_BUDGETS = {"steps": 0, "pulls": 1000}


class Resumable:
    def __init__(self, method: Method, problem: Problem) -> None:
        self._method, self._problem = method, problem
        self._run = method._begin(problem)
        # Each has "spent", iterations and queries, and perhaps "x".
        self._latest: State = {"spent": np.zeros(2, np.int64)}
        self._inherited = self._latest

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        iterations, queries = self._inherited["spent"].tolist()
        chunk = self._run.advance(seconds, max(max_queries - queries, 0))
        chunk.iterations += iterations
        chunk.queries += queries
        self._latest = {"spent": np.array([chunk.iterations, chunk.queries])}
        if chunk.x is not None:
            self._latest["x"] = chunk.x
        return chunk

    def state(self) -> State:
        own = {"version": np.array(self._method._state_version)}
        for prefix, moment in (("latest.", self._latest), ("inherited.", self._inherited)):
            own |= {prefix + name: array for name, array in moment.items()}
        return self._run.state() | own

    def restore(self, state: State) -> None:
        version, current = int(state.get("version", 1)), self._method._state_version
        if version > current:
            raise ValueError(f"a newer nashfast wrote its state, in version {version}")
        self._latest = part("latest", state) or self._latest
        if version < current:
            self._begin_at(self._latest)
            self._method._salvage(self._run, state, version)
            return
        if inherited := part("inherited", state):
            self._begin_at(inherited)
        self._run.restore(state)

    def _begin_at(self, moment: State) -> None:
        self._inherited, (iterations, queries) = moment, moment["spent"].tolist()
        if not (iterations or queries):
            return
        method, problem = self._method, replace(self._problem)
        if method._takes_start:
            problem.start = moment.get("x", problem.start)
        if problem.max_queries < checks.LARGEST_COUNT:
            problem.max_queries = max(problem.max_queries - queries, 0)
        problem.key = int(np.random.SeedSequence([self._problem.key, queries]).generate_state(1)[0])
        for name, least in _STEP_BUDGETS.items():
            if steps := method._pickle_state().get(name):
                left = max(int(steps) - iterations, min(least, int(steps)))
                method = replace(method, **{name: left})  # type: ignore[type-var]
        self._run = method._begin(problem)
