"""Which of a long table's columns hold each player's actions and payoffs, from their names."""

import operator
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import TypeAlias

from ...games.arrays import items
from ..labels import folded
from ..notices import listed, quote
from ..options import NAME_THEM, SAY_WHICH

# Each player's column of actions and column of payoffs.
Pairs: TypeAlias = list[tuple[int, int]]

_PAYOFF_WORDS = r"pay[-_ ]?offs?|utilit(?:y|ies)|rewards?|profits?|\breturns?\b|\butil\b"
_ACTION_WORDS = r"\b(?:actions?|strateg(?:y|ies)|strat|move|choice)\b"
_FILLERS = {"player", "agent", "p", "of", "for", "s"}
# Columns that a simulation's log has beside the actions and the payoffs.
_SPREADS = {"std", "stdev", "stddev", "sd", "stderr", "sem", "variance"}
_COUNTERS = {"seed", "run", "trial", "episode", "iteration", "count", "samples", "weight"}
_PLACES = {"row": 1, "col": 2, "column": 2, "first": 1, "second": 2, "third": 3, "a": 1, "b": 2}


class Name:
    """A column's name, as what it says the column holds, and the words that say whose it is."""

    def __init__(self, text: str) -> None:
        self.text = text
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
        words = " ".join(re.findall(r"\d+|[^\W\d_]+", spaced.casefold()))
        words, payoff_words = re.subn(_PAYOFF_WORDS, " ", words)
        words, action_words = re.subn(_ACTION_WORDS, " ", words)
        self.is_payoff, self.is_action = bool(payoff_words), bool(action_words and not payoff_words)
        owner = words.split()
        if len(owner) > 1 and not payoff_words and not action_words:
            self.is_payoff, self.is_action = owner[0] in ("u", "pi", "π"), owner[0] in ("a", "s")
            owner = owner[self.is_payoff or self.is_action :]
        self.owner = tuple([word for word in owner if word not in _FILLERS] or owner[-1:])
        # The 2 of "action2" or of "Player 2", and that of "price 2" as well.
        digits, runs = " ".join(self.owner), re.findall(r"\d{1,9}", text)
        self.number = int(digits) if digits.isdecimal() and len(digits) < 9 else None
        self.last_number = int(runs[-1]) if runs else None
        self.is_bookkeeping = bool(_SPREADS & set(self.owner)) or folded(text) in _COUNTERS


def is_payoff(text: str) -> bool:
    return Name(text).is_payoff


def as_we_write(names: Sequence[str]) -> bool:
    half = len(names) // 2
    return half > 0 and list(names[half:]) == [f"{name} payoff" for name in names[:half]]


def by_owner(texts: Sequence[str]) -> Pairs:
    """The columns that their names pair: "Buyer" with "payoff_buyer", or "action1" with "u1"."""
    if as_we_write(texts):
        half = len(texts) // 2
        return [(k, half + k) for k in range(half)]
    names = [Name(text) for text in texts]
    groups = defaultdict(list)
    for column, name in enumerate(names):
        groups["".join(name.owner)].append(column)
    pairs = [
        (a, b) if names[b].is_payoff else (b, a)
        for a, b in (group for group in groups.values() if len(group) == 2)
        if names[a].is_payoff != names[b].is_payoff and texts[a] and texts[b]
    ]
    return _in_order(names, pairs)


def infer(
    texts: Sequence[str],
    numeric: Sequence[bool],
    repeats: Callable[[list[int]], bool],
    counts: Sequence[str],
) -> Pairs:
    """`repeats` tells whether some rows agree in all of the given columns.

    `counts` names the columns that were set aside because they count games.
    """
    named = by_owner(texts)
    others = sorted(set(range(len(texts))).difference(*named))
    names = [Name(text) for text in texts]
    # A column that tells rows apart might be another player's, and cannot just be left out.
    second_player = len(named) == 1 and any(names[column].is_payoff for column in others)
    if named and not (others and (second_player or repeats([action for action, _ in named]))):
        return named
    payoffs = _payoff_columns(names, numeric)
    actions = [column for column in range(len(names)) if column not in payoffs]
    if (
        len(actions) != len(payoffs)
        or len({names[column].is_payoff for column in payoffs}) > 1
        or any(names[column].is_action or not numeric[column] for column in payoffs)
        or any(names[column].is_payoff for column in actions)
        or any(names[column].is_bookkeeping for column in others)
        or any(folded(texts[column]) in ("player", "agent") for column in payoffs)
    ):
        raise unclear([texts[column] for column in others], counts)
    return _in_order(names, matched(names, actions, payoffs))


def unclear(others: Sequence[str], counts: Sequence[str]) -> ValueError:
    cause = f"cannot tell what to make of {listed(others)}"
    if counts:
        cause = f"found counts of games in {listed(counts)}, which are nobody's payoff"
    return ValueError(
        f"expected a column of actions and a column of payoffs for each player, and {cause}: "
        f"{NAME_THEM}; or, if only the first of two players has a result, {SAY_WHICH}"
    )


def check_order(texts: Sequence[str]) -> None:
    """Refuses columns of payoffs whose names say that they are not in the players' order."""
    if not _ascending([Name(text) for text in texts], list(range(len(texts)))):
        raise ValueError(f"cannot tell whose payoffs are in {listed(texts)}: {NAME_THEM}")


def player_label(text: str) -> str:
    """The "Buyer" of "Buyer action"."""
    rest = re.sub(r"(?i)^(action|strategy)[-_ ]+|[-_ ]+(action|strategy)$", "", text)
    return rest if any(map(str.isalpha, rest)) else text


def find(texts: Sequence[str], wanted: object, argument: str) -> list[int]:
    columns = []
    for name in map(str, items(wanted, argument, "column names")):
        found = [k for k, text in enumerate(texts) if text == name]
        found = found or [k for k, text in enumerate(texts) if folded(text) == folded(name)]
        if len(found) != 1:
            raise ValueError(
                f"{argument}: {len(found) or 'no'} columns are named {quote(name)}; "
                f"the header is {quote(list(texts))}"
            )
        columns += found
    if not columns:
        raise ValueError(f"{argument}: expected at least one column")
    return columns


def _payoff_columns(names: Sequence[Name], numeric: Sequence[bool]) -> list[int]:
    """The half of the columns that the names or the contents mark out, or else the second half."""
    columns = range(len(names))
    owners = [set(name.owner) for name in names]
    for holds_payoffs in (
        [name.is_payoff for name in names],
        [not name.is_action for name in names],
        numeric,
        # "Buyer surplus" beside "Buyer".
        [any(other < owner for other in owners) for owner in owners],
    ):
        if 2 * sum(holds_payoffs) == len(names):
            return [column for column in columns if holds_payoffs[column]]
    numbers = [name.last_number for name in names]
    if None not in numbers and numbers[::2] == numbers[1::2] and len(set(numbers)) > 1:
        # "q1, v1, q2, v2" goes player by player, so its halves mean nothing.
        return []
    return list(columns[len(names) // 2 :])


def matched(names: Sequence[Name], actions: list[int], payoffs: list[int]) -> Pairs:
    """Pairs by what the names have in common, and the rest in order where that is no guess."""
    pairs: Pairs = []
    for resemble in (operator.eq, operator.and_, _abbreviated):
        while True:
            left = [a for a in actions if all(a != pair[0] for pair in pairs)]
            right = [p for p in payoffs if all(p != pair[1] for pair in pairs)]
            own, paid = _telling_words(names, left), _telling_words(names, right)
            links = [(a, p) for a in left for p in right if resemble(own[a], paid[p])]
            uses = Counter(column for link in links for column in link)
            sure = [(a, p) for a, p in links if uses[a] == uses[p] == 1]
            if not sure:
                break
            pairs += sure
    in_step = all(actions.index(a) == payoffs.index(p) for a, p in pairs)
    in_order = in_step and _ascending(names, left) and _ascending(names, right)
    # In "a1, a2, u0, u1" the two halves count from different numbers, and a1 is not u1's.
    miscounted = not in_step and left and all(name.last_number is not None for name in names)
    if miscounted or (len(left) > 1 and not in_order):
        doubtful = listed([names[column].text for column in right])
        raise ValueError(f"cannot tell whose payoffs are in {doubtful}: {NAME_THEM}")
    return pairs + list(zip(left, right, strict=True))


def _telling_words(names: Sequence[Name], columns: list[int]) -> dict[int, set[str]]:
    """Each name's words, without those that all of these names have."""
    words = {column: set(names[column].owner) for column in columns}
    common = set.intersection(*words.values()) if len(words) > 1 else set()
    return {column: own - common for column, own in words.items()}


def _abbreviated(action: set[str], payoff: set[str]) -> bool:
    """Such as "Column" with "u_col" or with "uc"."""
    words = payoff | {word[1:] for word in payoff if word[0] == "u" and len(word) > 1}
    return any(a.startswith(p) or p.startswith(a) for a in action for p in words if p.isalpha())


def _ascending(names: Sequence[Name], columns: list[int]) -> bool:
    """False if the names, such as "u2, u1" or "column, row", say that the order is another."""
    numbers = [k for column in columns if (k := names[column].last_number) is not None]
    places = [_PLACES[word] for k in columns for word in names[k].owner if word in _PLACES]
    return numbers == sorted(numbers) and places == sorted(places)


def _in_order(names: Sequence[Name], pairs: Pairs) -> Pairs:
    """By the players' numbers if they have them, or else as their actions' columns come."""
    numbered = all(names[action].number is not None for action, _ in pairs)
    return sorted(pairs, key=lambda pair: (names[pair[0]].number if numbered else 0, pair[0]))
