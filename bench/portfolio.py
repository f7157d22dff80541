"""What each of the default method's searches is worth: the CPU time with it, and without."""

import time
from collections.abc import Iterator
from functools import partial

import nashfast as nf
from nashfast import _core

from . import grid_games
from .games import ladder_game
from .measure import FAILED, Row, main
from .structured import random_symmetric
from .summit import build, on_a_grid, polymatrix

LIMIT = 0.5
# Each search, and games of different families on which it should tell.
CASES = {
    "support enumeration": {
        "random 3×50": partial(ladder_game, 3, 50, 0.0),
        "random 10×2": partial(ladder_game, 10, 2, 0.0),
        "random 4×12, ρ = -0.05": partial(ladder_game, 4, 12, -0.05),
    },
    "Lemke-Howson": {
        "random 2×10": partial(ladder_game, 2, 10, 0.0),
        "random 2×200": partial(ladder_game, 2, 200, 0.0),
    },
    "smoothing": {
        "random 2×150, ρ = -0.5": partial(ladder_game, 2, 150, -0.5),
        "random 5×9, ρ = -0.15": partial(ladder_game, 5, 9, -0.15),
        "three firms' sales, 25 prices": partial(on_a_grid, grid_games.three_firm_sales, 25),
    },
    "Govindan-Wilson": {
        "random symmetric 6×8": partial(random_symmetric, 6, 8),
        "random 3×5": partial(ladder_game, 3, 5, 0.0),
    },
    "logit": {"polymatrix 25×5": partial(polymatrix, 25, 5)},
    "annealing": {
        "polymatrix 100×5": partial(polymatrix, 100, 5),
        "polymatrix 300×2": partial(polymatrix, 300, 2),
    },
}


def cpu_time(game, without):
    times = []
    while len(times) < 3 and sum(times) < 0.01:
        began = time.process_time()
        solved = _core.probe_portfolio(game._kernel, without, LIMIT, 1)[0]
        times.append(time.process_time() - began)
    return min(times) if solved else FAILED


def rows(quick: bool) -> Iterator[Row]:
    for search, cases in CASES.items():
        for name, make in list(cases.items())[: 1 if quick else None]:
            made = map(make, range(1 if quick else 9))
            games = [nf.as_game(build(game)) for game in made]
            ours, theirs = ([cpu_time(game, off) for game in games] for off in ("", search))
            yield Row(name, ours, f"without {search}", theirs)


if __name__ == "__main__":
    main(rows)
