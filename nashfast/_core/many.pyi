from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats
from .foundation import Game

def solve_many(
    payoffs: NDArray[Any],
    taus: Floats,
    principal: bool,
    warm: bool,
    x: Floats,
    seconds: float,
    threads: int,
    /,
) -> tuple[Floats, Floats, NDArray[np.bool_]]: ...
def logit_layer(payoffs: NDArray[Any], taus: Floats, /) -> Floats: ...
def logit_layer_pullback(
    payoffs: NDArray[Any], taus: Floats, x: Floats, cotangents: Floats, /
) -> Floats: ...
def loss_layer(
    games: Game | NDArray[Any],
    taus: Floats,
    x: Floats,
    log_x: Floats,
    eta: list[float],
    logits: bool,
    /,
) -> tuple[Floats, Floats, Floats]: ...
