"""The survey of critical points at τ = 0.1, on meta-games of six random policies a player."""

import importlib.util
import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import spearmanr

import nashfast as nf

from .common import markdown, one_legend, panels
from .meta_games import meta_game

GAMES = {
    "Kuhn poker, 2 players": "kuhn_poker",
    "Kuhn poker, 3 players": "kuhn_poker(players=3)",
    "Leduc poker, 2 players": "leduc_poker",
    "Leduc poker, 3 players": "leduc_poker(players=3)",
    "tiny Hanabi": "tiny_hanabi",
    "Sheriff": "sheriff",
}
TAUS = (0.1, 0.02)  # the paper's, and a colder one


def jobs(quick: bool) -> dict[Any, Callable[[], Any]]:
    if importlib.util.find_spec("pyspiel") is None:
        return {}
    return {
        title: partial(survey, GAMES[title], quick) for title in list(GAMES)[: 2 if quick else None]
    }


def survey(name: str, quick: bool) -> dict[float, nf.analysis.CriticalPoints]:
    game = meta_game(name, policies=6, seed=0).normalized()
    sizes = {"points": 20, "paths": 4, "steps": 100} if quick else {}
    return {
        tau: nf.analysis.critical_points(game, tau=tau, keep_stalled=True, rng=0, **sizes)
        for tau in TAUS
    }


def figure(results: dict[Any, Any]) -> Figure:
    columns = min(len(results), 3)
    picture, axes = panels(len(TAUS) * len(results) // columns, columns)
    cases = [(title, tau) for tau in TAUS for title in results]
    for ax, (title, tau) in zip(axes.flat, cases, strict=True):
        nf.plot.critical_points(results[title][tau], ax=ax)
        ax.set_title(f"{title}, τ = {tau}", loc="left")
    one_legend(picture)
    return picture


def table(results: dict[Any, Any]) -> str:
    if not results:
        return "Skipped: the meta-games need OpenSpiel (pip install open_spiel)."
    header = ["game", "τ", "zeros", "other minima", "saddles", "searches stalled"]
    header += ["distinct ends", "ρ(ε, loss)", "ρ(ε, index)", "ρ(loss, index)"]
    rows = []
    for tau in TAUS:
        for title, surveys in results.items():
            found = surveys[tau]
            loss, index = found.loss[~found.stalled], found.index[~found.stalled]
            counts = [
                np.sum(loss < 1e-12),
                np.sum((loss >= 1e-12) & (index == 0)),
                np.sum(index > 0),
            ]
            pairs = itertools.combinations((found.exploitability, found.loss, found.index), 2)
            trends = [_correlation(*pair) for pair in pairs]
            rows.append([title, tau, *counts, found.hits[found.stalled].sum(), len(found), *trends])
    return markdown(header, rows)


def _correlation(one: Any, other: Any) -> str:
    """Spearman's, over the distinct ends of the searches, stalled ones included."""
    enough = len(one) >= 10 and np.ptp(one) > 0 and np.ptp(other) > 0
    return f"{spearmanr(one, other)[0]:.2f}" if enough else ""
