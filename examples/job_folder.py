"""Drives a Study through a folder of job files, as a cluster's queue would. It survives a kill.

    python examples/job_folder.py [folder]

A worker turns each file of `queue/` into one of `results/`. Here the script plays the worker too,
and loses some of the jobs. Run it again after a kill, and it goes on.
"""

import json
import sys
import uuid
from pathlib import Path

import numpy as np

import nashfast as nf

MINUTES = np.array([10.0, 12.0, 15.0, 22.0])  # on each road, when it is empty
DRIVERS, BUDGET, WORKERS = 12, 600, 50


def put(path, content):
    """A file appears whole, or not at all."""
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(content))
    draft.replace(path)


def work(folder, rng):
    for job in folder.glob("queue/*.json"):
        roads = np.array(json.loads(job.read_text()))
        minutes = MINUTES + np.bincount(roads, minlength=4) * rng.uniform(0.5, 1.5, 4)
        if rng.random() > 0.05:
            put(folder / "results" / job.name, [roads.tolist(), (-minutes[roads]).tolist()])
        job.unlink()


def collect(folder, study):
    """Results are numbered before they are told, so that a kill makes none count twice."""
    count = len(list(folder.glob("log/*.json")))
    for number, result in enumerate(list(folder.glob("results/*.json")), count):
        result.replace(folder / "log" / f"{number:06}.json")
    untold = sorted(folder.glob("log/*.json"))[len(study.data) :]
    if untold:
        study.tell(*zip(*(json.loads(path.read_text()) for path in untold), strict=True))


folder = Path(sys.argv[1] if len(sys.argv) > 1 else "jobs")
for name in ("queue", "results", "log"):
    (folder / name).mkdir(parents=True, exist_ok=True)

data = nf.Observations(4, counts=DRIVERS, bounds=(-40, -10))
study = nf.Study(data, max_queries=BUDGET, rng=0, checkpoint=folder / "study.checkpoint")
print(f"starting from {len(data)} answers", flush=True)
while True:
    work(folder, np.random.default_rng())
    collect(folder, study)
    print(study, flush=True)
    if not len(jobs := study.ask(WORKERS)):
        break
    for roads in jobs:
        put(folder / "queue" / f"{uuid.uuid4()}.json", roads.tolist())

print(study.solution())
