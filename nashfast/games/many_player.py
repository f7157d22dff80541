"""The symmetric games of Gemp, Marris and Piliouras (ICLR 2024)."""

import numpy as np

from .. import _core
from .._base import checks
from .symmetric import SymmetricGame

_LARGEST = 999_999
_BYTES_PER_LABEL = 200


def seven_player() -> SymmetricGame:
    """The paper's game for BLiN: seven players, two actions and five symmetric equilibria.

    Example:
        >>> nf.games.seven_player()
        SymmetricGame(shape=(2,), counts=(7,))
    """
    # By how many of the six others take action 1.
    first = [0.09906873, 0, 0.23116037, 0, 0.62743528, 0, 0.19813746]
    second = [0, 0.33022909, 0, 0.03302291, 0, 0.62743528, 0]
    return SymmetricGame._from_tables([np.transpose([first, second])], [7])


def blotto(players: int, coins: int, fields: int, *, threads: int | None = None) -> SymmetricGame:
    """Colonel Blotto. An action splits the coins over the fields; they come in lexicographic order.

    A field goes to its sole highest bidder. Those with the most fields share +1, the others share
    -1, and if all tie, all get 0.

    Example:
        >>> nf.games.blotto(4, 2, 2).action_labels
        (('0-2', '1-1', '2-0'),)
    """
    players = checks.count(players, "players")
    coins, fields = checks.count(coins, "coins", least=0), checks.count(fields, "fields")
    for name, value in {"players": players, "coins": coins, "fields": fields}.items():
        if value > _LARGEST:
            raise ValueError(f"{name} is too large: expected at most {_LARGEST}, got {value}")
    actions = _core.count_multisets(fields, coins)
    rows = _core.count_multisets(int(min(actions, checks.LARGEST_COUNT)), players - 1)
    _core.require_memory(
        actions * (rows + 16 * fields + _BYTES_PER_LABEL),
        f"Blotto with {players} players, {coins} coins and {fields} fields",
    )
    # Coins spread over fields just as opponents do over actions.
    bids = SymmetricGame._configurations([coins + 1], [fields], 0)[:, ::-1]
    kernel = _core.SymmetricGame.blotto(players, bids.T, checks.threads(threads))
    return SymmetricGame._of(kernel, None, [["-".join(map(str, bid.tolist())) for bid in bids]])
