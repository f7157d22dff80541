"""Observations from a log of plays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.notices import notify
from .._base.types import Ints
from .._files.labels import folded
from .._files.notices import listed, quote
from .._files.options import Options
from .._files.tables import numbers
from .._files.tables.long import Log
from ..games import arrays
from ..games.observations import Observations
from .sources import load_table


def read_observations(
    source: Any,
    *,
    actions: Sequence[str] | None = None,
    payoffs: Sequence[str] | None = None,
    action_labels: Iterable[Iterable[object]] | None = None,
    counts: Sequence[int] | int | None = None,
    bounds: ArrayLike | None = None,
    noisy: bool = True,
    format: str | None = None,
    **options: Any,
) -> Observations:
    r"""Reads the `Observations` in a long table, a DataFrame, EGTA's JSON or our .npz.

    Joint actions may be missing or repeated, and a blank or NaN leaves out that payoff alone.

    Args:
        actions: the names of the columns of actions, one for each player.
        payoffs: likewise, of payoffs.
        action_labels: each role's actions in order, with those that the log never reached. By
            default they are those in the log, in the order in which they first appear.
        counts: the players of each role, whose columns come role by role.
        bounds: as for `Observations`, and so is `noisy`.
        format: as for `read`, and so are the `options`, such as `sheet`, `decimal` and `drop`.

    Example:
        >>> with open("log.csv", "w") as log:
        ...     print("a,b,payoff_a,payoff_b", "C,C,3,3", "C,D,0,5", "C,C,2,4", sep="\n", file=log)
        >>> nf.read_observations("log.csv", action_labels=[["C", "D"], ["C", "D"]])
        Observations(shape=(2, 2): 3 queries of 2 joint actions)
    """
    if options.get("zero_sum") or options.get("symmetric"):
        raise ValueError(
            "a log has every player's payoff; for players that are alike, give counts="
        )
    settings = Options(actions=actions, payoffs=payoffs, **options)._replace(goal="log")
    log = load_table(source, settings, format)
    sizes = None if counts is None else arrays.sizes(counts, "counts")
    if isinstance(log, Log):
        return _from_rows(log, sizes or (1,) * len(log.players), action_labels, bounds, noisy)
    if not isinstance(log, Observations):
        raise ValueError(f"the source holds a {type(log).__name__}, and no log: use read")
    if sizes not in (None, log.counts):
        raise ValueError(f"counts: expected the file's own, {log.counts}, got {sizes}")
    labels = _labels(action_labels, log.action_labels)
    data = Observations(
        list(map(len, labels)),
        counts=log.counts,
        bounds=(log._bounds or None) if bounds is None else bounds,
        noisy=noisy and log.noisy,
        player_labels=log._labels.given()["player_labels"],
        action_labels=labels,
    )
    data._widen(log._extremes)
    places = list(map(_places, log.action_labels, labels))
    data._tally, data._failures = log._tally.moved(data.shape, places), log.failures
    return data


def _from_rows(
    log: Log, counts: tuple[int, ...], action_labels: Any, bounds: Any, noisy: bool
) -> Observations:
    if sum(counts) != len(log.players):
        raise ValueError(
            f"counts: {counts} is {sum(counts)} players, but the log has {len(log.players)}; "
            "change counts, or name each player's columns with actions= and payoffs="
        )
    roles = np.repeat(np.arange(len(counts)), counts)
    seen: list[dict[str, None]] = [{} for _ in counts]
    for role, own in zip(roles, log.players, strict=True):
        seen[role].update(dict.fromkeys(own.labels))
    labels = _labels(action_labels, seen)
    alike = [own for own in labels if len(set(map(folded, own))) < len(own)]
    if alike and action_labels is None:
        notify(
            f"labels that differ only in case or spacing are kept apart: {quote(alike[0])}; "
            "to merge them, give action_labels= with one spelling of each"
        )
    data = Observations(
        list(map(len, labels)),
        counts=counts,
        bounds=bounds,
        noisy=noisy,
        player_labels=log.names if max(counts) == 1 else None,
        action_labels=labels,
    )
    joints = [
        _places(own.labels, labels[k])[own.codes] for k, own in zip(roles, log.players, strict=True)
    ]
    data.add(np.stack(joints, axis=1), log.payoffs)
    return data


def _labels(given: Any, seen: Sequence[Iterable[str]]) -> list[list[str]]:
    if given is None:
        return [list(own) for own in seen]
    roles = arrays.items(given, "action_labels", "lists")
    if len(roles) != len(seen):
        raise ValueError(f"action_labels: expected {len(seen)} lists, got {len(roles)}")
    labels = [list(map(str, arrays.items(own, "action_labels", "labels"))) for own in roles]
    if any(len(set(own)) < len(own) for own in labels):
        raise ValueError("action_labels: a role has the same label twice; list each action once")
    return labels


def _places(seen: Sequence[str], labels: Sequence[str]) -> Ints:
    """A label that is not there as it is spelled may be in another case, or as the same number."""
    if seen == labels:
        return np.arange(len(seen))
    places: dict[object, int] = {}
    keys = (str, folded, numbers.guess)
    for key in reversed(keys):
        places |= {key(label): k for k, label in enumerate(labels)}
    places = {key: k for key, k in places.items() if key == key}
    found = [next((places[key(x)] for key in keys if key(x) in places), -1) for x in seen]
    if unknown := [label for label, place in zip(seen, found, strict=True) if place < 0]:
        raise ValueError(
            f"action_labels: the log has {listed(unknown)}, but {quote(labels)} does not; "
            "list every action of the log"
        )
    return np.array(found)
