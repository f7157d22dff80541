"""PSRO on Kuhn poker, with nashfast as the meta-solver. Needs open_spiel and cvxpy."""

import numpy as np
import pyspiel
from open_spiel.python import policy
from open_spiel.python.algorithms import exploitability, policy_aggregator
from open_spiel.python.algorithms.psro_v2 import best_response_oracle, psro_v2

from nashfast.io import psro_meta_solver

# OpenSpiel samples its games from NumPy's global generator.
np.random.seed(0)  # noqa: NPY002

game = pyspiel.load_game("kuhn_poker")
players = range(game.num_players())
uniform = policy.TabularPolicy(game)
psro = psro_v2.PSROSolver(
    game,
    best_response_oracle.BestResponseOracle(game=game, policy=uniform),
    sims_per_entry=100,
    initial_policies=[uniform for _ in players],
    meta_strategy_method=psro_meta_solver,
    training_strategy_selector="probabilistic",
    sample_from_marginals=True,
)

for iteration in range(7):
    if iteration:
        psro.iteration()
    mixture = policy_aggregator.PolicyAggregator(game).aggregate(
        players, psro.get_policies(), psro.get_meta_strategies()
    )
    nash_conv = exploitability.nash_conv(game, mixture)
    print(f"{iteration + 1} policies each: NashConv {nash_conv:.3f}")
