"""The pure play of the others against which a mixture of actions does worst.

With one side, each of its types is minimised apart. With more, as in a Bayesian game of three
players, the problem is NP-hard, and is solved by branch and bound (Land and Doig, 1960).
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.deadline import Deadline
from .._base.types import Ints

Tensor: TypeAlias = NDArray[Any]  # of floats or of integers, laid out as `Responses.payoffs`
Masks: TypeAlias = list[NDArray[np.bool_]]  # each side's (types, options)
Play: TypeAlias = tuple[tuple[int, ...], ...]  # an option for each type of each side

# A tree with more leaves than this is given up after a few of its nodes.
_MOST_LEAVES, _FEW_NODES = 20_000, 1000


class Undecided(Exception):
    pass


class Opposition:
    def __init__(
        self, possible: Masks, prior: Tensor, deadline: Deadline, independent: bool = False
    ) -> None:
        self.independent = independent  # whether the prior is a product over the sides
        self.possible, self.prior, self.deadline = possible, prior, deadline
        self._spaced = prior.reshape([size for types in prior.shape for size in (types, 1)])
        self._types: tuple[Ints, ...] = np.indices((1, *prior.shape), sparse=True)[1:]
        self._weights: Tensor | None = None

    def rows(self, tensor: Tensor, plays: Sequence[Play]) -> Tensor:
        """The (plays, actions) payoffs."""
        options = [np.array([play[side] for play in plays]) for side in range(len(self.possible))]
        return (
            self._rows(tensor, options) if plays else np.zeros((0, tensor.shape[-1]), tensor.dtype)
        )

    def sampled_rows(self, tensor: Tensor, count: int) -> Tensor:
        """Against plays in which all types choose alike, first to last, and against random ones."""
        generator, shares = np.random.default_rng(0), np.linspace(0, 1, count)[:, None, None]
        options = []
        for mask in self.possible:
            alike = -np.abs(np.linspace(0, 1, mask.shape[1]) - shares) + np.zeros(mask.shape)
            liking = np.vstack([alike, generator.random(alike.shape)])
            options.append(np.where(mask, liking, -2).argmax(axis=2))
        return self._rows(tensor, options)

    def _rows(self, tensor: Tensor, options: list[Ints]) -> Tensor:
        index: list[Ints] = []
        for side, (types, own) in enumerate(zip(self._types, options, strict=True)):
            index += [types % tensor.shape[2 * side], own[:, types[0]]]
        entries = tensor[tuple(index)].reshape(len(options[0]), self.prior.size, -1)
        return np.asarray(self.prior.ravel() @ entries)

    def weights(self, tensor: Tensor) -> Tensor:
        """A positive multiple of the chance of each row, when every option is as likely."""
        if self._weights is None:
            weights = self._spaced
            for side, mask in enumerate(self.possible):
                options = mask.sum(axis=1, keepdims=True).astype(tensor.dtype)
                is_exact = tensor.dtype == object
                shares = math.lcm(*options.ravel()) // options if is_exact else 1 / options
                weights = weights * _along(mask * shares, side, weights.ndim)
                if tensor.shape[2 * side] == 1:
                    weights = weights.sum(axis=2 * side, keepdims=True)
            self._weights = weights
        return self._weights

    def mean(self, tensor: Tensor) -> Tensor:
        return np.asarray(self.weights(tensor).ravel() @ tensor.reshape(-1, tensor.shape[-1]))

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
            if nodes == 1:
                stack.append([_without_repeats(lead, mask, j) for j, mask in enumerate(masks)])
                continue
            kind = int((masks[side].sum(axis=1) > 1).argmax())
            # Types that tell nothing and have the same options are best off choosing alike.
            movers = (masks[side] == masks[side][kind]).all(axis=1)
            if not self.independent or lead.shape[2 * side] > 1:
                movers = np.arange(len(movers)) == kind
            totals = lowest[~movers].sum() + bounds[movers].sum(axis=0)
            for option in np.argsort(totals)[::-1]:
                if masks[side][kind, option] and refutes(totals[option]):
                    child = masks[side].copy()
                    child[movers] = np.arange(child.shape[1]) == option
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
        weights = self._spaced
        for other in reversed(range(len(masks))):
            if other != side:
                lead = _masked(lead, masks[other], other).min(axis=2 * other + 1, keepdims=True)
                lead = (lead * weights).sum(axis=2 * other, keepdims=True)
                weights = np.ones(1, weights.dtype)
        return _masked(lead * weights, masks[side], side).reshape(masks[side].shape)


def _without_repeats(lead: Tensor, mask: NDArray[np.bool_], side: int) -> NDArray[np.bool_]:
    """Of the options that do the same to the lead, each type keeps its first."""
    firsts: dict[tuple[Any, ...], int] = {}
    slices = np.moveaxis(lead, 2 * side + 1, 0).reshape(mask.shape[1], -1).tolist()
    classes = np.array([firsts.setdefault(tuple(own), i) for i, own in enumerate(slices)])
    return np.asarray(mask & ~(mask @ np.triu(classes[:, None] == classes, 1)))


def _masked(lead: Tensor, mask: NDArray[np.bool_], side: int) -> Tensor:
    """No minimum picks an option that is not possible."""
    beyond = np.array(2 * abs(lead.max()) + 1, lead.dtype)
    return np.where(_along(mask, side, lead.ndim), lead, beyond)


def _along(array: Tensor, side: int, axes: int) -> Tensor:
    """(types, options), placed on that side's two axes."""
    return array.reshape(array.shape + (1,) * (axes - 2 * side - 2))


def _settled(masks: Masks, side: int, bounds: Tensor) -> Masks:
    chosen = np.arange(bounds.shape[1]) == bounds.argmin(axis=1)[:, None]
    return [*masks[:side], chosen, *masks[side + 1 :]]


def _play(masks: Masks) -> Play:
    return tuple(tuple(mask.argmax(axis=1).tolist()) for mask in masks)
