"""The catalogue's games by name, as the command line spells them."""

from collections.abc import Callable
from inspect import signature

from . import classic, many_player, random
from .base import Game

# An entry's arguments are those of its function.
_ENTRIES: dict[str, Callable[..., Game]] = {
    "blotto": lambda players, coins, fields: many_player.blotto(players, coins, fields),
    "chicken": classic.chicken,
    "covariant": lambda players, actions, rho=0.0, seed=0: random.covariant(
        players, actions, rho=rho, rng=seed
    ),
    "matching_pennies": classic.matching_pennies,
    "modified_shapley": classic.modified_shapley,
    "prisoners_dilemma": classic.prisoners_dilemma,
    "rock_paper_scissors": classic.rock_paper_scissors,
    "seven_player": many_player.seven_player,
}


def usages() -> list[str]:
    """How each entry is spelled, such as "blotto:PLAYERS,COINS,FIELDS"."""
    return [_usage(name) for name in _ENTRIES]


def from_name(text: str) -> Game | None:
    """The game that `text` spells, such as "chicken" or "blotto:4,10,3". It is always the same one.

    Returns None if the text names no entry, and raises ValueError if its arguments are wrong.
    """
    head, _, tail = text.partition(":")
    name = head.lower().replace("-", "_")
    if name not in _ENTRIES:
        return None
    words = tail.split(",") if tail else []
    try:
        given = signature(_ENTRIES[name]).bind(*words).arguments
    except TypeError:
        raise ValueError(f"{text}: expected {_usage(name)}") from None
    return _ENTRIES[name](*map(_argument, given, words))


def _usage(name: str) -> str:
    parameters = signature(_ENTRIES[name]).parameters.values()
    text = "".join("[" * (p.default is not p.empty) + "," + p.name.upper() for p in parameters)
    return name + text.replace(",", ":", 1) + "]" * text.count("[")


def _argument(name: str, word: str) -> float:
    parse, wanted = (float, "a number") if name == "rho" else (int, "a whole number")
    try:
        return parse(word)
    except ValueError:
        raise ValueError(f"{name}: expected {wanted}, got {word!r}") from None
