"""Results as short tables."""

import numpy as np

from .._base.display import Blocks, Table
from .._base.types import Floats, Profile
from ..games.labels import Labels

_MOST_ROLES = 24
_MOST_ACTIONS = 12


def profile_table(
    profile: Profile, payoffs: Floats, labels: Labels, decimals: int, whole: bool
) -> Blocks:
    """The actions in play. Unless `whole`, the least likely of many are summed up in one row."""
    rows = [("player", "payoff", "action", "probability")]
    players, actions = labels.players(), labels.actions()
    roles = len(players) if whole else min(len(players), _MOST_ROLES)
    for role, x in enumerate(profile[:roles]):
        played = np.flatnonzero((x >= 0.5 * 10.0**-decimals) | (x == x.max()))
        shown = played[np.argsort(-x[played], kind="stable")][: None if whole else _MOST_ACTIONS]
        entries = [(actions[role][a], x[a]) for a in np.sort(shown)]
        if len(shown) < len(played):
            entries.append((f"({len(played) - len(shown)} more)", 1 - x[shown].sum()))
        lead = (players[role], f"{payoffs[role]:.{max(decimals, 1)}g}")
        for label, probability in entries:
            rows.append((*lead, label, f"{probability:.{decimals}f}"))
            lead = ("", "")

    yield Table(rows)
    if roles < len(players):
        yield f"({len(players) - roles} more players)"
