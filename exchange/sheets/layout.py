"""Telling a table's records from the rows among them: units, sections, page titles, totals and footnotes."""

import re
from collections.abc import Sequence

from exchange.sheets.grids import FIGURE, NumberedRow, filled
from exchange.sheets.problems import Problems

_COUNTED = "all|count|cost|amount|hours|units|vehicles|items|records|rows|resources|equipment|fleet|assets"
_TOTAL = re.compile(
    rf"((grand|sub)[ -]?)?totals?( ({_COUNTED}|(for|of) .+))?[\s:=(\d,)]*|.+ (sub)?totals?:?|sum:?"
    r"|(record )?count( (for|of) .+)?: ?[\d,]*",
    re.IGNORECASE,
)
_MAY_BE_TOTAL = re.compile(r"tot|sum|count", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"\*|(source|notes?|generated|printed|exported|updated|prepared|page \d|end of)\b|\(?\d+ (rows|records)",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–$%°#]|h|hrs?|hours|days|mi|miles|deg|degrees|usd|each|text|units?|gpm|gal|kg|lbs?|m|ft",
    re.IGNORECASE,
)


def records_among(every: list[NumberedRow], position: int, notes: Problems) -> list[NumberedRow]:
    """Return the records below the header. Each row that is left out is named in a warning."""
    header, rows = every[position][1], every[position + 1 :]
    asides = {number: "A total, so it was left out." for number, cells in rows if _is_total(cells)}
    asides |= {
        number: "This repeats the header, so it was left out." for number, cells in rows if cells == header
    }
    asides |= dict.fromkeys(
        _page_titles(rows, every[:position]), "This repeats the title, so it was left out."
    )
    if rows and _is_units(rows[0][1]):
        asides[rows[0][0]] = "This gives the columns' units, so it was left out."
    if filled(header) > 1:
        asides |= dict.fromkeys(_footnotes(rows), "A note below the table, so it was left out.")
    sections = _sections([row for row in rows if row[0] not in asides])
    asides |= dict.fromkeys(sections, "This heads a section, so it was left out.")
    for number, reason in sorted(asides.items()):
        notes.warning(reason, number)
    return [row for row in rows if row[0] not in asides]


def _is_total(cells: list[str]) -> bool:
    first = cells[0] or next(filter(None, cells))
    if not _MAY_BE_TOTAL.search(first):
        return False
    figures = [cell for cell in cells if cell and cell != "-"][1:]
    return bool(_TOTAL.fullmatch(first)) and all(FIGURE.fullmatch(cell) for cell in figures)


def _is_units(cells: list[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in cells if cell) and (filled(cells) > 1 or not cells[0])


def _page_titles(rows: list[NumberedRow], titles: Sequence[NumberedRow]) -> list[int]:
    """Find the titles that a printed report repeats on each page, with only the page number changed."""

    def wording(cells: list[str]) -> str:
        return re.sub(r"(?i)page \d+", "", " ".join(filter(None, cells)))

    starts, wordings = {cells[0] for _, cells in titles}, {wording(cells) for _, cells in titles}
    return [number for number, cells in rows if cells[0] in starts and wording(cells) in wordings]


def _sections(rows: list[NumberedRow]) -> list[int]:
    """Find section titles: lone cells such as "STATION 1" that divide the table and match no record."""
    if not rows or filled(rows[0][1]) > 1:
        return []
    lone = {number: "".join(cells) for number, cells in rows if filled(cells) == 1}
    full = [cells for _, cells in rows if filled(cells) > 2]
    if len(full) < len(lone):
        return []
    index = rows[0][1].index(lone[rows[0][0]])
    usual = {_first_word(cells[index]) for cells in full if index < len(cells)}
    heads = [number for number, text in lone.items() if _first_word(text) not in usual | {""}]
    is_divided = len(heads) > 1 and heads[0] == rows[0][0] and heads[-1] != rows[-1][0]
    return heads if is_divided else []


def _first_word(text: str) -> str:
    return next(iter(re.findall(r"[^\W\d_]{3,}", text.casefold())), "")


def _footnotes(rows: list[NumberedRow]) -> list[int]:
    """Lone cells at the end that read like a note, or that are a sentence set off by a blank row."""
    start = len(rows)
    while start > 1 and filled(rows[start - 1][1]) == 1:
        start -= 1
    for position in range(start, len(rows)):
        number, text = rows[position][0], "".join(rows[position][1])
        if _FOOTNOTE.match(text) or (number > rows[position - 1][0] + 1 and len(text.split()) > 6):
            return [number for number, _ in rows[position:]]
    return []
