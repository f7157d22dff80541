"""Reruns the paper's experiments, prints their numbers and redraws their figures."""

import argparse
import importlib
import multiprocessing
import os
import pickle
import re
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
    parser.add_argument("--resume", action="store_true", help="reuse the results saved so far")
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
    jobs = {name: module.jobs(options.quick) for name, module in modules.items()}
    files = {saved(folder, name, key): job for name in jobs for key, job in jobs[name].items()}
    measure({path: job for path, job in files.items() if not (options.resume and path.exists())})
    for name, module in modules.items():
        done = {key: pickle.loads(saved(folder, name, key).read_bytes()) for key in jobs[name]}
        results = {key: result for key, (result, _) in done.items()}
        seconds = sum(seconds for _, seconds in done.values())
        print(f"\n## {name} ({seconds:.0f} s of CPU)\n\n{module.table(results)}")
        if results and hasattr(module, "figure"):
            save_figure(module.figure(results), figures / f"{name}.png")
    print(f"\nThe figures are in {figures}.")


def saved(folder: Path, name: str, key: object) -> Path:
    words = re.findall(r"[\w.]+", str(key), re.ASCII)
    return folder / f"{name}-{'-'.join(words)}.v{RESULTS_VERSION}.pickle"


def measure(jobs: dict[Path, Callable[[], Any]]) -> None:
    """Runs the jobs on a core each, and saves each one's result and CPU time as it ends."""
    cores = nf._core.default_threads()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    pool = ProcessPoolExecutor(cores, mp_context=multiprocessing.get_context("spawn"))
    try:
        paths = {pool.submit(timed, job): path for path, job in jobs.items()}
        for future in tqdm(as_completed(paths), total=len(paths), unit=" jobs", mininterval=1):
            unfinished = paths[future].with_suffix(".partial")
            unfinished.write_bytes(pickle.dumps(future.result()))
            unfinished.replace(paths[future])
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    main()
