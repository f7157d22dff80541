"""The options that several commands share."""

import argparse
from typing import Any

_MOST_DECIMALS = 100


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--max-time", metavar="S", type=float, help="a budget in seconds")
    parser.add_argument("--threads", metavar="N", type=int, help="the most to use")


def add_output(parser: argparse.ArgumentParser, *, decimals: int = 6, gambit: bool = False) -> None:
    group = parser.add_argument_group("output")
    formats = ("table", "json", "gambit") if gambit else ("table", "json")
    group.add_argument("--format", choices=formats, default="table")
    text = f"of each probability (default: {decimals})"
    group.add_argument("-d", "--decimals", action=_Decimals, default=decimals, help=text)
    parser.set_defaults(rounded=False)
    if gambit:
        group.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")


class _Decimals(argparse.Action):
    """Also sets `rounded`, as decimals that are asked for take the place of fractions."""

    def __call__(self, parser: Any, args: argparse.Namespace, text: Any, flag: Any = None) -> None:
        if not text.isdecimal() or int(text) > _MOST_DECIMALS:
            raise argparse.ArgumentError(
                self, f"expected 0 to {_MOST_DECIMALS} decimals, got {text!r}"
            )
        args.decimals, args.rounded = int(text), True
