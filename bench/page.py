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
TABLES: dict[str, dict[str, str]] = {}


def save(name: str, rows: list[Row]) -> None:
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.json").write_text(json.dumps(list(map(asdict, rows)), default=float))


def saved(name: str) -> list[Row]:
    return [Row(**row) for row in json.loads((RESULTS / f"{name}.json").read_text())]


def table(patterns: dict[str, str]) -> str:
    lines = ["| | nashfast | beside | its figure | ratio |", "|---|---|---|---|---|"]
    for name, pattern in patterns.items():
        rows = [row for row in saved(name) if re.search(pattern, f"{row.workload} | {row.peer}")]
        if not rows:
            raise ValueError(f"no row of {name} matches {pattern!r}: is its peer installed?")
        for row in rows:
            ours, theirs = (summary(own, row.unit, spread=False) for own in (row.ours, row.theirs))
            lines.append(f"| {row.workload} | {ours} | {row.peer} | {theirs} | {row.times()} |")
    return "\n".join(lines)


def rewrite(machine: str) -> None:
    """Leaves a table alone until all of its comparisons have been run on this machine."""
    blocks = {
        block: table(patterns)
        for block, patterns in TABLES.items()
        if all((RESULTS / f"{name}.json").exists() for name in patterns)
    }
    if len(blocks) == len(TABLES):
        blocks["machine"] = machine
    page = DOCS / "benchmarks.md"
    text = page.read_text(encoding="utf-8")
    for block, content in blocks.items():
        before, opening, rest = text.partition(f"<!-- {block} -->\n")
        text = f"{before}{opening}\n{content}\n\n{rest[rest.index('<!-- end -->') :]}"
    page.write_text(text, encoding="utf-8")
    if "random" in blocks:
        ladder_figure.draw(saved("ladder")).savefig(DOCS / "figures" / "ladder.png", dpi=110)
