"""Runs comparisons, and prints their tables in full."""

import argparse
import datetime
import multiprocessing
import os
import platform
import re
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

import nashfast as nf
from nashfast import _core

from . import ladder_figure, page
from .measure import HEADER, Row, line

COMPARISONS = (
    "ladder",
    "summit",
    "portfolio",
    "hidden",
    "auctions",
    "kernels",
    "machine",
    "scaling",
    "structured",
    "simulators",
    "descent",
    "layers",
    "studies",
    "enumeration",
    "correlated",
    "bandits",
    "files",
    "costs",
    "logit",
    "fitting",
    "overhead",
)


def cpu() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    return f"{named[1] if named else platform.processor()}, {_core.instruction_set()}"


def machine() -> str:
    return (
        f"Measured on {datetime.date.today()}: {cpu()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, nashfast {nf.__version__}."
    )


def measure(name: str, quick: bool) -> list[Row]:
    print(f"\n{name}\n{HEADER}")
    rows = []
    for row in import_module(f"{__package__}.{name}").rows(quick):
        print(line(row), flush=True)
        rows.append(row)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default all of: {', '.join(COMPARISONS)}")
    parser.add_argument("--quick", action="store_true", help="a smoke test, which writes nothing")
    parser.add_argument(
        "--page", action="store_true", help="run nothing, and put the last runs in the manual"
    )
    args = parser.parse_args()
    if args.page:
        page.rewrite()
        return
    if unknown := set(args.names) - set(COMPARISONS):
        parser.error(f"no comparison is named {unknown.pop()}")
    # These would hold NumPy's BLAS to an older CPU's kernels.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(variable, None)
    print(machine())
    for name in args.names or COMPARISONS:
        # A process each, so that one comparison's peers leave no threads behind for the next.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rows = process.submit(measure, name, args.quick).result()
        if not args.quick:
            page.save(name, rows, cpu())
        elif name == "ladder":
            ladder_figure.draw(rows)
