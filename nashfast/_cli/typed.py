"""An argument that is numbers as people type them, or else the name of a file of them."""

import os
import re
import sys

import numpy as np

from .. import _core
from .._base.types import Floats
from .._files.encodings import decode
from .._files.notices import quote

_INLINE = re.compile(r"\s*([\[{]|NE,|[-+.\d][-+.\d\s,;|/eE]*$|[-+./\d]+[,; ])")


def text_of(argument: str) -> str:
    """The argument itself, the file that it names, or for - standard input."""
    text = argument
    if argument == "-":
        text = decode(sys.stdin.buffer.read())
    elif os.path.exists(argument) or not _INLINE.match(argument):
        with open(argument, "rb") as file:
            text = decode(file.read())
    text = text.rstrip().removesuffix("\x1a")
    if not text.strip():
        raise ValueError("it is empty; expected numbers for each player")
    return text


def parse_numbers(text: str, what: str) -> Floats:
    """Decimals or fractions, between commas or spaces."""
    words = text.replace(",", " ").split()
    values = _core.parse_numbers(words)
    for word, value in zip(words, values, strict=True):
        if np.isnan(value):
            raise ValueError(f"expected a {what}, found {quote(word)}")
    return values
