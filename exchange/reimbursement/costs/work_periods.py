"""Hours that people worked before a mission, which count towards its overtime."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid
from exchange.core.times import show_date
from exchange.core.words import count_of
from exchange.missions.models import Mission
from exchange.reimbursement.costs.drafting import redraft_costs
from exchange.reimbursement.costs.recording import lock_costs
from exchange.reimbursement.costs.timesheets import timesheet_of
from exchange.reimbursement.models import TimeEntry, WorkPeriod
from exchange.reimbursement.pricing.hours import work_period
from exchange.reimbursement.pricing.rate_cards import name_key
from exchange.reimbursement.pricing.terms import Overtime, Terms


def set_work_periods(
    mission: Mission, actor: Actor, *, people: Sequence[Mapping[str, Any]]
) -> list[WorkPeriod]:
    """Replace the work periods, and redraft the costs. Anyone left out starts a period on their first day."""
    lock_costs(mission, actor)
    if not has_overtime(mission):
        raise Conflict(f"The terms of {mission} pay no overtime, so work periods make no difference.")
    firsts, (length, _) = first_entries(mission), work_period(Terms.of(mission.terms))
    stated: dict[str, WorkPeriod] = {}
    for index, given in enumerate(people):
        name, field = given["name"], f"people.{index}"
        if (key := name_key(name)) not in firsts or key in stated:
            fault = "is given twice" if key in stated else "is not a person on the timesheet"
            raise Invalid(f"{name} {fault}.", field=f"{field}.name")
        try:
            stated[key] = _period(firsts[key], length, given["starts_on"], given["hours_before"])
        except Invalid as error:
            raise error.under(field) from None
    for earlier in WorkPeriod.of(mission):
        db.session.delete(earlier)
    db.session.flush()
    db.session.add_all(stated.values())
    redraft_costs(mission)
    summary = f"Stated the work periods of {count_of(len(stated), 'person', 'people')} on {mission}"
    events.record(mission, "work_periods", actor, summary)
    return list(stated.values())


def has_overtime(mission: Mission) -> bool:
    terms = Terms.of(mission.terms)
    return terms.paid and terms.overtime is not Overtime.NONE


def first_entries(mission: Mission) -> dict[str, TimeEntry]:
    """Return each person's first time entry, by `name_key`."""
    firsts: dict[str, TimeEntry] = {}
    for entry in timesheet_of(mission):
        if not entry.equipment:
            firsts.setdefault(entry.name_key, entry)
    return firsts


def _period(first: TimeEntry, length: int, starts_on: dt.date, hours_before: Decimal) -> WorkPeriod:
    days = (first.date - starts_on).days + 1
    if not 1 <= days <= length:
        earliest, latest = show_date(first.date - dt.timedelta(days=length - 1)), show_date(first.date)
        when = f"from {earliest} to {latest}" if length > 1 else f"on {latest}"
        raise Invalid(f"The period that holds the first day starts {when}.", field="starts_on")
    if hours_before > 24 * days:
        raise Invalid(f"That is more hours than there are in {count_of(days, 'day')}.", field="hours_before")
    person = {"mission_id": first.mission_id, "name": first.name, "name_key": first.name_key}
    return WorkPeriod(**person, starts_on=starts_on, hours_before=hours_before)
