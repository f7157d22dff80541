"""The JSON of EGTAOnline and gameanalysis."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base.notices import notify
from ..games.base import Game
from ..games.observations import Observations
from ..games.tally import count_joints
from .json_text import expect, field, payoff_of
from .labels import Relabeller
from .notices import note, quote, shorten

# A role's name, a strategy's name, a count, and the observed payoffs.
Group: TypeAlias = tuple[Any, Any, Any, list[Any]]

_MOST_PLAYERS = 10**6
_MOST_ROLES = 1000
_MOST_ROLES_NAMED = 6
_PLAY = "an observation"
# Of an observation's items, their group and their payoff: by group, and in the full form.
_KEYS = ("symmetry_groups", "id", "payoff"), ("players", "sid", "p")


class Role(NamedTuple):
    name: str
    players: int
    strategies: list[str]


def read(document: dict[str, Any], *, is_log: bool) -> Game | Observations:
    """A log may lack configurations and payoffs."""
    roles = read_roles(document)
    _, counts, strategies = zip(*roles, strict=True)
    data = Observations(list(map(len, strategies)), counts=counts, **labels_of(roles))
    _add(field(document, "profiles", list, "the game"), roles, data, is_log)
    if is_log:
        return data
    tally = data._tally
    if lacking := tally.lacking("configurations"):
        gaps = ", ".join(_name(gap, roles) for gap in tally.missing())
        raise ValueError(f"{lacking}, so only read_observations takes this file: {gaps}")
    return tally.to_game(roles=True, **labels_of(roles))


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


def labels_of(roles: list[Role]) -> dict[str, Any]:
    names, _, strategies = zip(*roles, strict=True)
    return {"player_labels": names, "action_labels": strategies}


def count_of(value: Any, least: int, place: str) -> int:
    if type(value) not in (int, float) or not least <= value <= _MOST_PLAYERS or value % 1:
        raise ValueError(f"{place}: expected a count from {least} to 1e6, found {quote(value)}")
    return int(value)


def read_roles(document: dict[str, Any]) -> list[Role]:
    if "roles" in document:
        listed = field(document, "roles", list, "the game")
        keys: dict[str, Any] = {"name": str, "count": object, "strategies": list}
        entries = [[field(role, key, keys[key], "a role") for key in keys] for role in listed]
    else:
        counts = field(document, "players", dict, "the game")
        named = field(document, "strategies", dict, "the game")
        entries = [
            [name, counts.get(name), field(named, name, list, "the strategies")]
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
        raise ValueError("two roles have the same name: rename one")
    return sorted(roles)


def _add(profiles: list[Any], roles: list[Role], data: Observations, is_log: bool) -> None:
    known = {
        (name, strategy): (r, action, f"role {quote(name)}, strategy {quote(strategy)}")
        for r, (name, _, strategies) in enumerate(roles)
        for action, strategy in enumerate(strategies)
    }
    # Each observation of a profile is a row of `folded`, with a payoff for each of its groups.
    starts, listed, payoffs = [0], [], list[float]()
    for index, profile in enumerate(profiles):
        try:
            groups = _played(profile, roles, known, is_log)
        except ValueError as error:
            raise ValueError(f"profiles[{index}], {error}") from None
        lengths = [len(values) for _, values in groups.values()]
        # A profile that was scheduled, and not yet simulated, is one more gap.
        if (depth := max(lengths)) and (is_log or all(lengths)):
            for (role, action), (count, values) in sorted(groups.items()):
                listed.append((role, action, count, depth, starts[-1] - len(payoffs)))
                payoffs += values + [math.nan] * (depth - len(values))
            starts.append(starts[-1] + depth)
    if not listed:
        return
    _core.require_memory(30 * len(starts) * sum(data.counts), "the list of joint actions")
    owners, actions, counts, depths, shifts = np.transpose(listed)
    tally, joints = (
        data._tally,
        actions.astype(np.int32).repeat(counts).reshape(len(starts) - 1, -1),
    )
    rows, columns = shifts.repeat(depths) + np.arange(len(payoffs)), tally.columns(joints).ravel()
    folded, extremes = np.zeros((starts[-1], tally.width)), np.full((2, len(roles)), np.nan)
    folded[rows, columns[counts.cumsum() - counts].repeat(depths)] = payoffs
    tally.record(tally.rows_of(joints).repeat(np.diff(starts)), folded)
    for extreme, own in zip((np.fmin, np.fmax), extremes, strict=True):
        extreme.at(own, owners.repeat(depths), payoffs)
    data._widen(extremes.T)
    data._failures = len(folded) - len(np.unique(rows[~np.isnan(payoffs)]))
    if not is_log and (repeats := len(joints) - tally.rows):
        note(f"averaged repeated configurations: {repeats} of the profiles repeat an earlier one")


def _played(
    profile: Any, roles: list[Role], known: dict[Any, tuple[int, int, str]], is_log: bool
) -> dict[tuple[int, int], tuple[int, list[float]]]:
    """The number of players and the observed payoffs, by role and action."""
    groups, sizes = {}, [0] * len(roles)
    for name, strategy, count, values in _groups(expect(profile, dict, "the profile"), roles):
        if not (isinstance(name, str) and isinstance(strategy, str) and (name, strategy) in known):
            who = f"role {quote(name)}, strategy {quote(strategy)}"
            raise ValueError(f"{who}: not in the game; add it to the strategies")
        role, action, who = known[name, strategy]
        if (role, action) in groups:
            raise ValueError(f"{who}: expected once, found twice")
        if count := count_of(count, 0, who):
            groups[role, action] = count, [_mean(value, who, is_log) for value in values]
            sizes[role] += count
    for (name, players, _), size in zip(roles, sizes, strict=True):
        if size != players:
            raise ValueError(f"its counts give {size} players in role {quote(name)}, not {players}")
    return groups


def _groups(profile: dict[str, Any], roles: list[Role]) -> Iterator[Group]:
    if "symmetry_groups" in profile and all(role.name != "symmetry_groups" for role in roles):
        yield from _symmetry_groups(profile)
        return
    for role in roles:
        for entry in field(profile, role.name, list, "the profile"):
            if not isinstance(entry, list) or len(entry) != 3:
                raise ValueError(f"expected [strategy, count, payoff], found {quote(entry)}")
            strategy, count, payoff = entry
            yield role.name, strategy, count, payoff if isinstance(payoff, list) else [payoff]


def _symmetry_groups(profile: dict[str, Any]) -> Iterator[Group]:
    listed = field(profile, "symmetry_groups", list, "the profile")
    groups = [expect(group, dict, "a symmetry group") for group in listed]
    samples = [[group["payoff"]] if "payoff" in group else [] for group in groups]
    if profile.get("observations"):
        by_id: dict[str, list[Any]] = {repr(group.get("id")): [] for group in groups}
        if len(by_id) < len(groups):
            raise ValueError('each symmetry group needs an "id" of its own')
        for observation in field(profile, "observations", list, "the profile"):
            items, key, payoff = _KEYS["players" in expect(observation, dict, _PLAY)]
            players: dict[str, list[Any]] = {}
            for item in field(observation, items, list, _PLAY):
                if (identity := repr(field(item, key, object, _PLAY))) not in by_id:
                    raise ValueError(f"expected a symmetry group's id, found {shorten(identity)}")
                players.setdefault(identity, []).append(field(item, payoff, object, _PLAY))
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


def _name(joint: Sequence[int], roles: list[Role]) -> str:
    groups = itertools.groupby(_in_play(joint, roles[:_MOST_ROLES_NAMED]), lambda group: group[0])
    parts = (
        f"{shorten(role)}: " + ", ".join(f"{n} {shorten(action)}" for _, action, n, _ in own)
        for role, own in groups
    )
    return f"({'; '.join(parts)}{'; ...' * (len(roles) > _MOST_ROLES_NAMED)})"
