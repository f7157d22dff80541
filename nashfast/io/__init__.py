"""Games from files and from other libraries."""

from .files import read, write
from .notices import Notice
from .objects import as_game

__all__ = ["Notice", "as_game", "read", "write"]
