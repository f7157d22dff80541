"""How often each action was seen: from vectors or from labels, to one flat vector."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import checks, profiles
from .._base.types import Floats
from .._files.labels import folded
from .._files.notices import first_few, quote
from ..games.base import Game


def flat_counts(game: Game, choices: Any, name: str = "choices") -> Floats:
    """Checked counts, laid out as a flat profile is."""
    if type(choices) in (list, tuple) and game.shape == tuple(map(_plain_length, choices)):
        vectors = choices
    elif hasattr(choices, "keys"):
        vectors = [np.zeros(m) for m in game.shape]
        for player, own in choices.items():
            role = position(player, game.player_labels, f"{name}: the game has no player")
            vectors[role] += _vector(game, role, own, f"{name}[{player!r}]")
    else:
        vectors = _by_role(game, _entries(choices, name), name)
    counts = np.concatenate(vectors, dtype=np.float64)
    if not (counts.min() >= 0 and counts.max() < math.inf):
        role, own = next(
            (role, own) for role, own in enumerate(vectors) if not all((own >= 0) & (own < np.inf))
        )
        raise ValueError(
            f"{name}: expected counts that are finite and not negative, got {own.tolist()} for "
            f"{game.player_labels[role]}; an action that was never seen has 0"
        )
    return counts


def _plain_length(entry: Any) -> int:
    """Or -1. The checks that other entries need take as long as a small game's fit."""
    plain = type(entry) is np.ndarray and entry.ndim == 1 and entry.dtype.kind in "fiu"
    return len(entry) if plain else -1


def position(key: object, labels: Sequence[str], complaint: str) -> int:
    """Of the label that is the same text, or else the same but for case, or the same number."""
    for spelling in (str, folded, _as_number):
        wanted = spelling(str(key))
        found = [place for place, label in enumerate(labels) if spelling(label) == wanted]
        if len(found) == 1:
            return found[0]
        if found:
            raise ValueError(f"{quote(str(key))} is the label of several: give the counts in order")
    raise ValueError(f"{complaint} {quote(str(key))}, only {first_few(list(map(quote, labels)))}")


def _as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _entries(choices: Any, name: str) -> list[Any]:
    """One for each role or player. A Bayesian game's player has a row for each of their roles."""
    if isinstance(choices, str | bytes) or not hasattr(choices, "__len__"):
        raise TypeError(
            f"{name}: expected a vector of counts for each player or role, "
            f"got {type(choices).__name__}"
        )
    entries: list[Any] = []
    for role, entry in enumerate(choices):
        own = entry if hasattr(entry, "keys") else checks.real_array(entry, f"{name}[{role}]")
        entries += list(own) if type(own) is np.ndarray and own.ndim == 2 else [own]
    return entries


def _by_role(game: Game, entries: list[Any], name: str) -> list[Floats]:
    shape, roles = game.shape, range(len(game.shape))
    if entries and all(type(entry) is np.ndarray and not entry.ndim for entry in entries):
        by_player = np.repeat(shape, game.counts).tolist()
        sizes = by_player if len(entries) == sum(by_player) else shape
        if len(entries) != sum(sizes):
            raise ValueError(
                f"{name}: expected {sum(shape)} counts for a game of shape {shape}, "
                f"got {len(entries)}"
            )
        entries = list(profiles.split(sizes, np.array(entries)))
    if len(entries) == len(shape):
        return [_vector(game, role, entries[role], f"{name}[{role}]") for role in roles]
    if len(entries) != sum(game.counts):
        raise ValueError(
            f"{name}: expected a vector of counts for each of the {len(shape)} players or roles, "
            f"got {len(entries)}"
        )
    vectors = [np.zeros(m) for m in shape]
    for player, role in enumerate(np.repeat(roles, game.counts)):
        own = _vector(game, role, entries[player], f"{name}[{player}]")
        # A sum must not hide a negative count from its check.
        vectors[role] = np.where(np.minimum(vectors[role], own) < 0, -1, vectors[role] + own)
    return vectors


def _vector(game: Game, role: int, entry: Any, name: str) -> Floats:
    size = game.shape[role]
    # A pandas Series goes by its labels, as `value_counts` sorts by count, unless it has none.
    if hasattr(entry, "keys") and type(entry.keys()).__name__ != "RangeIndex":
        vector, labels = np.zeros(size), game.action_labels[role]
        complaint = f"{name}: {game.player_labels[role]} has no action"
        for action, count in entry.items():
            vector[position(action, labels, complaint)] += checks.number(count, name)
        return vector
    vector = checks.real_array(entry, name)
    if vector.shape != (size,):
        raise ValueError(
            f"{name}: expected a count for each of the {size} actions, got shape {vector.shape}"
        )
    return vector
