"""Finds a logit quantal response equilibrium or, with no --tau or --lambda, the principal branch.

Exit status: 0 found, 1 the branch was not followed that far, 2 bad input.
"""

import argparse
import math
import sys
import warnings

import numpy as np

from .._base.notices import ConvergenceWarning
from .._methods.logit import LogitPath, qre, qre_path
from .._methods.solve import solve
from .._results.report import aligned
from ..games.base import Game
from . import figures, game_argument, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, piped=True)
    point = parser.add_mutually_exclusive_group()
    point.add_argument("--tau", metavar="T", type=float, help="the temperature, in payoff units")
    point.add_argument("--lambda", metavar="L", type=float, dest="lam", help="1 / tau")
    parser.add_argument("--max-time", metavar="S", type=float, help="a budget in seconds")
    parser.add_argument("--threads", metavar="N", type=int)
    figures.add_argument(parser, "the branch")
    output.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    game = game_argument.load(args)
    if args.tau is None and args.lam is None:
        return _show_branch(args, game)
    solution = qre(game, tau=args.tau, lam=args.lam, max_time=args.max_time, threads=args.threads)
    tau = _inverse(args.lam) if args.tau is None else args.tau
    lam = _inverse(tau) if args.lam is None else args.lam
    if args.plot:
        figures.draw_path(_branch(args, game)[0], args.plot, lam)
    if args.format == "json":
        output.print_json({**output.record(solution), "tau": tau, "lambda": lam})
    elif args.format == "gambit":
        line = f"{lam:.{args.decimals}f},{output.gambit_numbers(game, solution.profile, args)}"
        print(line, file=sys.stdout if solution.converged else sys.stderr)
    else:
        print(f"tau {tau:g}, lambda {lam:g}\n{solution._describe(args.decimals, whole=True)}")
    return output.SOLVED if solution.converged else output.MISSED


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


def _branch(args: argparse.Namespace, game: Game) -> tuple[LogitPath, bool]:
    """The path, and whether it reaches its limit, which only a warning tells."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        path = qre_path(game, max_time=args.max_time, threads=args.threads)
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    return path, all(warning.category is not ConvergenceWarning for warning in caught)


def _show_branch(args: argparse.Namespace, game: Game) -> int:
    path, whole = _branch(args, game)
    if args.plot:
        figures.draw_path(path, args.plot, None)
    if args.format == "json":
        names = ("taus", "lambdas", "profiles", "player_labels", "action_labels")
        output.print_json({name: getattr(path, name) for name in names} | {"converged": whole})
    elif args.format == "gambit":
        for lam, *profile in zip(path.lambdas, *path.profiles, strict=True):
            print(f"{lam:.{args.decimals}f},{output.gambit_numbers(game, profile, args)}")
        if whole:
            # As gambit-logit does, end with the equilibrium that the branch leads to.
            limit = solve(
                game, "logit", max_time=args.max_time, progress=False, threads=args.threads
            )
            return output.show(args, game, [limit], many=False)
    else:
        roles = zip(path.player_labels, path.action_labels, strict=True)
        rows = [["lambda", *(f"{who}: {action}" for who, own in roles for action in own)]]
        for lam, x in zip(path.lambdas, np.hstack(path.profiles), strict=True):
            rows.append([f"{lam:.6g}", *(f"{p:.{args.decimals}f}" for p in x)])
        print(aligned(rows))
    return output.SOLVED if whole else output.MISSED
