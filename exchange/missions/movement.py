"""A mission's way from home and back. Each step may be entered late, with its real time."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.related import load_related
from exchange.core.times import show_time
from exchange.core.words import spoken
from exchange.core.workflow import EventKind
from exchange.inventory import holds, present_location, stock
from exchange.missions import overlaps
from exchange.missions.changes import pending
from exchange.missions.demobilization import check_out
from exchange.missions.events import (
    ETA_GIVEN,
    MISSION_CHECKED_IN,
    MISSION_DEPARTED,
    MISSION_HEADING_HOME,
    MISSION_REASSIGNED,
    MISSION_RECALLED,
    MISSION_RELEASED,
    MISSION_RETURNED,
    TRAVEL_PLANNED,
)
from exchange.missions.lifecycle import lifecycle_of, lock_as_provider
from exchange.missions.models import AWAY, HOMEWARD, OUTBOUND, Mission, MissionState, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.supplies import counts
from exchange.missions.t_card_board import cards
from exchange.missions.t_card_board.models import Card
from exchange.missions.timing import check_year, resolve_time
from exchange.orders.emac import signing


def plan_travel(
    mission: Mission,
    actor: Actor,
    *,
    departs_at: datetime | None = None,
    eta: datetime | None = None,
    **details: str,
) -> Mission:
    """Say, as the provider, when, from where and how the unit travels."""
    lock_as_provider(mission, actor)
    if mission.state not in OUTBOUND:
        raise Conflict(f"{mission.resource} is {spoken(mission.stage)}, so its travel is past planning.")
    mission.departs_at = departs_at or mission.departs_at
    mission.eta = _checked_eta(mission, mission.departed_at or mission.departs_at, eta or mission.eta)
    for name, value in details.items():
        setattr(mission, name, value)
    events.record(mission, TRAVEL_PLANNED, actor, "Planned the travel")
    return mission


def give_eta(mission: Mission, actor: Actor, *, eta: datetime, at: datetime | None = None) -> Mission:
    """Give a new time of arrival, at the incident or at home."""
    lock_as_provider(mission, actor)
    at = resolve_time(at, mission.timezone)
    if mission.state in OUTBOUND:
        mission.eta = _checked_eta(mission, mission.departed_at, eta)
    elif mission.state in HOMEWARD:
        mission.home_eta = _checked_eta(mission, last_step_time(mission), eta)
    else:
        raise Conflict(f"{mission.resource} is {spoken(mission.stage)}, so it is not expected anywhere.")
    summary = f"Expects to arrive at {show_time(eta, mission.timezone)}"
    events.record(mission, ETA_GIVEN, actor, summary, at=at)
    return mission


def depart(
    mission: Mission, actor: Actor, *, at: datetime | None = None, note: str = "", eta: datetime | None = None
) -> Mission:
    """Record, as the provider, that the resource has left home.

    Between states this is refused until both have signed the support agreement.
    """
    at = check_step(mission, MISSION_DEPARTED, actor, at)
    check_year(at, mission.created_at, mission.timezone)
    return record_departure(mission, actor, at, note, eta)


def record_departure(
    mission: Mission, actor: Actor, at: datetime, note: str = "", eta: datetime | None = None
) -> Mission:
    """Record a departure. The caller must check the actor's permission first."""
    lock(mission)
    planned = {"planned_eta": mission.eta, "held_from": mission.hold and mission.hold.starts_at}
    detail = {name: moment.isoformat() for name, moment in planned.items() if moment}
    mission.departed_at = at
    if eta or mission.journey:
        mission.eta = _checked_eta(mission, at, eta or at + mission.journey)
    signing.require_both_signatures(mission.offer)
    overlaps.refuse_overlapping_missions(mission)
    lifecycle_of(mission).follow(mission, MISSION_DEPARTED, actor, at=at, note=note, detail=detail)
    if mission.hold:
        holds.send_out(mission.hold, at)
        stock.ship(mission.hold, actor)
    update_location(mission)
    return mission


def check_in(mission: Mission, actor: Actor, *, at: datetime | None = None, note: str = "") -> Mission:
    """Check in a unit with no comparison of its roster, as when another system reports its arrival."""
    return record_check_in(mission, actor, check_step(mission, MISSION_CHECKED_IN, actor, at), note)


def record_check_in(mission: Mission, actor: Actor, at: datetime, note: str = "", **detail: Any) -> Mission:
    """Record a check-in. The caller must check the actor's permission first."""
    mission.checked_in_at, mission.offer.on_scene = at, mission.quantity
    overlaps.refuse_overlapping_missions(mission)
    lifecycle_of(mission).follow(mission, MISSION_CHECKED_IN, actor, at=at, note=note, detail=detail)
    cards.put_on_board(mission, at, detail.get("place_id"))
    update_location(mission)
    return mission


def release(mission: Mission, actor: Actor, *, at: datetime | None = None, note: str = "") -> Mission:
    """Record, as the requester, that the resource is no longer needed."""
    release_or_recall(mission, MISSION_RELEASED, actor, at, note)
    notify_other_side(mission, actor, f"{mission.resource} is released", note)
    return mission


def release_or_recall(
    mission: Mission, step: EventKind[Mission], actor: Actor, at: datetime | None, note: str
) -> None:
    """End a mission's service by a release, a recall or turning it back."""
    mission.released_at = at = check_step(mission, step, actor, at)
    mission.offer.on_scene = 0
    mission.home_eta = at + mission.journey if mission.mode is Mode.UNIT else None
    end_service(mission, step, actor, at, note)


def end_service(
    mission: Mission, step: EventKind[Mission], actor: Actor, at: datetime, note: str = "", **facts: Any
) -> None:
    """Record a release, a recall, a turning back or a reassignment, whose times the caller has set."""

    def leave_incident() -> None:
        cards.take_off_board(Card.of(mission, with_history=True), at, note)
        pending.withdraw_extension(mission)
        if step is MISSION_RECALLED:
            pending.withdraw_reassignment(mission)
        if step is MISSION_REASSIGNED:
            counts.restock(mission, actor)

    overlaps.refuse_overlapping_missions(mission)
    if step is MISSION_RELEASED:
        check_out.check_signed_off(mission)
    lifecycle_of(mission).follow(mission, step, actor, at=at, note=note, own_effects=leave_incident, **facts)


def head_home(
    mission: Mission, actor: Actor, *, at: datetime | None = None, note: str = "", eta: datetime | None = None
) -> Mission:
    """Record, as the provider, that the resource has left the incident."""
    mission.left_at = at = check_step(mission, MISSION_HEADING_HOME, actor, at)
    mission.home_eta = _checked_eta(mission, at, eta or at + mission.journey)
    overlaps.refuse_overlapping_missions(mission)
    lifecycle_of(mission).follow(mission, MISSION_HEADING_HOME, actor, at=at, note=note)
    update_location(mission)
    return mission


def arrive_home(
    mission: Mission,
    actor: Actor,
    *,
    at: datetime | None = None,
    note: str = "",
    ready_at: datetime | None = None,
) -> Mission:
    """Record, as the provider, that the resource is home. Only now may anyone else have it."""
    at = check_step(mission, MISSION_RETURNED, actor, at)
    if ready_at and ready_at < at:
        raise Invalid("It cannot be ready again before it is home.", field="ready_at")
    return record_return(mission, actor, at, note, ready_at)


def record_return(
    mission: Mission, actor: Actor, at: datetime, note: str, ready_at: datetime | None = None
) -> Mission:
    """Record a return and release the hold. The caller must check the actor's permission first."""

    def close_out() -> None:
        check_out.rehabilitate(mission, actor, at, ready_at)
        pending.withdraw_reassignment(mission)
        counts.restock(mission, actor)

    mission.home_at, detail = at, {"ready_at": ready_at.isoformat()} if ready_at else {}
    overlaps.refuse_overlapping_missions(mission)
    lifecycle_of(mission).follow(
        mission, MISSION_RETURNED, actor, at=at, note=note, detail=detail, own_effects=close_out
    )
    if mission.hold:
        holds.release(mission.hold)
    return mission


STEPS: dict[str, Callable[..., Mission]] = {
    "depart": depart,
    "check_in": check_in,
    "release": release,
    "head_home": head_home,
    "return": arrive_home,
}


def check_step(
    mission: Mission, step: EventKind[Mission] | str, actor: Actor, at: datetime | None
) -> datetime:
    """Check that the actor may take a step now, and return its time, which follows the last step's."""
    lifecycle_of(mission).check(mission, step, actor)
    load_related(
        [mission], "offer.line.order.incident.requester", "provider", "resource.definition", "hold.parts"
    )
    load_related(mission.hold.parts if mission.hold else (), "resource.definition")
    return resolve_time(at, mission.timezone, after=last_step_time(mission))


def last_step_time(mission: Mission) -> datetime | None:
    before = mission.previous.reassigned_at if mission.previous else None
    steps = (before, mission.departed_at, mission.checked_in_at, mission.released_at, mission.left_at)
    return max(filter(None, steps), default=None)


def update_location(mission: Mission) -> None:
    """Update the location of a unit that is away in its owner's inventory."""
    if not mission.hold or mission.mode is not Mode.UNIT or mission.state not in AWAY:
        return
    if mission.state is MissionState.RETURNING:
        present_location.move_to(mission.hold, "On the way home", None)
    elif mission.checked_in_at:
        present_location.move_to(mission.hold, mission.incident.name, mission.incident.point)
    else:
        present_location.move_to(mission.hold, f"On the way to {mission.incident}", None)


def _checked_eta(mission: Mission, departure: datetime | None, eta: datetime | None) -> datetime | None:
    if departure and eta and eta < departure:
        shown = show_time(departure, mission.timezone)
        raise Invalid(f"It cannot arrive before it leaves, at {shown}.", field="eta")
    return eta
