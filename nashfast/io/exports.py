"""Solutions as other libraries' objects."""

from typing import Any

from ..solvers.solution import Solution


def to_dataframe(solution: Solution) -> Any:
    import pandas as pd

    roles = zip(solution.player_labels, solution.action_labels, solution.profile, strict=True)
    rows = [(who, *entry) for who, names, x in roles for entry in zip(names, x, strict=True)]
    return pd.DataFrame(rows, columns=["player", "action", "probability"])


def to_pygambit(solution: Solution, game: Any) -> Any:
    return game.mixed_strategy_profile([x.tolist() for x in solution.profile])
