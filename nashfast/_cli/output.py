"""Results as a table, as JSON, or as Gambit prints them."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from .._base.display import Table
from .._base.notices import notify
from .._results.cells import Cells
from .._results.correlated import CorrelatedEquilibrium
from .._results.ratings import Ratings
from .._results.solution import Solution
from .._run.loop import Budget
from .._statics.fit import QREFit
from ..games.base import Game

SOLVED, MISSED = 0, 1
# For each role, floats or fractions.
_Numbers: TypeAlias = Sequence[Any]


def show_result(
    args: argparse.Namespace, result: CorrelatedEquilibrium | Ratings | QREFit, **fields: object
) -> int:
    """Prints it whole, and returns the exit status that it earns."""
    if args.format == "json":
        print_json({**result._pickle_state(), "converged": result.converged, **fields})
    else:
        print(result._describe(args.decimals, whole=True))
    return SOLVED if result.converged else MISSED


def show(
    args: argparse.Namespace,
    game: Game,
    solutions: Sequence[Solution],
    *,
    many: bool = False,
    exact: bool = False,
    pure: bool = False,
    sets: Sequence[Sequence[int]] = (),
) -> int:
    """Prints Nash equilibria and their convex sets, and returns the exit status that they earn."""
    budget = Budget(args.max_time)
    answers = [_answer(game, solution, exact, pure, budget) for solution in solutions]
    if args.format == "json":
        records = [record(solution) for solution in solutions]
        for place, (own, (numbers, good)) in enumerate(zip(records, answers, strict=True)):
            if exact:
                own["fractions"] = [list(map(str, x)) for x in numbers] if good else None
            if sets:
                own["convex_sets"] = [k for k, corners in enumerate(sets, 1) if place in corners]
        print_json(records if many else records[0])
    elif args.format == "gambit" and not args.detail:
        report_fork(args, any(solution.forked for solution in solutions))
        for numbers, good in answers:
            # A script takes each line of its input for an equilibrium.
            tag, stream = ("NE", sys.stdout) if good else ("best profile found", sys.stderr)
            print(f"{tag},{gambit_numbers(args, game, numbers)}", file=stream)
        for k, corners in enumerate(sets, 1):
            for numbers, _ in (answers[place] for place in corners):
                print(f"convex-{k},{gambit_numbers(args, game, numbers)}")
    elif solutions:
        pairs = zip(solutions, answers, strict=True)
        parts = [_table(args, game, one, numbers, exact and good) for one, (numbers, good) in pairs]
        print("\n\n".join(parts), end="\n\n" if sets else "\n")
        for k, corners in enumerate(sets, 1):
            print(f"convex set {k}: equilibria {', '.join(str(i + 1) for i in corners)}")
    return SOLVED if answers and all(good for _, good in answers) else MISSED


def _answer(
    game: Game, solution: Solution, exact: bool, pure: bool, budget: Budget
) -> tuple[_Numbers, bool]:
    """The probabilities to print, and whether they are all that was asked for."""
    if pure and not exact:
        return [list(map(Fraction, x)) for x in solution.profile], True
    if exact:
        try:
            return solution.to_fractions(game, max_time=max(budget.seconds_left(), 0)), True
        except ValueError as error:
            notify(f"--exact: {error}. Leave out --exact for decimals")
    return solution.profile, solution.converged and not exact


def _table(
    args: argparse.Namespace, game: Game, solution: Solution, numbers: _Numbers, exact: bool
) -> str:
    usual = solution._describe(args.decimals, whole=True)
    if not (exact or args.detail):
        return usual
    rows = [("player", "action", "probability", "payoff")]
    payoffs = game.deviation_payoffs(solution.profile, threads=args.threads)
    for role, who in enumerate(game.player_labels):
        shown = [a for a, p in enumerate(numbers[role]) if p or args.detail]
        for a in shown:
            value = f"{round(payoffs[role][a], 14) + 0.0:.{max(args.decimals, 1)}g}"
            action, p = game.action_labels[role][a], _text(args, numbers[role][a])
            rows.append((who * (a == shown[0]), action, p, value))
    headline = "converged: verified in rational arithmetic" if exact else usual.partition("\n")[0]
    return f"{headline}\n{Table([row if args.detail else row[:-1] for row in rows])}"


def gambit_numbers(args: argparse.Namespace, game: Game, numbers: _Numbers) -> str:
    """Every player's probabilities, as Gambit has no roles."""
    roles = zip(numbers, game.counts, strict=True)
    return ",".join(_text(args, p) for x, count in roles for p in [*x] * count)


def report_fork(args: argparse.Namespace, forked: bool) -> None:
    if args.report_bifurcations and forked:
        print("# the logit branch forked, and this is one of its ways")


def _text(args: argparse.Namespace, p: float | Fraction) -> str:
    if not isinstance(p, Fraction):
        return f"{p + 0.0:.{args.decimals}f}"
    if not args.rounded:
        return str(p)
    whole, digits = divmod(round(p * 10**args.decimals), 10**args.decimals)
    return f"{whole}.{digits:0{args.decimals}}" if args.decimals else str(whole)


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
    """What JSON can hold. It has no infinity and no NaN, which become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Cells):
        value = {name: array for name, array in vars(value).items() if name[0] != "_"}
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
