"""Reading FEMA's schedule of equipment rates."""

import datetime as dt

from exchange.core.roles import Permission
from exchange.reimbursement.files.cell_readers import RATE, document_number
from exchange.reimbursement.files.file_types import FileReading, FileType, FinanceUpload
from exchange.reimbursement.files.rate_previews import (
    SERVES_THOSE_BELOW,
    YEARS,
    rates_reading,
    read_unit,
    year_named,
)
from exchange.reimbursement.pricing.rate_cards import RateEntry, RateKind, RateUnit
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems
from exchange.sheets.records import Row

COLUMNS = [
    FileColumn("cost_code", document_number, required=True, aliases=("code",)),
    FileColumn(
        "equipment", cells.text_up_to(500), default="", aliases=("equipment description", "description")
    ),
    FileColumn("specification", default="", aliases=("specifications",)),
    FileColumn("unit", read_unit, required=True, options=tuple(RateUnit)),
    FileColumn(
        "rate",
        RATE,
        required=True,
        aliases=tuple(
            f"{year} {name}" for year in reversed(YEARS) for name in ("updated rate", "rate", "rates")
        ),
    ),
]
_UNUSED = [
    FileColumn("manufacturer"),
    FileColumn("capacity", aliases=("capacity or size",)),
    FileColumn("hp"),
    FileColumn("notes"),
]


def read_fema(upload: FinanceUpload, problems: Problems) -> FileReading:
    starts_on = upload.starts_on
    if starts_on is None and (year := year_named(upload, r"(?<![0-9])20([0-9]{2})(?![0-9])", problems)):
        starts_on = dt.date(year, 1, 1)
    if starts_on is None:
        problems.error("The file does not say which year's schedule it is. Say when its rates start.")
    entries = [(row.number, _entry(row, starts_on)) for row in upload.rows if starts_on]
    return rates_reading(upload, entries, problems, published=True)


def _entry(row: Row, starts_on: dt.date) -> RateEntry:
    code, description = row["cost_code"], ", ".join(filter(None, (row["equipment"], row["specification"])))
    source = f"FEMA {starts_on.year} cost code {code}"
    return RateEntry(
        RateKind.EQUIPMENT, code, description[:200], row["unit"], row["rate"], starts_on, None, source
    )


FEMA_EQUIPMENT = FileType(
    "Import FEMA's equipment rates",
    f"The schedule as FEMA publishes it. {SERVES_THOSE_BELOW}",
    Permission.SETTLE,
    COLUMNS,
    read_fema,
    takes_start=True,
    other_columns=_UNUSED,
)
