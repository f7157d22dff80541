from enum import Enum
from typing import Any, TypeAlias

from .._base.types import Floats
from .foundation import Game, Solver

_Shared: TypeAlias = tuple[Any, ...]  # see Baseline._shared
_Setting: TypeAlias = float | None

MEASURING_QUERIES: int

class Look(Enum):
    play = ...
    others = ...
    all = ...

def step_queries(game: Game, sample_all: bool, samples: int, pulls_back: bool, /) -> int: ...
def judge_logit(
    game: Game, x: Floats, tau: float, limits: tuple[float, float, float], threads: int, /
) -> tuple[float, bool]: ...
def searching_descent(
    game: Game, shared: _Shared, mirror: bool, tau: _Setting, eta: list[float], /
) -> Solver: ...
def sampled_descent(
    game: Game,
    shared: _Shared,
    look: Look,
    budget: int | None,
    mirror: bool,
    tau: _Setting,
    eta: list[float],
    /,
) -> Solver: ...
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
