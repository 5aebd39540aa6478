"""What a crew reports: its position, its status, the hours that it worked and what it spent."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from sqlalchemy import select
from werkzeug.datastructures import FileStorage

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.attachments import store_upload
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.places import resolve_point
from exchange.core.times import show_date, to_local
from exchange.core.words import listed, spoken
from exchange.inventory import present_location
from exchange.missions.crew.models import DayLog, Receipt, ReceiptKind
from exchange.missions.events import HOURS_REPORTED, POSITION_REPORTED, RECEIPT_HANDED_IN, RECEIPT_STRUCK_OUT
from exchange.missions.lifecycle import lock_as_provider
from exchange.missions.models import AWAY, Mission, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.t_card_board import card_status
from exchange.missions.t_card_board.models import Card
from exchange.missions.t_card_board.work_rest import MOST_WORK
from exchange.missions.timing import resolve_time

_MOST_HOURS = MOST_WORK // timedelta(hours=1)


def report_position(
    mission: Mission,
    actor: Actor,
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    note: str = "",
    at: datetime | None = None,
) -> Mission:
    """Say where the unit is, by coordinates or in words. An old report never displaces a newer one."""
    lock_as_provider(mission, actor)
    if mission.state not in AWAY or mission.mode is Mode.FACILITY:
        raise Conflict(f"{mission.resource} is {spoken(mission.stage)}, so it has no position to report.")
    point, card = resolve_point(latitude, longitude, None, mission.incident.state_code), Card.of(mission)
    if not (point or note):
        raise Invalid("Give coordinates, or say where you are.", field="note")
    at = resolve_time(at, mission.timezone, after=mission.departed_at, what="its departure")
    if point and at >= (card.located_at or at):
        card.latitude, card.longitude, card.located_at = *point, at
        if mission.hold:
            present_location.move_to(mission.hold, note or mission.resource.present_location, point)
    where = f": {point.latitude:.4f}, {point.longitude:.4f}" if point else ""
    events.record(mission, POSITION_REPORTED, actor, f"Reported its position{where}", at=at, note=note)
    return mission


def report_status(mission: Mission, actor: Actor, **change: Any) -> Mission:
    """Say, as the crew, that the unit is available, back at work or out of service."""
    lock_as_provider(mission, actor)
    card = Card.of(mission)
    lock(card)
    made = card_status.change_status(card, actor, **change)
    notify_other_side(mission, actor, f"{mission.resource} reports: {made.status}", made.note)
    return mission


def report_hours(
    mission: Mission,
    actor: Actor,
    *,
    day: date,
    hours: Decimal | None = None,
    entry_ids: Sequence[int] = (),
    equipment_hours: Decimal | None = None,
    miles: Decimal | None = None,
    vehicle_id: int | None = None,
    note: str = "",
) -> Mission:
    """Report a day's hours for people and for equipment. Reporting a day again replaces its figures."""
    lock_as_provider(mission, actor)
    _check_day(mission, day)
    logged = []
    if hours is not None and not entry_ids and _is_unnamed(mission):
        if vehicle_id:
            logged.append(_log_day(mission, None, day, hours, None))
        elif equipment_hours in (None, hours):
            equipment_hours = hours
        else:
            message = "An unnamed crew shares its unit's hours. Give one figure, or name the roster first."
            raise Invalid(message, field="hours")
    elif hours is not None:
        people = _working(mission, EntryKind.PERSON, day, entry_ids, "entry_ids")
        logged += [_log_day(mission, person, day, hours, None) for person in people]
    if equipment_hours is not None or miles is not None:
        vehicle = None
        if vehicle_id:
            (vehicle,) = _working(mission, EntryKind.VEHICLE, day, [vehicle_id], "vehicle_id")
        logged.append(_log_day(mission, vehicle, day, equipment_hours, miles))
    if not logged:
        raise Invalid("Give the hours or the miles.", field="hours")
    events.record(mission, HOURS_REPORTED, actor, f"Reported {show_date(day)}: {listed(logged)}", note=note)
    return mission


def add_receipt(
    mission: Mission,
    actor: Actor,
    *,
    file: FileStorage,
    kind: ReceiptKind,
    day: date,
    amount: Decimal,
    description: str = "",
) -> Receipt:
    """Hand in a receipt, with a photo or a PDF of it."""
    lock_as_provider(mission, actor)
    _check_day(mission, day)
    facts = {"kind": kind, "day": day, "amount": amount, "description": description}
    receipt = add(Receipt(mission_id=mission.id, attachment=store_upload(file), **facts))
    events.record(mission, RECEIPT_HANDED_IN, actor, f"Handed in a {receipt}")
    return receipt


def strike_receipt(receipt: Receipt, actor: Actor, *, reason: str) -> Mission:
    """Strike out, as the provider, a receipt that was handed in by mistake."""
    mission = receipt.mission
    lock_as_provider(mission, actor)
    summary = f"Struck out a {receipt} of {show_date(receipt.day)}"
    receipt.strike()
    events.record(mission, RECEIPT_STRUCK_OUT, actor, summary, note=reason)
    return mission


def _is_unnamed(mission: Mission) -> bool:
    return all(entry.kind is not EntryKind.PERSON for entry in RosterEntry.of(mission))


def _check_day(mission: Mission, day: date) -> None:
    """Refuse a day on which the unit was not away, by either its home's or the incident's time zone."""
    if mission.departed_at is None:
        raise Conflict(f"{mission.resource} has not left yet. Record its departure first.")
    first, last = _days(mission, mission.departed_at, mission.ended_at)
    if not first <= day <= last:
        message = f"Give a day from {show_date(first)} to {show_date(last)}, while it was away."
        raise Invalid(message, field="day")


def _days(mission: Mission, start: datetime | None, end: datetime | None) -> tuple[date, date]:
    zones = (mission.timezone, mission.provider.timezone)
    first = min(to_local(start or clock.now(), zone).date() for zone in zones)
    return first, max(to_local(end or clock.now(), zone).date() for zone in zones)


def _working(
    mission: Mission, kind: EntryKind, day: date, ids: Sequence[int], field: str
) -> list[RosterEntry]:
    """Return the given roster entries, or with no IDs all who were with the unit that day."""
    there = {}
    for entry in RosterEntry.of(mission):
        first, last = _days(mission, entry.served_from, entry.served_until)
        if entry.kind is kind and entry.arrived is not False and first <= day <= last:
            there[entry.id] = entry
    if not there or set(ids) - there.keys():
        who = "That one was not" if ids else "Nobody was"
        raise Invalid(f"{who} on the roster on {show_date(day)}.", field=field)
    return [entry for entry in there.values() if not ids or entry.id in ids]


def _log_day(
    mission: Mission, entry: RosterEntry | None, day: date, hours: Decimal | None, miles: Decimal | None
) -> str:
    key = {"mission_id": mission.id, "entry_id": entry and entry.id, "day": day}
    earlier = db.session.scalar(select(DayLog).filter_by(**key))
    was = f" (was {earlier.figures})" if earlier else ""
    log = earlier or add(DayLog(hours=Decimal(0), **key))
    log.hours, log.miles = log.hours if hours is None else hours, log.miles if miles is None else miles
    log.beyond_work_rest = entry is not None and entry.kind is EntryKind.PERSON and log.hours > _MOST_HOURS
    return f"{entry or mission.resource} {log.figures}{was}"
