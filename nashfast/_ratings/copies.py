"""Merging copies, which entropy would count, and ordering what is left by its values alone."""

from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints

# Of the range.
SAME = 1e-9


class Classes(NamedTuple):
    """The agents, or tasks, along one axis."""

    kept: Ints  # a member of each class
    of: Ints  # each one's class

    def reordered(self, rows: Floats) -> "Classes":
        """Given a row for each class, in an order that no shuffle of rows or columns changes.

        Rounding errors, and whatever they decide, then do not depend on the table's order.
        """
        keys = [rows.max(axis=1) + 1j * rows.min(axis=1)]
        if len(np.unique(keys[0])) < len(rows):
            # Sums of whole numbers are the same in any order.
            whole = (rows / (_largest(rows) or 1.0) * 2**20).astype(np.int64)
            keys += [np.einsum("ij,ij->i", whole, whole), whole.sum(axis=1)]
        order = np.lexsort(keys)
        return Classes(self.kept[order], np.argsort(order)[self.of])

    def shared(self, ratings: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Copies get their class's rating, and equal parts of its weight."""
        return ratings[self.of], (weights / np.bincount(self.of))[self.of]

    def among(self, matrix: Floats) -> Floats:
        """A square matrix's entries between the classes."""
        return matrix.take(self.kept, 0).take(self.kept, 1)

    def largest(self, matrix: Floats) -> Floats:
        """Its largest entry between two classes, which neither a copy nor a shuffle changes."""
        between = np.zeros((len(self.kept),) * 2)
        np.fmax.at(between, (self.of[:, None], self.of), matrix)
        return between

    def blur(self, rows: Floats) -> float:
        """How far copies differ, which is the least difference that the table can show."""
        copies = np.flatnonzero(self.kept[self.of] != np.arange(len(self.of)))
        return _largest(rows[copies] - rows[self.kept[self.of[copies]]])


def classes(rows: Floats) -> Classes:
    """Joins rows that differ nowhere by more than 1e-9 of the range, and chains of such rows."""
    low, high = rows.min(), rows.max()
    limit = SAME * (high - low)
    # Copies are neighbours along any direction, and along this one few others are.
    direction = 1.5 + np.cos(np.arange(rows.shape[1]) ** 2.0)
    places = rows @ (direction / direction.sum())
    order = np.argsort(places)
    close = np.diff(places[order]) <= limit + 1e-13 * max(high, -low)
    first = np.arange(len(rows))
    for start, end in np.flatnonzero(np.diff(close, prepend=False, append=False)).reshape(-1, 2):
        left = np.sort(order[start : end + 1])
        while len(left):
            frontier, left = [left[0]], left[1:]
            while frontier and len(left):
                member = frontier.pop()
                distances = np.abs(rows[left] - rows[member]).max(axis=1)
                first[left[distances <= limit]] = first[member]
                frontier += left[(distances > 0) & (distances <= limit)].tolist()
                left = left[distances > limit]
    return Classes(*np.unique(first, return_inverse=True))


def merged(table: Floats, axes: range) -> tuple[Floats, list[Classes], float]:
    """The table without copies along these axes, their classes, and the blur over the range."""

    def rows(axis: int) -> Floats:
        return np.moveaxis(table, axis, 0).reshape(table.shape[axis], -1)

    found = [classes(rows(axis)) for axis in axes]
    blur = max(own.blur(rows(axis)) for axis, own in zip(axes, found, strict=True))
    whole = table
    table = kept(whole, axes, found)
    found = [own.reordered(rows(axis)) for axis, own in zip(axes, found, strict=True)]
    return kept(whole, axes, found), found, blur / (np.ptp(whole) or 1.0)


def kept(table: Floats, axes: range, found: list[Classes]) -> Floats:
    for axis, own in zip(axes, found, strict=True):
        table = table.take(own.kept, axis)
    return table


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))
