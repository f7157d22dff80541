from .._base.types import Floats
from .foundation import Game, Solver

def regret_matching(
    game: Game,
    samples: int,
    sample_all: bool,
    steps: int,
    start: Floats | None,
    key: int,
    optimistic: bool,
    average: bool,
    plus: bool,
    /,
) -> Solver: ...
def ftrl(
    game: Game,
    samples: int,
    sample_all: bool,
    steps: int,
    start: Floats | None,
    key: int,
    optimistic: bool,
    average: bool,
    learning_rate: float | None,
    mirror: bool,
    /,
) -> Solver: ...
def adidas(
    game: Game,
    samples: int,
    sample_all: bool,
    steps: int,
    start: Floats | None,
    key: int,
    learning_rate: float | None,
    tau: float | None,
    threshold: float | None,
    tracking: float | None,
    mirror: bool,
    /,
) -> Solver: ...
def earlier_losses(
    game: Game, x: Floats, kind: int, parameter: float, samples: int, key: int, threads: int, /
) -> Floats: ...
