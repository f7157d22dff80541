"""pandas' DataFrames, read as the tables that they show."""

import itertools
from collections.abc import Sequence
from typing import Any

from ...games.base import DenseGame, Game
from ..notices import quote
from ..options import OF_TABLES, Options
from . import layout, tuples
from .sheet import from_values


def from_dataframe(frame: Any, options: Options) -> Game:
    options.check(OF_TABLES, "a DataFrame")
    if frame.columns.nlevels > 1:
        raise ValueError("DataFrame: expected one level of column names, got several")
    # pandas gives this name to the empty corner of a file that it reads.
    header = [None if name == "Unnamed: 0" else name for name in frame.columns]
    columns = [_cells(frame.iloc[:, k]) for k in range(len(header))]
    index = frame.index
    if not _only_counts_rows(index, columns, options):
        names = list(index.names)
        if index.nlevels == 1 and index.name is not None and frame.columns.name is not None:
            names = [f"{index.name} \\ {frame.columns.name}"]
        header[:0] = names
        columns[:0] = [_cells(index.get_level_values(level)) for level in range(index.nlevels)]

    def describe(line: int) -> str:
        return "the header" if line == 1 else f"row {quote(index[line - 2 : line - 1].tolist()[0])}"

    try:
        rows = itertools.chain([header], zip(*columns, strict=True))
        return layout.read([from_values(rows, describe, has_header=True)], options)
    except ValueError as error:
        raise ValueError(f"DataFrame: {error}") from None


def from_pair(frames: Sequence[Any]) -> DenseGame:
    """Each of two players' matrices. Labels match their cells, as in pandas' own arithmetic."""
    if len(frames) != 2:
        raise ValueError(f"obj: expected a DataFrame for each of two players, got {len(frames)}")
    first, second = frames
    for axis, (ours, theirs) in enumerate(zip(first.axes, second.axes, strict=True)):
        if ours.equals(theirs):
            continue
        if not (ours.is_unique and theirs.is_unique and set(ours) == set(theirs)):
            raise ValueError(
                f"obj: both DataFrames need the {('row', 'column')[axis]} player's actions as "
                f"their {('index', 'columns')[axis]}, but they have {quote(list(ours))} and "
                f"{quote(list(theirs))}"
            )
        second = second.reindex(ours, axis=axis)
    names = [labels.name for labels in first.axes]
    return DenseGame(
        [first.to_numpy(), second.to_numpy()],
        player_labels=None if None in names else names,
        action_labels=first.axes,
    )


def _cells(column: Any) -> list[object]:
    return [
        None if absent else cell
        for cell, absent in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _only_counts_rows(index: Any, columns: list[list[object]], options: Options) -> bool:
    """Such an index stands for the row player's actions only where no column does."""
    if index.name is not None or index.dtype.kind not in "iu":
        return False
    if not columns or not columns[0]:
        return True
    firsts = [column[0] for column in (columns[0], columns[-1])]
    if options.one_matrix:
        return isinstance(firsts[0], str) and not tuples.lengths(firsts[0])
    return not all(
        isinstance(cell, tuple | list) or (isinstance(cell, str) and tuples.is_tuple(cell))
        for cell in firsts
    )
