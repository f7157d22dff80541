"""What every kind of game shares, and the dense table that any exact one can become.

A kind supplies its kernel, `_rescaled`, `_subgame` if it is exact, and its pickled state.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, profiles
from .._base.display import Blocks, Displayed, abridged
from .._base.pickling import Picklable
from .._base.types import Floats, Profile, ProfileLike, Rng
from . import arrays, textbook
from .grids import Grids, evaluate
from .labels import Kept, Labelled, Labels

G = TypeVar("G", bound="Game")


class Game(Labelled, Displayed, Picklable, ABC):
    """A normal-form game of any kind, for type annotations and `isinstance`. It is immutable.

    A role is a group of interchangeable players. A profile has one `(m_k,)` probability vector for
    each role, and a joint action has one action for each player. `print(game)` shows a small game
    as a textbook does, and a large one as a summary.
    """

    # Files and other libraries' objects are read by a later layer, which hands in its as_game.
    _as_game: ClassVar[Callable[[Any], "Game"]]

    def __init__(
        self,
        kernel: _core.Game,
        player_labels: Iterable[object] | None,
        action_labels: Iterable[Iterable[object]] | None,
    ) -> None:
        self._kernel = kernel
        self._shape = kernel.shape
        self._labels = Labels(self._shape, player_labels, action_labels)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of actions of each role."""
        return self._shape

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of players in each role."""
        return self._kernel.counts

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The lowest and the highest payoff, or None if they are not known."""
        lows, highs = zip(*self._kernel.ranges, strict=True)
        return (min(lows), max(highs)) if math.isfinite(max(highs) - min(lows)) else None

    def payoffs(self, actions: ArrayLike, *, rng: Rng = None, threads: int | None = None) -> Floats:
        """Everyone's payoffs, `(batch, players)`, for joint actions of that shape.

        `rng` matters only to a noisy simulator.

        Example:
            >>> nf.games.chicken().payoffs([[0, 1]])
            array([[-1.,  1.]])
        """
        joints = checks.real_array(actions, "actions")
        players = sum(self.counts)
        if joints.ndim != 2 or joints.shape[1] != players:
            raise ValueError(f"actions: expected shape (batch, {players}), got {joints.shape}")
        if joints.dtype.kind == "f" and joints.size:
            raise TypeError(f"actions: expected integers, got an array of {joints.dtype}")
        key = 0 if self._kernel.exact else checks.stream_key(rng)
        return self._kernel.payoffs(joints, key, checks.threads(threads))

    def deviation_payoffs(self, profile: ProfileLike, *, threads: int | None = None) -> Profile:
        """Each role's `(m_k,)` expected payoffs by action, while the others follow the profile.

        Example:
            >>> nf.games.chicken().deviation_payoffs([[0.5, 0.5], [1, 0]])
            (array([0., 1.]), array([-0.5, -1. ]))
        """
        kernel = self._exact("deviation_payoffs", instead="certify or estimate_loss")
        x = profiles.flatten(self.shape, profile)
        return profiles.split(self.shape, kernel.deviation_payoffs(x, checks.threads(threads)))

    def jacobian(self, profile: ProfileLike, *, threads: int | None = None) -> Floats:
        """The polymatrix approximation: block (k, l) is ∂g_k/∂x_l, for deviation payoffs g.

        Returns:
            A `(sum(shape), sum(shape))` matrix.

        Example:
            >>> nf.games.chicken().jacobian([[1, 0], [1, 0]])[:2, 2:]
            array([[ 0., -1.],
                   [ 1., -3.]])
        """
        kernel = self._exact("jacobian", instead="estimate_gradient")
        return kernel.jacobian(profiles.flatten(self.shape, profile), checks.threads(threads))

    def expand(self, profile: ProfileLike) -> Profile:
        """One probability vector for each player, from one for each role.

        Example:
            >>> len(nf.games.seven_player().expand([[0.5, 0.5]]))
            7
        """
        roles = profiles.split(self.shape, profiles.flatten(self.shape, profile))
        return tuple(x.copy() for x, n in zip(roles, self.counts, strict=True) for _ in range(n))

    def normalized(self: G) -> G:
        """The game with all payoffs moved onto [0, 1] by one affine map. A constant becomes 0.

        Example:
            >>> nf.games.chicken().normalized().bounds
            (0.0, 1.0)
        """
        if self.bounds is None:
            raise ValueError("normalized() needs the game's bounds: pass bounds= to SimulatorGame")
        low, high = self.bounds
        return self._rescaled(low, high - low or 1.0)

    def to_dense(self) -> "DenseGame":
        """The same game as a table, with each player in a role of their own.

        Example:
            >>> nf.games.blotto(3, 1, 2).to_dense()
            DenseGame(shape=(2, 2, 2))
        """
        kernel = _core.DenseGame.of(self._exact("to_dense()", instead="tabulate()"))
        return DenseGame._of(kernel, **self._labels.expanded(self.counts))

    def to_array(self) -> Floats:
        """A new float64 array of the payoffs, of shape (players, m_1, ..., m_n).

        Example:
            >>> nf.games.blotto(3, 1, 2).to_array().shape
            (3, 2, 2, 2)
        """
        return self.to_dense().to_array()

    def __repr__(self) -> str:
        counts = f", counts={abridged(self.counts)}" if max(self.counts) > 1 else ""
        return f"{type(self).__name__}(shape={abridged(self.shape)}{counts})"

    def _blocks(self) -> Blocks:
        few = self._kernel.exact and sum(self.counts) <= arrays.MOST_PLAYERS
        if not (few and textbook.fits(np.repeat(self.shape, self.counts).tolist())):
            return self._summary()
        dense = self.to_dense()
        return textbook.matrices(dense.to_array(), dense._labels)

    def _summary(self) -> Blocks:
        counts = {"count": list(map(str, self.counts))} if max(self.counts) > 1 else {}
        return [repr(self), *textbook.summary(self._labels, self._kernel.ranges, counts)]

    @abstractmethod
    def _rescaled(self: G, shift: float, scale: float) -> G:
        """The game of (payoff - shift) / scale, with the same labels."""

    def _restricted(self: G, kept: Iterable[ArrayLike]) -> G:
        """The game of the same kind in which each role has only the actions at these positions."""
        positions = [np.unique(np.asarray(own, dtype=np.intp)) for own in kept]
        game = self._subgame(positions)
        game._labels = self._labels.restricted(positions)
        return game

    def _subgame(self: G, kept: Kept) -> G:
        """`_restricted`, without the labels."""
        raise TypeError(f"a {type(self).__name__} has no table to cut down: use tabulate() first")

    def _welfare_weights(self) -> Floats:
        """Welfare is the sum over roles of this times the payoff of one player of the role."""
        return np.array(self.counts, dtype=np.float64)

    @classmethod
    def _of(cls: type[G], kernel: _core.Game, *labels: Any, **named: Any) -> G:
        """Wraps a kernel that is already built. The rest is for `Labels`."""
        game = object.__new__(cls)
        Game.__init__(game, kernel, None, None)
        game._labels = Labels(game._shape, *labels, **named)
        return game

    def _exact(self, purpose: str, *, instead: str) -> _core.Game:
        """The kernel, for something that needs exact deviation payoffs."""
        if not self._kernel.exact:
            raise TypeError(
                f"{purpose} needs exact deviation payoffs, and a {type(self).__name__} can only "
                f"be sampled: use {instead} instead"
            )
        return self._kernel

    def _sampled(self, executor: object, journal: Any = None) -> AbstractContextManager[_core.Game]:
        """The kernel, for sampling. Stored payoffs are quicker to look up here than elsewhere."""
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(
                "executor: expected a concurrent.futures.Executor or a Dask client, "
                f"got {type(executor).__name__}"
            )
        return nullcontext(self._kernel)


class DenseGame(Game):
    """A game from its payoffs, of shape (players, m_1, ..., m_n): [A, B] is a bimatrix game.

    Any real dtype and memory order will do. The game keeps one copy of its own, which stays
    float32 or a small integer type if the payoffs came as one.

    Example:
        >>> nf.DenseGame([[[3, 0], [0, 2]], [[2, 0], [0, 3]]]).payoffs([[0, 0]])
        array([[3., 2.]])
    """

    _kernel: _core.DenseGame
    _pickle_version = 2

    def __init__(
        self,
        payoffs: ArrayLike | Sequence[ArrayLike],
        *,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        tensors = arrays.of_players(payoffs)
        kernel = _core.DenseGame(tensors, arrays.storage(tensors))
        super().__init__(kernel, player_labels, action_labels)

    @classmethod
    def from_function(
        cls,
        payoff: Callable[[int, tuple[NDArray[Any], ...]], ArrayLike],
        *,
        actions: Iterable[Iterable[object]],
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "DenseGame":
        """Tabulates `payoff(player, actions)`, which is called once for each player.

        Args:
            payoff: gets a tuple with one array of values for each player, shaped to broadcast to
                `(m_1, ..., m_n)`, and returns that player's payoffs.
            actions: a sequence of values for each player, such as prices. Numbers stay numbers in
                `action_values`, in a solution's `to_dataframe()` and on a plot's axis.
            player_labels: a name for each player.
            action_labels: names for each player's actions, in place of their values.

        Example:
            >>> cournot = nf.DenseGame.from_function(
            ...     lambda i, q: q[i] * (12 - q[0] - q[1]), actions=[[2, 4, 5]] * 2
            ... )
            >>> print(cournot)
            Player 0 \\ Player 1       2       4       5
            2                    16, 16  12, 24  10, 25
            4                    24, 12  16, 16  12, 15
            5                    25, 10  15, 12  10, 10
        """
        grids = Grids(actions, "actions", arrays.MOST_PLAYERS)
        labels, shape = grids.labels(player_labels, action_labels), grids.shape
        size = len(shape) * math.prod(map(float, shape))
        _core.require_memory(16 * size, f"a dense table of {size:.3g} payoffs")
        tables = [evaluate(payoff, player, actions=grids) for player in range(len(shape))]
        game = cls([np.broadcast_to(table, shape) for table in tables])
        game._labels = labels
        return game

    @classmethod
    def from_cells(
        cls,
        cells: ArrayLike,
        *,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "DenseGame":
        """As in a textbook, from an array of shape `(m_1, ..., m_n, players)`.

        Example:
            >>> nf.DenseGame.from_cells([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]).payoffs([[0, 1]])
            array([[0., 5.]])
        """
        return cls(arrays.of_cells(cells), player_labels=player_labels, action_labels=action_labels)

    @classmethod
    def zero_sum(
        cls,
        A: ArrayLike,
        *,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> "DenseGame":
        """The game in which the column player pays the row player `A`, of shape `(m_1, m_2)`.

        Example:
            >>> nf.solve(nf.DenseGame.zero_sum([[3, -1], [-1, 1]])).payoffs.round(3)
            array([ 0.333, -0.333])
        """
        gains = checks.real_array(A, "A")
        if gains.ndim != 2 or not gains.size:
            raise ValueError(f"A: expected shape (rows, columns), got {gains.shape}")
        kernel = _core.DenseGame.zero_sum(gains, arrays.storage(gains, negated=True))
        return cls._of(kernel, player_labels, action_labels)

    def to_dense(self) -> "DenseGame":
        return self

    def to_array(self) -> Floats:
        return self._kernel.to_array()

    def _rescaled(self, shift: float, scale: float) -> "DenseGame":
        return self._of(self._kernel.rescaled(shift, scale), **self._labels.given())

    def _subgame(self, kept: Kept) -> "DenseGame":
        return DenseGame(self._stored()[np.ix_(np.arange(len(kept)), *kept)])

    def _stored(self) -> NDArray[Any]:
        return self.to_array().astype(arrays.STORAGE[self._kernel.storage], copy=False)

    def _pickle_state(self) -> dict[str, Any]:
        return {"payoffs": self._stored(), **self._labels.given()}

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "DenseGame":
        return cls._of(DenseGame(state.pop("payoffs"))._kernel, **state)
