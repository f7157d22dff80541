"""Games from other libraries' objects, which are told by their classes' names: none is imported."""

import io
import itertools
import math
import os
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from .. import _core
from .._base import checks
from .._files import nfg
from .._files.files import File, read_game, write_file
from .._files.notices import announcing
from .._files.options import OF_MATRICES, Options
from .._files.tables import chart, frames
from .._results.exports import pygambit_labels
from .._results.solution import Solution
from ..games.base import DenseGame, Game
from ..games.observations import Observations
from ..games.polymatrix import PolymatrixGame
from .sources import classes, is_dataframe, is_table, load_table


def as_game(obj: Any, **options: Any) -> Game:
    """Makes a game of whatever holds one. Every function that takes a game applies this.

    Args:
        obj: a path; payoffs of shape `(players, m_1, ..., m_n)`; a DataFrame, or a list of two
            that are the players' matrices; a dictionary, nested by player or keyed by joint
            action; or a game of pygambit, OpenSpiel, Nashpy or QuantEcon.
        options: those of `read`. `zero_sum`, `symmetric` and `total` also apply to a lone matrix.

    Example:
        >>> cells = {("C", "C"): (3, 3), ("C", "D"): (0, 5), ("D", "C"): (5, 0), ("D", "D"): (1, 1)}
        >>> nf.as_game(cells).action_labels
        (('C', 'D'), ('C', 'D'))
    """
    if isinstance(obj, Game | np.ndarray) and not options:
        return obj if isinstance(obj, Game) else DenseGame(obj)
    if isinstance(obj, str | os.PathLike):
        return read_game(obj, **options)
    if isinstance(obj, Observations):
        raise TypeError("expected a game, got Observations: to_game() makes one of their means")
    convert = next((_CONVERTERS[key] for key in classes(obj) if key in _CONVERTERS), None)
    if isinstance(obj, list | tuple) and obj and all(map(is_dataframe, obj)):
        convert = frames.from_pair
    if convert is not None:
        if options:
            raise TypeError(
                f"{next(iter(options))}: this option does not apply to a game; leave it out"
            )
        return convert(obj)
    if is_table(obj):
        return cast(Game, load_table(obj, Options.of(options)))
    if not options:
        return DenseGame(obj)
    settings = Options.of(options).check((*OF_MATRICES, "total"), "an array")
    values = checks.real_array(obj, "obj")
    if settings.total is None or values.ndim != 2:
        return settings.game_of(values)
    # Given the total, NaN stands for a cell that its mirror cell gives.
    return announcing(lambda: chart.game(chart.Matrix.of(values), settings))


def write(
    obj: Any, path: File, format: str | None = None, *, outcomes: bool = False, grid: bool = False
) -> None:
    """Writes a game, a Solution or Observations. A file appears whole, or not at all.

    Args:
        obj: one of those, or anything that `as_game` takes.
        format: "nfg", "gam", "csv", "tsv", "xlsx", "json", "npy" or "npz". None follows the
            suffix. Only "npz" holds a Solution or Observations.
        outcomes: .nfg's outcome form, in place of its payoff form.
        grid: a table as a grid, in place of one row for each joint action.

    Example:
        >>> nf.write(nf.games.chicken(), "chicken.nfg")
        >>> nf.read("chicken.nfg").shape
        (2, 2)
    """
    content = obj if isinstance(obj, Solution | Observations) else as_game(obj)
    write_file(content, path, format, outcomes=outcomes, grid=grid)


def _from_pygambit(game: Any) -> DenseGame:
    _, labels = pygambit_labels(game)
    _require_table(list(map(len, labels)))
    # to_arrays would make a Python fraction of each payoff.
    dense = nfg.read(io.BytesIO(game.to_nfg().encode()))
    return DenseGame._of(dense._kernel, dense._labels.given()["player_labels"], labels)


def _from_matrix_game(game: Any) -> DenseGame:
    rows = map(game.row_action_name, range(game.num_rows()))
    columns = map(game.col_action_name, range(game.num_cols()))
    return DenseGame([game.row_utilities(), game.col_utilities()], action_labels=[rows, columns])


def _from_tensor_game(game: Any) -> DenseGame:
    labels = [[game.action_name(k, a) for a in range(m)] for k, m in enumerate(game.shape())]
    return DenseGame([game.player_utilities(k) for k in range(len(labels))], action_labels=labels)


def _from_open_spiel(game: Any) -> DenseGame:
    """Plays out each joint action of a game such as OpenSpiel's Blotto."""
    kind = game.get_type()
    traits = kind.dynamics.name, kind.chance_mode.name, game.max_game_length()
    if traits != ("SIMULTANEOUS", "DETERMINISTIC", 1):
        raise TypeError(
            f"obj: OpenSpiel's {kind.short_name} is not one simultaneous move without chance; "
            "pyspiel.extensive_to_tensor_game gives the normal form of a small sequential game"
        )
    start = game.new_initial_state()
    actions = [start.legal_actions(player) for player in range(game.num_players())]
    shape = [len(own) for own in actions]
    _require_table(shape)
    payoffs = np.empty((math.prod(shape), len(shape)))
    for row, joint in zip(payoffs, itertools.product(*actions), strict=True):
        state = start.clone()
        state.apply_actions(joint)
        row[:] = state.returns()
    labels = [[start.action_to_string(k, a) for a in own] for k, own in enumerate(actions)]
    return DenseGame(np.moveaxis(payoffs.reshape(*shape, -1), -1, 0), action_labels=labels)


def _from_quantecon(game: Any) -> DenseGame:
    # Each player's array starts with their own axis, and goes round the players from there.
    axes = np.arange(len(game.players))
    return DenseGame(
        [player.payoff_array.transpose(np.roll(axes, k)) for k, player in enumerate(game.players)]
    )


def _from_quantecons_polymatrix(game: Any) -> PolymatrixGame:
    # It keeps a matrix of zeros for each pair of players with no edge.
    edges = {pair: matrix for pair, matrix in game.polymatrix.items() if matrix.any()}
    return PolymatrixGame(edges, shape=game.nums_actions)


def _require_table(shape: list[int]) -> None:
    size = len(shape) * math.prod(map(float, shape))
    _core.require_memory(8 * size, f"a dense table of {size:.3g} payoffs")


Game._as_game = as_game

_CONVERTERS: dict[tuple[str, str], Callable[[Any], Game]] = {
    ("nashfast", "Game"): lambda game: game,
    ("pygambit", "Game"): _from_pygambit,
    ("pyspiel", "MatrixGame"): _from_matrix_game,
    ("pyspiel", "TensorGame"): _from_tensor_game,
    ("pyspiel", "Game"): _from_open_spiel,
    ("nashpy", "Game"): lambda game: DenseGame(game.payoff_matrices),
    ("quantecon", "NormalFormGame"): _from_quantecon,
    ("quantecon", "PolymatrixGame"): _from_quantecons_polymatrix,
}
