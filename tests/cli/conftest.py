import io
import sys

import pytest

from nashfast._cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    """A command's exit status, standard output and standard error."""

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
