from typing import Any, TypeAlias

from .foundation import Game, Solver

_Shared: TypeAlias = tuple[Any, ...]  # see Baseline._shared
_Setting: TypeAlias = float | None

def sgd(
    game: Game, shared: _Shared, rate: _Setting, mirror: bool, tau: _Setting, eta: list[float], /
) -> Solver: ...
def regret_matching(
    game: Game, shared: _Shared, optimistic: bool, average: bool, plus: bool, /
) -> Solver: ...
def ftrl(
    game: Game, shared: _Shared, rate: _Setting, mirror: bool, optimistic: bool, average: bool, /
) -> Solver: ...
def adidas(
    game: Game, shared: _Shared, rate: _Setting, mirror: bool, *settings: _Setting
) -> Solver: ...
