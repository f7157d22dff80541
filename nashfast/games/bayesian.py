"""Games of private types, in agent form (Harsanyi, 1967; Selten, 1975)."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, profiles
from .._base.display import Blocks
from .._base.types import Floats, Profile, ProfileLike
from . import arrays, textbook
from .base import Game
from .grids import Grids, evaluate
from .labels import Kept, Labels
from .prior import Prior

# A player has two axes, and an array of NumPy 1 has at most 32.
_MOST_PLAYERS = 16


class BayesianGame(Game):
    """A game in which each player knows their own type, and has beliefs about the others'.

    It has a role for each type of each player, player by player, whose payoffs are conditional on
    that type. So its Nash equilibria are the Bayes-Nash equilibria. Welfare weights each type by
    its probability. Make one with `from_function`.
    """

    _kernel: "_core.BayesianGame"
    _prior: Prior
    _types: Labels  # with a role for each player, and their types in place of actions
    _actions: Labels  # with a role for each player
    _roles: list[tuple[int, int]]  # each one's player and type
    _available: list[NDArray[np.bool_]]  # (types, actions) for each player

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("use BayesianGame.from_function")

    @classmethod
    def from_function(
        cls,
        payoff: Callable[[int, tuple[NDArray[Any], ...], tuple[NDArray[Any], ...]], ArrayLike],
        *,
        types: Iterable[Iterable[object]],
        actions: Iterable[Iterable[object]],
        prior: ArrayLike | Sequence[ArrayLike] | None = None,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "BayesianGame":
        """Tabulates `payoff(player, types, actions)`, which is called once for each player.

        Args:
            payoff: gets a tuple of types and a tuple of actions, with one array for each player,
                shaped to broadcast to `(t_1, ..., t_n, m_1, ..., m_n)`. It returns that player's
                payoffs. An axis that they do not depend on is not stored.
            types: a sequence of values for each player: numbers or names.
            actions: likewise.
            prior: a joint array of shape `(t_1, ..., t_n)`, or a `(t_k,)` vector for each player
                if types are independent. By default it is uniform. No type may be impossible.
            player_labels: a name for each player, which their roles' labels begin with.
            action_labels: names for each player's actions, in place of their values.

        Example:
            Each of two firms knows its own cost of entering a market that pays 3 to a monopolist.

            >>> def profit(i, costs, enters):
            ...     return enters[i] * (3 * (1 - enters[1 - i]) - costs[i])
            >>> game = nf.BayesianGame.from_function(
            ...     profit, types=[[1, 4]] * 2, actions=[[0, 1]] * 2
            ... )
            >>> game.strategies(nf.solve(game))[0].round(3)
            array([[0., 1.],
                   [1., 0.]])

        References:
            Harsanyi, "Games with Incomplete Information Played by 'Bayesian' Players", 1967.
        """
        kinds = Grids(types, "types", _MOST_PLAYERS)
        moves = Grids(actions, "actions", _MOST_PLAYERS)
        if len(kinds.shape) != len(moves.shape):
            raise ValueError(
                f"types and actions: expected a sequence for each player in both, got "
                f"{len(kinds.shape)} and {len(moves.shape)}; a player who knows nothing private "
                "has one type"
            )
        type_labels = kinds.labels()
        labels = moves.labels(player_labels, action_labels)
        beliefs = Prior.of(prior, kinds.shape)
        _check_possible(beliefs, type_labels)
        tables = [
            arrays.unexpanded(evaluate(payoff, player, types=kinds, actions=moves))
            for player in range(len(moves.shape))
        ]
        available = [np.ones(shape, bool) for shape in zip(kinds.shape, moves.shape, strict=True)]
        return cls._from_tables(tables, beliefs, available, type_labels, labels)

    def strategies(self, solution: ProfileLike) -> Profile:
        """For each player, a `(types, actions)` array: each type's probability of each action.

        Args:
            solution: a `Solution` of this game, or a profile.

        Example:
            >>> game = nf.BayesianGame.from_function(
            ...     lambda i, t, a: -abs(a[i] - t[i]), types=[[0, 2]], actions=[[0, 1, 2]]
            ... )
            >>> game.strategies(nf.solve(game))
            (array([[1., 0., 0.],
                   [0., 0., 1.]]),)
        """
        x = profiles.flatten(self.shape, solution, name="solution")
        parts = profiles.split([int(own.sum()) for own in self._available], x)
        strategies = tuple(np.zeros(own.shape) for own in self._available)
        for strategy, own, part in zip(strategies, self._available, parts, strict=True):
            strategy[own] = part
        return strategies

    def jacobian(self, profile: ProfileLike, *, threads: int | None = None) -> Floats:
        """As `Game.jacobian`: it is that of the table over all roles."""
        # The kernel's block leaves out the states in which the other role's type is not drawn.
        result = super().jacobian(profile, threads=threads)
        g = np.concatenate(self.deviation_payoffs(profile, threads=threads))
        blocks = profiles.split(self.shape, result)
        for role, (block, x) in enumerate(zip(blocks, self.expand(profile), strict=True)):
            missing = g - block @ x
            profiles.split(self.shape, missing)[role][:] = 0
            block += missing[:, None]
        return result

    @classmethod
    def _from_tables(
        cls,
        tables: Sequence[NDArray[Any]],
        prior: Prior,
        available: Sequence[NDArray[np.bool_]],
        types: Labels,
        actions: Labels,
    ) -> "BayesianGame":
        """Each table has the axes (t_1, ..., t_n, a_1, ..., a_n), and any may be unexpanded."""
        fields = []
        for player, table in enumerate(tables):
            evidence = prior.total(player)[:, 0]
            lows, highs = _bounds(table, player, prior, available)
            for kind, own in enumerate(available[player]):
                numbers = prior.factors[player][kind], evidence[kind], lows[kind], highs[kind]
                fields.append((player, np.flatnonzero(own).tolist(), *numbers))
        stored = [table.transpose(_kernel_axes(k, len(tables))) for k, table in enumerate(tables)]
        sizes = [own.shape[1] for own in available]
        game = cls._of(_core.BayesianGame(fields, sizes, prior.joint, stored))
        game._prior, game._types, game._actions = prior, types, actions
        game._available = list(available)
        game._roles = [(k, kind) for k, own in enumerate(available) for kind in range(len(own))]
        players = actions.players()
        names = [f"{players[k]}, type {types.names(k)[kind]}" for k, kind in game._roles]
        every = {**actions.expanded([len(own) for own in available]), "player_labels": names}
        game._labels = Labels([sizes[k] for k, _ in game._roles], **every).restricted(game._choices)
        return game

    @property
    def _choices(self) -> Kept:
        """Each role's actions, as positions among its player's."""
        return [np.flatnonzero(row) for own in self._available for row in own]

    def _table(self, player: int) -> Floats:
        """As `_from_tables` takes it."""
        axes = _kernel_axes(player, len(self._available))
        return self._kernel.table(player).transpose(np.argsort(axes))

    def _tables(self) -> list[Floats]:
        return [self._table(player) for player in range(len(self._available))]

    def _welfare_weights(self) -> Floats:
        return np.concatenate([self._prior.marginal(k) for k in range(len(self._available))])

    def _rescaled(self, shift: float, scale: float) -> "BayesianGame":
        tables = [(table - shift) / scale for table in self._tables()]
        return self._from_tables(tables, self._prior, self._available, self._types, self._actions)

    def _subgame(self, kept: Kept) -> "BayesianGame":
        available = [np.zeros_like(own) for own in self._available]
        for (player, kind), choices, own in zip(self._roles, self._choices, kept, strict=True):
            available[player][kind, choices[own]] = True
        return self._from_tables(self._tables(), self._prior, available, self._types, self._actions)

    def __repr__(self) -> str:
        types, actions = zip(*(own.shape for own in self._available), strict=True)
        return f"BayesianGame(types={types}, actions={actions})"

    def _blocks(self) -> Blocks:
        types, actions = zip(*(own.shape for own in self._available), strict=True)
        whole = all(own.all() for own in self._available)
        if not whole:
            yield from self._summary()
        elif textbook.fits(actions, math.prod(types)):
            yield from self._states(types, actions)
        else:
            parts = np.split(np.array(self._kernel.ranges), np.cumsum(types)[:-1])
            ranges = [(own.min(), own.max()) for own in parts]
            listed = [textbook.listed(self._types.names(k)) for k in range(len(types))]
            yield repr(self)
            yield from textbook.summary(self._actions, ranges, {"types": listed})

    def _states(self, types: tuple[int, ...], actions: tuple[int, ...]) -> Blocks:
        """A matrix for each possible combination of types. A best reply is to no one of them."""
        payoffs = np.stack([np.broadcast_to(table, types + actions) for table in self._tables()])
        probabilities = self._prior.expanded()
        for number, state in enumerate(map(tuple, np.argwhere(probabilities))):
            if number:
                yield ""
            names = ", ".join(str(self._types.names(k)[kind]) for k, kind in enumerate(state))
            yield f"types {names}, with probability {probabilities[state]:.4g}"
            yield from textbook.matrices(payoffs[(slice(None), *state)], self._actions, mark=False)

    def _pickle_state(self) -> dict[str, Any]:
        return {
            "payoffs": tuple(self._tables()),
            **self._prior._asdict(),
            "available": tuple(self._available),
            "type_labels": self._types.actions(),
            **self._actions.given(),
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "BayesianGame":
        available = [checks.real_array(own, "available") != 0 for own in state["available"]]
        if not available or not all(
            own.ndim == 2 and own.size and own.any(1).all() for own in available
        ):
            raise ValueError("available: expected at least one action for each type")
        types, actions = zip(*(own.shape for own in available), strict=True)
        tables = [_stored(table, types + actions, "payoffs") for table in state["payoffs"]]
        pairs = zip(state["factors"], types, strict=True)
        factors = tuple(np.broadcast_to(_stored(own, (m,), "factors"), m) for own, m in pairs)
        prior = Prior(_stored(state["joint"], types, "joint"), factors)
        if not all(0 <= own.min() <= own.max() <= 1 for own in (prior.joint, *factors)):
            raise ValueError("prior: expected weights from 0 to 1")
        type_labels = Labels(types, None, state["type_labels"])
        _check_possible(prior, type_labels)
        return cls._from_tables(
            tables, prior, available, type_labels, Labels.taken_from(actions, state)
        )


def _kernel_axes(player: int, players: int) -> list[int]:
    others = [axis for k in range(players) if k != player for axis in (k, players + k)]
    return [player, *others, players + player]


def _bounds(
    table: NDArray[Any], player: int, prior: Prior, available: Sequence[NDArray[np.bool_]]
) -> tuple[Floats, Floats]:
    """Each type's worst and best expected payoff, if the others could pool what they know."""
    players = len(available)
    others = tuple(players + k for k in range(players) if k != player)
    for axis in others:
        if table.shape[axis] > 1 and not (used := available[axis - players].any(axis=0)).all():
            table = table.compress(used, axis)
    worst, best, own = table.min(others), table.max(others), available[player]
    lows = np.where(own, prior.total(player, worst) / prior.total(player), np.inf).min(axis=1)
    highs = np.where(own, prior.total(player, best) / prior.total(player), -np.inf).max(axis=1)
    # Rounding must not carry an average beyond what it averages.
    ends = float(worst.min()), float(best.max())
    return lows.clip(*ends), highs.clip(*ends)


def _check_possible(prior: Prior, types: Labels) -> None:
    for player in range(len(prior.factors)):
        for kind in np.flatnonzero(prior.marginal(player) == 0).tolist():
            raise ValueError(
                f"prior: type {types.names(player)[kind]} of player {player}, at "
                f"types[{player}][{kind}], has probability zero, so it has no conditional payoffs: "
                "remove it, or give it a small probability"
            )


def _stored(value: object, shape: tuple[int, ...], name: str) -> Floats:
    """An array from a file, which may be damaged."""
    array = checks.real_array(value, name).astype(np.float64, copy=False)
    if not arrays.fills(array.shape, shape) or arrays.first_invalid(array) is not None:
        raise ValueError(f"{name}: expected finite numbers that broadcast to {shape}")
    return array
