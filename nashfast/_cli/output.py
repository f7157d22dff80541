"""Solutions as a table, as JSON, or as Gambit prints them."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import ProfileLike
from .._results.cells import Cells
from .._results.correlated import CorrelatedEquilibrium
from .._results.ratings import Ratings
from .._results.solution import Solution
from ..games.base import Game

SOLVED, MISSED = 0, 1
_MOST_DECIMALS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=("table", "json", "gambit"), default="table")
    group.add_argument(
        "-d", "--decimals", type=_decimals, default=6, help="of each probability (default: 6)"
    )
    group.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")


def add_table_or_json(parser: argparse.ArgumentParser, decimals: int) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=("table", "json"), default="table")
    text = f"of each probability (default: {decimals})"
    group.add_argument("-d", "--decimals", type=_decimals, default=decimals, help=text)


def show_result(
    args: argparse.Namespace, result: CorrelatedEquilibrium | Ratings, **fields: object
) -> int:
    """Prints it whole, and returns the exit status that it earns."""
    if args.format == "json":
        print_json({**result._pickle_state(), "converged": result.converged, **fields})
    else:
        print(result._describe(args.decimals, whole=True))
    return SOLVED if result.converged else MISSED


def show(args: argparse.Namespace, game: Game, solutions: Sequence[Solution], *, many: bool) -> int:
    """Prints the solutions, and returns the exit status that they earn."""
    if args.format == "json":
        records = [record(solution) for solution in solutions]
        print_json(records if many else records[0])
    elif args.format == "gambit":
        for solution in solutions:
            numbers = gambit_numbers(game, solution.profile, args)
            # A script takes each line of its input for an equilibrium.
            if solution.converged:
                print("NE," + numbers)
            else:
                print("best profile found," + numbers, file=sys.stderr)
    elif solutions:
        print("\n\n".join(one._describe(args.decimals, whole=True) for one in solutions))
    return SOLVED if solutions and all(solution.converged for solution in solutions) else MISSED


def gambit_numbers(game: Game, profile: ProfileLike, args: argparse.Namespace) -> str:
    """Every player's probabilities, as Gambit has no roles."""
    return ",".join(f"{p + 0.0:.{args.decimals}f}" for p in np.concatenate(game.expand(profile)))


def print_json(value: object) -> None:
    print(json.dumps(_plain(value), allow_nan=False))


def record(solution: Solution) -> dict[str, Any]:
    return {
        **solution._pickle_state(),
        "converged": solution.converged,
        "player_labels": solution.player_labels,
        "action_labels": solution.action_labels,
    }


def _plain(value: Any) -> Any:
    """What JSON can hold. It has no infinity, which becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Cells):
        value = {name: array for name, array in vars(value).items() if name[0] != "_"}
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _decimals(text: str) -> int:
    if not text.isdecimal() or int(text) > _MOST_DECIMALS:
        raise argparse.ArgumentTypeError(f"expected 0 to {_MOST_DECIMALS} decimals, got {text!r}")
    return int(text)
