"""Games whose payoffs come from a function."""

import copy
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.types import Floats, Ints, Rng
from .._calls.compiled import CompiledFunction, as_compiled
from .._calls.dispatch import through
from .._calls.function import PythonFunction, Watched, call_in_turn
from .._calls.journal import Journal
from . import arrays
from .base import Game
from .tabulation import Table

# A compiled call's arrays then stay in the cache.
_COMPILED_PAYOFFS = 1 << 13


def get_include() -> str:
    """The folder of nashfast.h and nashfast.pxd, for simulators in C, C++ and Cython.

    Example:
        >>> import os
        >>> "nashfast.h" in os.listdir(nf.get_include())
        True
    """
    return os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "include")


class SimulatorGame(Game):
    """A game that can only be sampled, by calling a function.

    Args:
        fn: maps integer joint actions `(batch, players)` to payoffs `(batch, players)`. Or a
            compiled function with the signature in nashfast.h, which is called without the GIL.
        shape: the actions of each role.
        bounds: `(low, high)` for every payoff, or a pair for each role. They make certificates
            rigorous.
        noisy: whether the call is `fn(actions, rng)`. Its rows must then be independent.
        counts: the players of each role, one by default. Players are ordered role by role.
        batch_size: the most rows in one call. A call is the least that can be sent to a worker.
        name: tells this game's checkpoints from those of others of its shape.

    Example:
        >>> def commute(roads):  # each pays the load on their road, and 1 more on the second
        ...     return -(roads[:, :, None] == roads[:, None, :]).sum(axis=2) - roads
        >>> game = nf.SimulatorGame(commute, 2, counts=5)
        >>> nf.solve(game, max_queries=100).profile[0].round(3)
        array([0.625, 0.375])
    """

    def __init__(
        self,
        fn: Any,
        shape: Sequence[int] | int,
        *,
        bounds: ArrayLike | None = None,
        noisy: bool = False,
        counts: Sequence[int] | int | None = None,
        batch_size: int = 4096,
        name: str | None = None,
        player_labels: Iterable[object] | None = None,
        action_labels: Iterable[Iterable[object]] | None = None,
    ) -> None:
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name: expected a string, got {type(name).__name__}")
        self._noisy, self._name = checks.flag(noisy, "noisy"), name
        self._function = as_compiled(fn) or _python_function(fn, self._noisy)
        self._shape = arrays.sizes(shape, "shape")
        self._counts = (1,) * len(self._shape) if counts is None else arrays.sizes(counts, "counts")
        self._bounds = arrays.bounds(bounds, len(self._shape))
        self._batch_size = checks.count(batch_size, "batch_size")
        self._shift, self._scale = 0.0, 1.0
        super().__init__(self._new_kernel(), player_labels, action_labels)

    @property
    def noisy(self) -> bool:
        """Whether the function takes a random generator."""
        return self._noisy

    @property
    def batch_size(self) -> int:
        """The most rows in one call."""
        return self._batch_size

    @property
    def name(self) -> str | None:
        """What tells this game's checkpoints from those of others."""
        return self._name

    def tabulate(
        self,
        *,
        repeats: int = 1,
        rng: Rng = None,
        threads: int | None = None,
        executor: object = None,
    ) -> Game:
        """Makes a `DenseGame`, or with roles a `SymmetricGame`, of the mean payoffs.

        Args:
            repeats: the samples of each joint action. A deterministic simulator is asked once.

        Example:
            >>> table = nf.SimulatorGame(lambda actions: 2.0 * actions, (2, 3)).tabulate()
            >>> table.payoffs([[1, 2]])
            array([[2., 4.]])
        """
        repeats = checks.count(repeats, "repeats") ** self._noisy
        with self._sampled(executor) as kernel:
            table = Table(self, kernel, checks.stream_key(rng), checks.threads(threads))
            total = checks.count(table.rows * repeats, "repeats × joint actions")
            for first in range(0, total, table.batch):
                table.simulate(np.arange(first, min(first + table.batch, total)) // repeats)
        game = table.to_game()
        if self._noisy:
            game._labels.caveat = (
                "These figures are about the table of means, and allow for none of the simulator's "
                "noise. For a bound that does, solve the simulator or its Observations."
            )
        return game

    def _new_kernel(self, make_calls: Callable[[_core.Calls], None] | None = None) -> _core.Game:
        function, rows = self._function, self._batch_size
        if isinstance(function, CompiledFunction):
            rows = min(rows, max(_COMPILED_PAYOFFS // sum(self._counts), 1))
        settings = self._shape, self._counts, self._bounds, rows, self._shift, self._scale
        if isinstance(function, CompiledFunction) and make_calls is None:
            return _core.CompiledSimulator(*settings, function.address, function.data)
        return _core.PythonSimulator(*settings, make_calls or partial(call_in_turn, function))

    @contextmanager
    def _sampled(self, executor: object, journal: Journal | None = None) -> Iterator[_core.Game]:
        """A kernel of the caller's own, so that it counts their queries alone."""
        super()._sampled(executor)
        function = self._function
        calling = nullcontext() if executor is None else through(executor, function, bool(journal))
        with calling as make_calls:
            # A compiled function's own threads are worth more than a journal.
            if journal and (make_calls or isinstance(function, PythonFunction)):
                make_calls = partial(journal.serve, make_calls or partial(call_in_turn, function))
            yield self._new_kernel(make_calls)

    @contextmanager
    def _watched(
        self, kernel: _core.Game, listen: Callable[[Ints, Floats], None]
    ) -> Iterator[None]:
        """Passes on each answer as it arrives, unless compiled code makes the calls."""
        if not isinstance(kernel, _core.PythonSimulator):
            yield
            return

        def on_answer(seed: int, actions: Ints, payoffs: NDArray[Any]) -> None:
            listen(
                actions, (payoffs.reshape(actions.shape).astype(float) - self._shift) / self._scale
            )

        make_calls = kernel.make_calls
        kernel.make_calls = lambda calls: make_calls(Watched(calls, range(len(calls)), on_answer))
        try:
            yield
        finally:
            kernel.make_calls = make_calls

    def _rescaled(self, shift: float, scale: float) -> "SimulatorGame":
        return copy.copy(self)._moved(self._shift + shift * self._scale, self._scale * scale)

    def _moved(self, shift: float, scale: float) -> "SimulatorGame":
        """Changes a game that is still being built, to pay (fn - shift) / scale."""
        self._shift, self._scale = shift, scale
        self._kernel = self._new_kernel()
        return self

    def _pickle_state(self) -> dict[str, Any]:
        function = self._function
        return {
            "fn": function.fn if isinstance(function, PythonFunction) else function,
            "shape": self._shape,
            "bounds": self._bounds or None,
            "noisy": self._noisy,
            "counts": self._counts,
            "batch_size": self._batch_size,
            "name": self._name,
            "map": (self._shift, self._scale),
            **self._labels.given(),
        }

    @classmethod
    def _from_pickle(cls, version: int, state: dict[str, Any]) -> "SimulatorGame":
        arguments = {name: value for name, value in state.items() if name != "map"}
        return cls(**arguments)._moved(*state["map"])


def _python_function(fn: Any, noisy: bool) -> PythonFunction:
    if not callable(fn):
        raise TypeError(f"fn: expected a Python or a compiled function, got {type(fn).__name__}")
    try:
        signature = inspect.signature(fn, follow_wrapped=False)
    except (TypeError, ValueError):
        return PythonFunction(fn, noisy)
    try:
        signature.bind(*[None] * (1 + noisy))
    except TypeError as error:
        call = "fn(actions, rng), as noisy=True" if noisy else "fn(actions), unless noisy=True"
        raise TypeError(f"fn: it is called as {call}, but it takes {signature}: {error}") from None
    return PythonFunction(fn, noisy)
