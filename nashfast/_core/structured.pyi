from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from .._base.types import Floats, Ints
from .foundation import Game

def count_multisets(actions: int, players: int, /) -> float: ...

class Ranking:
    def __init__(self, shape: Sequence[int], counts: Sequence[int], /) -> None: ...
    def rank(self, joints: NDArray[Any], /) -> Ints: ...
    def unrank(self, ranks: Ints, /) -> NDArray[Any]: ...

class Configurations:
    def __init__(self, shape: Sequence[int], counts: Sequence[int], size: float, /) -> None: ...
    def rows(self, role: int, /) -> int: ...
    def counts(self, role: int, first: int, count: int, /) -> Ints: ...

class SymmetricGame(Game):
    storage: int
    denominator: float
    def __init__(
        self,
        shape: Sequence[int],
        counts: Sequence[int],
        rows: Callable[[int, int, int], NDArray[Any]],
        storage: int,
        denominator: float,
        /,
    ) -> None: ...
    @staticmethod
    def from_table(game: Game, /) -> tuple[SymmetricGame, list[list[int]]]: ...
    @staticmethod
    def blotto(players: int, bids: NDArray[Any], threads: int, /) -> SymmetricGame: ...
    def numerators(self, role: int, /) -> Floats: ...

class SparseGame(Game):
    bytes: float
    def __init__(
        self,
        shape: Sequence[int],
        joints: NDArray[Any],
        payoffs: NDArray[Any],
        defaults: NDArray[Any],
        /,
    ) -> None: ...
    def to_arrays(self) -> tuple[Ints, Floats, Floats]: ...

class PolymatrixGame(Game):
    bytes: float
    def __init__(
        self,
        shape: Sequence[int],
        edges: NDArray[Any],
        values: NDArray[Any],
        constants: NDArray[Any],
        /,
    ) -> None: ...
    def to_arrays(self, centred: bool, /) -> tuple[Ints, Floats, Floats]: ...

class BayesianGame(Game):
    def __init__(
        self,
        types: Sequence[tuple[Any, ...]],
        actions: Sequence[int],
        prior: NDArray[Any],
        payoffs: Sequence[NDArray[Any]],
        /,
    ) -> None: ...
    def table(self, player: int, /) -> Floats: ...
