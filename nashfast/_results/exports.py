"""Results as other libraries' objects."""

import itertools
from typing import Any

from .._base.types import Floats, Profile
from ..games.labels import Labels


def dataframe(names: list[str], columns: list[Any]) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_dataframe needs pandas: pip install pandas") from None
    return pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)


def to_pygambit(profile: Profile, labels: Labels, game: Any) -> Any:
    if not hasattr(game, "mixed_strategy_profile"):
        raise TypeError(f"game: expected a pygambit game, got {type(game).__name__}")
    players, actions = pygambit_labels(game)
    roles = _roles([len(x) for x in profile], labels, players, [len(own) for own in actions])
    pairs = zip(roles, actions, strict=True)
    strategies = [_strategy(profile[role], labels, role, own).tolist() for role, own in pairs]
    return game.mixed_strategy_profile(strategies)


def pygambit_labels(game: Any) -> tuple[list[str], list[list[str]]]:
    """Of its players and their strategies. From version 17, a player is just a label."""
    players = list(game.players)
    if all(isinstance(player, str) for player in players):
        return players, [list(game.get_strategies(player)) for player in players]
    return [p.label for p in players], [[own.label for own in p.strategies] for p in players]


def _roles(shape: list[int], labels: Labels, players: list[str], sizes: list[int]) -> list[int]:
    """Each player's role. A Solution does not record how many players each role has."""
    by_size = [role for role, (_, run) in enumerate(itertools.groupby(sizes)) for _ in run]
    for roles in (_by_label(labels, players), list(range(len(shape))), by_size):
        if set(roles) == set(range(len(shape))) and [shape[role] for role in roles] == sizes:
            return roles
    raise ValueError(
        f"game: its players, with {tuple(sizes)} actions, cannot be matched with the solution's "
        f"players or roles, with {tuple(shape)}; for a game with roles, pass "
        "our_game.expand(solution.profile) to game.mixed_strategy_profile"
    )


def _by_label(labels: Labels, players: list[str]) -> list[int]:
    """A role's players are called "Buyer 0", "Buyer 1" and so on in its dense game."""
    names = labels.given()["player_labels"] or ()
    roles = {name: role for role, name in enumerate(names)}
    return [roles.get(p, roles.get(p.rpartition(" ")[0], -1)) for p in players]


def _strategy(x: Floats, labels: Labels, role: int, theirs: list[str]) -> Floats:
    """In the player's order, if they have the role's actions in another."""
    given = labels.given()["action_labels"]
    positions = {label: action for action, label in enumerate(given[role] if given else ())}
    return x[[positions[label] for label in theirs]] if sorted(theirs) == sorted(positions) else x
