"""Finds a correlated equilibrium. Exit status: 0 solved, 1 stopped early, 2 bad input."""

import argparse

from .. import plot
from .._correlated.equilibrium import PREFERENCES, correlated
from . import figures, game_argument, options, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, piped=True)
    add = parser.add_argument
    add("--coarse", action="store_true", help="players deviate only before they are advised")
    add("--prefer", choices=PREFERENCES, default="entropy", help="what to maximise")
    add("--epsilon", metavar="E", type=float, default=0.0, help="the gain allowed, in payoff units")
    options.add_limits(parser)
    figures.add_argument(parser, "the distribution")
    options.add_output(parser)


def run(args: argparse.Namespace) -> int:
    settings = {name: vars(args)[name] for name in ("coarse", "prefer", "epsilon", "max_time")}
    found = correlated(game_argument.load(args), threads=args.threads, **settings)
    if args.plot:
        figures.save(plot.correlated(found).figure, args.plot)
    return output.show_result(args, found, marginals=found.marginals)
