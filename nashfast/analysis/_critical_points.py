"""The paper's survey of the loss's critical points, after Dauphin et al. (2014)."""

import itertools
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import Eta, Floats, Ints, Profile, Rng
from .._interop.objects import as_game
from .._loss.background import interruptibly
from .._loss.exact import action_weights, exploitability, loss
from .._methods.sgd import SGD
from .._run.run import Problem, Tolerance
from ..games.base import Game
from . import _scales
from ._curvature import curvature

_STATIONARY = 1e-10  # the gradient over the curvature, which is about a distance in logits
_SAME_POINT = 1e-5
_BOUNDARY = 1e-150  # nearer than this, the Hessian overflows
_MOST_ITERATIONS = 100
_WAVE_ENTRIES = 1 << 18  # in all the Hessians that are held at once


@dataclass(frozen=True, eq=False, repr=False)
class CriticalPoints(Picklable):
    """The distinct critical points that were found, by rising loss.

    Attributes:
        profiles: one `(points, m_k)` array for each role.
        loss: `(points,)`, as are the next four.
        exploitability: in the game without entropy.
        index: the fraction of negative eigenvalues, as from `curvature`.
        hits: how many of the searches ended there.
        stalled: whether it is only where a search gave up, with the gradient not zero.
        searches: how many were run.
    """

    profiles: Profile
    loss: Floats
    exploitability: Floats
    index: Floats
    hits: Ints
    stalled: NDArray[np.bool_]
    searches: int

    def __len__(self) -> int:
        return len(self.loss)

    def __repr__(self) -> str:
        index = self.index[~self.stalled]
        return (
            f"CriticalPoints({len(index)} points, {np.sum(index == 0)} of them minima, "
            f"from {self.hits[~self.stalled].sum()} of {self.searches} searches)"
        )


def critical_points(
    game: object,
    *,
    tau: float,
    points: int = 1000,
    paths: int = 100,
    steps: int = 1000,
    keep_stalled: bool = False,
    eta: Eta = 1.0,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> CriticalPoints:
    """Finds interior points where the loss's gradient vanishes, by minimising its norm.

    A survey can miss a point with a narrow basin. The defaults are those of the paper.

    Args:
        points: how many searches start at uniformly random profiles. As many again start at
            random places on `paths` runs of SGD, of `steps` steps each.
        keep_stalled: also list where searches gave up, as the norm had a minimum above zero.

    Example:
        >>> chicken = nf.games.chicken().normalized()
        >>> nf.analysis.critical_points(chicken, tau=0.1, points=100, paths=10, rng=0).index
        array([0. , 0. , 0. , 0.5, 0.5])

    References:
        Dauphin and others, "Identifying and Attacking the Saddle Point Problem in
        High-Dimensional Non-Convex Optimization", 2014.
    """
    game = as_game(game)
    game._exact("critical_points", instead="tabulate()")
    tau, points = checks.number(tau, "tau"), checks.count(points, "points")
    paths, steps = checks.count(paths, "paths", least=0), checks.count(steps, "steps")
    generator, size = np.random.default_rng(checks.rng(rng)), sum(game.shape)
    _core.require_memory(8.0 * size * (8 * points + 8 * size), "the searches")

    # Fourth powers of the payoffs must fit in a float. A power of two changes none of their digits.
    scale = 2.0 ** round(math.log2(_scales.payoff_units(game, tau).max()))
    search = _Search(game._rescaled(0.0, scale), tau / scale, eta, checks.threads(threads))
    starts = [_random_profiles(game.shape, points, generator)]
    with search.game._sampled(executor) as kernel:
        starts += search.places_on_paths(kernel, points, paths, steps, generator)
    logits = np.log(np.maximum(np.vstack(starts), 1e-12))
    waves = np.array_split(logits, min(len(logits), 1 + len(logits) * size**2 // _WAVE_ENTRIES))
    critical, others = map(np.vstack, zip(*map(search.run, waves), strict=True))
    critical, hits = _distinct(critical)
    others, misses = _distinct(others if keep_stalled else others[:0])
    x, hits = np.vstack([critical, others]), np.concatenate([hits, misses])

    found = profiles.split(game.shape, x)
    losses = loss(game, found, tau=tau, eta=eta, threads=threads)
    order = np.argsort(losses, kind="stable")
    ordered = profiles.split(game.shape, x[order])
    index = [
        curvature(search.game, profile, tau=search.tau, eta=eta, threads=threads).index
        for profile in zip(*ordered, strict=True)
    ]
    gains = exploitability(game, ordered, threads=threads)
    stalled = order >= len(critical)
    return CriticalPoints(
        ordered, losses[order], gains, np.array(index), hits[order], stalled, len(logits)
    )


def _random_profiles(
    shape: tuple[int, ...], count: int, generator: "np.random.Generator"
) -> Floats:
    return np.hstack([generator.dirichlet(np.ones(m), count) for m in shape])


def _distinct(x: Floats) -> tuple[Floats, Ints]:
    """The first of each cluster of rows, and the cluster's size."""
    firsts, hits, left = [], [], np.arange(len(x))
    while len(left):
        same = np.abs(x[left] - x[left[0]]).max(axis=1) < _SAME_POINT
        firsts.append(left[0])
        hits.append(same.sum())
        left = left[~same]
    return x[firsts], np.array(hits, dtype=np.int64)


class _Search:
    """Levenberg-Marquardt on ∇L = 0 in logit coordinates, for a batch of starts at once."""

    def __init__(self, game: Game, tau: float, eta: Eta, threads: int) -> None:
        self.game, self.tau, self._threads = game, tau, threads
        largest = action_weights(game, eta).max()
        self._eta = [weight / largest for weight in checks.eta(eta)]
        self._weights = action_weights(game, self._eta)
        self._projection = _scales.tangent_projection(game)
        self._same_role = _scales.same_role(game)

    def places_on_paths(
        self,
        kernel: _core.Game,
        points: int,
        paths: int,
        steps: int,
        generator: "np.random.Generator",
    ) -> list[Floats]:
        """`points` profiles from SGD's paths, each at a uniformly random share of its queries."""
        method, never = SGD(samples=1, tau=self.tau, eta=self._eta, steps=steps), Tolerance(0.0)
        unlimited = checks.LARGEST_COUNT

        def follow(start: Floats, budgets: list[int]) -> list[tuple[Floats, int]]:
            problem = Problem(self.game, kernel, never, start, generator, self._threads, unlimited)
            run, stops = method._begin(problem), []
            for budget in budgets:
                while (chunk := run.advance(math.inf, budget)).status is None:
                    pass
                stops.append((chunk.x, chunk.queries))
            return stops

        if not paths:
            return []
        _, visits = np.unique(generator.integers(paths, size=points), return_counts=True)
        starts = _random_profiles(self.game.shape, len(visits), generator)
        [(_, whole)] = follow(starts[0], [unlimited])
        return [
            x
            for start, count in zip(starts, visits, strict=True)
            for x, _ in follow(start, sorted(generator.integers(whole + 1, size=count).tolist()))
        ]

    def run(self, logits: Floats) -> tuple[Floats, Floats]:
        """Where the searches end: at critical points, and elsewhere short of the boundary."""
        size = logits.shape[1]
        state = interruptibly(size, partial(self._differentiate, logits))
        damping, found, stalled = np.full(len(logits), 1e-2), [], []
        for iteration in itertools.count():
            logits, x, gradient, hessian = state
            # The gradient alone is also small near a boundary, and for a player with small payoffs.
            done = np.all(np.abs(gradient) <= _STATIONARY * np.abs(hessian).max(axis=2), axis=1)
            going = ~done & (damping < 1e6) & (iteration < _MOST_ITERATIONS)
            interior = x.min(axis=1) > _BOUNDARY
            found.append(x[done & interior])
            stalled.append(x[~done & ~going & interior])
            if not going.any():
                break
            state, damping = tuple(array[going] for array in state), damping[going]
            logits, x, gradient, hessian = state

            norm = np.linalg.norm(gradient, axis=1)
            trial = interruptibly(
                size, partial(self._step, logits, gradient, hessian, damping * norm)
            )
            better = np.linalg.norm(trial[2], axis=1) < norm
            for array, tried in zip(state, trial, strict=True):
                array[better] = tried[better]
            damping *= np.where(better, 1 / 3, 4)
        return np.vstack(found), np.vstack(stalled)

    def _step(
        self, logits: Floats, gradient: Floats, hessian: Floats, damping: Floats
    ) -> tuple[Floats, ...]:
        normal = hessian @ hessian
        diagonal = np.einsum("pii->pi", normal)
        diagonal += (damping + 1e-14 * diagonal.max(axis=1) + 1e-300)[:, None]
        step = np.linalg.solve(normal, hessian @ gradient[..., None])[..., 0]
        reach = 2 - logits / 2
        step /= np.maximum(np.abs(step / reach).max(axis=1, keepdims=True), 1)
        return self._differentiate(logits - step)

    def _differentiate(self, logits: Floats) -> tuple[Floats, ...]:
        """ln x, x, and the gradient and the Hessian of the loss by the logits."""
        kernel, (points, size) = self.game._kernel, logits.shape
        x = _core.check_logits(self.game.shape, logits, False)
        r, (h, s) = np.empty((points, size)), np.empty((2, points, size, size))
        for p in range(points):
            at = x[p], logits[p], self.tau, self._eta
            r[p], s[p] = _core.residual_and_second(kernel, at, self._threads)
            h[p] = kernel.jacobian(x[p], self._threads)
        w, identity = self._weights * r, np.eye(size)
        softmax_jacobian = x[:, :, None] * (identity - self._same_role * x[:, None, :])
        hc = h @ softmax_jacobian
        pulled = (w[:, None, :] @ hc)[:, 0]
        b = self._projection @ hc - self.tau * self._projection
        # The softmax's own second derivatives, against the gradient of g by probabilities.
        bend = pulled[:, :, None] * (identity / 2 - self._same_role * x[:, None, :])
        hessian = b.transpose(0, 2, 1) @ (self._weights[:, None] * b)
        hessian += softmax_jacobian @ s @ softmax_jacobian + bend + bend.transpose(0, 2, 1)
        return logits, x, 2 * (pulled - self.tau * w), 2 * hessian
