"""Reading GSA's master file of per diem rates."""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from exchange.core.roles import Permission
from exchange.core.states import parse_state
from exchange.reimbursement.files.cell_readers import RATE
from exchange.reimbursement.files.file_types import FileReading, FileType, FinanceUpload
from exchange.reimbursement.files.rate_previews import SERVES_THOSE_BELOW, YEARS, rates_reading, year_named
from exchange.reimbursement.pricing.rate_cards import RateEntry, RateKind, RateUnit
from exchange.reimbursement.rates.destinations import place_code
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.records import Row


def _state(text: str) -> str:
    return parse_state(unicodedata.normalize("NFKC", text).replace(".", ""))


def _month_and_day(text: str) -> tuple[int, int]:
    """Read `October 1`, or what a spreadsheet makes of that: `1-Oct`, or a date in any year."""
    for written in (f"{text} 2000", text) if re.search("[A-Za-z]", text) else (text,):
        with suppress(ValueError):
            day = cells.certain_day(written)
            return day.month, day.day
    raise ValueError(f"{quoted(text)} is not a day like October 1.")


COLUMNS = [
    FileColumn("state", _state),
    FileColumn("destination", cells.text_up_to(500), required=True, aliases=("city",)),
    FileColumn("counties", cells.text_up_to(500), default="", aliases=("county/location defined", "county")),
    FileColumn("season_begin", _month_and_day, default=(10, 1)),
    FileColumn("season_end", _month_and_day, default=(9, 30)),
    FileColumn(
        "lodging",
        RATE,
        required=True,
        aliases=("lodging rate", *(f"FY{year % 100} lodging rate" for year in YEARS)),
    ),
    FileColumn("meals", RATE, required=True, aliases=("m&ie", *(f"FY{year % 100} m&ie" for year in YEARS))),
]


def read_gsa(upload: FinanceUpload, problems: Problems) -> FileReading:
    said = upload.starts_on and upload.starts_on.year + (upload.starts_on.month >= 10)
    year = said or year_named(upload, r"FY[ _]?(?:20)?([0-9]{2})(?![0-9])", problems)
    if year is None:
        problems.error("The file does not say which fiscal year it is for. Say when its rates start.")
    entries = [(row.number, entry) for row in upload.rows if year for entry in _per_diem(row, year, problems)]
    return rates_reading(upload, entries, problems, published=True)


def _per_diem(row: Row, year: int, problems: Problems) -> Iterator[RateEntry]:
    """Yield lodging and meal rates for each city and each county that the row names."""
    standard = "standard" in row["destination"].casefold() and not row["state"]
    if not row["state"] and not standard:
        problems.error("This is required.", row.number, "state")
        return
    name = "Standard rate" if standard else row["destination"]
    season = (
        _in_fiscal_year(year, *row["season_begin"]),
        _in_fiscal_year(year, *row["season_end"], ending=True),
    )
    if season[1] < season[0]:
        problems.error("The season ends before it begins, in a year that starts on October 1.", row.number)
        return
    for place in [""] if standard else dict.fromkeys(_places(row)):
        for kind in (RateKind.LODGING, RateKind.MEALS):
            yield RateEntry(kind, place, name, RateUnit.DAY, row[kind], *season, f"GSA FY{year}, {name}")


def _places(row: Row) -> Iterator[str]:
    yield from (place_code(city, row["state"], county=False) for city in row["destination"].split("/"))
    defined, _, also = row["counties"].partition("(also ")
    for part in re.split(r"[/,]", re.split(r" (?:less|excluding) ", defined)[0]):
        city = re.fullmatch(r"(?i)city (?:limits )?of (.+)|(?!james )(.+) city|(washington) dc", part.strip())
        if part.strip():
            yield place_code(city[city.lastindex or 0] if city else part, row["state"], county=not city)
    for stretch, state in re.findall(r"(.+?),? in (\w+)", also):
        for kind, names in re.findall(r"the (cities|counties) of (.+?)(?=,? and the |$)", stretch):
            for name in re.split(r", | and ", names):
                yield place_code(name, parse_state(state), county=kind == "counties")


def _in_fiscal_year(year: int, month: int, day: int, *, ending: bool = False) -> dt.date:
    """Return a day's date in a fiscal year. GSA ends February on the 28th, even in leap years."""
    year -= month >= 10
    last = calendar.monthrange(year, month)[1]
    return dt.date(year, month, last if ending and (month, day) == (2, 28) else min(day, last))


GSA_PER_DIEM = FileType(
    "Import GSA's per diem rates",
    f"The master rates file as GSA publishes it. {SERVES_THOSE_BELOW}",
    Permission.SETTLE,
    COLUMNS,
    read_gsa,
    takes_start=True,
    other_columns=[FileColumn("id")],
)
