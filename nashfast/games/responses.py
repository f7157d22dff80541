"""A role's payoffs against what the others can do, in one form for every exact kind of game.

The others are split into sides. A side has types, and each type picks one of the side's options.
The payoff is the sum, over a type for each side, of a weight times an entry of one tensor.

| Game | Sides | A side's types | A type's options |
|---|---|---|---|
| dense, symmetric, sparse | one | one | the configurations of all the others |
| polymatrix | one | the neighbours | their actions |
| Bayesian | the other players | their types | their actions |
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats, Ints
from .arrays import STORAGE
from .base import Game
from .bayesian import BayesianGame
from .labels import Kept
from .polymatrix import PolymatrixGame
from .sparse import SparseGame


class Chances(NamedTuple):
    """An option's probability is `ways * prod(x[places] ** powers)`, at a flat profile x."""

    places: Ints  # (types, options, factors)
    powers: Ints  # likewise
    ways: NDArray[Any]  # (types, options), of Python's integers


class Side(NamedTuple):
    possible: NDArray[np.bool_]  # (types, options)
    degree: int  # how many players make up an option
    chances: Callable[[], Chances]


class Responses(NamedTuple):
    # (types, options, types, options, ..., own actions). An axis of types may be left at 1.
    payoffs: Floats
    sides: list[Side]
    prior: tuple[
        Floats, ...
    ] = ()  # factors of the weights, which broadcast to an axis for each side
    baseline: float = 0.0  # what is paid with the probability that the chances leave out


def reader(game: Game) -> Callable[[Kept, int, Ints], Responses]:
    """`read(kept, role, actions)` gives the responses of those actions to the kept ones."""
    starts = np.cumsum((0, *game.shape))
    if isinstance(game, PolymatrixGame):
        matrices: list[dict[int, Floats]] = [{} for _ in game.shape]
        for (player, other), matrix in game._parts()[0].items():
            matrices[player][other] = matrix
        return partial(_of_polymatrix, matrices, starts)
    if isinstance(game, BayesianGame):
        return partial(_of_bayesian, game, game._tables(), game._choices, starts)
    if isinstance(game, SparseGame):
        return partial(_of_sparse, game._kernel.to_arrays(), starts)
    return partial(_of_table, game, starts)


def float_type(game: Game) -> type[np.floating[Any]]:
    """The type to which the game's payoffs were rounded."""
    kernel = game._kernel
    stored = isinstance(kernel, _core.DenseGame | _core.SymmetricGame) and STORAGE[kernel.storage]
    return np.float32 if stored is np.float32 else np.float64


def _of_table(game: Game, starts: Ints, kept: Kept, role: int, actions: Ints) -> Responses:
    table = _core.response_table(game._kernel, kept, role, actions)
    opponents = [count - (other == role) for other, count in enumerate(game.counts)]

    def chances() -> Chances:
        configurations = _core.Configurations([len(own) for own in kept], game.counts, 1)
        counts = configurations.counts(role, 0, len(table))
        taken = np.argsort(-counts, axis=1, kind="stable")[:, : sum(opponents)]
        powers = np.take_along_axis(counts, taken, axis=1)
        factorials = np.cumprod(np.array([1, *range(1, max(opponents) + 1)], object))
        ways = math.prod(factorials[opponents]) // factorials[powers].prod(axis=1)
        places = np.concatenate([start + own for start, own in zip(starts, kept, strict=False)])
        return Chances(places[taken][None], powers[None], ways[None])

    return Responses(
        table[None], [Side(np.ones((1, len(table)), np.bool_), sum(opponents), chances)]
    )


def _of_sparse(
    arrays: tuple[Ints, Floats, Floats], starts: Ints, kept: Kept, role: int, actions: Ints
) -> Responses:
    """The listed configurations, and one more that stands for all the others."""
    joints, payoffs, defaults = arrays
    others = [other for other in range(len(kept)) if other != role]
    used = np.isin(joints[:, role], actions)
    for other in others:
        used &= np.isin(joints[:, other], kept[other])
    listed, rows = np.unique(joints[used][:, others], axis=0, return_inverse=True)
    unlisted = len(listed) < math.prod(len(kept[other]) for other in others)
    count = len(listed) + unlisted
    _core.require_memory(8 * count * len(actions), "a role's payoffs as one table")
    table = np.full((count, len(actions)), defaults[role])
    table[rows.ravel(), np.searchsorted(actions, joints[used, role])] = payoffs[used, role]
    places = np.zeros((1, count, len(others)), np.int64)
    places[0, : len(listed)] = listed + starts[others]
    ways = (np.arange(count) < len(listed)).astype(np.int64).astype(object)
    chances = partial(Chances, places, np.ones_like(places), ways[None])
    side = Side(np.ones((1, count), np.bool_), len(others), chances)
    return Responses(table[None], [side], baseline=defaults[role])


def _of_polymatrix(
    matrices: list[dict[int, Floats]], starts: Ints, kept: Kept, role: int, actions: Ints
) -> Responses:
    if not (own := matrices[role]):
        return _unopposed(np.zeros(len(actions)))
    sizes = np.array([len(kept[other]) for other in own])
    payoffs = np.zeros((len(own), sizes.max(), len(actions)))
    places = np.zeros(payoffs.shape[:2], np.int64)
    for row, (other, matrix) in enumerate(own.items()):
        payoffs[row, : sizes[row]] = matrix[np.ix_(actions, kept[other])].T
        places[row, : sizes[row]] = starts[other] + kept[other]
    return Responses(payoffs, [_lone_players(places, np.arange(sizes.max()) < sizes[:, None])])


def _of_bayesian(
    game: BayesianGame,
    tables: list[Floats],
    choices: Kept,
    starts: Ints,
    kept: Kept,
    role: int,
    actions: Ints,
) -> Responses:
    player, kind = game._roles[role]
    players, table, joint = len(tables), tables[player], game._prior.joint
    others = [other for other in range(players) if other != player]
    axes = [axis for other in others for axis in (other, players + other)]
    table = table.transpose(player, *axes, players + player)[kind % table.shape[player]]
    table = table.take(choices[role][actions], axis=-1, mode="clip")
    if not others:
        return _unopposed(table)
    sides, prior = [], [np.asarray(joint.take(kind, axis=player, mode="clip"))]
    for side, other in enumerate(others):
        roles = [own for own, (owner, _) in enumerate(game._roles) if owner == other]
        options = np.unique(np.concatenate([choices[own][kept[own]] for own in roles]))
        places = np.full((len(roles), len(options)), -1)
        for row, own in zip(places, roles, strict=True):
            row[np.searchsorted(options, choices[own][kept[own]])] = starts[own] + kept[own]
        table = table.take(options, axis=2 * side + 1, mode="clip")
        sides.append(_lone_players(places.clip(0), places >= 0))
        prior.append(game._prior.factors[other].reshape(-1, *[1] * (len(others) - side - 1)))
    return Responses(table, sides, tuple(prior))


def _unopposed(payoffs: Floats) -> Responses:
    nobody = np.zeros((1, 1, 0), np.int64)
    chances = partial(Chances, nobody, nobody, np.ones((1, 1), object))
    return Responses(payoffs[None, None], [Side(np.ones((1, 1), np.bool_), 0, chances)])


def _lone_players(places: Ints, possible: NDArray[np.bool_]) -> Side:
    """Each type is one player, whose options are at those places in the profile."""

    def chances() -> Chances:
        ways = possible.astype(np.int64).astype(object)
        return Chances(places[..., None], np.ones_like(places)[..., None], ways)

    return Side(possible, 1, chances)
