"""The ladder's medians as one picture."""

import numpy as np
from matplotlib.figure import Figure

from nashfast.plot._style import COLOURS

from .games import LADDER, rung_name
from .ladder_peers import CAP
from .measure import FAILED, Row
from .release import NAME


def draw(rows: list[Row]) -> Figure:
    names = [rung_name(*rung) for rung in LADDER]
    series = {"nashfast": {}}
    for row in rows:
        if row.workload in names:
            if row.peer == NAME:
                series["nashfast"][row.workload] = row.ours
            series.setdefault(row.peer, {})[row.workload] = row.theirs

    figure = Figure(figsize=(8.5, 4.2), layout="constrained")
    ax, beyond = figure.subplots(), 3 * CAP
    for number, (label, times) in enumerate(series.items()):
        places = np.array([names.index(name) for name in times])
        medians = np.array([np.median(own) for own in times.values()])
        failed = medians == FAILED
        ax.scatter(
            np.where(failed, beyond * 1.35**number / 2, medians),
            places,
            s=70 if number == 0 else 32,
            color=COLOURS[number],
            marker="oDs^vP"[number],
            label=label,
            zorder=3,
        )
    ax.axvspan(CAP, 4 * beyond, color="0.92")
    ax.text(beyond * 1.15, -0.55, "failed", ha="center")
    ax.set(xscale="log", xlim=(3e-6, 4 * beyond), ylim=(len(names) - 0.5, -1))
    ax.set_xticks(10.0 ** np.arange(-5, 1), ["10 µs", "100 µs", "1 ms", "10 ms", "100 ms", "1 s"])
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel="median time to an equilibrium", ylabel="players × actions")
    ax.grid(color="0.88")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
