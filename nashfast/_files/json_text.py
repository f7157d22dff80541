"""JSON, read strictly, and checks of what it holds."""

import json
from collections import Counter
from typing import Any, TypeVar

from .notices import quote, shorten

T = TypeVar("T")

_KINDS: dict[Any, str] = {dict: "an object", list: "a list", str: "a name"}
_LONGEST_INTEGER = 18


def parse_json(text: str) -> Any:
    if not text.strip():
        raise ValueError("the file is empty")
    try:
        return json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = (
            "the file is cut off: copy it again"
            if ended
            else f"this is not valid JSON ({error.msg})"
        )
        raise ValueError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply to be a game: check the file") from None


def field(holder: Any, key: str, kind: type[T], place: str) -> T:
    if key not in expect(holder, dict, place):
        raise ValueError(f"{place}: expected the key {quote(key)}, which is missing")
    value = holder[key]
    return value if isinstance(value, kind) else expect(value, kind, f"{quote(key)} in {place}")


def expect(value: object, kind: type[T], place: str) -> T:
    if not isinstance(value, kind):
        raise ValueError(f"{place}: expected {_KINDS[kind]}, found {quote(value)}")
    return value


def payoff_of(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1e300:
        found = shorten(json.dumps(value)) if not isinstance(value, list | dict) else quote(value)
        raise ValueError(f"{place}: expected a finite payoff of at most 1e300, found {found}")
    return float(value)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"an object has the key {quote(key)} twice: keep one")
    return result


def _integer(digits: str) -> float:
    # The time that int takes grows with the square of the length.
    return int(digits) if len(digits) <= _LONGEST_INTEGER else float(digits)
