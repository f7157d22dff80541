"""Finds a Nash equilibrium. Exit status: 0 solved, 1 tolerance missed, 2 bad input."""

import argparse

from .._enumeration.enumeration import equilibria
from .._methods.methods import NAMES
from .._methods.solve import solve
from .._run.run import Tolerance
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
    add("--all", action="store_true", help="every equilibrium that is found, by default in 10 s")
    figures.add_argument(parser, "the equilibrium")
    # gambit-logit's way to ask for the equilibrium alone, which is all that we print.
    add("-e", action="store_true", help=argparse.SUPPRESS)
    add("-m", dest="tol", type=float, help=argparse.SUPPRESS)  # Gambit's name for --tol
    output.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    game = game_argument.load(args)
    given = {"max_time": args.max_time, "rng": args.seed, "threads": args.threads}
    limits = {name: value for name, value in given.items() if value is not None}
    if args.all:
        # Each is found to rounding error, which no tolerance could improve on.
        Tolerance.given(args.tol, args.atol)
        solutions = list(equilibria(game, args.method, **limits))
    else:
        limits |= {"tol": args.tol, "atol": args.atol, "progress": False if args.quiet else None}
        solutions = [solve(game, args.method, **limits)]
    if args.plot and solutions:
        figures.draw_profiles(solutions, args.plot)
    return output.show(args, game, solutions, many=args.all)
