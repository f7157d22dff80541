"""BLiN on the seven-player game, by the published rule and by ours."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

import nashfast as nf

from .common import markdown, panels
from .watched import Watched

TAU = 0.01  # the game has five logit equilibria only below 0.0165


class Result(NamedTuple):
    solution: nf.Solution
    best_arms: list[float]


def jobs(quick: bool) -> dict[Any, Callable[[], Any]]:
    pulls = 10_000 if quick else 1_000_000
    return {rule: partial(search, rule, pulls) for rule in ("paper", "pooled")}


def search(rule: str, pulls: int) -> Result:
    method = Watched(nf.BLiN(pulls=pulls, samples=10, tau=TAU, rule=rule))
    solution = nf.solve(nf.games.seven_player(), method, rng=0, progress=False)
    return Result(solution, [profile[0][1] for profile in method.profiles])


def equilibria(tau: float) -> list[float]:
    """The symmetric logit equilibria's probabilities of action 1, by bisection on the logit."""
    game = nf.games.seven_player()

    def advantage(logit: float) -> float:
        [g] = game.deviation_payoffs([1 / (1 + np.exp([logit, -logit]))])
        return g[1] - g[0] - tau * logit

    grid = np.linspace(-30, 30, 1201)
    crossings = np.flatnonzero(np.diff(np.sign([advantage(logit) for logit in grid])))
    roots = [1 / (1 + np.exp(-brentq(advantage, grid[i], grid[i + 1]))) for i in crossings]
    return roots if tau else [0.0, *roots]


def figure(results: dict[Any, Result]) -> Figure:
    game = nf.games.seven_player()
    picture, axes = panels(2, 2, sharex=True)
    picture.set_size_inches(12, 6.4)
    for (top, bottom), (rule, result) in zip(axes.T, results.items(), strict=True):
        nf.plot.cells(result.solution, ax=top)
        top.set(xlabel="")
        top.set_title(f'rule="{rule}", {result.solution.iterations:,} pulls', loc="left")
        for loss, tau, label, style in (
            ("exploitability", 0, "exploitability", {"color": "black"}),
            ("bound", 0, "bound, τ = 0", {"color": "#D55E00", "linestyle": "--"}),
            ("bound", TAU, f"bound − τ ln 2⁷, τ = {TAU}", {"color": "#0072B2", "linestyle": ":"}),
        ):
            options = {"axes": [(0, 1)], "space": "logit", "limit": 14, "resolution": 4001}
            grid = nf.analysis.landscape(game, loss, tau=tau, **options)
            p = 1 / (1 + np.exp(-grid.coordinates))
            bottom.plot(p, grid.values - tau * np.log(2**7), label=label, **style)
        for number, p in enumerate(equilibria(0)):
            welfare = game.deviation_payoffs([[1 - p, p]])[0] @ [1 - p, p]
            box = {"facecolor": "white", "edgecolor": "0.5", "pad": 2}
            bottom.text(
                p,
                -0.13 if number == 1 else -0.07,
                f"{welfare:.2f}",
                ha="center",
                size="small",
                bbox=box,
            )
        arms = np.array(result.best_arms)
        gains = nf.exploitability(game, [np.column_stack([1 - arms, arms])])
        order = np.linspace(0.3, 1, len(arms))
        dots = {"cmap": "Greens", "vmin": 0, "edgecolors": "black", "zorder": 3}
        bottom.scatter(arms, gains, c=order, label="best arms (darker is later)", **dots)
        bottom.set(xlabel="P(action 1); boxes show a player's payoff", ylabel="payoff units")
        bottom.set(xlim=(-0.03, 1.01), ylim=(-0.16, 1.05))
        bottom.legend(fontsize="small", ncols=2, loc="upper center")
    return picture


def table(results: dict[Any, Result]) -> str:
    game, zeros, rows = nf.games.seven_player(), np.array(equilibria(TAU)), []
    for rule, (solution, best_arms) in results.items():
        cells = solution.cells
        lower, upper = cells.lower[cells.alive], cells.upper[cells.alive]
        kept = ((lower <= zeros) & (zeros <= upper)).any(axis=0).sum()
        left = f"{100 * np.sum(upper - lower):.0f}%"
        p = best_arms[-1]
        answer = [p, nf.exploitability(game, [[1 - p, p]])]
        rows.append([rule, f"{solution.iterations:,}", left, f"{kept} of {len(zeros)}", *answer])
    header = ["rule", "pulls", "interval left", "logit equilibria kept", "answer", "exploitability"]
    nash = np.array(equilibria(0))
    losses = nf.loss(game, [np.column_stack([1 - nash, nash])], tau=0)
    nearest = zeros[np.abs(zeros - nash[:, None]).argmin(axis=1)]
    return (
        markdown(header, rows)
        + "\n\n"
        + markdown(
            ["Nash equilibrium", "loss at τ = 0", f"nearest zero at τ = {TAU}"],
            zip(nash, losses.round(12), nearest, strict=True),
        )
    )
