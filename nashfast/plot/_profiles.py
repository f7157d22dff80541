"""Profiles: one alone, or all along the logit path."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import profiles
from .._base.types import Floats, Profile, ProfileLike
from .._interop.objects import as_game
from .._methods.logit import LogitPath
from .._results.solution import Solution
from ..games.labels import Labels
from . import _style
from ._style import Axes

_MOST_BARS = 40
_MOST_LINES = 12


def profile(solution: ProfileLike, game: Any = None, *, ax: Axes | None = None) -> Axes:
    """Each action's probability, of a Solution or of a profile with its game's labels.

    Named actions get a bar each: of more than 40, only the 40 likeliest, and the axis says so.
    Actions that are numbers lie along the x axis, as a distribution for each role or, with more
    than seven roles, a row of dots.

    Example:
        >>> ax = nf.plot.profile(nf.solve(nf.games.rock_paper_scissors()))
    """
    vectors = profiles.vectors(solution, "solution")
    shape = [part.size for part in vectors]
    if not shape:
        raise ValueError("solution: expected one vector for each player or role, got none")
    labels = solution._named() if isinstance(solution, Solution) else Labels(shape)
    if game is not None:
        if (game := as_game(game)).shape != tuple(shape):
            raise ValueError(f"game: expected one of shape {tuple(shape)}, got {game.shape}")
        labels = game._labels
    x = profiles.flatten(shape, vectors, name="solution")
    if all(labels.numbers(role) is not None for role in range(len(shape))):
        draw = _distributions if len(shape) <= len(_style.COLOURS) else _rows_of_dots
        return draw(profiles.split(shape, x), labels, ax)
    return _bars(x, shape, labels, ax)


def _distributions(profile: Profile, labels: Labels, ax: Axes | None) -> Axes:
    ax = _style.axes(ax)
    names, actions = labels.players(), labels.entries()
    for role, x in enumerate(profile):
        order, style = np.argsort(actions[role]), _style.line(role)
        style.update(marker="o" * (len(x) <= _MOST_BARS), markersize=4, drawstyle="steps-mid")
        ax.plot(actions[role][order], x[order], label=_style.text(names[role]), **style)
    ax.set(xlabel="action", ylabel="probability")
    ax.set_ylim(bottom=0)
    if len(profile) > 1:
        ax.legend(frameon=False)
    return ax


def _rows_of_dots(profile: Profile, labels: Labels, ax: Axes | None) -> Axes:
    """Of a Bayesian game, these trace each player's action against their type."""
    ax = _style.axes(ax, (6.0, 1.2 + 0.15 * min(len(profile), 1.5 * _MOST_BARS)))
    roles = np.repeat(np.arange(len(profile)), [len(x) for x in profile])
    values, areas = np.concatenate(labels.entries()), 50 * np.concatenate(profile)
    ax.scatter(values, roles, areas, color=_style.COLOURS[0], linewidths=0)
    named = range(0, len(profile), 1 + len(profile) // _MOST_BARS)
    players = labels.players()
    ax.set_yticks(named, [_style.text(players[role]) for role in named], fontsize="small")
    ax.set(
        xlabel="action (a dot's area is its probability)", ylabel="role", ylim=(len(profile), -1)
    )
    return ax


def _bars(x: Floats, shape: list[int], labels: Labels, ax: Axes | None) -> Axes:
    played = np.flatnonzero(x > 1e-6) if len(x) > _MOST_LINES else np.arange(len(x))
    shown = np.sort(played[np.argsort(-x[played], kind="stable")[:_MOST_BARS]])
    roles = np.repeat(np.arange(len(shape)), shape)[shown]
    places = np.arange(len(shown)) + 0.5 * np.unique(roles, return_inverse=True)[1]

    ax = _style.axes(ax, (6.0, 1.2 + 0.25 * places[-1]))
    colours = [_style.line(role)["color"] for role in roles]
    ax.bar_label(ax.barh(places, x[shown], color=colours), fmt="%.3g", padding=3, fontsize="small")
    names = _names(labels.players(), labels.actions())
    ax.set_yticks(places, [names[i] for i in shown])
    left_out = f" (the {len(shown)} likeliest of {len(played)})" if len(shown) < len(played) else ""
    ax.set(
        xlabel="probability" + left_out,
        ylabel="action",
        xlim=(0, 1.15 * x.max()),
        ylim=(places[-1] + 0.7, -0.7),
    )
    return ax


def qre_path(path: LogitPath, *, ax: Axes | None = None) -> Axes:
    """Each action's probability along the result of `nashfast.qre_path`, against λ = 1/τ.

    The 12 actions that become likeliest are named, and the rest grey.

    Example:
        >>> ax = nf.plot.qre_path(nf.qre_path(nf.games.prisoners_dilemma()))
    """
    _style.expect(path, LogitPath, "path", "qre_path")
    names = _names(path.player_labels, path.action_labels)
    lambdas, x = path.lambdas, np.hstack(path.profiles)
    named = np.sort(np.argsort(-x.max(axis=0) - x[-1], kind="stable")[:_MOST_LINES])

    ax = _style.axes(ax, (7.0, 4.0))
    if len(named) < x.shape[1]:
        ax.plot(lambdas, np.delete(x, named, axis=1), color="0.8", linewidth=0.7)
    for number, i in enumerate(named):
        ax.plot(lambdas, x[:, i], label=names[i], **_style.line(number))
    # The decades begin where play begins to move, whatever the scale of the payoffs.
    moved = lambdas[(np.abs(x - x[0]).max(axis=1) > 0.02) & (lambdas > 0)]
    _style.log_scale_from_zero(ax, moved[0] if len(moved) else lambdas[-1] or 1)
    ax.set(xlabel="λ = 1/τ", ylabel="probability")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
    return ax


def _names(players: Sequence[str], actions: Sequence[Sequence[str]]) -> list[str]:
    owners = [f"{_style.text(player)}: " * (len(players) > 1) for player in players]
    return [who + _style.text(a) for who, own in zip(owners, actions, strict=True) for a in own]
