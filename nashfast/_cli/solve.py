"""Finds a Nash equilibrium. Exit status: 0 solved, 1 tolerance missed, 2 bad input."""

import argparse

from ..solvers.driver import solve
from ..solvers.methods import NAMES
from . import game_argument, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, piped=True)
    add = parser.add_argument
    add("--method", metavar="M", help=f"one of {', '.join(NAMES)}; by default the fastest")
    add("--tol", metavar="T", type=float, help="the largest gain, as a share of the payoff range")
    add("--atol", metavar="A", type=float, help="the largest gain, in payoff units")
    add("--max-time", metavar="S", type=float, help="a budget in seconds")
    add("--seed", metavar="N", type=int, help="for a method that samples")
    add("--threads", metavar="N", type=int)
    # gambit-logit's way to ask for the equilibrium alone, which is all that we print.
    add("-e", action="store_true", help=argparse.SUPPRESS)
    output.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    game = game_argument.load(args)
    solution = solve(
        game,
        args.method,
        tol=args.tol,
        atol=args.atol,
        max_time=args.max_time,
        rng=args.seed,
        progress=False if args.quiet else None,
        threads=args.threads,
    )
    return output.show(args, game, [solution], many=False)
