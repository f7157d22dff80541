"""Finds a Nash equilibrium. Exit status: 0 solved, 1 tolerance missed, 2 bad input."""

import argparse
from collections.abc import Sequence

from .._base import checks
from .._enumeration.enumeration import equilibria
from .._methods.methods import NAMES
from .._methods.solve import solve
from .._results.solution import Solution
from ..games.base import Game
from . import figures, game_argument, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, piped=True)
    add = parser.add_argument
    add("--method", metavar="M", help=f"one of {', '.join(NAMES)}; by default the fastest")
    add("--tol", metavar="T", type=float, help="the largest gain, as a share of the payoff range")
    add("--atol", metavar="A", type=float, help="the largest gain, in payoff units")
    add("--max-time", metavar="S", type=float, help="a budget in seconds")
    add("--seed", metavar="N", type=int, help="for a method that samples")
    add("--threads", metavar="N", type=int)
    add(
        "--all", action="store_true", help="every equilibrium that can be found, by default in 10 s"
    )
    figures.add_argument(parser, "the equilibrium")
    # gambit-logit's way to ask for the equilibrium alone, which is all that we print.
    add("-e", action="store_true", help=argparse.SUPPRESS)
    add("-m", dest="tol", type=float, help=argparse.SUPPRESS)  # Gambit's name for --tol
    output.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    game = game_argument.load(args)
    solutions = _find_all(game, args) if args.all else [_find_one(game, args)]
    if args.plot and solutions:
        figures.draw_profiles(solutions, args.plot)
    return output.show(args, game, solutions, many=args.all)


def _find_one(game: Game, args: argparse.Namespace) -> Solution:
    return solve(
        game,
        args.method,
        tol=args.tol,
        atol=args.atol,
        max_time=args.max_time,
        rng=args.seed,
        progress=False if args.quiet else None,
        threads=args.threads,
    )


def _find_all(game: Game, args: argparse.Namespace) -> Sequence[Solution]:
    # Each is found to rounding error, which no tolerance could improve on.
    for name in ("tol", "atol"):
        checks.number(getattr(args, name) or 0.0, name)
    given = {"max_time": args.max_time, "rng": args.seed, "threads": args.threads}
    return equilibria(game, args.method, **{k: v for k, v in given.items() if v is not None})
