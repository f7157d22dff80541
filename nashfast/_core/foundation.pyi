from collections.abc import Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from .._base.types import Floats, Ints

_Limits: TypeAlias = tuple[float, float, float]
_Verdict: TypeAlias = tuple[float, bool, Floats]

class TooLargeError(ValueError, MemoryError): ...

def require_memory(size: float, what: str, /) -> None: ...
def default_threads() -> int: ...
def has_openmp() -> bool: ...
def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...

class Game:
    shape: tuple[int, ...]
    counts: tuple[int, ...]
    exact: bool
    exact_queries: float
    ranges: list[tuple[float, float]]
    def payoffs(self, actions: NDArray[Any], key: int, threads: int, /) -> Floats: ...
    def deviation_payoffs(self, x: Floats, threads: int, /) -> Floats: ...
    def jacobian(self, x: Floats, threads: int, /) -> Floats: ...
    def sample_actions(self, x: Floats, size: int, key: int, threads: int, /) -> Ints: ...

class DenseGame(Game):
    storage: int
    def __init__(self, payoffs: NDArray[Any] | list[NDArray[Any]], storage: int, /) -> None: ...
    @staticmethod
    def of(game: Game, /) -> DenseGame: ...
    @staticmethod
    def zero_sum(matrix: NDArray[Any], storage: int, /) -> DenseGame: ...
    def rescaled(self, shift: float, scale: float, /) -> DenseGame: ...
    def to_array(self) -> Floats: ...

def join_if_plain(shape: Sequence[int], profile: object, /) -> Floats | None: ...
def check_probabilities(
    shape: Sequence[int], x: Floats, name: str, positive: bool, /
) -> Floats | None: ...
def check_logits(shape: Sequence[int], logits: Floats, positive: bool, /) -> Floats: ...
def exploitabilities(game: Game, x: Floats, tau: float, threads: int, /) -> Floats: ...
def losses(
    game: Game, x: Floats, log_x: Floats | None, tau: float, eta: list[float], threads: int, /
) -> Floats: ...
def loss_and_gradient(
    game: Game,
    x: Floats,
    log_x: Floats | None,
    tau: float,
    eta: list[float],
    coordinates: int,
    threads: int,
    /,
) -> tuple[float, Floats, float]: ...
def residual_and_second(
    game: Game, x: Floats, log_x: Floats | None, tau: float, eta: list[float], threads: int, /
) -> tuple[Floats, Floats]: ...
def sampled_losses(
    game: Game,
    x: Floats,
    log_x: Floats | None,
    tau: float,
    eta: list[float],
    sample_all: bool,
    samples: int,
    key: int,
    threads: int,
    /,
) -> tuple[Floats, int]: ...
def sampled_gradient(
    game: Game,
    x: Floats,
    log_x: Floats | None,
    tau: float,
    eta: list[float],
    sample_all: bool,
    samples: int,
    key: int,
    coordinates: int,
    threads: int,
    /,
) -> tuple[float, float, Floats, int]: ...
def loss_of_pairs(
    first: list[Floats],
    second: list[Floats],
    x: Floats,
    log_x: Floats | None,
    tau: float,
    eta: list[float],
    threads: int,
    /,
) -> tuple[float, float]: ...

class Solver:
    nanoseconds: float
    def advance(
        self, seconds: float, max_queries: int, limits: _Limits, threads: int, /
    ) -> tuple[str, Floats, int, int, _Verdict | None]: ...
    def state(self) -> dict[str, NDArray[Any]]: ...
    def restore(self, state: dict[str, NDArray[Any]], /) -> None: ...

def judge(game: Game, x: Floats, limits: _Limits, threads: int, /) -> _Verdict: ...
def sgd(
    game: Game,
    learning_rate: float | None,
    tau: float | None,
    eta: list[float],
    samples: int,
    sample_all: bool,
    mirror: bool,
    steps: int,
    start: Floats | None,
    limits: _Limits,
    key: int,
    /,
) -> Solver: ...

class Memory:
    def __init__(self, size: int, /) -> None: ...
    def read(self, threads: int, /) -> float: ...
    def read_at_random(self, count: int, length: int, threads: int, /) -> float: ...

def multiply_and_add(count: int, threads: int, /) -> float: ...
