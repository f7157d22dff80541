"""The PROFILE argument: probabilities as people type them, and as solvers print them."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import profiles
from .._base.types import Floats, Profile
from .._files.files import blaming, read
from .._results.solution import Solution
from ..games.base import Game
from .typed import parse_numbers, text_of


def load(argument: str, game: Game) -> list[tuple[Game, Profile]]:
    """Each profile, with the game to judge it in: a dense one, if a role's players differ."""
    try:
        return [_fitted(vectors, game) for vectors in _read(argument)]
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"PROFILE: {error}") from None


def load_starts(argument: str, game: Game) -> list[Profile]:
    """A profile from each line, as gambit-gnm reads them."""
    starts = []
    with blaming("-s"):
        for number, line in enumerate(text_of(argument).splitlines(), 1):
            if line := line.strip().removeprefix("NE,"):
                with blaming(f"line {number}"):
                    judged, profile = _fitted([parse_numbers(line, "probability")], game)
                    if judged is not game:
                        raise ValueError("a role's players differ; convert the game to .nfg first")
                starts.append(profile)
    return starts


def _read(argument: str) -> list[list[Any]]:
    if argument.lower().endswith(".npz"):
        solution = read(argument)
        if not isinstance(solution, Solution):
            raise ValueError(f"{argument} holds a game, not a Solution: give it as GAME")
        return [list(solution.profile)]
    text = text_of(argument).strip()
    if text[0] in "[{":
        return _from_json(json.loads(text))
    # gambit-logit prints its branch before the equilibrium.
    if equilibria := re.findall(r"^\s*NE,(.*)", text, re.MULTILINE):
        return [[parse_numbers(line, "probability")] for line in equilibria]
    parts = filter(str.strip, re.split(r"[;|\n]", text))
    return [[parse_numbers(part, "probability") for part in parts]]


def _from_json(value: Any) -> list[list[Any]]:
    several = isinstance(value, list) and value and isinstance(value[0], dict)
    found: list[Any] = [
        item.get("profile") if isinstance(item, dict) else item
        for item in (value if several else [value])
    ]
    if not all(isinstance(profile, list) and profile for profile in found):
        raise ValueError('expected a list of probabilities, or an object with one as "profile"')
    return [profile if isinstance(profile[0], list) else [profile] for profile in found]


def _fitted(parts: list[Any], game: Game) -> tuple[Game, Profile]:
    vectors = profiles.vectors(parts, "profile")
    by_player = np.repeat(game.shape, game.counts).tolist()
    if len(vectors) == 1 and vectors[0].ndim == 1:
        size = vectors[0].size
        if size not in (sum(game.shape), sum(by_player)):
            raise ValueError(
                f"expected {sum(game.shape)} probabilities for a game of shape {game.shape}, "
                f"got {size}"
            )
        shape = game.shape if size == sum(game.shape) else by_player
        vectors = list(profiles.split(shape, vectors[0]))
    vectors = [_unrounded(x) for x in vectors]
    if len(vectors) == len(by_player) > len(game.shape):
        shared = [vectors[first] for first in np.cumsum(game.counts) - game.counts]
        if all(map(np.array_equal, game.expand(shared), _checked(by_player, vectors))):
            vectors = shared
        else:
            game = game.to_dense()
    return game, _checked(game.shape, vectors)


def _checked(shape: Sequence[int], vectors: list[Floats]) -> Profile:
    return profiles.split(shape, profiles.flatten(shape, vectors))


def _unrounded(x: Floats) -> Floats:
    """Scaled to a sum of one, if printing it with two decimals or more explains the gap."""
    decimals = next((d for d in range(2, 12) if np.array_equal(x, x.round(d))), 12)
    total = x.sum()
    explained = abs(total - 1) < min(0.5 * x.size * 10.0**-decimals, 0.02)
    return x / total if explained else x
