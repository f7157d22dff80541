"""Normal-form slices of OpenSpiel's extensive-form games."""

from collections import defaultdict
from typing import Any

import numpy as np

import nashfast as nf


def meta_game(name: str, policies: int, seed: int) -> nf.DenseGame:
    """Each player picks one of their uniformly random deterministic policies. Payoffs are exact.

    One walk of the tree serves all joint policies, by keeping those that lead to each node.
    """
    import pyspiel

    game, rng = pyspiel.load_game(name), np.random.default_rng(seed)
    players = game.num_players()
    choices: dict[tuple[int, str], list[int]] = {}
    returns: dict[Any, Any] = defaultdict(float)

    def walk(state: Any, chance: float, reaching: tuple[tuple[int, ...], ...]) -> None:
        if state.is_terminal():
            returns[reaching] += chance * np.array(state.returns())
        elif state.is_chance_node():
            for action, probability in state.chance_outcomes():
                walk(state.child(action), chance * probability, reaching)
        else:
            k = state.current_player()
            key = k, state.information_state_string()
            if key not in choices:
                choices[key] = rng.choice(state.legal_actions(), policies).tolist()
            for action in sorted({choices[key][policy] for policy in reaching[k]}):
                own = tuple(policy for policy in reaching[k] if choices[key][policy] == action)
                walk(state.child(action), chance, (*reaching[:k], own, *reaching[k + 1 :]))

    walk(game.new_initial_state(), 1.0, (tuple(range(policies)),) * players)
    payoffs = np.zeros((policies,) * players + (players,))
    for reaching, values in returns.items():
        payoffs[np.ix_(*reaching)] += values
    return nf.DenseGame(np.moveaxis(payoffs, -1, 0))
