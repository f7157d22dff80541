"""Finds a logit quantal response equilibrium or, with no --tau or --lambda, the principal branch.

Exit status: 0 found, 1 the branch was not followed that far, 2 bad input.
"""

import argparse
import sys
from dataclasses import replace

from .. import _core
from .._base import checks, profiles
from .._methods.logit import Branch, LogitPath, inverse, qre, reachable
from .._results.solution import Solution
from .._run.answers import to_solution
from .._run.loop import CONVERGED, Budget
from .._run.run import Chunk, Tolerance
from ..games.base import Game
from . import choices_argument, figures, fit, gambit, game_argument, options, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, piped=True)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--tau", metavar="T", type=float, action="append", help="a temperature, in payoff units")
    add("--lambda", metavar="L", type=float, action="append", dest="lam", help="1 / tau")
    options.add_limits(parser)
    figures.add_argument(parser, "the branch")
    options.add_output(parser, gambit=True)
    gambit.add_arguments(parser, nash=False)


def run(args: argparse.Namespace) -> int:
    gambit.settle(args)
    if args.starts is not None:
        raise ValueError(f"-s: expected a step size, got {args.starts!r}; solve takes starts")
    if (args.tau or args.lam) and (args.l or args.choices is not None):
        raise ValueError("give λ by only one of --tau, --lambda, -l and -L")
    return show(args, game_argument.load(args), args.tau, args.lam)


def show(
    args: argparse.Namespace,
    game: Game,
    taus: list[float] | None = None,
    lambdas: list[float] | None = None,
) -> int:
    if args.choices is None and not (taus or lambdas or args.l):
        return _show_branch(args, game)
    if args.m is not None:
        gambit.report_idle("-m", "it says where the branch ends, and λ does that here")
    # Like gambit-logit, -l and -L print the way there first.
    with_way = args.format == "gambit" and not (args.terminal_only or taus or lambdas)
    if args.choices is None:
        return _show_points(args, game, taus, lambdas or args.l, with_way)
    counts = choices_argument.load(args.choices, game)
    if with_way:
        path = _follow(args, game)[0]
        for lam, *profile in zip(path.lambdas, *path.profiles, strict=True):
            print(fit.gambit_line(args, game, lam, profile, counts))
    return fit.show(args, [(game, counts)])


def _show_points(
    args: argparse.Namespace,
    game: Game,
    taus: list[float] | None,
    lambdas: list[float] | None,
    with_way: bool,
) -> int:
    solutions = qre(game, tau=taus, lam=lambdas, max_time=args.max_time, threads=args.threads)
    lambdas = lambdas or [inverse(solution.tau) for solution in solutions]
    pairs = list(zip(lambdas, solutions, strict=True))
    if args.plot:
        figures.draw_path(_follow(args, game)[0], args.plot, lambdas)
    if args.format == "json":
        records = [{**output.record(solution), "lambda": lam} for lam, solution in pairs]
        output.print_json(records if len(records) > 1 else records[0])
    elif args.format == "gambit":
        if with_way:
            way = _follow(args, game, reachable(game, inverse(max(lambdas))))[0]
            _print_lines(args, game, _head(way, len(way) - 1 if max(lambdas) else 0))
        output.report_fork(args, any(solution.forked for solution in solutions))
        for lam, solution in pairs:
            line = f"{lam:.{args.decimals}f},{output.gambit_numbers(args, game, solution.profile)}"
            print(line, file=sys.stdout if solution.converged else sys.stderr)
    else:
        tables = (
            f"tau {one.tau:g}, lambda {lam:g}\n{one._describe(args.decimals, whole=True)}"
            for lam, one in pairs
        )
        print("\n\n".join(tables))
    return output.SOLVED if all(solution.converged for solution in solutions) else output.MISSED


def _show_branch(args: argparse.Namespace, game: Game) -> int:
    path, end = _follow(args, game)
    if args.m is not None:
        path, end = _until_within(Tolerance(args.m), game, path, end)
    if args.plot:
        figures.draw_path(path, args.plot, [])
    if args.terminal_only:
        return output.show(args, game, [end])
    if args.format == "gambit":
        _print_lines(args, game, path)
        return output.show(args, game, [end])
    if args.format == "json":
        output.print_json({**vars(path), "lambdas": path.lambdas, "converged": end.converged})
    else:
        print(path._describe(args.decimals, whole=True))
    return output.SOLVED if end.converged else output.MISSED


def _follow(args: argparse.Namespace, game: Game, tau: float = 0.0) -> tuple[LogitPath, Solution]:
    branch = Branch(game, tau, checks.threads(args.threads), "qre", record=True)
    end = branch.follow(Budget(args.max_time))
    return branch.path(), end


def _until_within(
    tolerance: Tolerance, game: Game, path: LogitPath, end: Solution
) -> tuple[LogitPath, Solution]:
    """The branch as far as its first point that passes for a Nash equilibrium, and that point."""
    for count, profile in enumerate(zip(*path.profiles, strict=True), 1):
        x = profiles.flatten(game.shape, profile)
        verdict = _core.judge(game._kernel, x, tolerance, 0)
        if verdict[1]:
            history = [(end.iterations, end.queries, end.seconds, verdict[0])]
            chunk = Chunk(CONVERGED, x, 0, 0, verdict, forked=end.forked)
            return _head(path, count), to_solution(game.shape, game._labels, chunk, history)
    return path, end


def _head(path: LogitPath, count: int) -> LogitPath:
    return replace(path, taus=path.taus[:count], profiles=tuple(x[:count] for x in path.profiles))


def _print_lines(args: argparse.Namespace, game: Game, path: LogitPath) -> None:
    for lam, *profile in zip(path.lambdas, *path.profiles, strict=True):
        print(f"{lam:.{args.decimals}f},{output.gambit_numbers(args, game, profile)}")
