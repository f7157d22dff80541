from .._base.types import Floats, Ints
from .foundation import Game

def pull_cost(game: Game, /) -> tuple[int, int]: ...
def pull_arms(
    game: Game, x: Floats, samples: Ints, key: int, call: int, seconds: float, threads: int, /
) -> tuple[Floats, Floats] | None: ...
