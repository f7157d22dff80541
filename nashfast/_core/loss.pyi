from enum import Enum
from typing import Any, TypeAlias

from .._base.types import Floats
from .foundation import Game

_At: TypeAlias = tuple[Floats, Floats | None, float, list[float]]  # x, ln x, tau and eta

class EarlierLoss(Enum):
    exploitability = ...
    nash_conv = ...
    squared_gains = ...
    gradient_nash_conv = ...

def losses(game: Game, at: _At, threads: int, /) -> Floats: ...
def loss_and_gradient(
    game: Game, at: _At, tangent: bool, logits: bool, threads: int, /
) -> tuple[Any, Floats, int]: ...
def residual_and_second(game: Game, at: _At, threads: int, /) -> tuple[Floats, Floats]: ...
def sampled_losses(
    game: Game, at: _At, sample_all: bool, samples: int, key: int, threads: int, /
) -> tuple[Floats, int]: ...
def sampled_gradient(
    game: Game,
    at: _At,
    sample_all: bool,
    samples: int,
    key: int,
    tangent: bool,
    logits: bool,
    threads: int,
    /,
) -> tuple[float, float, Floats, int]: ...
def earlier_losses(
    game: Game,
    x: Floats,
    kind: EarlierLoss,
    parameter: float,
    samples: int,
    key: int,
    threads: int,
    /,
) -> Floats: ...
