"""Games from files and from other libraries."""

from typing import Any

from ..games.base import Game
from ..games.dense import DenseGame


def as_game(obj: Any) -> Game:
    """A game, from a game or an array of payoffs."""
    return obj if isinstance(obj, Game) else DenseGame(obj)
