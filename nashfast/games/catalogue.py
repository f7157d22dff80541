"""The catalogue's games by name, as the command line spells them."""

from collections.abc import Callable

from . import classic
from .base import Game
from .many_player import blotto, seven_player
from .random import covariant


def _covariant(players: int, actions: int, rho: float = 0.0, seed: int = 0) -> Game:
    return covariant(players, actions, rho=rho, rng=seed)


# Each entry's maker, the names of the arguments it needs, and of those it can do without.
_ENTRIES: dict[str, tuple[Callable[..., Game], tuple[str, ...], tuple[str, ...]]] = {
    "blotto": (blotto, ("players", "coins", "fields"), ()),
    "chicken": (classic.chicken, (), ()),
    "covariant": (_covariant, ("players", "actions"), ("rho", "seed")),
    "matching_pennies": (classic.matching_pennies, (), ()),
    "modified_shapley": (classic.modified_shapley, (), ()),
    "prisoners_dilemma": (classic.prisoners_dilemma, (), ()),
    "rock_paper_scissors": (classic.rock_paper_scissors, (), ()),
    "seven_player": (seven_player, (), ()),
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
    make, needed, optional = _ENTRIES[name]
    words = tail.split(",") if tail else []
    if not len(needed) <= len(words) <= len(needed + optional):
        raise ValueError(f"{text}: expected {_usage(name)}")
    return make(*map(_argument, needed + optional, words))


def _usage(name: str) -> str:
    _, needed, optional = _ENTRIES[name]
    arguments = ",".join(needed) + "".join(f"[,{word}" for word in optional) + "]" * len(optional)
    return f"{name}:{arguments.upper()}" if arguments else name


def _argument(name: str, word: str) -> float:
    parse, wanted = (float, "a number") if name == "rho" else (int, "a whole number")
    try:
        return parse(word)
    except ValueError:
        raise ValueError(f"{name}: expected {wanted}, got {word!r}") from None
