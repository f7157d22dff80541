"""The pure play of the others against which a mixture of actions does worst.

With one side, each of its types is minimised apart. With more, as in a Bayesian game of three
players, the problem is NP-hard, and is solved by branch and bound (Land and Doig, 1960).
"""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.deadline import Deadline
from .._base.types import Ints
from ..games.responses import expectation

Tensor: TypeAlias = NDArray[Any]  # of floats or of integers, laid out as `Responses.payoffs`
Masks: TypeAlias = list[NDArray[np.bool_]]  # each side's (types, options)
Play: TypeAlias = tuple[tuple[int, ...], ...]  # an option for each type of each side

# A tree with more leaves than this is given up after a few of its nodes.
_MOST_LEAVES, _FEW_NODES = 20_000, 40


class Undecided(Exception):
    pass


class Opposition:
    def __init__(self, possible: Masks, prior: Tensor, deadline: Deadline) -> None:
        self.possible, self.prior, self.deadline = possible, prior, deadline
        self._types: tuple[Ints, ...] = np.indices(prior.shape, sparse=True)

    def row(self, tensor: Tensor, play: Play) -> Tensor:
        """Each action's payoff against that play."""
        index: list[Ints] = []
        for side, types in enumerate(self._types):
            index += [types % tensor.shape[2 * side], np.array(play[side])[types]]
        return np.asarray(self.prior.ravel() @ tensor[tuple(index)].reshape(self.prior.size, -1))

    def mean(self, tensor: Tensor) -> Tensor:
        """A positive multiple of each action's payoff, when every option is as likely."""
        chances = []
        for mask in self.possible:
            options = mask.sum(axis=1, keepdims=True).astype(tensor.dtype)
            unit = math.lcm(*options.ravel()) if tensor.dtype == object else 1
            chances.append(mask * (unit // options if tensor.dtype == object else unit / options))
        table = expectation(tensor, self.prior, chances, 0)
        return np.asarray(chances[0].ravel() @ table.reshape(chances[0].size, -1))

    def refuting(self, lead: Tensor, weak: bool) -> Play | None:
        """A play against which the lead, which has no axis of actions, is too low, if any is."""

        def refutes(value: Any) -> Any:
            return value < 0 if weak else value <= 0

        last = len(self.possible) - 1
        leaves = math.prod(int(n) for mask in self.possible[:last] for n in mask.sum(axis=1))
        nodes, stack = 0, [self.possible]
        while stack:
            self.deadline.check()
            if (nodes := nodes + 1) > _FEW_NODES and leaves > _MOST_LEAVES:
                raise Undecided
            masks = stack.pop()
            side = next((j for j in range(last) if masks[j].sum() > len(masks[j])), last)
            bounds = self._bounds(lead, masks, side)
            lowest = bounds.min(axis=1)
            if not refutes(lowest.sum()):
                continue
            if side == last:
                return _play(_settled(masks, side, bounds))
            for value, settled in self._descent(lead, masks):
                if refutes(value):
                    return _play(settled)
            kind = int((masks[side].sum(axis=1) > 1).argmax())
            others = np.delete(lowest, kind).sum()
            for option in np.argsort(bounds[kind])[::-1]:
                if masks[side][kind, option] and refutes(others + bounds[kind, option]):
                    child = masks[side].copy()
                    child[kind] = np.arange(child.shape[1]) == option
                    stack.append([*masks[:side], child, *masks[side + 1 :]])
        return None

    def _descent(self, lead: Tensor, masks: Masks) -> Iterator[tuple[Any, Masks]]:
        """Each side in turn does its worst. Yields the lead and the play after each round."""
        current = masks
        for _ in range(2):
            for side in range(len(masks)):
                bounds = self._bounds(
                    lead, [*current[:side], masks[side], *current[side + 1 :]], side
                )
                current = _settled(current, side, bounds)
            yield bounds.min(axis=1).sum(), current

    def _bounds(self, lead: Tensor, masks: Masks, side: int) -> Tensor:
        """The least that each of a side's (types, options) adds, if the others could see it."""
        weights = self.prior.reshape([size for types in self.prior.shape for size in (types, 1)])
        for other in reversed(range(len(masks))):
            if other != side:
                lead = _masked(lead, masks[other], other).min(axis=2 * other + 1, keepdims=True)
                lead = (lead * weights).sum(axis=2 * other, keepdims=True)
                weights = np.ones(1, weights.dtype)
        return _masked(lead * weights, masks[side], side).reshape(masks[side].shape)


def _masked(lead: Tensor, mask: NDArray[np.bool_], side: int) -> Tensor:
    """No minimum picks an option that is not possible."""
    shaped = mask.reshape(mask.shape + (1,) * (lead.ndim - 2 * side - 2))
    return np.where(shaped, lead, np.array(2 * abs(lead.max()) + 1, lead.dtype))


def _settled(masks: Masks, side: int, bounds: Tensor) -> Masks:
    chosen = np.arange(bounds.shape[1]) == bounds.argmin(axis=1)[:, None]
    return [*masks[:side], chosen, *masks[side + 1 :]]


def _play(masks: Masks) -> Play:
    return tuple(tuple(mask.argmax(axis=1).tolist()) for mask in masks)
