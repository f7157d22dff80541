"""The flags of Gambit's tools, on `solve` and `qre`.

The tools give one letter several meanings, which are told apart by what follows it.
"""

import argparse
import os
import re
from collections.abc import Sequence
from typing import Any

from .. import __version__
from .._base import checks
from .._base.notices import notify

_TUNES = "it only tunes Gambit's own algorithm"
_FOR_TREES = "it is for extensive games"
# Each one's spellings, the type of its value if it takes one, and why it has no effect.
_IDLE: list[tuple[tuple[str, ...], Any, str]] = [
    (("-a",), float, _TUNES),
    (("-f",), int, _TUNES),
    (("-i",), int, _TUNES),
    (("-r",), int, _TUNES),
    (("-S", "--strategic"), None, _FOR_TREES),
    (("-A", "--agent"), None, _FOR_TREES),
    (("-P",), None, _FOR_TREES),
    (("-V", "-v", "--verbose"), None, "there are no steps of Gambit's algorithm to show"),
]


def respelled(argv: Sequence[str]) -> list[str]:
    """Gives -e N, -c N and a bare -L names of their own, as -e, -c and -L FILE are other flags."""
    command, *words = argv or [""]
    if command not in ("solve", "qre"):
        return list(argv)
    if words == ["-v"]:
        return ["--version"]
    result = [command]
    while words and words[0] != "--":
        word = words.pop(0)
        found = re.fullmatch(r"-([qbvSADPV]*)([ec])(\d*)", word)
        follows = bool(words) and words[0].isdecimal() and not os.path.isfile(words[0])
        if found and (found[3] or follows):
            name = "--gambit-first" if found[2] == "e" else "--gambit-steps"
            result += [*(f"-{letter}" for letter in found[1]), name, found[3] or words.pop(0)]
        else:
            result.append("--gambit-lrs" if word == "-L" and "--all" in argv else word)
    return result + words


def add_arguments(parser: argparse.ArgumentParser, *, nash: bool) -> None:
    """Those of gambit-logit, and with `nash` those of the other tools too."""
    idle = ", ".join(flags[0] for flags, _, _ in _IDLE)
    text = f"These are accepted too, and have no effect: {idle}, -s STEP and -c STEPS."
    add, hidden = parser.add_argument_group("Gambit's flags", text).add_argument, argparse.SUPPRESS
    add("-l", metavar="L", type=float, action="append", help="the logit equilibrium at this λ")
    add("-L", metavar="CHOICES", dest="choices", help="fit λ to these, as the command fit does")
    add("-m", metavar="T", type=float, help="the largest gain, as a share of the payoff range")
    text = "print only the end of the branch" + "; -e N lists at most N equilibria" * nash
    add("-e", "--terminal-only", action="store_true", help=text)
    add("-b", "--report-bifurcations", action="store_true", help="a # line if the branch forks")
    add("-D", "--detail", action="store_true", help="a table with every action's payoff")
    add(
        "-s",
        metavar="FILE",
        dest="starts",
        help="solve from each line's profile" if nash else hidden,
    )
    if nash:
        add("-n", metavar="N", type=int, help="solve from N random profiles")
        add("-R", metavar="N", type=int, dest="seed", help="as --seed")
        add("-c", "--cliques", action="store_true", help="list the convex sets of equilibria too")
        add("--gambit-first", dest="first", type=int, help=hidden)
    add("--gambit-steps", action=_Idle, const=_TUNES, help=hidden)
    add("--gambit-lrs", nargs=0, action=_Idle, const=_TUNES, help=hidden)
    for flags, kind, why in _IDLE:
        add(*flags, type=kind, nargs=None if kind else 0, action=_Idle, const=why, help=hidden)
    add("--version", action="version", version=f"nashfast {__version__}", help=hidden)


def settle(args: argparse.Namespace) -> None:
    """Clears -s and -m where their values show that they only tune an algorithm."""
    if args.starts is not None and not os.path.exists(args.starts) and _is_number(args.starts):
        args.starts = None
        report_idle("-s", _TUNES)
    if args.m is not None and args.m < 0:
        args.m = None
        report_idle("-m with a negative value", _TUNES)
    if args.m is not None:
        checks.number(args.m, "-m")
    if args.l and args.choices is not None:
        raise ValueError("-l names a λ and -L estimates one: give only one of the two")


def report_idle(flag: str, why: str) -> None:
    notify(f"{flag} has no effect: {why}")


class _Idle(argparse.Action):
    def __call__(self, parser: Any, args: Any, value: Any, flag: Any = None) -> None:
        report_idle({"--gambit-steps": "-c N", "--gambit-lrs": "-L"}.get(flag, flag), self.const)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text))
