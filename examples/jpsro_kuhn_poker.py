"""JPSRO on three-player Kuhn poker, with our meta-solver. Needs open_spiel and cvxpy."""

from functools import partial

import pyspiel
from open_spiel.python.algorithms import jpsro

from nashfast.io import jpsro_meta_solver

jpsro.FLAG_TO_FUNC["nashfast_gini"] = jpsro_meta_solver
jpsro.FLAG_TO_FUNC["nashfast_welfare"] = partial(jpsro_meta_solver, prefer="welfare")


def report(iteration, *state):
    # OpenSpiel's callbacks end with the gaps of training and of evaluation, and two more.
    gaps = state[-4][-1]
    print(f"iteration {iteration}: the players' gains from deviating add up to {sum(gaps):.4f}")


jpsro.run_loop(
    pyspiel.load_game("kuhn_poker", {"players": 3}),
    "kuhn_poker_3p",
    iterations=7,
    target_equilibrium="cce",
    train_meta_solver="nashfast_gini",
    eval_meta_solver="nashfast_welfare",
    callback=report,
)
