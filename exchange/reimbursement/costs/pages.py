"""Pages for a mission's costs, receipts and timesheet, and the mission's money panel."""

import datetime as dt
from decimal import Decimal
from itertools import groupby
from typing import Any

from flask import render_template, request
from sqlalchemy import Integer, Select, bindparam, func, select

from exchange.core import clock
from exchange.core.access import Actor, visible, visible_among
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE, store_upload
from exchange.core.database import db
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.money import show_money, total
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.core.times import show_date, to_local
from exchange.core.words import count_of, label_for
from exchange.missions.demobilization.models import Damage
from exchange.missions.models import Mission
from exchange.reimbursement.claims.lines import unreversed
from exchange.reimbursement.costs import recording, schemas, timesheets, work_periods
from exchange.reimbursement.costs.drafting import unpriced_on
from exchange.reimbursement.models import (
    Claim,
    ClaimState,
    Cost,
    CostKind,
    CostState,
    Injury,
    TimeEntry,
    WorkPeriod,
)
from exchange.reimbursement.models.claims import claim_missions
from exchange.reimbursement.pricing.charges import show_number
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.rates.agreed_estimates import agreed_estimate
from exchange.reimbursement.urls import claim_url, costs_url, timesheet_url
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("reimbursement", __name__)


TIMESHEET_ROWS_SHOWN = 300

_ENTRY = schemas.TimeEntryInput()
_KINDS = {kind: label_for(kind) for kind in CostKind if kind is not CostKind.PROVIDER_CLAIM}


def mission_panel(mission: Mission) -> dict[str, Any]:
    """Return what the viewer may know of a mission's money, in sums. Only the provider sees drafts."""
    parameters = {"mission_id": mission.id, **actor().parameters}
    sums, claims = _money_of_a_mission(actor())
    confirmed, drafted, is_claimed = db.session.execute(sums, parameters).one()
    return {
        "mission": mission,
        "agreed": agreed_estimate(mission),
        "confirmed_total": confirmed,
        "drafted_total": drafted if actor().own_id == mission.provider_id else None,
        "claims": db.session.scalars(claims, parameters).all() if is_claimed else [],
        "may_record": actor().may(Permission.RECORD_COSTS, mission.provider_id),
    }


@prebuilt
def _money_of_a_mission(viewer: Actor) -> tuple[Select[Decimal, Decimal, bool], Select[Claim]]:
    """Return a query of the sums, each null if there is no such cost, and a query of the claims."""
    mission_id = bindparam("mission_id", type_=Integer)
    costs = select(func.sum(Cost.amount)).where(Cost.mission_id == mission_id)
    confirmed = costs.where(Cost.incurred(), Cost.visible_to(viewer)).scalar_subquery()
    drafted = costs.where(Cost.state == CostState.DRAFTED).scalar_subquery()
    claim_ids = select(claim_missions.c.claim_id).where(claim_missions.c.mission_id == mission_id)
    claims = visible_among(Claim, viewer, Claim.id.in_(claim_ids)).order_by(Claim.id)
    return select(confirmed, drafted, claim_ids.exists()), claims


def _costs_of(mission: Mission) -> dict[str, Any]:
    incurred = visible(Cost, actor()).filter_by(mission_id=mission.id).where(Cost.incurred())
    costs = db.session.scalars(incurred.order_by(Cost.date, Cost.id)).all()
    drafted = recording.drafted_costs(mission) if actor().own_id == mission.provider_id else []
    return mission_panel(mission) | {
        "costs": costs,
        "confirmed_total": total(cost.amount for cost in costs),
        "drafted": drafted,
        "drafted_total": total(cost.amount for cost in drafted),
        "may_claim": actor().may(Permission.SETTLE, mission.provider_id)
        and mission.provider_id != mission.requester_id
        and any(cost.claim is None or cost.claim.state is ClaimState.DRAFT for cost in costs),
    }


@pages.get("/missions/<int:mission_id>/costs")
@requires(Permission.VIEW)
def show_costs(mission_id: int) -> Page:
    mission = find(Mission, mission_id)
    context = _costs_of(mission)
    return render_template(
        "reimbursement/costs.html",
        **context,
        unreversed=set(unreversed(context["costs"])),
        takes_receipts=recording.takes_receipts,
        unpriced=unpriced_on(mission) if context["may_record"] else [],
        terms=Terms.of(mission.terms),
        damage=Damage.of(mission),
        injuries=db.session.scalars(visible(Injury, actor()).filter_by(mission_id=mission.id)).all(),
    )


@pages.route("/missions/<int:mission_id>/costs/new", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
def record_cost(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        file = data.pop("file", None)
        cost = recording.record_cost(mission, actor(), **data)
        if file:
            recording.attach_receipt(cost, actor(), store_upload(file))
        return done(f"Recorded {show_money(cost.amount or cost.donated_value)}.", costs_url(mission))

    mission = find(Mission, mission_id)
    actor().require(Permission.RECORD_COSTS, mission.provider_id)
    initial = {"kind": "labor", "date": to_local(mission.ended_at or clock.now(), mission.timezone).date()}
    form = Form(
        schemas.CostWithReceiptInput(), initial=initial, zone=mission.timezone, choices={"kind": _KINDS}
    )
    return form_page(form, save, title=f"Add a cost to {mission}", submit="Add", back=costs_url(mission))


@pages.post("/missions/<int:mission_id>/costs/drafted")
@requires(Permission.RECORD_COSTS)
def settle_drafts(mission_id: int) -> Page:
    mission, discarding = find(Mission, mission_id), "discard" in request.form
    verb = recording.discard_costs if discarding else recording.confirm_costs
    costs = verb(mission, actor(), cost_ids=request.form.getlist("ids", type=int))
    return done(
        f"{'Discarded' if discarding else 'Confirmed'} {count_of(len(costs), 'cost')}.", costs_url(mission)
    )


@pages.route("/costs/<int:cost_id>/receipts/new", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
def attach_receipt(cost_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        recording.attach_receipt(cost, actor(), store_upload(data["file"]))
        return done("Attached the receipt.", back)

    cost = find(Cost, cost_id)
    back = claim_url(cost.claim) if cost.claim else costs_url(cost.mission)
    lead = f"{cost.description}, {show_money(cost.amount)}"
    form = Form(schemas.CostReceiptInput())
    return form_page(form, save, title="Attach a receipt", lead=lead, submit="Attach", back=back)


@pages.route("/missions/<int:mission_id>/timesheet", methods=FORM_METHODS)
@requires(Permission.VIEW)
def show_timesheet(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        timesheets.save_time(mission, actor(), **data)
        next_url = timesheet_url(mission, entries[0].date) if day_links else costs_url(mission)
        return done("Saved the timesheet. Its costs are drafted for you to confirm.", next_url)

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
    """Return the entries to show, and the days to link to. A long timesheet is shown a day at a time."""
    if len(entries) <= TIMESHEET_ROWS_SHOWN:
        return entries, []
    days = sorted({entry.date for entry in entries})
    chosen = next((day for day in days if str(day) == request.args.get("day")), days[0])
    return [entry for entry in entries if entry.date == chosen], days


def _grid_row(entry: TimeEntry) -> dict[str, Any]:
    worked, committed = show_number(entry.hours_worked), show_number(entry.hours_committed)
    return current_values(_ENTRY, entry, hours_worked=worked, hours_committed=committed)
