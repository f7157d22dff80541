"""How far should bidders shade their bids? From an auction simulator to a certified answer.

Eight lots go to the eight highest bids, and each winner pays their own. Six dealers and thirty
collectors learn their private values, and bid a fixed fraction of them, which is their action.
"""

import numpy as np

import nashfast as nf

LOTS, DEALERS, COLLECTORS = 8, 6, 30
FRACTIONS = np.linspace(0.55, 0.95, 9)
LOWEST_VALUES = np.repeat([60.0, 0.0], [DEALERS, COLLECTORS])
HIGHEST_VALUE = 100.0


def auction(actions: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each bidder's profit, in one auction for each row of `actions`."""
    values = rng.uniform(LOWEST_VALUES, HIGHEST_VALUE, actions.shape)
    bids = FRACTIONS[actions] * values
    lowest_winner = np.partition(bids, -LOTS, axis=1)[:, [-LOTS]]
    return np.where(bids >= lowest_winner, values - bids, 0.0)


game = nf.SimulatorGame(
    auction,
    shape=(len(FRACTIONS), len(FRACTIONS)),
    counts=(DEALERS, COLLECTORS),
    noisy=True,
    bounds=(0, HIGHEST_VALUE * (1 - FRACTIONS[0])),
    player_labels=["dealer", "collector"],
    action_labels=[[f"bid {fraction:.0%}" for fraction in FRACTIONS]] * 2,
)

solution = nf.solve(game, max_queries=1_000_000, rng=0)
print(solution)

nearly_truthful = [np.eye(len(FRACTIONS))[-1]] * 2
print("\nIf everyone bids 95%:", nf.certify(game, nearly_truthful, max_queries=100_000, rng=1))
