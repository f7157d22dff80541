"""Games from files and from other libraries."""

from ._base.notices import Notice
from ._correlated.jpsro import jpsro_meta_solver
from ._files.files import read
from ._interop.objects import as_game, write
from ._methods.psro import psro_meta_solver

__all__ = ["Notice", "as_game", "jpsro_meta_solver", "psro_meta_solver", "read", "write"]
