"""Solutions as other libraries' objects."""

import itertools
from typing import Any

from .._base.types import Floats
from .solution import Solution


def to_dataframe(solution: Solution) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_dataframe needs pandas: pip install pandas") from None

    roles = zip(solution.player_labels, solution.action_labels, solution.profile, strict=True)
    rows = [(who, *entry) for who, names, x in roles for entry in zip(names, x, strict=True)]
    return pd.DataFrame(rows, columns=["player", "action", "probability"])


def to_pygambit(solution: Solution, game: Any) -> Any:
    if not hasattr(game, "mixed_strategy_profile"):
        raise TypeError(f"game: expected a pygambit game, got {type(game).__name__}")
    players = list(game.players)
    roles = _roles(solution, players)
    return game.mixed_strategy_profile(
        [_strategy(solution, role, own).tolist() for role, own in zip(roles, players, strict=True)]
    )


def _roles(solution: Solution, players: list[Any]) -> list[int]:
    """Each player's role. A Solution does not record how many players each role has."""
    shape = [len(x) for x in solution.profile]
    sizes = [len(player.strategies) for player in players]
    for roles in (_by_label(solution, players), list(range(len(shape))), _by_size(sizes)):
        if set(roles) == set(range(len(shape))) and [shape[role] for role in roles] == sizes:
            return roles
    raise ValueError(
        f"game: its players, with {tuple(sizes)} actions, cannot be matched with the solution's "
        f"players or roles, with {tuple(shape)}; for a game with roles, pass "
        "our_game.expand(solution.profile) to game.mixed_strategy_profile"
    )


def _by_label(solution: Solution, players: list[Any]) -> list[int]:
    """A role's players are called "Buyer 0", "Buyer 1" and so on in its dense game."""
    names = solution._named().given()["player_labels"] or ()
    roles = {name: role for role, name in enumerate(names)}
    return [roles.get(p.label, roles.get(p.label.rpartition(" ")[0], -1)) for p in players]


def _by_size(sizes: list[int]) -> list[int]:
    return [role for role, (_, run) in enumerate(itertools.groupby(sizes)) for _ in run]


def _strategy(solution: Solution, role: int, player: Any) -> Floats:
    """In the player's order, if they have the role's actions in another."""
    x, given = solution.profile[role], solution._named().given()["action_labels"]
    positions = {label: action for action, label in enumerate(given[role] if given else ())}
    theirs = [strategy.label for strategy in player.strategies]
    return x[[positions[label] for label in theirs]] if sorted(theirs) == sorted(positions) else x
