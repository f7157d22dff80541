"""Games from files and from other libraries."""

from .files import read, write
from .notices import Notice
from .objects import as_game
from .psro import psro_meta_solver

__all__ = ["Notice", "as_game", "psro_meta_solver", "read", "write"]
