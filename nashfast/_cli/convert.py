"""Writes a game in another format, with its labels."""

import argparse
import sys

from .._files.formats import FORMATS
from .._interop.objects import write
from . import game_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    game_argument.add_to(parser, metavar="IN")
    add = parser.add_argument
    add("out", metavar="OUT", help="a file, or - for standard output")
    add(
        "--output-format",
        "--format",
        choices=FORMATS,
        type=str.lower,
        help="by default the file's suffix, and nfg for standard output",
    )
    add("--outcomes", action="store_true", help="write .nfg in its outcome form")
    add("--grid", action="store_true", help="write a table as a grid")


def run(args: argparse.Namespace) -> int:
    piped = args.out == "-"
    write(
        game_argument.load(args),
        sys.stdout.buffer if piped else args.out,
        args.output_format or ("nfg" if piped else None),
        outcomes=args.outcomes,
        grid=args.grid,
    )
    return 0
