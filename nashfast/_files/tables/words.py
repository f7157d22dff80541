"""What the name of a row or a column says that it holds."""

import re
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from functools import lru_cache

from ..labels import folded


class Kind(Enum):
    GAMES = auto()
    WINS = auto()
    LOSSES = auto()
    DRAWS = auto()
    SPREAD = auto()
    BOOKKEEPING = auto()
    NOTES = auto()
    OTHER = auto()


TALLIES = (Kind.GAMES, Kind.WINS, Kind.LOSSES, Kind.DRAWS)


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# These count games whatever else a name says, and the next ones only if it says little else.
_PLAYS = _set(
    "games matches bouts battles duels fights encounters meetings contests races samples episodes "
    "trials rollouts simulations observations replays repetitions attempts count spiele partien"
)
_GAMES = _PLAYS | _set(
    "matchups rounds plays played runs sets hands tries tests evals obs sims seeds reps repeats "
    "counts cnt n num number total gp size frequency freq volume weight partidas parties"
)
_MEASURES = _set("per score payoff payoffs reward return utility profit mean avg average value")
_OF_GAMES = _set("of no nr nb game match matchup sample size episode trial play battle")
_RESULTS = {
    Kind.DRAWS: _set("draws draw drawn ties tie tied"),
    Kind.LOSSES: _set("losses loss lost lose loses defeats"),
    Kind.WINS: _set("wins win won winning victories wr"),
}
_LETTERS = {"w": Kind.WINS, "l": Kind.LOSSES, "d": Kind.DRAWS, "t": Kind.DRAWS}
_RATES = _set("rate rates pct percent percentage prob probability share fraction frac chance wr %")
_SPREADS = _set(
    "std stdev stddev sd se stderr sem var variance sigma error err deviation ci moe interval "
    "confidence lower upper uncertainty ±"
)
_BOOKKEEPING = _set(
    "seed run trial episode iteration rep replicate replication repeat id index idx game match "
    "round step date time timestamp datetime job worker sample"
)
_NOTES = _set("note notes comment comments remark remarks description source url link info tier")
_SUMMARIES = _set(
    "average averages avg ave mean means total totals tot sum overall median all aggregate summary "
    "subtotal ø σ ∑ moyenne promedio media mittelwert durchschnitt schnitt gesamt summe 平均 合計"
)
_OF_SUMMARIES = _set(
    "row column col grand weighted unweighted win wins rate rates wr % score scores payoff payoffs "
    "vs against of the games matches points opponents decks field"
)
# What a leaderboard has beside its tasks.
_STANDINGS = _set("rank ranking elo params parameters votes")
# What a chart has beside its match-ups, though each could name an action elsewhere.
_FIGURES = _STANDINGS | _set(
    "rating score points pts record popularity usage meta field expected ev min max best worst "
    "spread margin"
)


@lru_cache(maxsize=1 << 12)
def of(name: str) -> frozenset[str]:
    """The words of "winRate_2", "WINRATE 2" and "win rate (2)" are the same."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).replace("+/-", "±")
    text = re.sub(r"(?<![a-z])(win|loss|draw|tie)(?=rate|pct|prob|perc)", r"\1 ", text)
    text = re.sub(r"(?<![a-z])(n|num|total)(?=games|matches|samples|wins)", r"\1 ", text)
    return frozenset(re.findall(r"\d+|[^\W\d_]+|[%±∑]", text))


def kinds(names: Sequence[str]) -> list[Kind]:
    """One letter means something only in company: W beside L, and N beside longer names."""
    letters = {folded(name) for name in names if len(name) == 1}
    found = [_kind(of(name)) for name in names]
    for k, name in enumerate(map(folded, names)):
        if {"w", "l"} <= letters:
            found[k] = _LETTERS.get(name, found[k])
        elif name == "n" and ("m" in letters or len(letters) == len(names)):
            found[k] = Kind.OTHER
    return found


def kind(name: str) -> Kind:
    return kinds([name])[0]


def _kind(words: frozenset[str]) -> Kind:
    if words & _SPREADS:
        return Kind.SPREAD
    for result, own in _RESULTS.items():
        if words & own:
            return result
    if words <= _BOOKKEEPING | {"number", "no", "num"} and words & _BOOKKEEPING:
        return Kind.BOOKKEEPING
    if words & _GAMES and words <= _GAMES | _OF_GAMES:
        return Kind.GAMES
    if words & _PLAYS and not words & (_MEASURES | _RATES):
        return Kind.GAMES
    return Kind.NOTES if words & _NOTES else Kind.OTHER


def is_rate(name: str) -> bool:
    words = of(name)
    return (bool(words & _RATES) and not name[:1].isdigit()) or words == {"p", "win"}


def is_score(name: str) -> bool:
    return bool(of(name) & {"score", "result", "margin"}) and len(of(name)) < 3


def is_standing(name: str) -> bool:
    """Such as "#", "Arena Elo" or "Params (B)", and unlike "learning to rank"."""
    return name == "#" or (bool(of(name) & _STANDINGS) and len(of(name)) < 3)


def is_nobodys(name: str) -> bool:
    """Such as "wins" or "games lost", and unlike "wins of A"."""
    return len(name) == 1 or of(name) <= _GAMES.union(_OF_GAMES, *_RESULTS.values()) - _RATES


def is_summary(name: str) -> bool:
    """Such as "Total" or "Avg. win rate", and unlike "Total war"."""
    words = of(name)
    return bool(words & _SUMMARIES) and words <= _SUMMARIES | _OF_SUMMARIES


def is_figure(name: str) -> bool:
    """Whether it may name a figure at the edge of a chart."""
    words = of(name)
    return not name[:1].isdigit() and (
        bool(words & (_SUMMARIES - {"all"} | _FIGURES | _RATES))
        or _kind(words) is not Kind.OTHER
        or folded(name) in ("#", *_LETTERS)
    )


@lru_cache(maxsize=1 << 12)
def opponent(label: str) -> str:
    """The same for "Aggro" and "vs. aggro"."""
    return re.sub(r"^(vs?\.?|versus|against)[ _]+", "", folded(label))


def opponents(labels: Iterable[str]) -> set[str]:
    return set(map(opponent, labels))


def abbreviates(one: str, another: str) -> bool:
    """Whether the shorter is the other's first letter, and then some of the rest in order."""
    short, full = sorted((re.sub(r"[\W_]", "", opponent(own)) for own in (one, another)), key=len)
    letters = iter(full)
    fits = short[:1] == full[:1] and all(letter in letters for letter in short)
    return fits and (short == full or not short.isdecimal())


def are_counted(labels: Sequence[str]) -> bool:
    """Whether these only number things, from 0 or from 1."""
    first = int(labels[:1] == ["1"])
    return bool(labels) and all(label == str(k) for k, label in enumerate(labels, first))


def are_one_population(rows: Sequence[str], columns: Sequence[str]) -> bool:
    """Whether most of one side's labels are on the other too, in full or abbreviated."""
    few, many = sorted((rows, columns), key=len)
    known, few = opponents(many), few[:20]
    found = sum(
        opponent(label) in known or any(abbreviates(label, other) for other in many[:200])
        for label in few
    )
    return 2 * found > len(few)
