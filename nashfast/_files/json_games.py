"""JSON: the games of EGTAOnline and gameanalysis, or else a table in nested objects and lists."""

from typing import IO, Any

from . import egta, gameanalysis
from .egta import write as write
from .encodings import read_text
from .json_text import parse_json
from .notices import quote
from .options import Options
from .tables import mappings

_LARGEST_FILE = 10**9


def read(stream: IO[bytes], options: Options) -> Any:
    document = parse_json(read_text(stream, _LARGEST_FILE))
    keys = document.keys() if isinstance(document, dict) else set()
    has_roles = "roles" in keys or {"players", "strategies"} <= keys
    if not (has_roles and keys & {"type", "profiles"}) and "profiles" not in keys:
        return mappings.read(document, options)
    if not has_roles and "players" not in keys:
        raise ValueError('this is not an EGTA game, which has "roles" or "players", and "profiles"')
    options.check((), "EGTA's JSON")
    kind = document.get("type")
    if kind == "matrix.1":
        return gameanalysis.matrix_game(document)
    if kind == "aggfn.3":
        return gameanalysis.action_graph_game(document)
    if "profiles" not in keys:
        raise ValueError(
            f"gameanalysis's type {quote(kind)} cannot be read: save the game with its profiles, "
            "or as 'matrix.1' or 'aggfn.3'"
        )
    return egta.read(document, is_log=options.goal == "log")
