"""The timesheet's page: a grid for the provider, and a day's confirmation for the requester."""

import datetime as dt
from itertools import groupby
from typing import Any

from flask import request, url_for

from exchange.core import clock
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.times import show_date, to_local
from exchange.missions.models import Mission
from exchange.reimbursement.blueprints import costs_url, pages
from exchange.reimbursement.costs import schemas, timesheets, work_periods
from exchange.reimbursement.models import TimeEntry, WorkPeriod
from exchange.reimbursement.pricing.charges import show_number
from exchange.reimbursement.pricing.terms import Terms
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done

ROWS_SHOWN = 300

_ENTRY = schemas.TimeEntryInput()


def timesheet_url(mission: Mission, day: dt.date | None = None) -> str:
    return url_for("reimbursement.show_timesheet", mission_id=mission.id, day=day)


@pages.route("/missions/<int:mission_id>/timesheet", methods=FORM_METHODS)
@requires(Permission.VIEW)
def show_timesheet(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        timesheets.save_time(mission, actor(), **data)
        onward = timesheet_url(mission, entries[0].date) if day_links else costs_url(mission)
        return done("Saved the timesheet. Its costs are drafted for you to confirm.", onward)

    mission = find(Mission, mission_id)
    entries, day_links = _shown(timesheets.timesheet_of(mission))
    return form_page(
        Form(schemas.TimesheetInput(), initial={"entries": [*map(_grid_row, entries)]}),
        save,
        template="reimbursement/timesheet.html",
        mission=mission,
        entries={(entry.name, str(entry.date), entry.equipment): entry for entry in entries},
        days=[(day, list(same_day)) for day, same_day in groupby(entries, lambda entry: entry.date)],
        day_links=day_links,
        periods=WorkPeriod.of(mission),
        has_overtime=work_periods.has_overtime(mission),
        may_edit=actor().may(Permission.RECORD_COSTS, mission.provider_id),
        may_confirm=timesheets.may_confirm(mission, actor()),
    )


@pages.route("/missions/<int:mission_id>/timesheet/new", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
def add_time(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        timesheets.save_time(mission, actor(), entries=[data])
        return done(f"Added {data['name']}.", timesheet_url(mission))

    mission = find(Mission, mission_id)
    first_day = to_local(mission.departed_at or clock.now(), mission.timezone).date()
    form = Form(schemas.TimeEntryInput(), initial={"date": first_day})
    return form_page(form, save, title=f"Add hours to {mission}", submit="Add", back=timesheet_url(mission))


@pages.route("/missions/<int:mission_id>/work-periods", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
def set_work_periods(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        changed = [one for one in data["people"] if one not in usual.values()]
        work_periods.set_work_periods(mission, actor(), people=changed)
        return done("Saved the work periods, and drafted the overtime again.", timesheet_url(mission))

    mission, row = find(Mission, mission_id), schemas.WorkPeriodInput()
    actor().require(Permission.RECORD_COSTS, mission.provider_id)
    usual = {
        key: {"name": first.name, "starts_on": first.date, "hours_before": 0}
        for key, first in work_periods.first_entries(mission).items()
    }
    stated = {one.name_key: current_values(row, one) for one in WorkPeriod.of(mission)}
    form = Form(
        schemas.WorkPeriodsInput(), initial={"people": [stated.get(key, usual[key]) for key in usual]}
    )
    rule = dict(Terms.of(mission.terms).in_words()).get("Overtime", "None.")
    return form_page(
        form, save, template="reimbursement/work_periods.html", mission=mission, rule=rule, anyone=bool(usual)
    )


@pages.post("/missions/<int:mission_id>/timesheet/refresh")
@requires(Permission.RECORD_COSTS)
def refresh_timesheet(mission_id: int) -> Page:
    timesheets.refresh_timesheet(mission := find(Mission, mission_id), actor())
    return done("The timesheet is up to date with tracking and the crew's reports.", timesheet_url(mission))


@pages.post("/missions/<int:mission_id>/timesheet/confirm")
@requires(Permission.VIEW)
def confirm_day(mission_id: int) -> Page:
    mission, day = find(Mission, mission_id), Form(schemas.DayInput()).load()["date"]
    timesheets.confirm_day(mission, actor(), date=day)
    return done(f"Confirmed {show_date(day)}.", timesheet_url(mission, day))


def _shown(entries: list[TimeEntry]) -> tuple[list[TimeEntry], list[dt.date]]:
    """A long timesheet is shown a day at a time, with the days that there are to choose from."""
    if len(entries) <= ROWS_SHOWN:
        return entries, []
    days = sorted({entry.date for entry in entries})
    chosen = next((day for day in days if str(day) == request.args.get("day")), days[0])
    return [entry for entry in entries if entry.date == chosen], days


def _grid_row(entry: TimeEntry) -> dict[str, Any]:
    worked, committed = show_number(entry.hours_worked), show_number(entry.hours_committed)
    return current_values(_ENTRY, entry, hours_worked=worked, hours_committed=committed)
