"""From the cells that survive BLiN to profiles from which to look for each equilibrium."""

import numpy as np

from .._base import checks
from .._base.types import Floats, Ints, Rng
from .._methods.arms import Arms
from .._methods.blin import BLiN
from .._run.criteria import Criterion
from .._run.loop import Budget, iterate
from .._run.run import Problem
from ..games.base import Game

# A coarse search merges equilibria into one cluster, and each is a dip in its exploitability.
_MOST_DIPS = 64


def survivor_starts(
    game: Game, method: BLiN, *, max_time: float | None, rng: Rng, threads: int | None
) -> list[Floats]:
    """Flat profiles from each cluster of survivors: every cluster's best, then its second, etc."""
    budget, workers = Budget(max_time), checks.threads(threads)
    run = method._begin(Problem(game, game._kernel, method._tolerance, None, rng, workers))
    iterate(run, Criterion(), budget)
    survivors = np.flatnonzero(run.arms.alive)
    if not len(survivors):
        return []
    return list(run.candidates(survivors[_dips(run.arms.take(survivors))])[0])


def _dips(arms: Arms) -> Ints:
    """The cells that score better than all their neighbours."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    one, other = _neighbours(arms)
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(len(arms),) * 2)
    cluster = connected_components(graph, directed=False)[1]
    beaten = np.zeros(len(arms), np.bool_)
    beaten[np.where(arms.score[one] <= arms.score[other], other, one)] = True
    dips = np.flatnonzero(~beaten)
    dips = dips[np.lexsort((arms.score[dips], cluster[dips]))]
    place = np.arange(len(dips)) - np.searchsorted(cluster[dips], cluster[dips])
    order = np.lexsort((arms.score[dips], place))
    return dips[order[place[order] < _MOST_DIPS]]


def _neighbours(arms: Arms) -> Ints:
    """The pairs of cells that share a face, as (2, pairs). All survivors are of one size."""
    places = np.rint(arms.lower / (arms.upper - arms.lower)).astype(np.uint64)
    # A grid can have more than 2**64 places, so each is hashed, with a random stride for each axis.
    strides = np.random.default_rng(0).integers(2**64, size=(arms.lower.shape[1],), dtype=np.uint64)
    codes = places @ strides
    order = np.argsort(codes)
    codes = codes[order]
    pairs = [np.zeros((2, 0), np.int64)]
    for stride in strides:
        found = np.searchsorted(codes, codes + stride) % len(codes)
        touching = codes[found] == codes + stride
        pairs.append(np.stack([order[touching], order[found[touching]]]))
    return np.hstack(pairs)
