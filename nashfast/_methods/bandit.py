"""What BLiN and StoSOO share: their settings, and a run that plays rounds of pulls.

A run has up to three phases: a pilot, if the payoffs' range is unknown; the method's own search;
and a final choice among the best cells, by successive halving on fresh samples.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from time import perf_counter

import numpy as np

from .. import _core
from .._base import checks
from .._base.types import Floats, Ints
from .._results.cells import Cells
from .._results.cube import MAPS, Cube
from .._results.solution import Status
from .._run.run import Chunk, Method, Problem, State
from .arms import Arms

# Of the budget, one part in this many goes to the final choice.
_CHOICE_PARTS = 5
_FINALISTS = 128
_PROBED = 4  # the cells that enter more than their centres
_PILOT_DRAWS = 1000
_FEWEST_CHUNKS = 16
_FIRST_CALL_QUERIES = 1024
# The entries of profiles in one kernel call, which keeps the NumPy work between calls short.
_MOST_ENTRIES = 1 << 17

INSTEAD = 'For many dimensions, use the default method, solve(game), or method="sgd"'


@dataclass(frozen=True)
class Bandit(Method):
    pulls: int = 100_000
    samples: int = 10
    tau: float | None = None
    cube: str | None = None

    _spends_budget = True

    def __post_init__(self) -> None:
        if checks.count(self.pulls, "pulls") * checks.count(self.samples, "samples") > 2**61:
            raise ValueError("pulls: expected at most 2**61 samples in all of the pulls together")
        if self.cube is not None:
            checks.choice(self.cube, "cube", MAPS)
        if self.tau is not None and checks.number(self.tau, "tau") == 0 and self.cube == "softmax":
            raise ValueError(
                'tau: cube="softmax" spans logits of ±range/tau, and needs a positive tau; '
                'cube="spherical" takes 0'
            )


class _Phase(IntEnum):
    PILOT, SEARCH, CHOICE = range(3)


class BanditRun(ABC):
    """A subclass plans the rounds of the search, and is told of each arm whose pulls are done.

    It sees each role's payoffs in units of that role's range. All that changes is in `state()`.
    """

    def __init__(self, method: Bandit, problem: Problem, default_tau: float) -> None:
        """`default_tau` is a fraction of the payoff range."""
        self._method, self._problem, self._default_tau = method, problem, default_tau
        self.shape = problem.game.shape
        self.actions, self.counts = np.array(self.shape), np.array(problem.game.counts)
        self.dimensions = sum(self.shape) - len(self.shape)
        self.draws_per_pull = 2 * int(method.samples)
        self._starts = np.cumsum(self.actions) - self.actions
        sample_queries, call_samples = _core.pull_cost(problem.kernel)
        self._pull_queries = sample_queries * int(method.samples)
        self._call_pulls = max(call_samples // int(method.samples), 1)
        self.budget = min(int(method.pulls), problem.max_queries // self._pull_queries)
        self.ranges = np.array(problem.kernel.ranges)
        self.bounded = bool(np.isfinite(self.ranges).all())
        pilot = min(-(-_PILOT_DRAWS // self.draws_per_pull), max(self.budget // 20, 1))
        self._pilot_pulls = 0 if self.bounded else pilot

        self._phase = _Phase.PILOT
        self.spent = self.rounds = self._chunk_end = 0
        # The budget under which the search ended. A run that resumes with more takes it up again.
        self._searched_with = 0
        self.arms = Arms.whole_cube(self.shape)
        # The round under way: rows of the arms or the finalists, and the pulls that each is owed.
        self._rows = self._owed = np.zeros(0, np.int64)
        self._finalists = self.arms.take(self._rows)
        self._finalist_x = np.zeros((0, sum(self.shape)))
        self._finalist_cells = self._rows
        self._uniform = np.repeat(1 / self.actions, self.actions)
        self._answer = self._uniform if problem.start is None else problem.start
        self._answer_score = math.inf
        self._set_widths(self._widths(np.ones(len(self.shape))))

    @abstractmethod
    def _plan(self, pulls_left: int) -> tuple[Ints, Ints] | None:
        """Cuts cells, and returns the next round's rows and pulls, or None to end the search."""

    @abstractmethod
    def _learn(self, rows: Ints, log_x: Floats, mean: Floats, variance: Floats) -> None:
        """Takes the mean residual at τ = 0 of these arms, and each role's total variance."""

    @property
    def search_pulls(self) -> int:
        return self.budget - self.budget // _CHOICE_PARTS - self._pilot_pulls

    def refusal(self, needs: str) -> ValueError:
        """The error for a budget that cannot cover what one round `needs`."""
        name, budget = "pulls", f"{self.budget:,} pulls"
        if self.budget < self._method.pulls:
            name, budget = "max_queries", f"{budget} of {self._pull_queries:,} queries each"
        return ValueError(
            f"{name}: {type(self._method).__name__} cannot cover one round with {budget}, of which "
            f"{max(self.search_pulls, 0):,} are for the search: {needs}. {INSTEAD}"
        )

    def advance(self, seconds: float, max_queries: int) -> Chunk:
        deadline = perf_counter() + seconds
        before = self.state()
        try:
            status = self._play_chunk(deadline, min(self.budget, max_queries // self._pull_queries))
        except BaseException:
            self.restore(before)
            raise
        columns = self.arms.lower, self.arms.upper, self.arms.pulls.copy(), self.arms.alive.copy()
        cells = Cells(*columns, _cube=self.cube)
        return Chunk(status, self._answer, self.spent, self.spent * self._pull_queries, cells=cells)

    def state(self) -> State:
        counters = self._phase, self.spent, self.rounds, self._chunk_end, self._searched_with
        state = {
            "counters": np.array(counters, np.int64),
            "answer_score": np.array([self._answer_score]),
            **{name[1:]: getattr(self, name) for name in _ARRAYS},
            **{f"arm_{name}": column for name, column in vars(self.arms).items()},
            **{f"finalist_{name}": column for name, column in vars(self._finalists).items()},
        }
        return {name: array.copy() for name, array in state.items()}

    def restore(self, state: State) -> None:
        phase, *counters = state["counters"].tolist()
        self.spent, self.rounds, self._chunk_end, self._searched_with = counters
        self._phase = _Phase(phase)
        self._answer_score = float(state["answer_score"][0])
        for name in _ARRAYS:
            setattr(self, name, state[name[1:]].copy())
        self.arms, self._finalists = (
            Arms(**{name: state[prefix + name].copy() for name in vars(self.arms)})
            for prefix in ("arm_", "finalist_")
        )
        self._set_widths(self._width)

    def per_role(self, combine: np.ufunc, values: Floats) -> Floats:
        """Reduces each role's columns to one."""
        return np.asarray(combine.reduceat(values, self._starts, axis=1))

    def per_action(self, values: Floats) -> Floats:
        return np.repeat(values, self.actions, axis=-1)

    def loss(self, rows: Ints, log_x: Floats, mean: Floats, variance: Floats) -> Floats:
        """The unbiased estimate from all pairs of an arm's draws."""
        residual = mean
        if self.tau.any():
            centred = log_x - self.per_action(self.per_role(np.add, log_x) / self.actions)
            residual = mean - self.per_action(self.tau) * centred
        losses = self.per_role(np.add, residual**2) - variance / self.arms.draws[rows, None]
        return np.asarray(np.sum(losses * self.counts, axis=1))

    def candidates(self, rows: Ints) -> tuple[Floats, Ints]:
        """Each cell's centre, and that profile without its rare actions, with the cells' rows.

        An equilibrium on the simplex's boundary is the centre of no cell.
        """
        x = np.exp(self.cube.log_profiles(self.arms.centres(rows)))
        edge = np.max(self.arms.upper[rows] - self.arms.lower[rows], axis=1, initial=0)
        rare = (x < edge[:, None]) & (x < self.per_action(self.per_role(np.maximum, x)))
        trimmed = np.where(rare, 0, x)
        trimmed /= self.per_action(self.per_role(np.add, trimmed))
        both = np.stack([trimmed, x], axis=1).reshape(-1, x.shape[1])
        distinct = np.sort(np.unique(both, axis=0, return_index=True)[1])
        return both[distinct], rows[distinct // 2]

    def _widths(self, guesses: Floats) -> Floats:
        """The unit of each role's payoffs, given a guess for where its range is unknown."""
        widths = self.ranges[:, 1] - self.ranges[:, 0]
        widths = np.where(np.isfinite(widths), widths, guesses)
        return np.where(widths > 0, widths, widths.max() or 1.0)

    def _set_widths(self, widths: Floats) -> None:
        self._width = widths
        self.tau = np.full(len(widths), self._default_tau if self._method.tau is None else 0.0)
        if self._method.tau:
            with np.errstate(over="ignore"):
                self.tau = np.clip(self._method.tau / widths, 1e-100, 1e100)
        spans = tuple(1 / tau if tau else math.inf for tau in self.tau.tolist())
        self.cube = Cube(self.shape, self._method.cube, spans)

    def _play_chunk(self, deadline: float, limit: int) -> Status | None:
        """`limit`, on all pulls, falls as a simulator's certificates take their queries."""
        if self.spent >= self._chunk_end:
            # A chunk copies the table, so it should hold more pulls than there are cells.
            short = min(self._call_pulls, self.budget // _FEWEST_CHUNKS)
            self._chunk_end = self.spent + max(short, 2 * len(self.arms))
        if self.spent + int(self._owed.sum()) > limit:
            self._rows = self._owed = self._rows[:0]
        while len(self._rows) or self._next_round(limit):
            if self.spent >= self._chunk_end:
                return None
            owed = self._owed[: max(_MOST_ENTRIES // len(self._uniform), 1)]
            pulls = np.minimum(owed, self._next_call_pulls() - (np.cumsum(owed) - owed))
            if not self._pull(pulls[pulls > 0], deadline - perf_counter()):
                return Status.MAX_TIME
        return Status.MAX_QUERIES if limit < self._method.pulls else Status.MAX_STEPS

    def _next_call_pulls(self) -> int:
        if self._problem.kernel.exact:
            return self._call_pulls
        # A simulator may be slow, and a call that runs out of time is lost: start with short ones.
        first = -(-_FIRST_CALL_QUERIES // self._pull_queries)
        return min(self._call_pulls, max(first, self.spent // 2))

    def _next_round(self, limit: int) -> bool:
        """Sets the rows and what they are owed, unless the run is over."""
        if not self.dimensions:
            return False
        plan, search_left = None, limit - limit // _CHOICE_PARTS - self.spent
        pilot_left = min(self._pilot_pulls, limit) - self.spent
        if self._phase is _Phase.PILOT and pilot_left > 0:
            plan = np.zeros(1, np.int64), np.array([pilot_left])
        elif search_left > 0 and self.budget > self._searched_with:
            plan = self._plan(search_left)
            if plan is not None:
                self._phase = _Phase.SEARCH
                self.rounds += 1
        if plan is None:
            self._searched_with = self.budget
            plan = self._plan_choice(limit - self.spent)
        if plan is not None:
            self._rows, self._owed = plan
        return plan is not None

    def _plan_choice(self, left: int) -> tuple[Ints, Ints] | None:
        """Each stage halves the finalists, and has an equal share of the pulls."""
        if self._phase is _Phase.CHOICE:
            order = np.argsort(self._finalists.score, kind="stable")
            if not len(order):
                return None
            self._answer = self._finalist_x[order[0]]
            kept = order[: (len(order) + 1) // 2]
        else:
            self._phase = _Phase.CHOICE
            kept = self._shortlist(min(_FINALISTS, int(left / math.log2(_FINALISTS * 2))))
        pulls = left // (len(kept) * math.ceil(math.log2(len(kept)))) if len(kept) > 1 else 0
        kept = kept if pulls > 0 else kept[:0]
        self._finalists = self._finalists.take(kept)
        self._finalist_x, self._finalist_cells = self._finalist_x[kept], self._finalist_cells[kept]
        return (np.arange(len(kept)), np.full(len(kept), pulls)) if len(kept) else None

    def _shortlist(self, size: int) -> Ints:
        size = max(size, 2)
        best = np.lexsort((self.arms.score, ~self.arms.alive))[:size]
        x, cells = self.candidates(best)
        # A centre can be half a cell from an equilibrium, so the best cells enter more points.
        centres, others = size - size // 2, best[np.arange(size // 2) % min(len(best), _PROBED)]
        lower, upper = self.arms.lower[others], self.arms.upper[others]
        points = np.random.default_rng(self._problem.key).uniform(lower, upper)
        x = np.vstack([x[:centres], np.exp(self.cube.log_profiles(points))])
        cells = np.append(cells[:centres], others)
        if self._problem.start is not None:
            nearest = np.abs(x - self._problem.start).sum(axis=1).argmin()
            x, cells = np.vstack([self._problem.start, x]), np.append(cells[nearest], cells)
        self._finalist_x, self._finalist_cells = x, cells
        self._finalists = self.arms.take(cells)
        self._finalists.forget(slice(None))
        return np.arange(min(len(x), size))

    def _pull(self, pulls: Ints, seconds: float) -> bool:
        """Gives the first rows of the round these pulls, in one kernel call, if time allows."""
        rows = cells = self._rows[: len(pulls)]
        table = self.arms
        if self._phase is _Phase.SEARCH:
            log_x = self.cube.log_profiles(table.centres(rows))
            x = np.exp(log_x)
        elif self._phase is _Phase.CHOICE:
            table, x, cells = self._finalists, self._finalist_x[rows], self._finalist_cells[rows]
        else:
            x = self._uniform[None]
        problem, samples = self._problem, pulls * int(self._method.samples)
        drawn = _core.pull_arms(
            problem.kernel, x, samples, problem.key, self.spent, seconds, problem.threads
        )
        if drawn is None:
            return False

        self.spent += int(pulls.sum())
        np.add.at(self.arms.pulls, cells, pulls)
        table.draws[rows] += 2 * samples
        with np.errstate(over="ignore"):
            table.sums[rows] += drawn[0]
            table.squares[rows] += drawn[1]
        self._owed[: len(pulls)] -= pulls
        done = len(pulls) - int(self._owed[len(pulls) - 1] > 0)
        self._rows, self._owed, rows = self._rows[done:], self._owed[done:], rows[:done]
        if not done:
            return True

        mean, variance = self._moments(table, rows)
        if self._phase is _Phase.PILOT:
            self._end_pilot(mean, variance)
            return True
        gains = self.per_role(np.maximum, mean) - self.per_role(np.add, x[:done] * mean)
        draws = table.draws[rows, None]
        table.score[rows] = scores = np.max(gains + np.sqrt(variance / draws) + 1 / draws, axis=1)
        if self._phase is _Phase.SEARCH:
            if scores.min() < self._answer_score:
                self._answer, self._answer_score = x[scores.argmin()], float(scores.min())
            self._learn(rows, log_x[:done], mean, variance)
        return True

    def _moments(self, table: Arms, rows: Ints) -> tuple[Floats, Floats]:
        draws, width = table.draws[rows, None], self._width
        mean = table.sums[rows] / draws / self.per_action(width)
        with np.errstate(over="ignore", invalid="ignore"):
            scatter = table.squares[rows] / width / width - draws * self.per_role(np.add, mean**2)
        # Where the squares of payoffs overflow or underflow, assume the largest possible variance.
        known = np.isfinite(scatter) & (width > 1e-140)
        return mean, np.where(known, np.maximum(scatter, 0) / (draws - 1), self.actions / 4)

    def _end_pilot(self, mean: Floats, variance: Floats) -> None:
        """Guesses the range from how far one action's payoff strays from another's."""
        spread = self.per_role(np.maximum, mean) - self.per_role(np.minimum, mean)
        deviation = np.sqrt(2 * variance / np.maximum(self.actions - 1, 1))
        self._set_widths(self._widths(self._width * (spread + 3 * deviation)[0]))
        self.arms.forget(slice(None))


# The attributes that are saved as they are.
_ARRAYS = ("_rows", "_owed", "_finalist_x", "_finalist_cells", "_answer", "_width")
