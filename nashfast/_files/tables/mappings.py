"""Dictionaries, and JSON's objects and lists, as the tables that they stand for."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ... import _core
from ...games.arrays import MOST_PLAYERS
from ...games.base import DenseGame
from ..notices import listed, note, quote
from ..options import Options
from . import columns, pipeline, scores, tuples, words
from .sheet import Sheet, Texts, from_values

_LISTS = (list, tuple, np.ndarray)


def read(data: Any, options: Options) -> Any:
    """What `options.goal` asks for, or a game if the data are every player's arrays."""
    found = _from_any(data, options)
    return pipeline.read([found], options) if isinstance(found, Sheet) else found


def _from_any(data: Any, options: Options) -> Sheet | DenseGame:
    if not isinstance(data, Mapping | list) or not data:
        raise ValueError(f"expected a dictionary or a list of payoffs, found {quote(data)}")
    if isinstance(data, list):
        return _from_list(data, options)
    nested = {key: value for key, value in data.items() if isinstance(value, (Mapping, *_LISTS))}
    if nested and all(isinstance(key, str) for key in data):
        others = [key for key in data if key not in nested and data[key] is not None]
        if others or (len(data) == 1 and columns.is_payoff(next(iter(data)))):
            if others:
                note(f"left out the entries that hold no table: {listed(others)}")
            (first, *rest) = nested.values()
            inner = nested if rest else first if isinstance(first, Mapping) else list(first)
            return _from_any(inner, options)
    lists = all(isinstance(value, _LISTS) for value in data.values())
    return (_from_lists(data, options) if lists else None) or _from_nested(data, options)


def _from_list(data: list[Any], options: Options) -> Sheet | DenseGame:
    if all(isinstance(item, Mapping) for item in data):
        names = list(dict.fromkeys(key for item in data for key in item))
        return _sheet(names, ([item.get(name) for name in names] for item in data))
    if not all(isinstance(item, _LISTS) for item in data):
        raise ValueError(f"expected a list of rows, found {quote(data)}")
    if _depth(data) == 2:
        return from_values(data, lambda line: f"row {line - 1}")
    return _game(_with_tuples(data, _depth(data)), options)


def _from_lists(data: Mapping[Any, Any], options: Options) -> Sheet | DenseGame | None:
    """Columns by name, rows by label, or matrices. None for payoffs by joint action."""
    matrices = [key for key, value in data.items() if _depth(value) > 1]
    labels = [value for key, value in data.items() if key not in matrices]
    if any(isinstance(key, tuple) for key in matrices):
        raise ValueError("for a matrix for each pair of players, use PolymatrixGame")
    if matrices and not labels and len(matrices) > 1:
        return _game(list(data.values()), options, player_labels=matrices)
    if len(matrices) == 1 and len(labels) < 3 and len(labels) < len(data):
        rows = list(data[matrices[0]])
        if not labels:
            return _from_list(rows, options)
        if not all(isinstance(row, _LISTS) for row in rows) or len(labels[0]) != len(rows):
            raise ValueError(
                f"expected a row of {quote(matrices[0])} for each of {quote(labels[0])}"
            )
        return _grid(labels[0], labels[-1], rows)
    if matrices:
        raise ValueError(f"expected one matrix, or one a player, found {listed(list(data))}")
    if len(_joint(next(iter(data)))) > 1:
        return None
    sizes = {len(value) for value in labels}
    if len(sizes) > 1:
        raise ValueError(f"expected lists of one length, found lengths {listed(sorted(sizes))}")
    firsts = (cell for own in labels for cell in own[:1] if isinstance(cell, str | tuple))
    wordy = any(scores.is_word(str(cell)) for cell in firsts)
    if options.one_matrix and sizes == {len(data)} and not wordy:
        note("each list was read as a row, against the same actions in the same order")
        return _grid(list(data), list(data), labels)
    return _sheet(data, zip(*labels, strict=True))


def _from_nested(data: Mapping[Any, Any], options: Options) -> Sheet:
    """Each level of keys is a player's actions. A last level may name the figures of a cell."""
    split = all(len(_joint(key)) > 1 and not isinstance(v, Mapping) for key, v in data.items())
    leaves = dict(_leaves({_joint(key): v for key, v in data.items()} if split else data, ()))
    if not leaves:
        raise ValueError("expected payoffs under the keys, found none")
    depth = len(first := next(iter(leaves)))
    for path in leaves:
        if len(path) != depth:
            raise ValueError(
                f"the keys {quote(first)} and {quote(path)} are not equally many: nest all alike"
            )
    if depth == 2:
        rows, others = (list(dict.fromkeys(path[k] for path in leaves)) for k in (0, 1))
        places = {row: k for k, row in enumerate(rows)}
        if all(other in places for other in others):
            others.sort(key=places.__getitem__)
        _core.require_memory(50.0 * len(rows) * len(others), "the table")
        return _grid(rows, others, [[leaves.get((a, b)) for b in others] for a in rows])

    if depth > 2 and not any(isinstance(leaf, _LISTS) for leaf in leaves.values()):
        figures = list(dict.fromkeys(path[-1] for path in leaves))
        joints = list(dict.fromkeys(path[:-1] for path in leaves))
        _core.require_memory(50.0 * len(joints) * len(figures), "the table")
        leaves = {joint: [leaves.get((*joint, name)) for name in figures] for joint in joints}
        header = [*[""] * (depth - 1), *figures]
        plain = set(words.kinds(figures)) == {words.Kind.OTHER} and len(figures) == depth - 1
        if plain and not any(columns.is_payoff(name) for name in figures):
            deep = any(isinstance(value, Mapping) for value in data.values())
            if not (deep and all(map(scores.is_label, figures))):
                raise ValueError(f"expected a payoff for each of {depth} players at {quote(first)}")
            columns.check_order(figures)
            note(f"took the levels of keys to be the actions of {listed(figures)}, in that order")
            header = [*figures, *(f"{name} payoff" for name in figures)]
    else:
        header = [f"Player {k}{end}" for end in ("", " payoff") for k in range(depth)]
        leaves = {path: v if isinstance(v, _LISTS) else [v] for path, v in leaves.items()}
        for path, payoffs in leaves.items():
            if len(payoffs) != depth:
                raise ValueError(f"{quote(path)}: expected {depth} payoffs, found {quote(payoffs)}")
    paths = list(leaves)
    return _sheet(header, ([*path, *leaves[path]] for path in paths), lambda k: quote(paths[k]))


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if len(path) > MOST_PLAYERS + 1:
        raise ValueError(f"expected a level of keys for each of at most {MOST_PLAYERS} players")
    if not isinstance(value, Mapping):
        if value is not None:
            yield path, value
        return
    keys = [tuple(map(Texts(), key if isinstance(key, tuple) else [key])) for key in value]
    if len(set(keys)) < len(keys):
        raise ValueError(f"expected keys that differ as text, found {quote(list(value))}")
    for key, item in zip(keys, value.values(), strict=True):
        yield from _leaves(item, path + key)


def _joint(key: object) -> tuple[object, ...]:
    """JSON's keys are text, such as "C,D" or "('C', 'D')"."""
    if isinstance(key, str):
        return tuple(tuples.labels(key, loosely=True))
    return key if isinstance(key, tuple) else (key,)


def _grid(rows: Any, others: Any, cells: Any) -> Sheet:
    lines = ([label, *row] for label, row in zip(rows, cells, strict=True))
    return _sheet(["", *others], lines, lambda k: f"row {quote(rows[k])}")


def _sheet(keys: Any, rows: Any, place_of: Callable[[int], str] = "item {}".format) -> Sheet:
    sheet = from_values([keys, *rows], lambda line: place_of(line - 2) if line > 1 else "the keys")
    return sheet._replace(starts_with_header=True)


def _depth(value: Any) -> int:
    depth = 0
    while isinstance(value, _LISTS) and len(value) and depth <= MOST_PLAYERS:
        value, depth = value[0], depth + 1
    return depth


def _with_tuples(value: Any, depth: int) -> Any:
    """JSON has no tuples to show that the innermost lists may be cells."""
    if not isinstance(value, list):
        return value
    return tuple(value) if depth == 1 else [_with_tuples(item, depth - 1) for item in value]


def _game(payoffs: Any, options: Options, **labels: Any) -> DenseGame:
    options.check((), "the payoffs of every player")
    try:
        return DenseGame(payoffs, **labels)
    except TypeError as error:
        raise ValueError(str(error)) from None
