"""Reruns the paper's experiments, prints their numbers and redraws their figures."""

import argparse
import importlib
import multiprocessing
import os
import pickle
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from tqdm import tqdm

import nashfast as nf

from .common import save_figure, timed

EXPERIMENTS = ("bias", "landscapes", "saddles", "descent", "blin", "tables")
ROOT = Path(__file__).resolve().parents[2]
# Part of each saved result's name. Raise it when a job's result changes its layout.
RESULTS_VERSION = 1


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(EXPERIMENTS)}")
    parser.add_argument("--quick", action="store_true", help="a smoke test at small sizes")
    parser.add_argument("--redraw", action="store_true", help="reuse the last run's results")
    parser.add_argument("--out", type=Path, help="one folder for all results and figures")
    options = parser.parse_args()
    if unknown := set(options.names) - set(EXPERIMENTS):
        parser.error(f"no experiment is called {min(unknown)}; expected {', '.join(EXPERIMENTS)}")
    folder = options.out or ROOT / "bench/results" / ("paper-quick" if options.quick else "paper")
    figures = folder if options.quick or options.out else ROOT / "docs/figures"
    folder.mkdir(parents=True, exist_ok=True)

    modules = {
        name: importlib.import_module(f"{__package__}.{name}")
        for name in options.names or EXPERIMENTS
    }
    if not options.redraw:
        measure({name: module.jobs(options.quick) for name, module in modules.items()}, folder)
    for name, module in modules.items():
        if not saved(folder, name).exists():
            parser.error(f"{name} has no results in {folder} yet, so there is nothing to redraw")
        results, seconds = pickle.loads(saved(folder, name).read_bytes())
        print(f"\n## {name} ({seconds:.0f} s of CPU)\n\n{module.table(results)}")
        if results and hasattr(module, "figure"):
            save_figure(module.figure(results), figures / f"{name}.png")
    print(f"\nThe figures are in {figures}.")


def saved(folder: Path, name: str) -> Path:
    return folder / f"{name}.v{RESULTS_VERSION}.pickle"


def measure(jobs: dict[str, dict[Any, Callable[[], Any]]], folder: Path) -> None:
    """Runs the jobs on a core each, and saves each experiment's results and CPU time."""
    cores = nf._core.default_threads()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    pool = ProcessPoolExecutor(cores, mp_context=multiprocessing.get_context("spawn"))
    try:
        futures = {
            name: {key: pool.submit(timed, job) for key, job in own.items()}
            for name, own in jobs.items()
        }
        with tqdm(total=sum(map(len, jobs.values())), unit=" jobs", mininterval=1) as bar:
            for name, own in futures.items():
                bar.set_description(name)
                seconds = 0.0
                for future in as_completed(own.values()):
                    seconds += future.result()[1]
                    bar.update()
                results = {key: future.result()[0] for key, future in own.items()}
                saved(folder, name).write_bytes(pickle.dumps((results, seconds)))
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    main()
