"""What the tracking record and the crew's reports say about a mission's time."""

import datetime as dt
from collections.abc import Iterator, Set
from decimal import Decimal
from typing import Any

from exchange.core import clock
from exchange.missions.crew.models import DayLog
from exchange.missions.models import Mission, Mode
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.reimbursement.pricing.hours import NO_HOURS, DailyHours, hours_by_day
from exchange.reimbursement.pricing.rate_cards import RateCard, name_key
from exchange.reimbursement.pricing.terms import Terms


def time_away(mission: Mission, entry: RosterEntry | None = None) -> DailyHours:
    """Return the hours from leaving home until getting home, or until now, on each local day."""
    if mission.departed_at is None:
        return {}
    start, end = mission.departed_at, mission.ended_at or clock.now()
    if entry:
        start, end = max(start, entry.starts_at or start), min(end, entry.ends_at or end)
    return hours_by_day(start, end, mission.timezone)


def tracked_time(mission: Mission, card: RateCard, entered: Set[str]) -> Iterator[dict[str, Any]]:
    """Yield the facts of a time entry for each person and machine on each day.

    Hours worked are those that the crew reported. A day with no report is assumed to be one shift.
    Once the provider has `entered` people by name, the usual crew is no longer assumed beside them.
    """
    if mission.mode is Mode.SUPPLY:
        return
    shift = Terms.of(mission.terms).shift_hours
    reported = {(log.entry_id, log.day): log.hours for log in DayLog.of(mission)}
    for entry, who in _crew_and_equipment(mission, card):
        if entry is None and not who["equipment"] and entered - {name_key(who["name"])}:
            continue
        away = time_away(mission, entry)
        own = {day: hours for (entry_id, day), hours in reported.items() if entry_id == (entry and entry.id)}
        for day in sorted({*away, *own}):
            committed = away.get(day, NO_HOURS)
            yield who | _hours(day, committed, own.get(day, reported.get((None, day))), shift)


def _hours(day: dt.date, committed: Decimal, reported: Decimal | None, shift: Decimal) -> dict[str, Any]:
    worked = min(committed, shift) if reported is None else reported
    source = "Assumed from tracking" if reported is None else "Crew's report"
    return {"date": day, "hours_committed": committed, "hours_worked": worked, "source": source}


def _crew_and_equipment(
    mission: Mission, card: RateCard
) -> Iterator[tuple[RosterEntry | None, dict[str, Any]]]:
    """Yield the roster's people and vehicles, or failing those, the resource and its usual crew."""
    everyone = RosterEntry.of(mission)
    roster, name = [one for one in everyone if one.arrived is not False], mission.resource.name
    seen: set[str] = set()
    for entry in roster:
        shown = (
            f"{entry.name} ({entry.identifier or entry.id})" if name_key(entry.name) in seen else entry.name
        )
        seen.add(name_key(entry.name))
        if entry.kind is EntryKind.PERSON:
            yield entry, {"name": shown, "position": entry.position, "equipment": False, "units": 1}
        elif card.equipment:
            yield entry, {"name": shown, "position": entry.position, "equipment": True, "units": 1}
    named = {entry.kind for entry in everyone}
    if card.crew and EntryKind.PERSON not in named:
        crew = name if card.positions else f"Crew of {name}"
        yield None, {"name": crew, "position": "", "equipment": False, "units": card.crew * mission.quantity}
    if card.equipment and EntryKind.VEHICLE not in named:
        yield None, {"name": name, "position": "", "equipment": True, "units": mission.quantity}
