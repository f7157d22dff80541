from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats
from .foundation import Game

_Found: TypeAlias = tuple[Floats, Floats, Floats, NDArray[np.bool_]]

class Enumerator:
    doubt: str
    nanoseconds: float
    starts: int
    queries: int
    def __init__(self, game: Game, key: int, seconds: float, /) -> None: ...
    def __len__(self) -> int: ...
    def advance(self, seconds: float, threads: int, /) -> bool: ...
    def polish(self, start: Floats, seconds: float, threads: int, wanted: bool, /) -> bool: ...
    def found_since(self, first: int, /) -> _Found: ...
    def listed(self) -> _Found: ...
