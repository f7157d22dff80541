"""The GAME argument, and the options that say how to read it."""

import argparse
import csv
import os
import sys
from typing import Any

from .._files.files import File, read_game
from .._files.formats import FORMATS, TEXT_NAMES
from .._files.options import OF_TABLES
from ..games import catalogue
from ..games.base import Game


def add_to(parser: argparse.ArgumentParser, *, metavar: str = "GAME", piped: bool = False) -> None:
    """With `piped`, leaving GAME out means standard input, as it does to Gambit's tools."""
    parser.add_argument(
        "game",
        metavar=metavar,
        nargs="?" if piped else None,
        help="a file, - for standard input, or a catalogue entry such as blotto:4,10,3",
    )
    group = parser.add_argument_group("reading the game")
    group.add_argument(
        "--input-format",
        choices=[*FORMATS, *TEXT_NAMES],
        type=str.lower,
        help="by default the file's suffix, or else its content",
    )
    add = group.add_argument
    add("--sheet", metavar="NAME", help="a workbook's worksheet")
    add("--actions", metavar="A,B", type=_names, help="a table's columns of actions")
    add("--payoffs", metavar="A,B", type=_names, help="its columns of payoffs, in the same order")
    add("--zero-sum", action="store_true", help="a table has only the row player's gain")
    add("--symmetric", action="store_true", help="a table has a symmetric game's row payoffs")
    add("--decimal", metavar="MARK", choices=(".", ","), help="a table's decimal mark: . or ,")
    add("--total", metavar="T", type=float, help="what the two sides of a match-up add up to")
    add("--slash", choices=("fraction", "split"), help="what a cell such as 62/38 is")
    for flag, verb in (("--keep", "are"), ("--drop", "are not")):
        text = f"rows and columns that {verb} part of the game"
        add(flag, metavar="A,B", type=_names, action="extend", help=text)


def load(args: argparse.Namespace) -> Game:
    found, options = source(args)
    return found if isinstance(found, Game) else read_game(found, **options)


def source(args: argparse.Namespace) -> tuple[Game | File, dict[str, Any]]:
    """A catalogue's game, or else what to read, with the options of `read`."""
    options = {name: vars(args)[name] for name in ("sheet", *OF_TABLES)}
    if args.game in (None, "-"):
        if sys.stdin is None or (args.game is None and sys.stdin.isatty()):
            raise ValueError("no GAME was given: name a file, or send one to standard input")
        return sys.stdin.buffer, {"format": args.input_format, **options}
    if not os.path.isfile(args.game):
        game = catalogue.from_name(args.game)
        if game is not None:
            if args.input_format or args.total is not None or any(options.values()):
                raise ValueError(
                    f"{args.game} is a catalogue entry: leave out the options for files"
                )
            return game, {}
        if not os.path.exists(args.game) and args.game.partition(":")[0].isidentifier():
            entries = " ".join(catalogue.usages())
            raise ValueError(f"{args.game}: no such file or catalogue entry; those are {entries}")
    return args.game, {"format": args.input_format, **options}


def _names(text: str) -> list[str]:
    """Separated by commas, with quotes around a name that has one."""
    return next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
