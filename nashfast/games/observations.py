"""What is known of a game from some of its plays."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.pickling import Picklable
from .._base.types import Floats
from . import arrays
from .base import Game
from .labels import Labelled, Labels
from .tally import Tally

_COLUMNS = ("gaps", "means", "squares")


class Observations(Labelled, Picklable):
    """Payoffs that were seen, with any joint actions missing or repeated. It grows by `add`.

    It keeps counts, means and spreads, so its size grows with the joint actions that were seen,
    and not with the queries, which `len` counts. `solve`, `certify` and `Study` take it.

    Args:
        shape: the actions of each role.
        counts: the players of each role, one by default. Players are ordered role by role.
        bounds: `(low, high)` for every payoff, or a pair for each role. They make certificates
            rigorous.
        noisy: whether a joint action can pay differently each time.

    Example:
        >>> data = nf.Observations((2, 2), bounds=(0, 5))
        >>> data.add([[0, 0], [0, 0], [1, 0]], [[3, 3], [2, 4], [5, 0]])
        >>> data
        Observations(shape=(2, 2): 3 queries of 2 joint actions)
    """

    def __init__(
        self,
        shape: Sequence[int] | int,
        *,
        counts: Sequence[int] | int | None = None,
        bounds: ArrayLike | None = None,
        noisy: bool = True,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        actions = arrays.sizes(shape, "shape")
        players = (1,) * len(actions) if counts is None else arrays.sizes(counts, "counts")
        if len(players) != len(actions):
            raise ValueError(f"counts: expected {len(actions)}, one for each role, got {players}")
        self._tally, self._noisy = Tally(actions, players), checks.flag(noisy, "noisy")
        self._bounds = arrays.bounds(bounds, len(actions))
        self._labels = Labels(actions, player_labels, action_labels)
        self._failures = 0
        # Each role's lowest and highest payoff so far.
        self._extremes = np.tile([np.inf, -np.inf], (len(actions), 1))

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of actions of each role."""
        return self._tally.shape

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of players in each role."""
        return self._tally.counts

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The lowest and the highest payoff that is possible, or None if they were not given."""
        pairs = self._bounds
        return (min(low for low, _ in pairs), max(high for _, high in pairs)) if pairs else None

    @property
    def noisy(self) -> bool:
        """As it was given. Repeats that disagree are taken as noisy all the same."""
        return self._noisy

    @property
    def failures(self) -> int:
        """How many of the queries were NaN for everyone."""
        return self._failures

    def __len__(self) -> int:
        return int(self._tally.repeats.sum())

    def __repr__(self) -> str:
        counts = f", counts={self.counts}" if max(self.counts) > 1 else ""
        failed = f", {self.failures:,} failed" if self.failures else ""
        seen = f"{len(self):,} queries of {self._tally.rows:,} joint actions{failed}"
        return f"Observations(shape={self.shape}{counts}: {seen})"

    def add(self, actions: ArrayLike, payoffs: ArrayLike) -> None:
        """Takes in some plays. If it raises, nothing was added.

        Args:
            actions: integers `(batch, players)`.
            payoffs: `(batch, players)`. A NaN leaves out that player's payoff alone.

        Example:
            >>> data = nf.Observations((2, 2))
            >>> data.add([[0, 1], [1, 1]], [[0.5, np.nan], [np.nan, np.nan]])
            >>> len(data), data.failures
            (2, 1)
        """
        joints, tally = self._joints(actions), self._tally
        values = np.array(checks.real_array(payoffs, "payoffs"), np.float64, ndmin=2)
        if values.shape != joints.shape and (values.size or joints.size):
            raise ValueError(f"payoffs: expected shape {joints.shape}, got {values.shape}")
        if not len(joints):
            return
        parts = tally.by_role(values)
        self._widen([(np.fmin.reduce(own, None), np.fmax.reduce(own, None)) for own in parts])
        self._failures += int(np.isnan(values).all(axis=1).sum())
        if max(self.counts) > 1:
            order = tally.order(joints)
            joints, values = (np.take_along_axis(own, order, 1) for own in (joints, values))
        tally.record(tally.rows_of(joints), tally.folded(joints, values))

    def add_action(self, role: int | str, label: object = None) -> int:
        """Gives a role, by its number or label, a new last action, and keeps all that was seen.

        Returns:
            The new action's number.

        Example:
            >>> data = nf.Observations((2, 2))
            >>> data.add_action(1, "bypass"), data.shape
            (2, (2, 3))
        """
        if isinstance(role, str):
            role = self.player_labels.index(checks.choice(role, "role", self.player_labels))
        if (role := checks.count(role, "role", least=0)) >= len(self.shape):
            raise ValueError(f"role: expected less than {len(self.shape)}, got {role}")
        action, given = self.shape[role], self._labels.given()
        shape = [m + (k == role) for k, m in enumerate(self.shape)]
        if label is not None or given["action_labels"]:
            given["action_labels"] = names = list(self.action_labels)
            names[role] += (str(action if label is None else label),)
        self._labels = Labels(shape, **given)
        self._tally = self._tally.moved(shape, list(map(np.arange, self.shape)))
        return action

    def to_game(self) -> Game:
        """Makes a `DenseGame`, or with roles a `SymmetricGame`, of the mean payoffs.

        Raises:
            ValueError: if a joint action is missing. It names the first few.

        Example:
            >>> data = nf.Observations([2])
            >>> data.add([[0], [0], [1]], [[1.0], [2.0], [4.0]])
            >>> data.to_game().payoffs([[0], [1]]).ravel()
            array([1.5, 4. ])
        """
        if lacking := self._tally.lacking("joint actions"):
            labels = np.repeat(np.arange(len(self.shape)), self.counts)[:20]
            names = [self.action_labels[role] for role in labels]
            more = ", ..." * (sum(self.counts) > len(names))
            gaps = (", ".join(map(operator.getitem, names, gap)) for gap in self._tally.missing())
            raise ValueError(
                f"{lacking}, or lack a player's payoff: {', '.join(f'({g}{more})' for g in gaps)}; "
                "add them, or solve the observations as they are"
            )
        game = self._tally.to_game(**self._labels.given())
        if self._varies():
            game._labels.caveat = (
                "These figures are about the table of means, and allow for none of its noise. "
                "For a bound that does, solve the Observations themselves."
            )
        return game

    def _varies(self) -> bool:
        """Whether it was said to be noisy, or a joint action has paid differently all the same."""
        if self._noisy:
            return True
        sizes = np.repeat(np.abs(self._extremes).max(axis=1), np.minimum(self.shape, self.counts))
        return bool((np.sqrt(self._tally.squares.max(axis=0, initial=0)) / 1e-9 > sizes).any())

    def _joints(self, actions: ArrayLike) -> NDArray[Any]:
        joints, players = np.atleast_2d(checks.real_array(actions, "actions")), sum(self.counts)
        if not joints.size:
            return np.empty((0, players), np.int32)
        if joints.shape[1:] != (players,):
            raise ValueError(f"actions: expected shape (batch, {players}), got {joints.shape}")
        if joints.dtype.kind == "f":
            raise TypeError(f"actions: expected integers, got an array of {joints.dtype}")
        sizes = np.repeat(self.shape, self.counts)
        if (outside := (joints < 0) | (joints >= sizes)).any():
            row, player = np.argwhere(outside)[0]
            raise ValueError(
                f"actions[{row}, {player}] is {joints[row, player]}, but that player has "
                f"{sizes[player]} actions; if the game has grown, call add_action"
            )
        return joints.astype(np.int32)

    def _widen(self, extremes: Any) -> None:
        """Takes in each role's lowest and highest new payoff, unless they are out of bounds."""
        limits = self._bounds or [(-arrays.LARGEST_PAYOFF, arrays.LARGEST_PAYOFF)] * len(extremes)
        for name, (low, high), (least, most) in zip(
            self.player_labels, extremes, limits, strict=True
        ):
            if low < least or high > most:
                advice = "widen the bounds" if self._bounds else "give NaN for a failed query"
                raise ValueError(
                    f"payoffs: {name} has {low if low < least else high:g}, which is outside "
                    f"[{least:g}, {most:g}]: {advice}"
                )
        lows, highs = np.transpose(extremes)
        self._extremes = np.stack(
            [np.fmin(self._extremes[:, 0], lows), np.fmax(self._extremes[:, 1], highs)], 1
        )

    def _pickle_state(self) -> dict[str, Any]:
        tally = self._tally
        return {
            "shape": self.shape,
            "counts": self.counts,
            "bounds": self._bounds or None,
            "noisy": self._noisy,
            "joint_actions": tally.joints(np.arange(tally.rows)),
            **{name: vars(tally)[name][: tally.rows].copy() for name in ("repeats", *_COLUMNS)},
            "extremes": self._extremes,
            "failures": self._failures,
            **self._labels.given(),
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "Observations":
        settings = ("counts", "bounds", "noisy", "player_labels", "action_labels")
        data = cls(state["shape"], **{name: state[name] for name in settings})
        tally, joints = data._tally, data._joints(state["joint_actions"])
        stored = {name: checks.real_array(state[name], name) for name in ("repeats", *_COLUMNS)}
        extremes: Floats = checks.real_array(state["extremes"], "extremes")
        tally.rows_of(joints)
        if not (
            tally.rows == len(joints)
            and (tally.order(joints) == np.arange(joints.shape[1])).all()
            and all(own.shape == vars(tally)[name].shape for name, own in stored.items())
            and extremes.shape == data._extremes.shape
            and ((stored["gaps"] >= 0) & (stored["gaps"] <= stored["repeats"][:, None])).all()
            and (np.abs(stored["means"]) <= arrays.LARGEST_PAYOFF).all()
        ):
            raise ValueError(
                "the stored observations are damaged, as their arrays do not agree; "
                "read them again from their log, or from another copy"
            )
        for name, own in stored.items():
            vars(tally)[name][:] = own
        data._widen(extremes)
        data._failures = checks.count(state["failures"], "failures", least=0)
        return data
