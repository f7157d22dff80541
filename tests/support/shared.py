"""Published games, kept outside the project. A test that needs them skips where they are absent."""

import importlib.util
import json
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
CORPUS = SHARED / "corpus"
ABSENT = "the folder of published games, ../shared, is absent"


def expected_cases(keep=lambda name, entry: True):
    """Parameters (path, entry) for the corpus's files."""
    if not CORPUS.is_dir():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason=ABSENT))]
    entries = json.loads((CORPUS / "expected.json").read_text())
    return [pytest.param(CORPUS / n, e, id=n) for n, e in entries.items() if keep(n, e)]


def input_cases():
    """Parameters (path, entry) for the kinds of table that people keep."""
    if not CORPUS.is_dir():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason=ABSENT))]
    entries = json.loads((CORPUS / "inputs" / "expected.json").read_text())
    return [pytest.param(CORPUS / "inputs" / e["file"], e, id=e["file"]) for e in entries]


def reported_cases():
    """Payoffs on which other solvers failed."""
    if not CORPUS.is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason=ABSENT))]
    reports = json.loads((CORPUS / "reported.json").read_text())
    return [pytest.param(report["payoffs"], id=report["name"]) for report in reports]


@cache
def yardstick():
    """The module with the games that targets are stated on, and an independent judge."""
    if not SHARED.is_dir():
        pytest.skip(ABSENT)
    spec = importlib.util.spec_from_file_location("yardstick", SHARED / "yardstick.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
