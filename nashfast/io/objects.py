"""Games from other libraries' objects."""

import os
from typing import Any

from ..games.base import Game
from ..games.dense import DenseGame
from .files import read_game


def as_game(obj: Any) -> Game:
    """A game, from a game, a path or an array of payoffs."""
    if isinstance(obj, str | os.PathLike):
        return read_game(obj)
    return obj if isinstance(obj, Game) else DenseGame(obj)
