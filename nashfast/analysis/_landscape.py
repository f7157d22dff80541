"""A loss on a grid of profiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core, bounds, losses
from .._base import checks, profiles
from .._base.pickling import Picklable
from .._base.types import Eta, Floats, Profile, ProfileLike, Rng
from .._interop.objects import as_game
from .._loss import exact
from .._loss.estimators import estimate_loss
from ..games.base import Game

_OURS = ("loss", "bound", "tight_bound")
_WITH_ENTROPY = (*_OURS, "exploitability", "nash_conv")
_MARGIN = 1e-4  # how near a grid of probabilities comes to 0 and 1 where ln x is needed


@dataclass(frozen=True, eq=False, repr=False)
class Landscape(Picklable):
    """A loss on a grid of profiles.

    Attributes:
        values: `(resolution,)` for one axis. For two, `values[i, j]` is at `coordinates[i]` on
            the first and `coordinates[j]` on the second.
        coordinates: `(resolution,)` probabilities p or, if `space` is "logit", `ln(p / (1 - p))`.
        axes: one or two pairs (role, action), whose probabilities vary.
        space: "probability" or "logit".
        loss: the name of the loss.
        tau: its temperature.
        sampled: whether the values are estimates.
        game: the game.
    """

    values: Floats
    coordinates: Floats
    axes: tuple[tuple[int, int], ...]
    space: str
    loss: str
    tau: float
    sampled: bool
    game: Game

    def __repr__(self) -> str:
        return (
            f"Landscape({self.loss!r} at tau={self.tau:g}, {self.values.shape} points in "
            f"{self.space} space, from {self.values.min():.3g} to {self.values.max():.3g})"
        )


def landscape(
    game: object,
    loss: str = "bound",
    *,
    tau: float = 0.0,
    space: str = "probability",
    resolution: int = 101,
    limit: float = 8.0,
    axes: Sequence[tuple[int, int]] | None = None,
    profile: ProfileLike | None = None,
    eta: Eta = 1.0,
    samples: int | None = None,
    rng: Rng = None,
    threads: int | None = None,
    executor: object = None,
) -> Landscape:
    """Evaluates a loss along one or two actions' probabilities, in one batched call.

    Args:
        loss: "loss", the paper's "bound" on exploitability from it, our "tight_bound", or the
            name of a function in `nashfast.losses`.
        space: "probability", or "logit" for coordinates from `-limit` to `limit`.
        resolution: the number of points along each axis.
        axes: one or two pairs (role, action), of different roles. By default, the first action of
            the first two roles that have a choice.
        profile: what the other roles play, and the proportions of an axis's other actions, as one
            `(m_k,)` vector for each role. Uniform by default.
        samples: if given, each point is estimated from this much sampled play.

    Example:
        >>> pennies = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
        >>> nf.analysis.landscape(pennies, "nash_conv", resolution=3).values
        array([[2., 1., 2.],
               [1., 0., 1.],
               [2., 1., 2.]])
    """
    game = as_game(game)
    shape = game.shape
    checks.choice(loss, "loss", (*_OURS, *losses.__all__))
    tau = checks.number(tau, "tau")
    if tau and loss not in _WITH_ENTROPY:
        raise ValueError(f"tau: {loss} has no temperature, so expected 0, got {tau}")
    if samples is None:
        game._exact("an exact landscape", instead="samples=")
    each = np.repeat(exact.weights(eta, len(shape)), game.counts)
    chosen = _checked_axes(shape, axes)
    resolution = checks.count(resolution, "resolution", least=2)
    _core.require_memory(32.0 * sum(shape) * resolution ** len(chosen), "the grid")
    if checks.choice(space, "space", ("probability", "logit")) == "logit":
        limit = checks.number(limit, "limit", positive=True)
        if limit > 700:
            raise ValueError(f"limit: expected at most 700, or probabilities vanish; got {limit}")
        coordinates = np.linspace(-limit, limit, resolution)
        p, rest = 1 / (1 + np.exp(-coordinates)), 1 / (1 + np.exp(coordinates))
    else:
        margin = _MARGIN if tau and loss in _OURS else 0
        coordinates = p = np.linspace(0, 1, resolution).clip(margin, 1 - margin)
        rest = 1 - p

    grid = _grid(shape, chosen, profile, p, rest)
    options: dict[str, Any] = {"threads": threads}
    if loss in _WITH_ENTROPY:
        options["tau"] = tau
    if samples is not None:
        options.update(samples=samples, rng=rng, executor=executor)
    values: Any
    if loss in _OURS:
        values = (exact.loss if samples is None else estimate_loss)(game, grid, eta=eta, **options)
    else:
        values = getattr(losses, loss)(game, grid, **options)
    if samples is not None:
        values = values.value
    if loss.endswith("bound"):
        bound = bounds.exploitability if loss == "bound" else bounds.tight_exploitability
        values = bound(np.repeat(shape, game.counts), np.maximum(values, 0), tau=tau, eta=each)
    values = values.reshape((resolution,) * len(chosen))
    return Landscape(values, coordinates, chosen, space, loss, tau, samples is not None, game)


def _checked_axes(shape: tuple[int, ...], axes: Any) -> tuple[tuple[int, int], ...]:
    if axes is None:
        axes = [(role, 0) for role, actions in enumerate(shape) if actions > 1][:2]
        if not axes:
            raise ValueError("game: expected a player with a choice, got one action each")
    if checks.real_array(axes, "axes").shape not in ((1, 2), (2, 2)):
        raise ValueError(f"axes: expected one or two pairs (role, action), got {axes!r}")
    pairs = tuple(
        (checks.count(role, "axes", least=0), checks.count(action, "axes", least=0))
        for role, action in axes
    )
    for role, action in pairs:
        if role >= len(shape) or action >= shape[role] or shape[role] == 1:
            raise ValueError(
                f"axes: expected an action of a role with a choice in {shape}, got {(role, action)}"
            )
    if len(pairs) == 2 and pairs[0][0] == pairs[1][0]:
        raise ValueError(f"axes: expected two different roles, got role {pairs[0][0]} twice")
    return pairs


def _grid(
    shape: tuple[int, ...],
    axes: tuple[tuple[int, int], ...],
    profile: ProfileLike | None,
    p: Floats,
    rest: Floats,
) -> Profile:
    base = profiles.flatten(shape, [np.ones(m) / m for m in shape] if profile is None else profile)
    places = np.indices((len(p),) * len(axes)).reshape(len(axes), -1)
    grid = profiles.split(shape, np.tile(base, (places.shape[1], 1)))
    for (role, action), place in zip(axes, places, strict=True):
        is_other = np.arange(shape[role]) != action
        others = grid[role][0] * is_other
        others = others if others.any() else is_other
        grid[role][:] = np.outer(rest[place], others / others.sum())
        grid[role][:, action] = p[place]
    return grid
