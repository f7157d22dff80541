"""Fits a logit equilibrium's λ to observed choices, by maximum likelihood on the principal branch.

Exit status: 0 fitted, 1 the branch was not searched to its end, 2 bad input.
"""

import argparse
import sys
from collections.abc import Sequence

import numpy as np

from .._base.types import Floats
from .._methods.logit import qre_path
from .._statics.fit import fit_qre
from ..games.base import Game
from . import choices_argument, figures, game_argument, options, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser)
    text = f"{choices_argument.FORMS}. Each further GAME CHOICES is a treatment with the same λ"
    parser.add_argument("rest", metavar="CHOICES", nargs="+", help=text)
    options.add_limits(parser)
    figures.add_argument(parser, "the branch and the observed shares")
    options.add_output(parser, gambit=True)


def run(args: argparse.Namespace) -> int:
    words = [args.game, *args.rest]
    if len(words) % 2:
        raise ValueError("expected GAME CHOICES for each treatment; put quotes around typed counts")
    if words.count("-") > 1:
        raise ValueError("only one GAME or CHOICES can come from standard input")
    treatments = []
    for name, choices in zip(words[::2], words[1::2], strict=True):
        game = game_argument.load(argparse.Namespace(**vars(args) | {"game": name}))
        treatments.append((game, choices_argument.load(choices, game)))
    return show(args, treatments)


def show(args: argparse.Namespace, treatments: Sequence[tuple[Game, Floats]]) -> int:
    limits = {"max_time": args.max_time, "threads": args.threads}
    several = len(treatments) > 1
    fit = fit_qre(treatments, **limits) if several else fit_qre(*treatments[0], **limits)
    if args.plot:
        paths = [qre_path(game, **limits) for game, _ in treatments]
        figures.draw_fit(paths, fit.choices if several else [fit.choices], fit.lam, args.plot)
    if args.format != "gambit":
        labels = [
            {"player_labels": g.player_labels, "action_labels": g.action_labels}
            for g, _ in treatments
        ]
        return output.show_result(args, fit, labels=labels, **{"lambda": fit.lam})
    for (game, counts), x in zip(
        treatments, fit.profile if several else [fit.profile], strict=True
    ):
        line = gambit_line(args, game, fit.lam, x, counts, None if several else fit.log_likelihood)
        print(line, file=sys.stdout if fit.converged else sys.stderr)
    return output.SOLVED if fit.converged else output.MISSED


def gambit_line(
    args: argparse.Namespace,
    game: Game,
    lam: float,
    profile: Sequence[Floats],
    counts: Floats,
    log_likelihood: float | None = None,
) -> str:
    """λ, the probabilities and the log-likelihood, which is by default that of the profile."""
    if log_likelihood is None:
        with np.errstate(divide="ignore"):
            log_likelihood = float(counts[counts > 0] @ np.log(np.concatenate(profile)[counts > 0]))
    numbers = output.gambit_numbers(args, game, profile)
    return f"{lam:.{args.decimals}f},{numbers},{log_likelihood:.{args.decimals}f}"
