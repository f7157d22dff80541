"""Ranks agents by a table of match-ups, or of scores on tasks, so that copies cannot skew it.

Exit status: 0 rated, 1 stopped early, 2 bad input.
"""

import argparse

from .. import plot
from .._ratings.methods import METHODS
from .._ratings.rate import rate
from . import figures, game_argument, options, output

_OPTIONS = ("tasks", "normalize", "player", "bootstrap", "confidence", "max_time", "threads")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, metavar="TABLE")
    add = parser.add_argument
    add("--method", choices=METHODS, default="nash", help="by default Nash averaging")
    add("--tasks", choices=("rows", "columns"), help="the table has scores, with the tasks there")
    add("--normalize", action="store_true", help="first map each task's scores onto [0, 1]")
    add("--player", metavar="N", type=int, default=0, help="of a game, whose actions to rate")
    add("--bootstrap", metavar="N", type=int, default=0, help="intervals, from so many resamples")
    add("--confidence", metavar="C", type=float, default=0.95, help="theirs (default: 0.95)")
    add("--seed", metavar="N", type=int, help="for the resamples")
    options.add_limits(parser)
    figures.add_argument(parser, "the ranking")
    options.add_output(parser, decimals=4)


def run(args: argparse.Namespace) -> int:
    table, read_options = game_argument.source(args)
    settings = {name: vars(args)[name] for name in _OPTIONS}
    ratings = rate(table, args.method, rng=args.seed, **settings, **read_options)
    if args.plot:
        figures.save(plot.ratings(ratings).figure, args.plot)
    return output.show_result(args, ratings)
