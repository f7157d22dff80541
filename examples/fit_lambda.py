"""From an experiment's counts to a fitted λ, and a plot of the fit in fit_lambda.png.

The game and the shares are those of an asymmetric matching pennies experiment (Ochs, 1995).
"""

import numpy as np

import nashfast as nf

game = nf.DenseGame.from_cells(
    [[(1.1141, 0), (0, 1.1141)], [(0, 1.1141), (0.2785, 0)]],
    player_labels=["Row", "Column"],
    action_labels=[["up", "down"], ["left", "right"]],
)
shares = np.array([[0.527, 0.473], [0.366, 0.634]])
fit = nf.fit_qre(game, 128 * shares)
print(game, fit, sep="\n\n")
assert abs(fit.lam - 1.8456) < 1e-4

# Row plays up, and Column left, more often than the Nash equilibrium has it.
nash = nf.solve(game)
print(f"\nNash: up {nash.profile[0][0]:.3f}, left {nash.profile[1][0]:.3f}")

ax = nf.plot.qre_path(nf.qre_path(game))
for line, share in zip(ax.get_lines(), shares.ravel(), strict=True):
    ax.plot(fit.lam, share, "o", color=line.get_color())
ax.axvspan(fit.lam - fit.stderr, fit.lam + fit.stderr, color="0.9", zorder=0)
ax.set(xlim=(0, 100), title=f"Observed shares, at λ = {fit.lam:.2f} ± {fit.stderr:.2f}")
ax.figure.savefig("fit_lambda.png", dpi=150, bbox_inches="tight")
