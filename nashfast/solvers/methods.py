"""Which method `solve` runs, and under which referee."""

from importlib import import_module

from .. import _checks
from .default import Default
from .referee import ExactReferee, Referee
from .run import Method, Problem

NAMES = {
    name.lower(): name
    for name in ("SGD", "Logit", "BLiN", "StoSOO", "RegretMatching", "FTRL", "ADIDAS")
}
_DEFAULT = Default()


def resolve(method: object, exact: bool) -> Method:
    if method is None:
        if exact:
            return _DEFAULT
        from .simulated import Simulated

        return Simulated()
    if isinstance(method, Method):
        return method
    if not isinstance(method, str):
        raise TypeError(f"method: expected a name or settings such as SGD(), got {method!r}")
    plain = method.lower().replace("_", "").replace("-", "")
    name = NAMES[plain if plain in NAMES else _checks.choice(method, "method", NAMES)]
    chosen: Method = getattr(import_module("nashfast"), name)()
    return chosen


def referee(method: Method, problem: Problem, exact: bool) -> Referee:
    if exact:
        return ExactReferee(method, problem)
    from .certified import CertifiedReferee
    from .simulated import Simulated, TableFirst

    if isinstance(method, Simulated):
        return TableFirst(method, problem)
    return CertifiedReferee(method._begin, problem)
