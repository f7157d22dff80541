"""Every public function's docstring has an example that runs, and names its algorithm's source."""

import doctest
import importlib
import importlib.util
import inspect

import numpy as np
import pytest

import nashfast as nf

FRAMEWORKS = [name for name in ("torch", "jax") if importlib.util.find_spec(name)]
MODULES = [nf, nf.analysis, nf.bounds, nf.games, nf.io, nf.losses, nf.plot]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if callable(getattr(module, name))
}
NAMES = [*PUBLIC, *(f"nashfast.{where}.{name}" for where in FRAMEWORKS for name in ("loss", "qre"))]
# What these compute is a definition, a file's content or a picture.
NO_ALGORITHM = {
    *("as_game", "read", "write", "read_observations", "get_include", "sample_actions"),
    *("exploitability", "correlated_gap", "best_responses", "landscape", "sweep"),
}


def public(name):
    module, _, last = name.rpartition(".")
    return getattr(importlib.import_module(module), last)


def docstrings(thing):
    yield thing.__doc__
    if inspect.isclass(thing):
        yield from (getattr(thing, name).__doc__ for name in vars(thing) if name[0] != "_")


def has_algorithm(name):
    return name.split(".")[1] not in ("plot", "games") and name.split(".")[-1] not in NO_ALGORITHM


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    thing = public(name)
    if inspect.isfunction(thing):
        assert ">>>" in thing.__doc__
        assert "References:" in thing.__doc__ or not has_algorithm(name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    runner = doctest.DebugRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for text in filter(None, docstrings(thing)):
        try:
            runner.run(doctest.DocTestParser().get_doctest(text, {"nf": nf, "np": np}, name, "", 0))
        except doctest.DocTestFailure as failure:
            pytest.fail(f"{failure.example.source}gave\n{failure.got}not\n{failure.example.want}")
        except doctest.UnexpectedException as failure:
            error = failure.exc_info[1]
            missing = error.__cause__ or error
            if isinstance(missing, ModuleNotFoundError) and "nashfast" not in str(missing.name):
                pytest.skip(f"{missing.name} is not installed")
            raise error from None
