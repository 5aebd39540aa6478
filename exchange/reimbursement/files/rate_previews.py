"""What every file of rates shares: its units, its year, and the preview of its entries."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from exchange.core.words import count_of
from exchange.reimbursement.files.file_types import FileReading, FinanceUpload
from exchange.reimbursement.pricing.rate_cards import RateEntry, RateKind, RateUnit, name_key
from exchange.reimbursement.rates.editing import save_rates
from exchange.sheets import cells
from exchange.sheets.problems import Problems, quoted

YEARS = range(2015, 2061)
SERVES_THOSE_BELOW = "They also serve the organizations below yours."

read_unit = cells.one_of(
    RateUnit,
    {
        RateUnit.HOUR: "hr,hrs,h,hours,hourly,per hour",
        RateUnit.DAY: "days,daily,per day,night",
        RateUnit.MILE: "mi,miles,per mile",
        RateUnit.EACH: "ea",
    },
)

_OF_RATES = re.compile(r"rate|schedule|per diem", re.IGNORECASE)
# A full date says when a file was saved, not which year its rates are for.
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}")
_ALWAYS_SHOWN = {"rate": "Rate$", "unit": "Per", "starts_on": "From"}
_SHOWN_IF_GIVEN = {
    "ends_on": "Until",
    "overtime_rate": "Overtime$",
    "fringe_percent": "Fringe %#",
    "overtime_fringe_percent": "Overtime fringe %#",
    "standby_rate": "Standby$",
    "description": "Description",
}


def year_named(upload: FinanceUpload, pattern: str, problems: Problems) -> int | None:
    """Return the latest year in the headings, or else the first in a title or the file's name.

    `pattern` must capture the year's last two digits.
    """

    def years_in(texts: Iterable[str]) -> list[int]:
        return [
            2000 + int(year) for year in re.findall(pattern, _DATE.sub("", " ".join(texts)), re.IGNORECASE)
        ]

    if headed := years_in(upload.sheet.header):
        return max(headed)
    titles = [title for title in upload.sheet.titles if _OF_RATES.search(title)]
    if named := years_in([*titles, upload.filename]):
        problems.warning(f"These are taken to be the rates for {named[0]}. If not, say when they start.")
    return next(iter(named), None)


def rates_reading(
    upload: FinanceUpload, numbered: Sequence[tuple[int, RateEntry]], problems: Problems, *, published: bool
) -> FileReading:
    """Return the preview of a file of rates. `numbered` pairs each entry with its row's number."""
    entries = _without_duplicates(numbered, problems)
    given = [name for name in _SHOWN_IF_GIVEN if any(getattr(one, name) for one in entries)]
    shown = _ALWAYS_SHOWN | {name: _SHOWN_IF_GIVEN[name] for name in given}
    rows = [
        [one.kind.capitalize(), one.code or "Any", *(getattr(one, name) for name in shown)] for one in entries
    ]
    summary = f"{count_of(len(entries), 'rate')}, each replacing any for the same thing from the same day"
    save = partial(save_rates, upload.actor, entries, published=published)
    return FileReading(summary, ["Kind", "For", *shown.values()], rows, save)


def _without_duplicates(entries: Iterable[tuple[int, RateEntry]], problems: Problems) -> list[RateEntry]:
    kept: dict[tuple[RateKind, str, dt.date], RateEntry] = {}
    for number, entry in entries:
        first = kept.setdefault((entry.kind, name_key(entry.code), entry.starts_on), entry)
        if first != replace(entry, code=first.code, description=first.description, source=first.source):
            code = quoted(entry.code or "Any")
            problems.error(f"{code} already has another {entry.kind} rate from the same day.", number)
    return list(kept.values())
