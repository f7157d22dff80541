"""A user's function behind one signature: joint actions and a seed in, checked payoffs out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.types import Ints

Simulate: TypeAlias = Callable[[Ints, int], NDArray[Any]]


@dataclass(frozen=True)
class PythonFunction:
    fn: Callable[..., Any]
    noisy: bool

    def __call__(self, actions: Ints, seed: int) -> NDArray[Any]:
        shape, first = actions.shape, actions[0].tolist()
        result = self.fn(actions, np.random.default_rng(seed)) if self.noisy else self.fn(actions)
        try:
            payoffs = checks.real_array(result, "fn's result")
            if payoffs.shape != shape:
                raise ValueError(
                    f"fn: expected payoffs of shape (batch, players), which is {shape}, "
                    f"got shape {payoffs.shape}"
                )
        except (TypeError, ValueError) as error:
            place = f"in the batch that begins with the joint action {tuple(first)}"
            raise type(error)(f"{error}, {place}") from None
        return payoffs


def call_in_turn(simulate: Simulate, calls: _core.Calls) -> None:
    for call in range(len(calls)):
        if _core.out_of_time():
            return
        calls.answer(call, simulate(calls.actions(call), calls.seed(call)))


class Watched:
    """Some of a batch's calls, in the form of `_core.Calls`.

    `on_answer` gets the seed, the actions and the payoffs of each, once they have been accepted.
    """

    def __init__(
        self,
        calls: _core.Calls,
        places: Sequence[int],
        on_answer: Callable[[int, Ints, NDArray[Any]], None],
    ) -> None:
        self._calls, self._places, self._on_answer = calls, places, on_answer

    def __len__(self) -> int:
        return len(self._places)

    def rows(self, call: int) -> int:
        return self._calls.rows(self._places[call])

    def seed(self, call: int) -> int:
        return self._calls.seed(self._places[call])

    def actions(self, call: int) -> Ints:
        return self._calls.actions(self._places[call])

    def answer(self, call: int, payoffs: NDArray[Any]) -> None:
        self._calls.answer(self._places[call], payoffs)
        self._on_answer(self.seed(call), self.actions(call), payoffs)
