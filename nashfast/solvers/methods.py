"""Which method `solve` runs."""

from importlib import import_module

from .. import _checks
from ..games.base import Game
from .default import Default
from .run import Method

NAMES = {
    name.lower(): name
    for name in ("SGD", "Logit", "BLiN", "StoSOO", "RegretMatching", "FTRL", "ADIDAS")
}
_DEFAULT = Default()


def resolve(method: object, game: Game) -> Method:
    if method is None:
        return _DEFAULT
    if isinstance(method, Method):
        return method
    if not isinstance(method, str):
        raise TypeError(f"method: expected a name or settings such as SGD(), got {method!r}")
    plain = method.lower().replace("_", "").replace("-", "")
    name = NAMES[plain if plain in NAMES else _checks.choice(method, "method", NAMES)]
    chosen: Method = getattr(import_module("nashfast"), name)()
    return chosen
