"""From an auction's rules to a plot of its bid functions.

Three bidders each know their own value for a lot, which is uniform between 0 and 100. The highest
bid wins, and a tie is drawn by lot. In the first-price auction the winner alone pays their bid. In
the all-pay auction everyone does.
"""

import matplotlib.pyplot as plt
import numpy as np

import nashfast as nf

BIDDERS = 3
VALUES = np.arange(2.5, 100, 5)
BIDS = np.arange(0, 75, 2.5)


def chance_of_winning(player, bids):
    bids = np.stack(np.broadcast_arrays(*bids))
    highest = bids == bids.max(axis=0)
    return highest[player] / highest.sum(axis=0)


def first_price(player, values, bids):
    return chance_of_winning(player, bids) * (values[player] - bids[player])


def all_pay(player, values, bids):
    return chance_of_winning(player, bids) * values[player] - bids[player]


# With continuous values and bids, the equilibria are known in closed form.
THEORY = {first_price: 2 / 3 * VALUES, all_pay: 2 / 3 * VALUES**3 / 100**2}

_, ax = plt.subplots(layout="constrained")
for rules, theory in THEORY.items():
    game = nf.BayesianGame.from_function(rules, types=[VALUES] * BIDDERS, actions=[BIDS] * BIDDERS)
    solution = nf.solve(game)
    # One row for each value, with the probability of each bid.
    mean_bids = [strategy @ BIDS for strategy in game.strategies(solution)]
    name = rules.__name__.replace("_", " ")
    print(f"{name}: exploitability {solution.exploitability:.0e}")
    assert np.abs(mean_bids - theory).max() < 2.5

    (dots,) = ax.plot(VALUES, mean_bids[0], "o", label=name)
    ax.plot(VALUES, theory, color=dots.get_color(), linewidth=1)

ax.set(xlabel="value", ylabel="mean bid", title="Solved on a grid (dots), and in theory (lines)")
ax.legend()
plt.savefig("bid_functions.png")
