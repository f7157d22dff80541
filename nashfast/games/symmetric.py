"""Games of interchangeable players."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.types import Ints
from .arrays import STORAGE, sizes, storage
from .base import Game
from .labels import Kept, Labels


class SymmetricGame(Game):
    """A game in which a payoff depends on how many of each role take each action, not on who.

    It stores one row of payoffs for each configuration of the other players. Make one with
    `from_function` or `from_dense`. Its profiles have one strategy for each role.
    """

    _kernel: _core.SymmetricGame

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("use SymmetricGame.from_function or SymmetricGame.from_dense")

    @classmethod
    def from_function(
        cls,
        payoff: Callable[[int, Ints], ArrayLike],
        *,
        counts: Sequence[int] | int,
        shape: Sequence[int] | int,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "SymmetricGame":
        """Tabulates `payoff(role, others)`, for `counts` players and `shape` actions per role.

        `others` is (batch, sum(shape)): how many of the *other* players take each action. The
        result is (batch, shape[role]): the payoff of each of the role's actions against them.

        Example:
            >>> def commute(role, others):
            ...     return -np.array([1, 2]) * (others + 1)
            >>> roads = nf.SymmetricGame.from_function(commute, counts=[11], shape=[2])
            >>> nf.solve(roads).profile[0].round(3)
            array([0.7, 0.3])
        """
        if not callable(payoff):
            raise TypeError(f"payoff: expected a function, got {type(payoff).__name__}")
        players, actions = sizes(counts, "counts"), sizes(shape, "shape")
        configurations = _core.Configurations(actions, players, 8)
        labels = Labels(actions, player_labels, action_labels)

        def rows(role: int, first: int, count: int) -> NDArray[Any]:
            name = f"payoff({role}, others)"
            values = checks.real_array(
                payoff(role, configurations.counts(role, first, count)), name
            )
            if values.shape != (count, actions[role]):
                raise ValueError(
                    f"{name}: expected shape (batch, shape[{role}]), which is "
                    f"{(count, actions[role])}, got shape {values.shape}"
                )
            return values

        kernel = _core.SymmetricGame(actions, players, rows, STORAGE.index(np.float64), 1)
        return cls._of(kernel, **labels.given())

    @classmethod
    def from_dense(
        cls,
        game: Any,
        *,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "SymmetricGame":
        """The same game, with a role for each group of interchangeable players.

        Players are interchangeable if swapping them changes no payoff by more than rounding.
        Roles come in the order of their first players. Where that reorders the players, or they
        have labels, a role's label lists its members. `game` is anything that `as_game` takes.

        Example:
            >>> nf.SymmetricGame.from_dense(nf.games.chicken())
            SymmetricGame(shape=(2,), counts=(2,))
        """
        dense = cls._as_game(game).to_dense()
        kernel, roles = _core.SymmetricGame.from_table(dense._kernel)
        labels = dense._labels.merged(roles)
        if player_labels is not None:
            labels["player_labels"] = player_labels
        if action_labels is not None:
            labels["action_labels"] = action_labels
        return cls._of(kernel, **labels)

    @staticmethod
    def _configurations(counts: Sequence[int], shape: Sequence[int], role: int) -> Ints:
        """The (rows, sum(shape)) counts of the other players, in the order of a role's table."""
        configurations = _core.Configurations(sizes(shape, "shape"), sizes(counts, "counts"), 1)
        return configurations.counts(role, 0, configurations.rows(role))

    @classmethod
    def _from_tables(
        cls,
        tables: Sequence[ArrayLike],
        counts: Sequence[int],
        *,
        denominator: float = 1,
        **labels: Any,
    ) -> "SymmetricGame":
        """From one (rows, shape[role]) array per role, of payoffs times `denominator`."""
        arrays = [checks.real_array(table, f"tables[{k}]") for k, table in enumerate(tables)]
        if any(table.ndim != 2 for table in arrays):
            raise ValueError("tables: expected one matrix for each role")
        players, shape = sizes(counts, "counts"), [table.shape[1] for table in arrays]
        configurations = _core.Configurations(shape, players, 1)
        for role, table in enumerate(arrays):
            if len(table) != configurations.rows(role):
                raise ValueError(
                    f"tables[{role}]: expected {configurations.rows(role)} rows, got {len(table)}"
                )
        kernel = _core.SymmetricGame(
            shape,
            players,
            lambda role, first, count: arrays[role][first : first + count],
            storage(arrays),
            checks.number(denominator, "denominator"),
        )
        return cls._of(kernel, **labels)

    def _rescaled(self, shift: float, scale: float) -> "SymmetricGame":
        stored = map(self._kernel.numerators, range(len(self.shape)))
        unit = self._kernel.denominator
        steps, denominator = round(shift * unit), round(scale * unit)
        whole = steps / unit == shift and math.isclose(denominator, scale * unit, rel_tol=1e-15)
        if whole and np.issubdtype(STORAGE[self._kernel.storage], np.integer):
            # Small integers stay small, and so quick to read.
            tables: list[NDArray[Any]] = [(table - steps).astype(np.int32) for table in stored]
        else:
            tables, denominator = [(table / unit - shift) / scale for table in stored], 1
        return self._from_tables(
            tables, self.counts, denominator=denominator, **self._labels.given()
        )

    def _subgame(self, kept: Kept) -> "SymmetricGame":
        dropped = np.concatenate(
            [~np.isin(np.arange(m), own) for m, own in zip(self.shape, kept, strict=True)]
        )
        configurations = _core.Configurations(self.shape, self.counts, 1)
        tables = []
        for role, own in enumerate(kept):
            # Configurations keep their order when actions go.
            rows, step = configurations.rows(role), 1 + (1 << 22) // len(dropped)
            stays = [
                ~configurations.counts(role, first, min(step, rows - first))[:, dropped].any(axis=1)
                for first in range(0, rows, step)
            ]
            table = self._kernel.numerators(role)[np.ix_(np.concatenate(stays), own)]
            tables.append(table.astype(STORAGE[self._kernel.storage], copy=False))
        return self._from_tables(tables, self.counts, denominator=self._kernel.denominator)

    def _pickle_state(self) -> dict[str, Any]:
        dtype = STORAGE[self._kernel.storage]
        tables = map(self._kernel.numerators, range(len(self.shape)))
        return {
            "tables": tuple(table.astype(dtype, copy=False) for table in tables),
            "counts": self.counts,
            "denominator": self._kernel.denominator,
            **self._labels.given(),
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "SymmetricGame":
        return cls._from_tables(**state)


def played(shape: Sequence[int], configurations: Ints) -> NDArray[np.int32]:
    """The players' actions, in order, from how many of them take each action of each role."""
    actions = np.concatenate([np.arange(m, dtype=np.int32) for m in shape])
    rows = len(configurations)
    return np.repeat(np.tile(actions, rows), configurations.ravel()).reshape(rows, -1)
