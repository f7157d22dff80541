"""Finds the interchangeable players of a dense game, and names their roles."""

from typing import Any

import numpy as np

from .._base.types import Floats
from .base import Game

_ROUNDING = 8 * np.finfo(float).eps
_OF_RANGE = 1e-12


def groups(payoffs: Floats) -> list[list[int]]:
    """The players of each role. Being interchangeable is transitive, so one test per role does."""
    roles: list[list[int]] = []
    scales = [_scales(tensor) for tensor in payoffs]

    def interchangeable(one: int, another: int) -> bool:
        image = {one: another, another: one}
        return payoffs.shape[1 + one] == payoffs.shape[1 + another] and all(
            _same(payoffs[k], payoffs[image.get(k, k)].swapaxes(one, another), *scales[k])
            for k in range(len(payoffs))
            if k != another
        )

    for player in range(len(payoffs)):
        for role in roles:
            if interchangeable(role[0], player):
                role.append(player)
                break
        else:
            roles.append([player])
    return roles


def role_labels(game: Game, roles: list[list[int]]) -> list[str] | None:
    order = [player for role in roles for player in role]
    if game._labels.given()["player_labels"] is None and order == sorted(order):
        return None
    names = game.player_labels
    return ["/".join(dict.fromkeys(names[player] for player in role)) for role in roles]


def action_labels(game: Game, roles: list[list[int]]) -> list[list[str]] | None:
    names = game._labels.given()["action_labels"]
    return names and [
        ["/".join(dict.fromkeys(same)) for same in zip(*(names[k] for k in role), strict=True)]
        for role in roles
    ]


def action_values(game: Game, roles: list[list[int]]) -> list[object]:
    """Each role's numbers, if its players agree on them."""
    numbers: list[list[Any]] = [[game._labels.numbers(player) for player in role] for role in roles]
    return [own[0] if all(np.array_equal(own[0], x) for x in own) else None for own in numbers]


def _scales(tensor: Floats) -> tuple[float, float]:
    """A typical payoff's size, which a few huge ones do not raise, and the range."""
    sample = tensor.flat[:: tensor.size // 4096 | 1]
    return float(np.median(np.abs(sample))), float(np.ptp(tensor))


def _same(one: Floats, another: Floats, typical: float, width: float) -> bool:
    # Slices keep the temporaries small, and end a failing comparison early.
    slices = zip(one, another, strict=True) if one.size > 1 << 16 else [(one, another)]
    return all(
        np.array_equal(a, b)
        or (np.abs(a - b) <= np.minimum(_ROUNDING * (np.abs(a) + typical), _OF_RANGE * width)).all()
        for a, b in slices
    )
