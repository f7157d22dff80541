from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from .._base.types import Floats, Ints
from .foundation import Game, Solver

SIMULATOR_SIGNATURE: str

class Calls:
    def __len__(self) -> int: ...
    def rows(self, call: int, /) -> int: ...
    def seed(self, call: int, /) -> int: ...
    def actions(self, call: int, /) -> Ints: ...
    def answer(self, call: int, payoffs: NDArray[Any], /) -> None: ...

class Simulator(Game):
    asked: int
    may_fail: bool

class PythonSimulator(Simulator):
    make_calls: Callable[[Any], None]
    def __init__(
        self,
        shape: Sequence[int],
        counts: Sequence[int],
        bounds: Sequence[tuple[float, float]],
        batch_size: int,
        shift: float,
        scale: float,
        make_calls: Callable[[Calls], None],
        /,
    ) -> None: ...

class CompiledSimulator(Simulator):
    def __init__(
        self,
        shape: Sequence[int],
        counts: Sequence[int],
        bounds: Sequence[tuple[float, float]],
        batch_size: int,
        shift: float,
        scale: float,
        address: int,
        data: int,
        /,
    ) -> None: ...

def out_of_time() -> bool: ...
def call_compiled(address: int, data: int, actions: NDArray[Any], seed: int, /) -> Floats: ...
def open_capsule(capsule: object, /) -> tuple[str, int, int]: ...
def payoffs_in_time(
    game: Game, actions: NDArray[Any], out: Floats, key: int, seconds: float, threads: int, /
) -> bool: ...

class Certifier(Solver):
    queries: int
    rigorous: bool
    tau: float
    horizon: int
    def __init__(self, game: Game, x: Floats, risk: float, key: int, number: int, /) -> None: ...
    def play_round(self, seconds: float, max_queries: int, threads: int, /) -> bool: ...
    def logit_residuals(self) -> Floats: ...
    def aim(self, of_range: float, absolute: float, /) -> None: ...
    def control(self, effects: Floats, /) -> None: ...
    def plan(self, queries: int, /) -> tuple[int, Ints]: ...
    def add(self, joints: NDArray[Any], payoffs: Floats, switches: Ints, /) -> None: ...
    def summary(self) -> tuple[Floats, Floats, Floats, Floats, Floats]: ...

def sampled_newton(game: Game, start: Floats | None, key: int, /) -> Solver: ...
