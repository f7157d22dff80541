from .._base.types import Floats
from .foundation import Game, Solver

def default_solver(
    game: Game, start: Floats | None, limits: tuple[float, float, float], /
) -> Solver: ...
def solve_at_once(
    game: Game, threads: int, /
) -> tuple[Floats, int, int, float, tuple[float, bool, Floats]] | None: ...
def probe_portfolio(
    game: Game, without: str, seconds: float, threads: int, /
) -> tuple[bool, dict[str, float], float]: ...

class PrincipalBranch(Solver):
    arrived: bool
    forked: bool
    tau: float
    def __init__(self, game: Game, tau: float, record: bool, /) -> None: ...
    def points(self) -> Floats: ...
