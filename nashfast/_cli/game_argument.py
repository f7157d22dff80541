"""The GAME argument, and the options that say how to read it."""

import argparse
import sys

from ..games.base import Game
from ..io.files import read_game
from ..io.formats import FORMATS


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
        choices=FORMATS,
        type=str.lower,
        help="by default the file's suffix, and nfg for standard input",
    )


def load(args: argparse.Namespace) -> Game:
    if args.game is None and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("no GAME was given: name a file, or send one to standard input")
    if args.game in (None, "-"):
        return read_game(sys.stdin.buffer, args.input_format or "nfg")
    return read_game(args.game, args.input_format)
