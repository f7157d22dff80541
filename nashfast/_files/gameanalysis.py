"""gameanalysis's JSON for games that list no profiles: matrices, and action graphs."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _core
from .._base.types import Floats, Ints
from ..games.arrays import MOST_PLAYERS
from ..games.base import DenseGame
from ..games.symmetric import SymmetricGame
from .egta import count_of, labels_of, read_roles
from .json_text import expect, field, payoff_of
from .notices import quote


def matrix_game(document: dict[str, Any]) -> DenseGame:
    """Its payoffs are nested by each role's strategy, and then by role."""
    roles = read_roles(document)
    if len(roles) > MOST_PLAYERS or any(role.players > 1 for role in roles):
        raise ValueError(
            f"expected a matrix game: at most {MOST_PLAYERS} roles, of one player each"
        )

    def cells(holder: Any, depth: int, place: str) -> list[Any]:
        last = depth == len(roles)
        keys = [role.name for role in roles] if last else roles[depth].strategies
        _refuse_unknown(expect(holder, dict, place), keys, place)
        items = [(field(holder, key, object, place), f"{place}[{quote(key)}]") for key in keys]
        return [payoff_of(item, at) if last else cells(item, depth + 1, at) for item, at in items]

    payoffs = cells(field(document, "payoffs", dict, "the game"), 0, "payoffs")
    return DenseGame.from_cells(payoffs, **labels_of(roles))


def action_graph_game(document: dict[str, Any]) -> SymmetricGame:
    """An action pays its offset and a weighted sum of functions.

    Each function is a table, by how many players of each role take an action among its inputs.
    """
    roles = read_roles(document)
    counts, shape = [role.players for role in roles], [len(role.strategies) for role in roles]
    starts = np.cumsum(shape) - shape
    parts = ("function_inputs", "action_weights", "function_tables")
    listed = [field(document, key, list, "the game") for key in parts]
    if len({len(own) for own in listed}) > 1:
        raise ValueError(f"{', '.join(parts)} need one entry each for each function")
    size = math.prod(n + 1.0 for n in counts)
    _core.require_memory(8 * (size + 2 * sum(shape)) * (len(listed[0]) + 1), "the function tables")
    strides = [math.prod(n + 1 for n in counts[role + 1 :]) for role in range(len(roles))]

    def by_action(holder: Any, kind: type, place: str) -> Iterator[tuple[int, int, Any]]:
        _refuse_unknown(expect(holder, dict, place), [role.name for role in roles], place)
        for k, role in enumerate(roles):
            own: Any = expect(holder.get(role.name, kind()), kind, place)
            _refuse_unknown(own, role.strategies, place)
            for name in own:
                yield k, starts[k] + role.strategies.index(name), kind is dict and own[name]

    def vector(holder: Any, place: str) -> Floats:
        values = np.zeros(sum(shape))
        for _, action, value in by_action(holder, dict, place):
            values[action] = payoff_of(value, place)
        return values

    offsets = vector(document.get("offsets", {}), "offsets")
    # How far a player of each action moves each function along its table.
    steps = np.zeros((sum(shape), len(listed[0])), np.int64)
    weights, tables = np.zeros(steps.shape), np.zeros((len(listed[0]), int(size)))
    for k, (inputs, weight, table) in enumerate(zip(*listed, strict=True)):
        for role, action, _ in by_action(inputs, list, f"function_inputs[{k}]"):
            steps[action, k] = strides[role]
        weights[:, k], place = vector(weight, f"action_weights[{k}]"), f"function_tables[{k}]"
        for entry in expect(table, list, place):
            at = [count_of(field(entry, role.name, object, place), 0, place) for role in roles]
            if np.greater(at, counts).any():
                raise ValueError(f"{place} has an entry for more players than there are")
            tables[k, np.dot(at, strides)] = payoff_of(entry.get("value"), place)

    def payoffs(role: int, others: Ints) -> Floats:
        places, functions = others @ steps, np.arange(len(tables))
        actions = range(starts[role], starts[role] + shape[role])
        columns = [(tables[functions, places + steps[a]] * weights[a]).sum(axis=1) for a in actions]
        result: Floats = np.stack(columns, axis=1) + offsets[actions.start : actions.stop]
        return result

    return SymmetricGame.from_function(payoffs, counts=counts, shape=shape, **labels_of(roles))


def _refuse_unknown(names: Any, known: list[str], place: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{place}: {quote(name)} is not in the game; check its spelling")
