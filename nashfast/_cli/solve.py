"""Finds a Nash equilibrium. Exit status: 0 solved, 1 tolerance missed, 2 bad input."""

import argparse
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._base import checks
from .._base.notices import notify
from .._base.types import Profile
from .._enumeration.enumeration import equilibria
from .._methods.methods import NAMES
from .._methods.solve import solve
from .._results.solution import Solution
from .._run.loop import Budget
from .._run.run import Tolerance
from ..games.base import Game
from . import figures, gambit, game_argument, options, output, profile_argument, qre
from .convex_sets import convex_sets

# Two equilibria from different starts that are nearer than this are one.
_SAME = 1e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, piped=True)
    add = parser.add_argument
    add("--method", metavar="M", help=f"one of {', '.join(NAMES)}; by default the fastest")
    add("--tol", metavar="T", type=float, help="the largest gain, as a share of the payoff range")
    add("--atol", metavar="A", type=float, help="the largest gain, in payoff units")
    add("--seed", metavar="N", type=int, help="for a method that samples, and for random starts")
    add("--all", action="store_true", help="every equilibrium that is found, by default in 10 s")
    add("--pure", action="store_true", help="every pure equilibrium, and no other")
    add("--exact", action="store_true", help="in fractions, verified in rational arithmetic")
    options.add_limits(parser)
    figures.add_argument(parser, "the equilibrium")
    options.add_output(parser, gambit=True)
    gambit.add_arguments(parser, nash=True)


def run(args: argparse.Namespace) -> int:
    gambit.settle(args)
    args.tol = args.m if args.tol is None else args.tol
    lists = args.all or args.pure or args.cliques or args.first is not None
    restarts = args.n is not None or args.starts is not None
    if args.l or args.choices is not None:
        if lists or restarts or args.exact or (args.method or "logit").lower() != "logit":
            raise ValueError("-l and -L ask for a logit equilibrium: use them with nashfast qre")
        args.terminal_only = True
        return qre.show(args, game_argument.load(args))

    game = game_argument.load(args)
    if args.cliques:
        if sum(game.counts) != 2:
            raise ValueError("-c needs a game of two players: use --all alone")
        game = game.to_dense()
    proved = False
    if lists:
        if restarts:
            gambit.report_idle(
                "-s" if args.n is None else "-n", "the search chooses its own starts"
            )
        solutions, proved = _listed(args, game)
    else:
        solutions = _from_starts(args, game) if restarts else [_solved(args, game, args.max_time)]
    if args.plot and solutions:
        figures.draw_profiles(solutions, args.plot)
    sets = convex_sets([found.profile for found in solutions]) if args.cliques else []
    style = {"many": lists or restarts, "exact": args.exact, "pure": args.pure}
    status = output.show(args, game, solutions, sets=sets, **style)
    if proved and not solutions:
        notify("the game has no pure equilibrium; leave out --pure for a mixed one")
        return output.SOLVED
    return status


def _solved(args: argparse.Namespace, game: Game, max_time: Any, start: Any = None) -> Solution:
    limits = {"tol": args.tol, "atol": args.atol, "max_time": max_time, "threads": args.threads}
    progress = False if args.quiet else None
    return solve(game, args.method, start=start, rng=args.seed, progress=progress, **limits)


def _listed(args: argparse.Namespace, game: Game) -> tuple[list[Solution], bool]:
    """The equilibria, and whether it is proved that there are no others."""
    # Each is found to rounding error, which no tolerance could improve on.
    Tolerance.given(args.tol, args.atol, "--")
    if args.first == 1 and not args.pure:
        args.tol = args.atol = None
        return [_solved(args, game, args.max_time)], False
    given = {"max_time": args.max_time, "rng": args.seed, "threads": args.threads}
    limits = {name: value for name, value in given.items() if value is not None}
    found = equilibria(game, args.method, pure=args.pure, **limits)
    if not (found.complete or args.pure or args.cliques) and found._has_corners:
        notify("every extreme equilibrium was found; -c says which of them span a continuum")
    return found[: args.first or None], found.complete


def _from_starts(args: argparse.Namespace, game: Game) -> list[Solution]:
    """The distinct equilibria that the starts lead to, in the order in which they are found."""
    budget = Budget(args.max_time)
    found: list[Solution] = []
    for start in _starts(args, game):
        if found and budget.seconds_left() <= 0:
            notify("--max-time ended the search before the last start; raise it to try them all")
            break
        left = None if args.max_time is None else max(budget.seconds_left(), 0.0)
        new = _solved(args, game, left, start)
        x = np.concatenate(new.profile)
        if all(np.abs(np.concatenate(old.profile) - x).max() > _SAME for old in found):
            found.append(new)
    return found


def _starts(args: argparse.Namespace, game: Game) -> Iterator[Profile]:
    """Each profile's likeliest actions, where a ray of gambit-gnm begins, and then the profile."""
    if args.n is not None and args.starts is not None:
        raise ValueError("-n draws the starts and -s reads them: give only one of the two")
    rng = np.random.default_rng(checks.rng(args.seed))
    profiles: Iterable[Profile]
    if args.n is None:
        profiles = profile_argument.load_starts(args.starts, game)
    else:
        draws = range(checks.count(args.n, "-n"))
        profiles = (tuple(rng.dirichlet(np.ones(m)) for m in game.shape) for _ in draws)
    for profile in profiles:
        yield tuple(1.0 * (np.arange(len(x)) == x.argmax()) for x in profile)
        yield profile
