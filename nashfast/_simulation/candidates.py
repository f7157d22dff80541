"""Equilibria of a model of payoffs, and how exploitable the model thinks that each may really be.

Newton's method on Robinson's normal map runs from many starts at once, with the pseudo-time damping
of Kelley and Keyes (1998). A game of few players and many actions defeats that, but it has a small
table, which goes to an exact solver.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from .._base.types import Floats
from ..games.base import Game
from ..games.tally import Tally, count_joints
from .cells import Cells, Layout
from .model import Model

# Finds an equilibrium of a game, from a flat profile.
SolveExactly = Callable[[Game, Floats], Floats]

# Chosen. The starts of a small game cost little more than one.
_MOST_STARTS, _START_ENTRIES, _STEPS = 16, 2000, 30
_CLOSE = 1e-7
MANY_ROLES, _TETHER = 7, 25.0
_DRAWS, _LUCK = 256, 0.2
_HEDGING_DRAWS, _HEDGING_STEPS, _STRIDES = 96, 20, (0.04, 0.02, 0.005)
_LARGEST_TABLE = 4_000_000


class Candidate(NamedTuple):
    """In the model's units."""

    x: Floats
    payoffs: Floats  # of each action
    variances: Floats
    # Of its exploitability: the mean, and what it is with luck.
    risk: float
    hope: float


def candidates(
    model: Model, start: Floats, solve: SolveExactly, rng: "np.random.Generator"
) -> Generator[None, None, list[Candidate]]:
    """In order of risk. It pauses now and then."""
    layout = model.layout
    count = int(np.clip(_START_ENTRIES // (layout.size * len(layout.shape)), 1, _MOST_STARTS))
    starts = layout.normalised(rng.gamma(0.3, size=(count, layout.size)) + 1e-12)
    starts[0] = start
    # Among many roles there is always an equilibrium that only the model's errors make, far from
    # the data. So each round moves from the last only as far as those errors are small.
    tether = 0.0
    if len(layout.shape) >= MANY_ROLES:
        starts = starts[:1]
        tether = _TETHER * np.sqrt(layout.sums(starts * model.variances(starts)).mean())
    x, gaps = yield from _newton(model, starts, tether)
    # A pure profile that is nearly stable in the model may be quite so in truth.
    pure = _rounded(layout, np.vstack([x, starts]))
    # Where the model knows little, no equilibrium of it is as safe as staying put.
    found = _judged(model, np.vstack([x, pure, start, layout.uniform]), rng)
    if count_joints(layout.shape, layout.counts) * layout.players > _LARGEST_TABLE:
        return found
    overruled = _is_overruled(model)
    if overruled or gaps.min() > found[0].risk / 4:
        game = _tabulated(model)
        exact = solve(game, found[0].x)
        payoffs = np.concatenate(game.deviation_payoffs([exact[own] for own in layout.spans]))
        solved = _judged(model, exact[None], rng, payoffs[None])
        return solved if overruled else sorted(solved + found, key=lambda own: own.risk)
    return found


def hedged(
    model: Model, found: list[Candidate], start: Floats, rng: "np.random.Generator"
) -> Generator[None, None, Candidate]:
    """The model's equilibrium is not the profile whose expected exploitability is least.

    To play a rare action a little too often costs little, and to play it too seldom costs its whole
    gain. Where little is known, a broad mixture is safest. This descends the expectation itself.
    """
    layout, best = model.layout, found[0]
    if _is_overruled(model):
        return best
    x = np.array([own.x for own in found[:2]] + [start, (best.x + layout.uniform) / 2])
    noise = rng.standard_normal((_HEDGING_DRAWS // 2, 1, layout.size))
    tried, noise = [best.x[None]], np.vstack([noise, -noise])
    for stride in _STRIDES:
        (payoffs, slopes), errors = model.payoffs(x), np.sqrt(model.variances(x)) * noise
        origin, velocity = x, np.zeros(x.shape)
        for step in range(_HEDGING_STEPS):
            drawn = payoffs + (slopes @ (x - origin)[:, :, None])[:, :, 0] + errors
            gains = layout.gains(x, drawn) * _worth(model)
            largest = (gains == gains.max(axis=2, keepdims=True)) * _worth(model)
            by_role = layout.sums(largest)
            weights = (largest - by_role * x).mean(axis=0)
            gradient = (weights[:, None] @ slopes)[:, 0] - (by_role * drawn).mean(axis=0)
            # Only the part of it along which x can move.
            gradient = layout.projected(x - 1e-6 * gradient.clip(-1e3, 1e3)) - x
            velocity = 0.6 * velocity + gradient / np.abs(gradient).max(axis=1, keepdims=True).clip(
                1e-12
            )
            x = layout.projected(x + 0.4 * stride * (1 - step / _HEDGING_STEPS) * velocity)
        tried.append(x)
        yield
    return _judged(model, np.vstack(tried), rng)[0]


def _is_overruled(model: Model) -> bool:
    """The terms that the model's `payoffs` leave out matter once much of the table was seen."""
    table = count_joints(model.layout.shape, model.layout.counts)
    fits = table * model.layout.players <= _LARGEST_TABLE
    return fits and not model.is_whole and len(model.cells.joints) > table / 4


def _newton(
    model: Model, starts: Floats, tether: float
) -> Generator[None, None, tuple[Floats, Floats]]:
    """The best profile on the way from each start, and its largest gain in common units."""
    layout = model.layout
    same_role = layout.role_of_action[:, None] == layout.role_of_action
    best, gaps = starts.copy(), np.full(len(starts), np.inf)
    z, active, identity = starts.copy(), np.arange(len(starts)), np.eye(layout.size)
    for step in range(_STEPS):
        x = layout.projected(z)
        payoffs, slopes = model.payoffs(x)
        payoffs, slopes = payoffs - tether * (x - starts[active]), slopes - tether * identity
        gains = layout.gains(x, payoffs)
        gap = (gains * _worth(model)).max(axis=1)
        better = gap < gaps[active]
        best[active[better]], gaps[active[better]] = x[better], gap[better]
        if step == 0:
            centred = slopes - layout.sums(slopes * x[:, None])
            stiffness = max(2 * np.sqrt((centred**2 * x[:, None]).sum(axis=2).mean()), 1e-3)
            z = x + gains.clip(max=0) / stiffness * (x == 0)
        # The level of a role's z is free, and is set by the actions in play.
        playing = x > 0
        shares = layout.normalised(playing.astype(float))
        residual = gains / stiffness + x - z
        residual -= layout.sums(shares * residual)
        moves = playing[:, :, None] * (identity - same_role * shares[:, None])
        jacobian = (slopes / stiffness) @ moves + moves - identity
        jacobian -= (same_role * shares[:, None]) @ jacobian
        size = np.abs(np.where(playing, residual, (x + gains / stiffness).clip(0))).max(axis=1)
        damping = 3 * size[:, None, None] + 1e-7
        z = z + np.linalg.solve(damping * identity - jacobian, residual[:, :, None])[:, :, 0]
        # Starts that have met go on as one.
        going = np.zeros(len(z), bool)
        going[np.unique(np.round(20 * x), axis=0, return_index=True)[1]] = True
        going &= (gap > _CLOSE) & np.isfinite(z).all(axis=1)
        z, active = z[going], active[going]
        if not len(z):
            break
        yield
    return best, gaps


def _worth(model: Model) -> Floats:
    """Of each action's unit, against the largest."""
    worth: Floats = model.units / model.units.max()
    return worth


def _rounded(layout: Layout, x: Floats) -> Floats:
    pure = np.zeros(x.shape)
    for span in layout.spans:
        pure[np.arange(len(x)), span.start + x[:, span].argmax(axis=1)] = 1
    return pure


def _judged(
    model: Model, x: Floats, rng: "np.random.Generator", payoffs: Floats | None = None
) -> list[Candidate]:
    layout = model.layout
    if payoffs is None:
        x = x[np.sort(np.unique(np.round(x, 4), axis=0, return_index=True)[1])]
        payoffs = model.payoffs(x)[0]
    variances = model.variances(x)
    drawn = payoffs + np.sqrt(variances) * rng.standard_normal((_DRAWS, 1, layout.size))
    gains = np.sort((layout.gains(x, drawn) * _worth(model)).max(axis=2), axis=0)
    found = map(Candidate, x, payoffs, variances, gains.mean(axis=0), gains[int(_LUCK * _DRAWS)])
    return sorted(found, key=lambda own: own.risk)


def _tabulated(model: Model) -> Game:
    layout = model.layout
    table = Tally(layout.shape, layout.counts, complete=True)
    table.repeats[:] = 1
    everything, offsets = Cells(table), layout.starts[layout.role_of_player]
    columns = table.columns(everything.joints - offsets)
    ranks = table.rows_of(model.cells.joints - offsets)
    for action, (own, seen) in enumerate(zip(everything.of, model.cells.of, strict=True)):
        values = np.empty(table.rows)
        unseen = np.setdiff1d(own.rows, ranks[seen.rows], assume_unique=True)
        for first in range(0, len(unseen), 8192):
            rows = unseen[first : first + 8192]
            values[rows] = model.predictions(action, everything.others(action, rows))
        values[ranks[seen.rows]] = model.posterior_means(action)
        takers = (everything.joints[own.rows] == action).argmax(axis=1)
        table.means[own.rows, columns[own.rows, takers]] = values[own.rows]
    return table.to_game()
