"""Check-out by the ICS 221: sign-offs, the unit's condition, its way home, and its rest afterwards."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from sqlalchemy import bindparam, delete, select
from werkzeug.datastructures import FileStorage

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.attachments import store_upload
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.hot_queries import HotQuery
from exchange.core.roles import Permission
from exchange.core.settings import current_settings
from exchange.core.words import label_for, listed, spoken
from exchange.incidents.models import Incident
from exchange.inventory import blackouts
from exchange.missions import undo_blockers
from exchange.missions.demobilization.models import CheckOut, Condition, Damage, Desk, RequiredDesk, SignOff
from exchange.missions.events import CHECK_OUT_PLANNED, DAMAGE_PHOTO_ADDED, DAMAGE_REPORTED, DAMAGE_STRUCK_OUT
from exchange.missions.lifecycle import lock_as_requester, require_party, side_of
from exchange.missions.models import HOMEWARD, Mission, MissionState, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.timing import resolve_time

_REQUIRED = HotQuery(select(RequiredDesk.desk).filter_by(incident_id=bindparam("incident_id")), RequiredDesk)


def required_desks(incident: Incident) -> list[Desk]:
    chosen = set(_REQUIRED.all(incident_id=incident.id))
    return [desk for desk in Desk if desk in chosen]


def require_sign_offs(incident: Incident, actor: Actor, *, desks: Sequence[Desk]) -> dict[str, list[Desk]]:
    """Choose who must sign a unit's ICS 221 before it is released."""
    actor.require(Permission.TRACK, incident.requester_id)
    lock(incident)
    db.session.execute(delete(RequiredDesk).filter_by(incident_id=incident.id))
    db.session.add_all(RequiredDesk(incident_id=incident.id, desk=desk) for desk in set(desks))
    required = required_desks(incident)
    summary = f"Check-out takes these sign-offs: {listed(map(spoken, required)) or 'none'}"
    events.record(incident, "require_sign_offs", actor, summary)
    return {"desks": required}


def unsigned_desks(mission: Mission) -> list[Desk]:
    signed = {one.desk for one in SignOff.of(mission)}
    required = required_desks(mission.incident) if mission.mode is Mode.UNIT else []
    return [desk for desk in required if desk not in signed]


def sign_off(
    mission: Mission,
    actor: Actor,
    *,
    desk: Desk,
    name: str = "",
    remarks: str = "",
    at: datetime | None = None,
) -> SignOff:
    """Record that one desk has cleared a unit to leave."""
    _lock_for_check_out(mission, actor)
    if earlier := next((one for one in SignOff.of(mission) if one.desk is desk), None):
        raise Conflict(f"{earlier.name} has already signed for {spoken(desk)}.", field="desk")
    at = resolve_time(at, mission.timezone, after=mission.checked_in_at, what="its check-in")
    signed = add(SignOff(mission_id=mission.id, desk=desk, name=name or actor.name, remarks=remarks, at=at))
    summary = f"{label_for(desk)} signed off by {signed.name}"
    events.record(mission, "sign_off", actor, summary, at=at, note=remarks)
    return signed


def strike_sign_off(signed: SignOff, actor: Actor, *, reason: str) -> Mission:
    """Strike out a sign-off that was recorded by mistake, while the unit is still checked in."""
    mission, summary = signed.mission, f"Struck out the sign-off of {signed.name} for {spoken(signed.desk)}"
    _lock_for_check_out(mission, actor)
    if mission.state is not MissionState.CHECKED_IN:
        raise Conflict(f"{mission.resource} has been released. Strike that out first.")
    signed.strike()
    events.record(mission, "strike_sign_off", actor, summary, note=reason)
    return mission


def check_signed_off(mission: Mission) -> None:
    if missing := unsigned_desks(mission):
        waiting = listed(map(spoken, missing))
        raise Conflict(f"{mission.resource} cannot leave until its ICS 221 is signed off by {waiting}.")


def check_out_of(mission: Mission) -> CheckOut | None:
    return next(iter(CheckOut.of(mission)), None)


def plan_check_out(mission: Mission, actor: Actor, **plan: Any) -> CheckOut:
    """Set when a unit is to be released, its condition and its way home."""
    _lock_for_check_out(mission, actor)
    released = plan.get("planned_release_at")
    if released and plan.get("leaves_at") and plan["leaves_at"] < released:
        raise Invalid("It cannot leave before it is released.", field="leaves_at")
    sheet = check_out_of(mission) or add(CheckOut(mission_id=mission.id))
    for name, value in plan.items():
        setattr(sheet, name, value)
    note = (f"Condition: {spoken(sheet.condition)}. " if sheet.condition else "") + sheet.remarks
    events.record(mission, CHECK_OUT_PLANNED, actor, "Planned the check-out", note=note)
    notify_other_side(mission, actor, f"The release of {mission.resource} is being planned", note)
    return sheet


def report_damage(
    mission: Mission,
    actor: Actor,
    *,
    item: str,
    description: str,
    estimate: Decimal | None = None,
    file: FileStorage | None = None,
    at: datetime | None = None,
) -> Damage:
    """Record, as either party, something that was damaged or lost, with a photo if there is one."""
    require_party(mission, actor)
    if mission.departed_at is None:
        raise Conflict(f"{mission.resource} has not left home, so nothing was damaged on this mission.")
    at = resolve_time(at, mission.timezone, after=mission.departed_at, what="its departure")
    facts = {"item": item, "description": description, "estimate": estimate, "at": at}
    damage = add(Damage(mission_id=mission.id, side_id=side_of(mission, actor), **facts))
    if file:
        damage.photos.append(store_upload(file))
    events.record(mission, DAMAGE_REPORTED, actor, f"Reported damage to {item}", at=at, note=description)
    notify_other_side(mission, actor, f"Damage was reported on {mission.resource}", f"{item}: {description}")
    return damage


def strike_damage(damage: Damage, actor: Actor, *, reason: str) -> Mission:
    """Strike out a report of damage that your side made by mistake."""
    mission, summary = damage.mission, f"Struck out the report of damage to {damage.item}"
    actor.require(Permission.TRACK, damage.side_id)
    lock(mission)
    undo_blockers.refuse_if_shared_with_peer(mission)
    damage.strike()
    events.record(mission, DAMAGE_STRUCK_OUT, actor, summary, note=reason)
    notify_other_side(mission, actor, f"A report of damage on {mission.resource} was struck out", reason)
    return mission


def add_photo(damage: Damage, actor: Actor, *, file: FileStorage) -> Damage:
    """Add another photo to a report of damage."""
    require_party(damage.mission, actor)
    damage.photos.append(store_upload(file))
    events.record(damage.mission, DAMAGE_PHOTO_ADDED, actor, f"Added a photo of the damage to {damage.item}")
    return damage


def rehabilitate(mission: Mission, actor: Actor, home_at: datetime, ready_at: datetime | None) -> None:
    """Keep a unit unavailable until `ready_at`, or for a set time if its check-out found it unfit."""
    sheet = check_out_of(mission)
    if ready_at is None and sheet and sheet.condition in (Condition.NEEDS_SERVICE, Condition.DAMAGED):
        ready_at = home_at + timedelta(hours=current_settings().number("REHABILITATION_HOURS", 48))
    if ready_at and mission.hold:
        blackouts.rehabilitate(mission.hold, ready_at, actor, reason=_rehabilitation_reason(mission))


def call_off_rehabilitation(mission: Mission, actor: Actor) -> None:
    if mission.hold:
        blackouts.call_off_rehabilitation(mission.hold, actor, reason=_rehabilitation_reason(mission))


def _rehabilitation_reason(mission: Mission) -> str:
    return f"Rehabilitation after {mission}"


def _lock_for_check_out(mission: Mission, actor: Actor) -> None:
    lock_as_requester(mission, actor)
    if mission.state not in (MissionState.CHECKED_IN, *HOMEWARD):
        raise Conflict(f"{mission.resource} is {spoken(mission.stage)}, so it cannot check out.")
