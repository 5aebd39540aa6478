"""Reading an organization's own pay and equipment rates."""

from typing import Any

from exchange.core.roles import Permission
from exchange.reimbursement.files.cell_readers import PERCENT, RATE
from exchange.reimbursement.files.file_types import FileReading, FileType, FinanceUpload
from exchange.reimbursement.files.rate_previews import rates_reading, read_unit
from exchange.reimbursement.pricing.rate_cards import RateEntry, RateKind, RateUnit
from exchange.reimbursement.rates.editing import own_source, unit_for
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems

_KIND = cells.one_of(RateKind, {RateKind.PAY: "labor,personnel,wage", RateKind.MEALS: "m&ie,per diem"})

COLUMNS = [
    FileColumn("kind", _KIND, default=RateKind.PAY, aliases=("type", "category"), options=tuple(RateKind)),
    FileColumn(
        "code",
        cells.text_up_to(200),
        default="",
        aliases=("for", "position", "job title", "title", "rank", "classification", "name", "employee"),
    ),
    FileColumn("description", cells.text_up_to(500), default=""),
    FileColumn("rate", RATE, required=True, aliases=("hourly rate", "regular rate", "base rate", "pay rate")),
    FileColumn("unit", read_unit, aliases=("per",), options=tuple(RateUnit)),
    FileColumn("overtime_rate", RATE, aliases=("overtime", "ot rate")),
    FileColumn(
        "fringe_percent", PERCENT, aliases=("fringe", "fringe %", "fringe rate", "benefits", "benefits %")
    ),
    FileColumn(
        "overtime_fringe_percent",
        PERCENT,
        aliases=("overtime fringe", "overtime fringe %", "ot fringe", "ot fringe %"),
    ),
    FileColumn("standby_rate", RATE, aliases=("standby",)),
    FileColumn("starts_on", cells.certain_day, aliases=("from", "effective", "effective date", "start date")),
    FileColumn("ends_on", cells.certain_day, aliases=("until", "to", "end date")),
]


def read_own(upload: FinanceUpload, problems: Problems) -> FileReading:
    entries, source = [], own_source(upload.actor.organization_name)
    for row in upload.rows:
        facts: dict[str, Any] = {**row.values, "starts_on": row["starts_on"] or upload.starts_on}
        facts["code"] = "" if row["code"].casefold() == "any" else row["code"]
        try:
            facts["unit"] = unit_for(row["kind"], row["unit"])
            entries.append((row.number, _checked(RateEntry(**facts, source=source))))
        except ValueError as error:
            problems.error(str(error), row.number)
    return rates_reading(upload, entries, problems, published=False)


def _checked(entry: RateEntry) -> RateEntry:
    if entry.starts_on is None:
        raise ValueError("The rate has no start date. Give it one, or say when the file's rates start.")
    if entry.ends_on and entry.ends_on < entry.starts_on:
        raise ValueError("The rate ends before it starts.")
    if entry.kind is RateKind.EQUIPMENT and not entry.code:
        raise ValueError("Say which equipment the rate is for.")
    return entry


OWN_RATES = FileType(
    "Import your rates",
    "One row for each position or piece of equipment.",
    Permission.SETTLE,
    COLUMNS,
    read_own,
    takes_start=True,
)
