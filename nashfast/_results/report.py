"""A solution as a short table."""

from collections.abc import Sequence

import numpy as np

from .solution import Solution

_MOST_ROLES = 24
_MOST_ACTIONS = 12


def aligned(rows: Sequence[Sequence[str]]) -> str:
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def describe(solution: Solution, *, decimals: int = 6, whole: bool = False) -> str:
    """The actions in play. Unless `whole`, the least likely of many are summed up in one row."""
    headline = f"{solution.status}: exploitability {solution.exploitability:.3g}"
    if solution._sampled or solution.upper_bound != solution.exploitability:
        basis = "" if solution.rigorous else " (normal approximation, not rigorous)"
        headline += f", at most {solution.upper_bound:.3g} with 95% confidence{basis}"

    # A payoff no larger than an exact answer's rounding errors is zero.
    noise = 4 * solution.exploitability if solution.exploitability < 1e-14 else 0
    payoffs = np.where(abs(solution.payoffs) <= noise, 0, solution.payoffs)
    rows = [("player", "payoff", "action", "probability")]
    players, actions = solution.player_labels, solution.action_labels
    roles = len(players) if whole else min(len(players), _MOST_ROLES)
    for role, x in enumerate(solution.profile[:roles]):
        played = np.flatnonzero((x >= 0.5 * 10.0**-decimals) | (x == x.max()))
        shown = played[np.argsort(-x[played], kind="stable")][: None if whole else _MOST_ACTIONS]
        entries = [(actions[role][a], x[a]) for a in np.sort(shown)]
        if len(shown) < len(played):
            entries.append((f"({len(played) - len(shown)} more)", 1 - x[shown].sum()))
        lead = (players[role], f"{payoffs[role]:.{max(decimals, 1)}g}")
        for label, probability in entries:
            rows.append((*lead, label, f"{probability:.{decimals}f}"))
            lead = ("", "")

    lines = [aligned(rows)]
    if roles < len(players):
        lines.append(f"({len(players) - roles} more players)")
    return "\n".join([headline, *lines])
