"""Measures how far a profile is from equilibrium.

Exit status: 0 within the tolerance, 1 beyond it, 2 bad input.
"""

import argparse
from typing import Any

import numpy as np

from .. import _core
from .._base import checks, profiles
from .._base.display import Table
from .._base.types import Profile
from .._run.run import Tolerance
from ..games.base import Game
from . import game_argument, output, profile_argument

# Loose enough for an equilibrium that was printed with six decimals.
_DEFAULT_TOL = 1e-5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser)
    add = parser.add_argument
    add(
        "profile",
        metavar="PROFILE",
        help="probabilities such as '1/2,1/2;0.2,0.8', Gambit's NE lines, or the JSON that solve "
        "prints: as text, in a file, or - for standard input; or a Solution's .npz",
    )
    add(
        "--tol",
        metavar="T",
        type=float,
        help=f"the largest gain, as a share of the payoff range (default: {_DEFAULT_TOL:g})",
    )
    add("--atol", metavar="A", type=float, help="the largest gain, in payoff units")
    add("--threads", metavar="N", type=int)
    add("--format", choices=("table", "json"), default="table")


def run(args: argparse.Namespace) -> int:
    if args.game == args.profile == "-":
        raise ValueError("GAME and PROFILE cannot both come from standard input: name a file")
    tolerance = Tolerance(_DEFAULT_TOL)
    if args.tol is not None or args.atol is not None:
        tolerance = Tolerance.given(args.tol, args.atol, "--")
    game = game_argument.load(args)
    cases = profile_argument.load(args.profile, game)
    reports = [_report(judged, profile, tolerance, args.threads) for judged, profile in cases]
    if args.format == "json":
        output.print_json(reports if len(reports) > 1 else reports[0])
    else:
        print("\n\n".join(map(_describe, reports)))
    return output.SOLVED if all(report["converged"] for report in reports) else output.MISSED


def _report(
    game: Game, profile: Profile, tolerance: Tolerance, threads: int | None
) -> dict[str, Any]:
    x = profiles.flatten(game.shape, profile)
    exploitability, met, payoffs = _core.judge(game._kernel, x, tolerance, checks.threads(threads))
    deviations = game.deviation_payoffs(profile, threads=threads)
    strategies = profiles.split(game.shape, x)
    return {
        "converged": met,
        "exploitability": exploitability,
        "player_labels": game.player_labels,
        "payoffs": payoffs,
        "gains": [(g.max() - g) @ own for g, own in zip(deviations, strategies, strict=True)],
        "best_responses": [
            labels[np.argmax(g)] for labels, g in zip(game.action_labels, deviations, strict=True)
        ],
    }


def _describe(report: dict[str, Any]) -> str:
    verdict = (
        "an equilibrium, within the tolerance" if report["converged"] else "not an equilibrium"
    )
    columns = [
        ["player", *report["player_labels"]],
        ["payoff", *(f"{payoff:.6g}" for payoff in report["payoffs"])],
        ["gain", *(f"{gain:.3g}" for gain in report["gains"])],
        ["best response", *report["best_responses"]],
    ]
    table = Table(list(zip(*columns, strict=True)))
    return f"{verdict}: exploitability {report['exploitability']:.3g}\n{table}"
