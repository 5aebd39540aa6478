"""Reading a payroll spreadsheet into a mission's timesheet."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from exchange.core.roles import Permission
from exchange.core.times import from_local
from exchange.core.words import count_of
from exchange.missions.models import Mission
from exchange.missions.rosters.models import RosterEntry
from exchange.reimbursement.costs.timesheets import EntryKey, entry_key, save_time
from exchange.reimbursement.costs.tracking import time_away
from exchange.reimbursement.files.cell_readers import HOURS, LONGEST_DAY
from exchange.reimbursement.files.file_types import FileReading, FileType, FinanceUpload
from exchange.reimbursement.models import TimeEntry
from exchange.reimbursement.pricing.hours import NO_HOURS, hours_by_day
from exchange.reimbursement.pricing.rate_cards import name_key
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.records import Row

_TEXT = cells.text_up_to(200)

COLUMNS = [
    FileColumn("name", _TEXT, aliases=("employee name", "full name", "employee", "person", "member")),
    FileColumn("position", _TEXT, aliases=("job title", "title", "rank", "classification")),
    FileColumn(
        "date", cells.certain_day, required=True, aliases=("work date", "date worked", "shift date", "day")
    ),
    FileColumn("hours_worked", HOURS, aliases=("hours", "total hours", "hrs", "worked")),
    FileColumn("start", cells.time_of_day, aliases=("time in", "in", "start time", "clock in")),
    FileColumn("end", cells.time_of_day, aliases=("time out", "out", "end time", "clock out")),
    FileColumn("hours_committed", HOURS, aliases=("committed",)),
    FileColumn("holiday", cells.yes_or_no, options=cells.YES_OR_NO),
    FileColumn("equipment", cells.yes_or_no, default=False, options=cells.YES_OR_NO),
]
_OTHER_COLUMNS = [
    FileColumn("first_name", cells.text_up_to(99), aliases=("first",)),
    FileColumn("last_name", cells.text_up_to(99), aliases=("last", "surname")),
    FileColumn("regular_hours", HOURS, aliases=("regular", "reg hours", "reg hrs", "reg")),
    FileColumn("overtime_hours", HOURS, aliases=("overtime", "ot hours", "ot hrs", "ot")),
]


class _NameMatcher:
    """Matches names to those on the timesheet, so that “Example, Pat” and “Pat Example” are paid once."""

    def __init__(self, mission: Mission, problems: Problems) -> None:
        roster = {name_key(one.name) for one in RosterEntry.of(mission)}
        named = (
            one for one in TimeEntry.of(mission) if one.equipment or one.edited or one.name_key in roster
        )
        self._known = {self._key(one.name, one.equipment): one.name for one in named}
        self._listed = {equipment for equipment, _ in self._known}
        self._problems = problems

    def of(self, row: Row) -> str:
        name = row["name"] or " ".join(filter(None, (row["first_name"], row["last_name"])))
        if not name_key(name):
            raise ValueError("The row needs a name, or a first and a last name.")
        key = self._key(name, row["equipment"])
        if key not in self._known and row["equipment"] in self._listed:
            message = f"{quoted(name)} is new to the timesheet, and is paid as well as those on it."
            self._problems.warning(message, row.number, "name")
        return self._known.setdefault(key, name)

    @staticmethod
    def _key(name: str, equipment: bool) -> tuple[bool, str]:
        last, comma, first = name.partition(",")
        return equipment, name_key(f"{first} {last}" if comma else name)


def read_payroll(upload: FinanceUpload, problems: Problems) -> FileReading:
    """Read hours, adding up each person's rows for a day. The agreement decides which are overtime."""
    assert upload.mission is not None
    entries = _entries(upload.rows, upload.mission, problems)
    rows = [
        [one["date"], one["name"], one["position"], one["hours_worked"], one["hours_committed"], _remark(one)]
        for one in entries
    ]
    source = f"Imported from {upload.filename}"
    save = partial(save_time, upload.mission, upload.actor, entries=entries, source=source)
    summary = f"{count_of(len(rows), 'day')} of hours for {upload.mission}, each replacing that person's day"
    return FileReading(summary, ["Date", "Name", "Position", "Worked#", "Committed#", "Note"], rows, save)


def _entries(rows: Sequence[Row], mission: Mission, problems: Problems) -> list[dict[str, Any]]:
    entries: dict[EntryKey, dict[str, Any]] = {}
    away, names, seen = time_away(mission), _NameMatcher(mission, problems), set()
    for row in rows:
        if (same := tuple(row.values.values())) in seen:
            problems.warning("This row repeats an earlier one, and both are counted.", row.number)
        seen.add(same)
        try:
            name = names.of(row)
            for day, hours in _hours(row, mission.timezone).items():
                _add(entries, row, name, day, hours)
                if day not in away:
                    message = "The mission was not away on this day, so its cost will be flagged."
                    problems.warning(message, row.number, "date")
        except ValueError as error:
            problems.error(str(error), row.number)
    return list(entries.values())


def _remark(entry: dict[str, Any]) -> str:
    return "Equipment" if entry["equipment"] else "Holiday" if entry["holiday"] else ""


def _hours(row: Row, zone: str) -> dict[dt.date, Decimal]:
    """Return a row's hours by day: as stated, or regular plus overtime, or else from its clock times.

    With clock times, a night shift falls on two days.
    """
    parts = [hours for hours in (row["regular_hours"], row["overtime_hours"]) if hours is not None]
    if row["hours_worked"] is not None:
        if row["overtime_hours"] and row["regular_hours"] is None:
            raise ValueError(
                "Do the hours include the overtime? Head that column “regular hours”, or leave overtime out."
            )
        return {row["date"]: row["hours_worked"]}
    if parts:
        return {row["date"]: sum(parts, NO_HOURS)}
    if row["start"] is None or row["end"] is None:
        raise ValueError("The row needs its hours, or a start and an end time.")
    if (row["start"].tzinfo is None) != (row["end"].tzinfo is None):
        raise ValueError("Give the start and the end each a time zone, or neither.")
    end_day = row["date"] + dt.timedelta(days=row["end"] <= row["start"])
    return hours_by_day(_moment(row["date"], row["start"], zone), _moment(end_day, row["end"], zone), zone)


def _moment(day: dt.date, time: dt.time, zone: str) -> dt.datetime:
    """Return a day and time in UTC. A time that names no zone is in the mission's."""
    written = dt.datetime.combine(day, time)
    try:
        return written.astimezone(dt.UTC) if time.tzinfo else from_local(written, zone)
    except ValueError as error:
        raise ValueError(f"{error} Giving the row its hours settles it.") from None


def _add(entries: dict[EntryKey, dict[str, Any]], row: Row, name: str, day: dt.date, hours: Decimal) -> None:
    facts = {"name": name, "date": day, "equipment": row["equipment"], "hours_worked": NO_HOURS}
    entry = entries.setdefault(entry_key(facts), facts)
    for fact in ("position", "hours_committed", "holiday"):
        entry[fact] = entry.get(fact) if row[fact] is None else entry.get(fact) or row[fact]
    entry["hours_worked"] += hours
    if entry["hours_worked"] > LONGEST_DAY:
        raise ValueError(f"{quoted(name)} has more hours than there are in this day.")


PAYROLL = FileType(
    "Import hours from payroll",
    "One row for each person and day: the name, with the hours or with times in and out.",
    Permission.RECORD_COSTS,
    COLUMNS,
    read_payroll,
    other_columns=_OTHER_COLUMNS,
)
