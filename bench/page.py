"""Fills docs/benchmarks.md with a few rows of each comparison's last run."""

import json
import re
from dataclasses import asdict
from pathlib import Path

from . import ladder_figure
from .measure import Row, summary

DOCS = Path(__file__).resolve().parents[1] / "docs"
RESULTS = Path(__file__).resolve().parent / "results"
# For each table, its comparisons, and a pattern for "workload | peer" that picks their rows.
TABLES = {
    "random": {
        "ladder": r"^geometric|quantecon|^(3×5|3×20|6×5) \| pygambit \S+ ipa",
        "logit": r"geometric",
    },
    "tiny": {"overhead": r"no pure|from an array|import", "ladder": r"^solve_many"},
    "large": {"summit": r"^(?!geometric)(?!.*(2×300|zero-sum 1000|2×400|3×100))|ratios to nash"},
    "models": {
        "hidden": r"900 actions|quantecon|risk averse|edgeworth|three firm",
        "auctions": r": (first price|affiliated values) \|",
        "structured": r"^(Blotto 3|random symmetric|zero-sum)",
    },
    "all": {
        "enumeration": r"Stengel|McKelvey|random (8×8|20×20|4×4×4)|Cournot",
        "fitting": r"3 players",
    },
    "correlated": {"correlated": r"3×10|2×50|Atari|scores|Nash|tasks \|"},
    "simulators": {
        "studies": r"geometric",
        "simulators": r"true expl|upper bound|own time|processes|400,000",
        "descent": r"^(Blotto|3×50)",
    },
    "loss": {
        "kernels": r"\| jax|open_spiel",
        "layers": r"τ = 0.2?5",
    },
    "bandits": {"bandits": r"random"},
    "files": {"files": r"3×50|17 digits\)|CSV"},
}


def save(name: str, rows: list[Row], cpu: str) -> None:
    RESULTS.mkdir(exist_ok=True)
    run = {"cpu": cpu, "rows": list(map(asdict, rows))}
    (RESULTS / f"{name}.json").write_text(json.dumps(run, default=float))


def saved(name: str) -> tuple[list[Row], str]:
    run = json.loads((RESULTS / f"{name}.json").read_text())
    return [Row(**row) for row in run["rows"]], run["cpu"]


def table(patterns: dict[str, str]) -> str:
    lines = ["| | nashfast | beside | its figure | ratio |", "|---|---|---|---|---|"]
    names_by_cpu: dict[str, list[str]] = {}
    for name, pattern in patterns.items():
        every, cpu = saved(name)
        names_by_cpu.setdefault(cpu, []).append(f"`{name}`")
        rows = [row for row in every if re.search(pattern, f"{row.workload} | {row.peer}")]
        if not rows:
            raise ValueError(f"no row of {name} matches {pattern!r}: is its peer installed?")
        for row in rows:
            ours, theirs = (summary(own, row.unit, spread=False) for own in (row.ours, row.theirs))
            lines.append(f"| {row.workload} | {ours} | {row.peer} | {theirs} | {row.times()} |")
    sources = (f"{', '.join(names)} on {cpu}" for cpu, names in names_by_cpu.items())
    return "\n".join([*lines, "", f"From {'; '.join(sources)}."])


def rewrite() -> None:
    """Leaves a table alone until all of its comparisons have been run on this machine."""
    blocks = {
        block: table(patterns)
        for block, patterns in TABLES.items()
        if all((RESULTS / f"{name}.json").exists() for name in patterns)
    }
    page = DOCS / "benchmarks.md"
    text = page.read_text(encoding="utf-8")
    for block, content in blocks.items():
        before, opening, rest = text.partition(f"<!-- {block} -->\n")
        text = f"{before}{opening}\n{content}\n\n{rest[rest.index('<!-- end -->') :]}"
    page.write_text(text, encoding="utf-8")
    if "random" in blocks:
        ladder_figure.draw(saved("ladder")[0]).savefig(DOCS / "figures" / "ladder.png", dpi=110)
