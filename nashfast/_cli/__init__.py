"""The command line. A command is a module with `add_arguments(parser)` and `run(args) -> int`."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from . import bench, check, convert, correlated, fit, gambit, info, qre, rate, solve

_COMMANDS = {
    solve: "find an equilibrium of a game",
    qre: "find a logit equilibrium, or the branch of them",
    fit: "fit a logit equilibrium to observed choices",
    correlated: "find a correlated equilibrium, coarse or not",
    rate: "rank agents by a table of match-ups, or of scores on tasks",
    check: "measure how far a profile is from equilibrium",
    convert: "write a game in another format",
    bench: "measure this CPU's throughput",
    info: "show the version, the instruction set and the threads in use",
}
_BAD_INPUT = 2
# As a shell reports SIGINT and SIGPIPE.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit status."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", UserWarning)
            args = _parser().parse_args(gambit.respelled(sys.argv[1:] if argv is None else argv))
            status: int = args.run(args)
        sys.stdout.flush()
        # They wait until now, so that an error is the only line.
        for message in dict.fromkeys(str(notice.message) for notice in notices):
            _tell("warning", message)
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OSError as error:
        _tell("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        _tell("error", str(error) or "out of memory")
    return _BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="nashfast", description="Nash equilibria of normal-form games.")
    parser.add_argument("--version", action="version", version=f"nashfast {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module, summary in _COMMANDS.items():
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _tell(kind: str, message: str) -> None:
    print(f"nashfast: {kind}: {' '.join(message.splitlines())}", file=sys.stderr)
