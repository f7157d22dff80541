"""The manual's code and the examples run, and its links lead somewhere."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys

import pytest

from support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# tests/io/test_objects.py runs this one, and checks what it prints.
EXAMPLES = sorted(set(ROOT.glob("examples/*.py")) - {ROOT / "examples" / "psro_kuhn_poker.py"})
OPTIONAL = {
    *("matplotlib", "pandas", "openpyxl", "dask", "distributed", "Cython", "threadpoolctl"),
    *("nashpy", "quantecon", "pygambit", "pyspiel", "open_spiel", "cvxpy", "numba", "jax"),
    "torch",
}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_of(page):
    """The page's Python blocks, each on the lines that it has in the page."""
    text, code = text_of(page), ""
    for block in FENCED.finditer(text):
        if block[1] == "python":
            code += "\n" * (text.count("\n", 0, block.start(2)) - code.count("\n")) + block[2]
    return code


def prose_of(page):
    return FENCED.sub("", text_of(page))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def name(path):
    return path.name


@pytest.fixture
def run(tmp_path):
    """Runs a script, in an empty folder but for a copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def run(script):
        result = subprocess.run(
            [sys.executable, script],
            cwd=tmp_path,
            env={**os.environ, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
        )
        missing = re.search(r"ModuleNotFoundError: No module named '(\w+)", result.stderr)
        if missing and missing[1] in OPTIONAL and not importlib.util.find_spec(missing[1]):
            pytest.skip(f"{missing[1]} is not installed")
        assert result.returncode == 0, result.stderr

    return run


@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=name)
def test_a_pages_code_runs(run, page, tmp_path):
    (tmp_path / "page.py").write_text(code_of(page), encoding="utf-8")
    run("page.py")


@pytest.mark.parametrize("example", EXAMPLES, ids=name)
def test_an_example_runs(run, example):
    run(example.relative_to(ROOT))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_pages_links_lead_somewhere(page):
    def is_broken(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return not target.exists() or (anchor and anchor not in anchors_of(target))

    links = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose_of(page)))
    assert [link for link in links if "://" not in link and is_broken(link)] == []
