"""The JSON of EGTAOnline and gameanalysis."""

import itertools
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from .. import _core
from .._base.types import Floats
from ..games.base import Game
from ..games.symmetric import SymmetricGame
from .encodings import read_text
from .json_text import parse_json
from .labels import Relabeller
from .notices import notify, quote, shorten

T = TypeVar("T")
# For each role, how many of its players take each action that is in play: ((action, count), ...).
Configuration: TypeAlias = tuple[tuple[tuple[int, int], ...], ...]
# A role's name, a strategy's name, a count, and the observed payoffs.
Group: TypeAlias = tuple[Any, Any, Any, list[Any]]

_LARGEST_FILE = 10**9
_MOST_PLAYERS = 10**6
_MOST_ROLES = 1000
_MOST_ROLES_NAMED = 6
_KINDS: dict[Any, str] = {dict: "an object", list: "a list", str: "a name"}


class _Role(NamedTuple):
    name: str
    players: int
    strategies: list[str]


def read(stream: IO[bytes]) -> SymmetricGame:
    document = parse_json(read_text(stream, _LARGEST_FILE))
    if not isinstance(document, dict) or not ("roles" in document or "players" in document):
        raise ValueError('this is not an EGTA game, which has "roles" or "players", and "profiles"')
    roles = _roles(document)
    observed = _observations(_field(document, "profiles", list, "the game"), roles)
    if len(observed) < _count_configurations(roles):
        raise ValueError(_describe_gaps(observed, roles))

    counts, shape = [role.players for role in roles], [len(role.strategies) for role in roles]
    starts = np.cumsum(shape) - shape
    # A player's payoff, keyed by their role, their action and the others' counts.
    tables: list[dict[bytes, Floats]] = [{} for _ in roles]
    for configuration, payoffs in observed.items():
        everyone = np.zeros(sum(shape), dtype=np.int64)
        for start, groups in zip(starts, configuration, strict=True):
            for action, count in groups:
                everyone[start + action] = count
        for (role, action), values in payoffs.items():
            everyone[starts[role] + action] -= 1
            row = tables[role].setdefault(everyone.tobytes(), np.empty(shape[role]))
            row[action] = values[0] + math.fsum((v - values[0]) / len(values) for v in values)
            everyone[starts[role] + action] += 1
    return SymmetricGame.from_function(
        lambda role, others: [tables[role][row.tobytes()] for row in others],
        counts=counts,
        shape=shape,
        player_labels=[role.name for role in roles],
        action_labels=[role.strategies for role in roles],
    )


def write(game: Game, stream: IO[bytes]) -> None:
    game._exact("write", instead="tabulate()")
    roles = _named_roles(game)
    size = _count_configurations(roles)
    _core.require_memory(100 * size, f"a list of {size:.3g} configurations")
    header = {
        "players": {role.name: role.players for role in roles},
        "strategies": {role.name: role.strategies for role in roles},
    }
    stream.write(json.dumps(header)[:-1].encode() + b', "profiles": [')
    for index, configuration in enumerate(_configurations(roles, int(size))):
        actions, counts = zip(*itertools.chain(*configuration), strict=True)
        payoffs = game.payoffs(np.repeat(actions, counts)[None])[0]
        of_groups = iter(payoffs[np.cumsum(counts) - 1].tolist())
        profile = {
            role.name: [[role.strategies[a], count, next(of_groups)] for a, count in groups]
            for role, groups in zip(roles, configuration, strict=True)
        }
        stream.write(b",\n"[index == 0 :] + json.dumps(profile).encode())
    stream.write(b"\n]}\n")


def _named_roles(game: Game) -> list[_Role]:
    """Readers sort by name, so numbers that stand in for labels are padded to one width."""
    given, relabel = game._labels.given(), Relabeller(distinct=True)
    names = given["player_labels"] or [f"Player {k}" for k in _numerals(len(game.shape))]
    actions = given["action_labels"] or map(_numerals, game.shape)
    roles = list(map(_Role, relabel(names), game.counts, map(relabel, actions)))
    relabel.report("EGTA's JSON can hold")
    if roles != sorted(role._replace(strategies=sorted(role.strategies)) for role in roles):
        notify("EGTA's JSON is read in the order of the names, which is not this game's order")
    return roles


def _numerals(count: int) -> list[str]:
    return [str(k).zfill(len(str(count - 1))) for k in range(count)]


def _field(holder: Any, key: str, kind: type[T], place: str) -> T:
    if key not in _expect(holder, dict, place):
        raise ValueError(f"{place} has no {quote(key)}")
    return _expect(holder[key], kind, f"{quote(key)} in {place}")


def _expect(value: object, kind: type[T], place: str) -> T:
    if not isinstance(value, kind):
        raise ValueError(f"{place}: expected {_KINDS[kind]}, found {quote(value)}")
    return value


def _count(value: Any, least: int, place: str) -> int:
    if type(value) not in (int, float) or not least <= value <= _MOST_PLAYERS or value % 1:
        raise ValueError(f"{place}: expected a count from {least} to 1e6, found {quote(value)}")
    return int(value)


def _roles(document: dict[str, Any]) -> list[_Role]:
    if "roles" in document:
        listed = [
            (_field(role, "name", str, "a role"), role.get("count"), role)
            for role in _field(document, "roles", list, "the game")
        ]
        entries = [
            (name, n, _field(role, "strategies", list, "a role")) for name, n, role in listed
        ]
    else:
        counts = _field(document, "players", dict, "the game")
        named = _field(document, "strategies", dict, "the game")
        entries = [
            (name, counts.get(name), _field(named, name, list, "the strategies"))
            for name in {**counts, **named}
        ]
    if not 0 < len(entries) <= _MOST_ROLES:
        raise ValueError(f"expected from 1 to {_MOST_ROLES} roles, found {len(entries)}")
    roles = []
    for name, count, strategies in entries:
        place = f"role {quote(name)}"
        labels = sorted(_expect(label, str, f"a strategy of {place}") for label in strategies)
        if not labels or len(set(labels)) < len(labels):
            raise ValueError(f"{place}: expected distinct strategies, found {quote(labels)}")
        roles.append(_Role(name, _count(count, 1, place), labels))
    if len({role.name for role in roles}) < len(roles):
        raise ValueError("two roles have the same name")
    return sorted(roles)


def _observations(
    profiles: list[Any], roles: list[_Role]
) -> dict[Configuration, dict[tuple[int, int], list[float]]]:
    """For each configuration, the observed payoffs of each role and action in play."""
    positions = {
        (role.name, strategy): (r, action)
        for r, role in enumerate(roles)
        for action, strategy in enumerate(role.strategies)
    }
    observed: dict[Configuration, dict[tuple[int, int], list[float]]] = {}
    repeats = 0
    for index, profile in enumerate(profiles):
        place = f"profiles[{index}]"
        counts: list[dict[int, int]] = [{} for _ in roles]
        payoffs: dict[tuple[int, int], list[float]] = {}
        for name, strategy, count, values in _groups(_expect(profile, dict, place), roles, place):
            who = f"{place}, role {quote(name)}, strategy {quote(strategy)}"
            key = _expect(name, str, who), _expect(strategy, str, who)
            if key not in positions or positions[key] in payoffs:
                raise ValueError(
                    f"{who}: " + ("listed twice" if key in positions else "not in the game")
                )
            if _count(count, 0, who):
                role, action = positions[key]
                counts[role][action] = int(count)
                payoffs[role, action] = [_payoff(value, who) for value in values]
        for own, (name, players, _) in zip(counts, roles, strict=True):
            if sum(own.values()) != players:
                raise ValueError(
                    f"{place} has {sum(own.values())} players in role {quote(name)}, not {players}"
                )
        # A profile that was scheduled, and not yet simulated, is one more gap.
        if all(payoffs.values()):
            known = observed.setdefault(tuple(tuple(sorted(own.items())) for own in counts), {})
            repeats += bool(known)
            for position, values in payoffs.items():
                known.setdefault(position, []).extend(values)
    if repeats:
        notify(f"averaged repeated configurations: {repeats} of the profiles repeat an earlier one")
    return observed


def _groups(profile: dict[str, Any], roles: list[_Role], place: str) -> Iterator[Group]:
    if "symmetry_groups" in profile and all(role.name != "symmetry_groups" for role in roles):
        yield from _symmetry_groups(profile, place)
        return
    for role in roles:
        for entry in _field(profile, role.name, list, place):
            if not isinstance(entry, list) or len(entry) != 3:
                raise ValueError(
                    f"{place}: expected [strategy, count, payoff], found {quote(entry)}"
                )
            strategy, count, payoff = entry
            yield role.name, strategy, count, payoff if isinstance(payoff, list) else [payoff]


def _symmetry_groups(profile: dict[str, Any], place: str) -> Iterator[Group]:
    listed = _field(profile, "symmetry_groups", list, place)
    groups = [_expect(group, dict, f"a symmetry group of {place}") for group in listed]
    samples = [[group["payoff"]] if "payoff" in group else [] for group in groups]
    if profile.get("observations"):
        by_id: dict[str, list[Any]] = {repr(group.get("id")): [] for group in groups}
        if len(by_id) < len(groups):
            raise ValueError(f'{place}: each symmetry group needs an "id" of its own')
        within = f"an observation of {place}"
        for observation in _field(profile, "observations", list, place):
            full = "players" in _expect(observation, dict, within)
            items, id_key, payoff_key = (
                ("players", "sid", "p") if full else ("symmetry_groups", "id", "payoff")
            )
            for item in _field(observation, items, list, within):
                identity = repr(_field(item, id_key, object, within))
                if identity not in by_id:
                    raise ValueError(
                        f"{within} is of an unknown symmetry group, {shorten(identity)}"
                    )
                by_id[identity].append(_field(item, payoff_key, object, within))
        samples = list(by_id.values())
    for group, values in zip(groups, samples, strict=True):
        yield group.get("role"), group.get("strategy"), group.get("count"), values


def _payoff(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1e300:
        found = shorten(json.dumps(value)) if not isinstance(value, list | dict) else quote(value)
        raise ValueError(f"{place}: expected a finite payoff of at most 1e300, found {found}")
    return float(value)


def _count_configurations(roles: Sequence[_Role]) -> float:
    """Exact below 2^53, and quick however many there are."""
    sizes = [(role.players, len(role.strategies) - 1) for role in roles]
    log = sum(math.lgamma(n + k + 1) - math.lgamma(n + 1) - math.lgamma(k + 1) for n, k in sizes)
    return math.inf if log > 700 else float(math.prod(math.comb(n + k, k) for n, k in sizes))


def _configurations(roles: Sequence[_Role], most: int) -> Iterable[Configuration]:
    """At least `most` of them, if there are so many."""
    own = (_spreads(role.players, 0, len(role.strategies)) for role in roles)
    return itertools.product(*(itertools.islice(spreads, most) for spreads in own))


def _spreads(players: int, first: int, actions: int) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way to spread players over the actions from `first` on."""
    for action in range(first, actions):
        yield ((action, players),)
        for count in range(players - 1 if action + 1 < actions else 0, 0, -1):
            for rest in _spreads(players - count, action + 1, actions):
                yield ((action, count), *rest)


def _describe_gaps(observed: dict[Configuration, Any], roles: list[_Role]) -> str:
    def name(configuration: Configuration) -> str:
        parts = (
            f"{shorten(role.name)}: "
            + ", ".join(f"{count} {shorten(role.strategies[a])}" for a, count in groups)
            for role, groups in zip(roles[:_MOST_ROLES_NAMED], configuration, strict=False)
        )
        return f"({'; '.join(parts)}{'; ...' * (len(roles) > _MOST_ROLES_NAMED)})"

    total = _count_configurations(roles)
    gaps = (c for c in _configurations(roles, len(observed) + 3) if c not in observed)
    names = ", ".join(map(name, itertools.islice(gaps, 3)))
    if total > 1e15:
        size = f"{total:.3g}" if math.isfinite(total) else "over 1e300"
        return (
            f"all but {len(observed):,} of the {size} configurations are missing, such as {names}"
        )
    missing = int(total) - len(observed)
    verb = "is missing:" if missing == 1 else "are missing, such as"
    return f"{missing:,} of the {int(total):,} configurations {verb} {names}"
