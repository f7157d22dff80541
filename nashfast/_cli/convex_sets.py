"""The maximal convex sets of a bimatrix game's equilibria, from the extreme ones.

They are the maximal bicliques of the graph in which each equilibrium joins its two strategies
(Avis, Rosenberg, Savani and von Stengel, 2010).
"""

from collections import defaultdict
from collections.abc import Sequence

from .._base.types import Profile


def convex_sets(extremes: Sequence[Profile]) -> list[list[int]]:
    """Each set's corners, as positions in `extremes`."""
    edges: dict[bytes, dict[bytes, int]] = defaultdict(dict)
    for place, profile in enumerate(extremes):
        row, column = ((x.round(8) + 0.0).tobytes() for x in profile)
        edges[row][column] = place
    # A maximal biclique's columns are all those that some set of rows has in common.
    shared: set[frozenset[bytes]] = set()
    for own in map(frozenset, edges.values()):
        shared |= {own, *filter(None, (own & columns for columns in shared))}
    return sorted(
        sorted(own[column] for own in edges.values() if columns <= own.keys() for column in columns)
        for columns in shared
    )
