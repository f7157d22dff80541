"""The package's version, its optional imports, and Python started inside a source checkout."""

import re
import subprocess
import sys
from hashlib import sha256
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

import nashfast as nf
from nashfast._checkout import with_extension

from support.shared import ROOT

SOURCE = b"int main() {}\n"


def test_the_two_statements_of_the_version_agree():
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    assert re.findall(r'^version = "(.*)"$', project, re.MULTILINE) == [nf.__version__]


def test_every_public_name_loads_without_the_optional_packages():
    code = """
import sys
for name in ("matplotlib", "pandas", "openpyxl", "distributed", "cloudpickle"):
    sys.modules[name] = None
import nashfast as nf
for name in set(nf.__all__) - {"plot"}:
    getattr(nf, name)
print(nf.solve(nf.DenseGame([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])).profile[0].round(3))
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout == "[0.5 0.5]\n", result.stderr


@pytest.fixture
def checkout(tmp_path):
    """The package's folder in a checkout with one C++ file."""
    package = tmp_path / "checkout" / "nashfast"
    package.mkdir(parents=True)
    package.with_name("csrc").mkdir()
    (package.with_name("csrc") / "kernel.cpp").write_bytes(SOURCE)
    return package


@pytest.fixture
def installed(tmp_path):
    """The package's folder, as installed from that checkout."""
    package = tmp_path / "site" / "nashfast"
    package.mkdir(parents=True)
    (package / f"_core{EXTENSION_SUFFIXES[0]}").touch()
    (package / "_build_stamp.txt").write_text(sha256(SOURCE).hexdigest())
    return package


def search_path(package, *sites):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [str(site.parent) for site in (package, *sites)])
        return list(map(Path, with_extension([str(package)])))


def test_an_installed_package_needs_nothing_else(installed):
    assert search_path(installed) == [installed]


def test_a_checkout_borrows_the_extension_that_was_built_from_it(checkout, installed):
    assert search_path(checkout, installed) == [checkout, installed]


def test_a_checkout_refuses_an_extension_from_other_sources(checkout, installed):
    (checkout.with_name("csrc") / "kernel.cpp").write_bytes(SOURCE + b"// edited\n")
    with pytest.raises(ImportError, match="built from other C"):
        search_path(checkout, installed)


def test_a_checkout_says_how_to_build(checkout):
    with pytest.raises(ImportError, match="not built: run `pip install"):
        search_path(checkout)
