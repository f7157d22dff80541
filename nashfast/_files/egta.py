"""The JSON of EGTAOnline and gameanalysis."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from .. import _core
from .._base.notices import notify
from ..games.base import Game
from ..games.observations import Observations
from ..games.tally import count_joints
from .labels import Relabeller
from .notices import note, quote, shorten

T = TypeVar("T")
# A role's name, a strategy's name, a count, and the observed payoffs.
Group: TypeAlias = tuple[Any, Any, Any, list[Any]]

_MOST_PLAYERS = 10**6
_MOST_ROLES = 1000
_MOST_ROLES_NAMED = 6
_KINDS: dict[Any, str] = {dict: "an object", list: "a list", str: "a name"}


class Role(NamedTuple):
    name: str
    players: int
    strategies: list[str]


def read(document: dict[str, Any], *, is_log: bool) -> Game | Observations:
    """A log may lack configurations and payoffs."""
    roles = read_roles(document)
    names, counts, strategies = zip(*roles, strict=True)
    labels: dict[str, Any] = {"player_labels": names, "action_labels": strategies}
    data = Observations(list(map(len, strategies)), counts=counts, **labels)
    _add(field(document, "profiles", list, "the game"), roles, data, is_log)
    if is_log:
        return data
    tally = data._tally
    if lacking := tally.lacking("configurations"):
        gaps = ", ".join(_name(gap, roles) for gap in tally.missing())
        raise ValueError(f"{lacking}, so only read_observations takes this file: {gaps}")
    return tally.to_game(roles=True, **labels)


def write(game: Game, stream: IO[bytes]) -> None:
    game._exact("write", instead="tabulate()")
    roles, size = _named_roles(game), count_joints(game.shape, game.counts)
    _core.require_memory(100 * size, f"a list of {size:.3g} configurations")
    header = {
        "players": {role.name: role.players for role in roles},
        "strategies": {role.name: role.strategies for role in roles},
    }
    stream.write(json.dumps(header)[:-1].encode() + b', "profiles": [')
    ranking = _core.Ranking(game.shape, game.counts)
    for rank in range(int(size)):
        joint = ranking.unrank(np.array([rank]))
        payoffs, profile = game.payoffs(joint)[0], dict[str, list[Any]]()
        for role, strategy, count, player in _in_play(joint[0].tolist(), roles):
            profile.setdefault(role, []).append([strategy, count, payoffs[player]])
        stream.write(b",\n"[rank == 0 :] + json.dumps(profile).encode())
    stream.write(b"\n]}\n")


def _in_play(joint: Sequence[int], roles: list[Role]) -> Iterator[tuple[str, str, int, int]]:
    """The role, strategy, size and first player of each group in a sorted joint action."""
    player = 0
    for name, players, strategies in roles:
        for action, count in Counter(joint[player : player + players]).items():
            yield name, strategies[action], count, player
            player += count


def _named_roles(game: Game) -> list[Role]:
    """Readers sort by name, so numbers that stand in for labels are padded to one width."""
    given, relabel = game._labels.given(), Relabeller(distinct=True)
    names = given["player_labels"] or [f"Player {k}" for k in _numerals(len(game.shape))]
    actions = given["action_labels"] or map(_numerals, game.shape)
    roles = list(map(Role, relabel(names), game.counts, map(relabel, actions)))
    relabel.report("EGTA's JSON can hold")
    if roles != sorted(role._replace(strategies=sorted(role.strategies)) for role in roles):
        notify("EGTA's JSON is read in the order of the names, which is not this game's order")
    return roles


def _numerals(count: int) -> list[str]:
    return [str(k).zfill(len(str(count - 1))) for k in range(count)]


def field(holder: Any, key: str, kind: type[T], place: str) -> T:
    if key not in expect(holder, dict, place):
        raise ValueError(f"{place} has no {quote(key)}")
    return expect(holder[key], kind, f"{quote(key)} in {place}")


def expect(value: object, kind: type[T], place: str) -> T:
    if not isinstance(value, kind):
        raise ValueError(f"{place}: expected {_KINDS[kind]}, found {quote(value)}")
    return value


def count_of(value: Any, least: int, place: str) -> int:
    if type(value) not in (int, float) or not least <= value <= _MOST_PLAYERS or value % 1:
        raise ValueError(f"{place}: expected a count from {least} to 1e6, found {quote(value)}")
    return int(value)


def read_roles(document: dict[str, Any]) -> list[Role]:
    if "roles" in document:
        listed = field(document, "roles", list, "the game")
        names = [field(role, "name", str, "a role") for role in listed]
        entries = [
            (name, role.get("count"), field(role, "strategies", list, "a role"))
            for name, role in zip(names, listed, strict=True)
        ]
    else:
        counts = field(document, "players", dict, "the game")
        named = field(document, "strategies", dict, "the game")
        entries = [
            (name, counts.get(name), field(named, name, list, "the strategies"))
            for name in {**counts, **named}
        ]
    if not 0 < len(entries) <= _MOST_ROLES:
        raise ValueError(f"expected from 1 to {_MOST_ROLES} roles, found {len(entries)}")
    roles = []
    for name, count, strategies in entries:
        place = f"role {quote(name)}"
        labels = sorted(expect(label, str, f"a strategy of {place}") for label in strategies)
        if not labels or len(set(labels)) < len(labels):
            raise ValueError(f"{place}: expected distinct strategies, found {quote(labels)}")
        roles.append(Role(name, count_of(count, 1, place), labels))
    if len({role.name for role in roles}) < len(roles):
        raise ValueError("two roles have the same name")
    return sorted(roles)


def _add(profiles: list[Any], roles: list[Role], data: Observations, is_log: bool) -> None:
    positions = {
        (role.name, strategy): (r, action)
        for r, role in enumerate(roles)
        for action, strategy in enumerate(role.strategies)
    }
    tally, joints, samples = data._tally, [], []
    seen: list[list[float]] = [[] for _ in roles]
    for index, profile in enumerate(profiles):
        place, sizes = f"profiles[{index}]", Counter[str]()
        groups: dict[tuple[int, int], tuple[int, list[float]]] = {}
        for name, strategy, count, values in _groups(expect(profile, dict, place), roles, place):
            who = f"{place}, role {quote(name)}, strategy {quote(strategy)}"
            position = positions.get((expect(name, str, who), expect(strategy, str, who)))
            if not position or position in groups:
                raise ValueError(f"{who}: {'listed twice' if position else 'not in the game'}")
            if count := count_of(count, 0, who):
                groups[position] = count, [_mean(value, who, is_log) for value in values]
                seen[position[0]] += groups[position][1]
                sizes[name] += count
        for name, players, _ in roles:
            if sizes[name] != players:
                raise ValueError(
                    f"{place} has {sizes[name]} players in role {quote(name)}, not {players}"
                )
        counts, payoffs = zip(*(groups[key] for key in sorted(groups)), strict=True)
        # A profile that was scheduled, and not yet simulated, is one more gap.
        if any(payoffs) if is_log else all(payoffs):
            _core.require_memory(30 * len(profiles) * sum(counts), "the list of joint actions")
            joints.append(np.array(sorted(groups), np.int32)[:, 1].repeat(counts))
            samples.append(np.array(list(itertools.zip_longest(*payoffs, fillvalue=math.nan))))
    if joints:
        stacked, folded = np.array(joints), [np.zeros((len(own), tally.width)) for own in samples]
        for own, columns, sample in zip(folded, tally.columns(stacked), samples, strict=True):
            own[:, np.unique(columns)] = sample
        rows = np.repeat(tally.rows_of(stacked), list(map(len, folded)))
        tally.record(rows, np.vstack(folded))
        data._failures = sum(int(np.isnan(sample).all(axis=1).sum()) for sample in samples)
        data._widen([[f.reduce([*own, math.nan]) for f in (np.fmin, np.fmax)] for own in seen])
    if not is_log and (repeats := len(joints) - tally.rows):
        note(f"averaged repeated configurations: {repeats} of the profiles repeat an earlier one")


def _groups(profile: dict[str, Any], roles: list[Role], place: str) -> Iterator[Group]:
    if "symmetry_groups" in profile and all(role.name != "symmetry_groups" for role in roles):
        yield from _symmetry_groups(profile, place)
        return
    for role in roles:
        for entry in field(profile, role.name, list, place):
            if not isinstance(entry, list) or len(entry) != 3:
                raise ValueError(
                    f"{place}: expected [strategy, count, payoff], found {quote(entry)}"
                )
            strategy, count, payoff = entry
            yield role.name, strategy, count, payoff if isinstance(payoff, list) else [payoff]


def _symmetry_groups(profile: dict[str, Any], place: str) -> Iterator[Group]:
    listed = field(profile, "symmetry_groups", list, place)
    groups = [expect(group, dict, f"a symmetry group of {place}") for group in listed]
    samples = [[group["payoff"]] if "payoff" in group else [] for group in groups]
    if profile.get("observations"):
        by_id: dict[str, list[Any]] = {repr(group.get("id")): [] for group in groups}
        if len(by_id) < len(groups):
            raise ValueError(f'{place}: each symmetry group needs an "id" of its own')
        within = f"an observation of {place}"
        for observation in field(profile, "observations", list, place):
            full = "players" in expect(observation, dict, within)
            items, id_key, payoff_key = (
                ("players", "sid", "p") if full else ("symmetry_groups", "id", "payoff")
            )
            players: dict[str, list[Any]] = {}
            for item in field(observation, items, list, within):
                identity = repr(field(item, id_key, object, within))
                if identity not in by_id:
                    raise ValueError(
                        f"{within} is of an unknown symmetry group, {shorten(identity)}"
                    )
                players.setdefault(identity, []).append(field(item, payoff_key, object, within))
            for identity, payoffs in players.items():
                by_id[identity].append(tuple(payoffs))
        samples = list(by_id.values())
    for group, values in zip(groups, samples, strict=True):
        yield group.get("role"), group.get("strategy"), group.get("count"), values


def _mean(value: Any, place: str, may_lack: bool) -> float:
    """A tuple has the payoffs of one group's players in one play, which are one observation."""
    if not (may_lack or isinstance(value, tuple)):
        return payoff_of(value, place)
    values = value if isinstance(value, tuple) else [value]
    known = [payoff_of(v, place) for v in values if not (may_lack and (v is None or v != v))]
    return known[0] + math.fsum(v - known[0] for v in known) / len(known) if known else math.nan


def payoff_of(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1e300:
        found = shorten(json.dumps(value)) if not isinstance(value, list | dict) else quote(value)
        raise ValueError(f"{place}: expected a finite payoff of at most 1e300, found {found}")
    return float(value)


def _name(joint: Sequence[int], roles: list[Role]) -> str:
    groups = itertools.groupby(_in_play(joint, roles[:_MOST_ROLES_NAMED]), lambda group: group[0])
    parts = (
        f"{shorten(role)}: " + ", ".join(f"{n} {shorten(action)}" for _, action, n, _ in own)
        for role, own in groups
    )
    return f"({'; '.join(parts)}{'; ...' * (len(roles) > _MOST_ROLES_NAMED)})"
