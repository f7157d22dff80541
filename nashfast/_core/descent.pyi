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
    limits: tuple[float, float, float],
    key: int,
    /,
) -> Solver: ...
