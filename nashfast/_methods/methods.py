"""Which method `solve` runs."""

from .._base import checks
from .._run.run import Method
from .adidas import ADIDAS
from .blin import BLiN
from .default import Default
from .ftrl import FTRL
from .logit import Logit
from .regret_matching import RegretMatching
from .sgd import SGD
from .simulated import Simulated
from .stosoo import StoSOO

NAMES: dict[str, type[Method]] = {
    cls.__name__.lower(): cls for cls in (SGD, Logit, BLiN, StoSOO, RegretMatching, FTRL, ADIDAS)
}
_DEFAULT = Default()


def resolve(method: object, exact: bool) -> Method:
    if method is None:
        return _DEFAULT if exact else Simulated()
    if isinstance(method, Method):
        return method
    if not isinstance(method, str):
        raise TypeError(f"method: expected a name or settings such as SGD(), got {method!r}")
    plain = method.lower().replace("_", "").replace("-", "")
    return NAMES[plain if plain in NAMES else checks.choice(method, "method", NAMES)]()
