"""Tables that are laid out for the eye: Markdown, boxes, and columns aligned with spaces."""

import itertools
import re
from collections import Counter

import numpy as np

from .tables import scores
from .tables.sheet import SAMPLE

_HEAD = 1 << 18
_RULE = r"(?=.*(?:[-=─━═]{2}|:-|-:|\|-\|))[-=+|:\s\u2500-\u257f]+"
_BAR = r"(?<!\\)[|│┃║]"
# Spaces part cells, but not inside quotes or brackets, after a comma, or around a ±.
_CELL = (
    r'"[^"]*"|(?:[(\[][^()\[\]]{0,200}[)\]]|[,;] (?=\S)| ?(?:±|\+/-) ?| (?=[(\[]n ?=)'
    r"|(?<=%) (?=[(\[])|(?<=\d) (?=%)|\S)+"
)
_BRACKETED = r"[(\[][^()\[\]]{0,200}[)\]]"
_TWO_CELLS = r"[\d)%] (?!\d{3}\b)[-+−]?[\d.]|\) \(|\S {2,}[-+−(]?[\d.]"


def rows(text: str, separator: str) -> list[list[str]] | None:
    """A row for each line, or None if `separator` is what parts the cells."""
    head = [line for line in text[:_HEAD].splitlines() if line.strip()][:SAMPLE]
    barred = [line for line in head if re.search(_BAR, line)]
    framed = all(re.match(rf"\s*{_BAR}", line) or _is_rule(line) for line in barred)
    ruled = any(_is_rule(line) for line in (head if separator == "|" else barred))
    if len(barred) > 1 and (framed or ruled):
        return _barred(text.splitlines(), framed)
    return _aligned(text.expandtabs().splitlines()) if _is_aligned(head, separator) else None


def _is_rule(line: str) -> bool:
    return bool(re.fullmatch(_RULE, line))


def _barred(lines: list[str], framed: bool) -> list[list[str]]:
    def cells(line: str) -> list[str]:
        parts = re.split(_BAR, line)[framed:] if re.search(_BAR, line) else [line.lstrip("# ")]
        return [] if _is_rule(line) else [_unmarked(part.strip()) for part in parts]

    last = max((k for k, line in enumerate(lines) if re.search(_BAR, line)), default=0)
    return list(map(cells, lines[: last + 1]))


def _unmarked(cell: str) -> str:
    """Without Markdown's emphasis, links and escapes."""
    cell = re.sub(r"(\*\*|__|`)(.+?)\1", r"\2", re.sub(r"\[([^\]]+)\]\([^)]*\)", r"\1", cell))
    cell = re.sub(r"^([*_])(.+)\1$", r"\2", re.sub(r"(?i)<br ?/?>", "\n", cell))
    return re.sub(r"\\([|*_])", r"\1", re.sub(r"(?i)</?(b|i|em|strong|sub|sup|small)>", "", cell))


def _is_aligned(lines: list[str], separator: str) -> bool:
    """Whether the separator is absent, or is only inside cells that spaces part."""
    lines = [line for line in lines if not line.startswith("#")]
    numeric = [line for line in lines if _has_values(line)]
    lines, numeric = ([re.sub(_BRACKETED, "(0)", line) for line in own] for own in (lines, numeric))
    parted = [line for line in lines if separator in line.strip(" ")]
    if not numeric or (separator == "\t" and 2 * len(parted) > len(numeric)):
        return False
    if 2 * sum(separator in line for line in numeric) <= len(numeric):
        return len(parted) < 2 or len(numeric) > len(parted)
    usual = Counter(line.count(separator) for line in parted).most_common(1)[0][0]
    return all(
        line[0] != separator
        and '"' not in line
        and all(scores.is_value(cell) for cell in _split(line) if separator in cell)
        and any(re.search(_TWO_CELLS, cell.strip()) for cell in line.split(separator))
        for line in parted
        if line.count(separator) == usual
    )


def _has_values(line: str) -> bool:
    """The 1 in a header's "Player 1" is none, where wider gaps part the cells."""
    cells = re.split(r"\s{2,}", line.strip())
    spaced = len(cells) > 1 and not any(map(_is_crowded, cells))
    return any(map(scores.is_value, (cells if spaced else _split(line))[1:]))


def _split(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.findall(_CELL, line)]


def _aligned(lines: list[str]) -> list[list[str]]:
    blank = [not line.strip() for line in lines]
    lines = ["" if _is_rule(line) else line for line in lines]
    comments = [k for k, line in enumerate(lines) if line.startswith("#")]
    split = [[] if line.startswith("#") else _split(line) for line in lines]
    numeric = [k for k, line in enumerate(lines) if split[k] and _has_values(line)]
    if not numeric:
        return split
    shown = [k for k in range(len(lines)) if split[k]]
    above = [k for k in shown if k < numeric[0]]
    # NumPy's savetxt has its header in the last comment.
    header = max([k for k in comments if k < numeric[0]] + above, default=-1)
    # What a blank line sets apart is a title, unless it is lined up with the columns.
    apart = any(blank[header + 1 : numeric[0]]) and not any(blank[numeric[0] : numeric[-1]])
    names = _split(lines[header].lstrip("#")) if header >= 0 and not apart else []
    if header not in comments and (table := _by_places(lines, shown, numeric, len(names))):
        return table

    if len(names) != len(split[numeric[0]]) or len({len(split[k]) for k in numeric}) > 1:
        split = [_with_one_label(row) if k in numeric else row for k, row in enumerate(split)]
    width = Counter(len(split[k]) for k in numeric).most_common(1)[0][0]
    labelled = scores.is_word(split[numeric[-1]][0])
    top = numeric[0]
    if names and len(names) in (width, width - labelled):
        top, split[header] = header, names
    if len(split[top]) == width - 1 and (labelled or lines[top].startswith(" ")):
        split[top].insert(0, "")
    for k in shown:
        if not top <= k <= numeric[-1]:
            split[k] = [lines[k].strip()]
        elif len(split[k]) != width:
            raise ValueError(
                f"line {k + 1} has {len(split[k])} cells, and others have {width}: line the "
                "columns up with two spaces or more between them, or write - in each blank"
            )
    return split


def _by_places(
    lines: list[str], shown: list[int], numeric: list[int], words_above: int
) -> list[list[str]] | None:
    """The table is the longest run of lines that have their gaps in the same places."""
    start, end = shown.index(numeric[0]), shown.index(numeric[-1]) + 1
    # A line above may be a header or a title, and one below a triangle's last row or a footnote.
    firsts, lasts = range(max(start - 3, 0), start + 1), (end + 1, end)
    for gap, first, last in itertools.product((2, 1), firsts, lasts):
        own = shown[first:last]
        if len(own) < 2 or not (table := _by_place([lines[k] for k in own], gap)):
            continue
        # A header that is not lined up with the rest is no title.
        if first == start > 0 and len(table[0]) - words_above in (0, 1):
            return None
        placed = dict(zip(own, table, strict=True))
        return [
            placed.get(k, [line.strip()] * (not line.startswith("#")))
            for k, line in enumerate(lines)
        ]
    return None


def _with_one_label(row: list[str]) -> list[str]:
    """The words before a row's numbers, as one label."""
    count = next((k for k, cell in enumerate(row) if not scores.is_word(cell)), 0)
    return [" ".join(row[:count]), *row[count:]] if count > 1 else row


def _by_place(lines: list[str], gap: int) -> list[list[str]] | None:
    """Cells between the gaps that run down all the lines, if that parts every two numbers."""
    used = np.zeros(max(map(len, lines)), bool)
    for line in lines:
        used[: len(line)] |= np.array(list(line)) != " "
    columns = re.finditer(r"x+(?: x+)*" if gap > 1 else "x+", "".join(np.where(used, "x", " ")))
    spans = [column.span() for column in columns]
    rows = [[line[start:end].strip().strip('"') for start, end in spans] for line in lines]
    for line, row in zip(lines, rows[:SAMPLE], strict=False):
        if any(map(_is_crowded, row)) or (gap == 1 and _split(line) != list(filter(None, row))):
            return None
    return rows if any(scores.is_value(cell) for row in rows[:SAMPLE] for cell in row[1:]) else None


def _is_crowded(cell: str) -> bool:
    """Whether it is several cells, whose gap some other line has filled."""
    if "  " in cell or " " not in cell or scores.is_value(cell):
        return "  " in cell
    return sum(not scores.is_word(part) for part in _split(cell)) > 1
