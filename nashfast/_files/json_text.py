"""JSON, read strictly."""

import json
from collections import Counter
from typing import Any

from .notices import quote

_LONGEST_INTEGER = 18


def parse_json(text: str) -> Any:
    if not text.strip():
        raise ValueError("the file is empty")
    try:
        return json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is cut off" if ended else f"this is not valid JSON ({error.msg})"
        raise ValueError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"an object has the key {quote(key)} twice")
    return result


def _integer(digits: str) -> float:
    # The time that int takes grows with the square of the length.
    return int(digits) if len(digits) <= _LONGEST_INTEGER else float(digits)
