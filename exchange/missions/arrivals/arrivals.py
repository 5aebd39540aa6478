"""Recording unrequested arrivals, deciding what becomes of them, and correcting their times."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import bindparam, select
from sqlalchemy.orm import lazyload

from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, db, lock, reread
from exchange.core.errors import Conflict, Invalid
from exchange.core.hot_queries import HotQuery
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import label_for
from exchange.core.workflow import EventKind
from exchange.incidents.models import Incident, IncidentState
from exchange.incidents.places import find_open_place
from exchange.inventory.models import Resource
from exchange.missions import movement
from exchange.missions.arrivals.models import PRESENT, Arrival, ArrivalStep
from exchange.missions.arrivals.models import ArrivalState as State
from exchange.missions.events import ARRIVAL_CHECKED_OUT
from exchange.missions.models import UNFINISHED, Mission
from exchange.missions.notices import notify_of_arrival
from exchange.missions.t_card_board import card_status
from exchange.missions.t_card_board.card_kinds import kind_for
from exchange.missions.t_card_board.cards import fit_history, take_off_board
from exchange.missions.t_card_board.models import Card, Duty, StatusChange
from exchange.missions.timing import resolve_correction, resolve_time
from exchange.orders import offers, orders

_OURS = ["requester_id"]
_COLUMNS = dict(zip(ArrivalStep, ("arrived_at", "accepted_at", "left_at"), strict=True))

ARRIVAL_LIFECYCLE = Lifecycle[Arrival](
    Move("accept", [State.WAITING], State.ACCEPTED, Permission.SIGN, _OURS, "Accept", "Accepted"),
    Move(
        "turn_away", [State.WAITING], State.TURNED_AWAY, Permission.TRACK, _OURS, "Turn away", "Turned away"
    ),
    Move("check_out", PRESENT, State.LEFT, Permission.TRACK, _OURS, "Check out", "Checked out"),
    Move("regularize", PRESENT, State.ON_MISSION, Permission.SIGN, [], "Order", "Put on a mission:"),
)
_HERE = HotQuery(
    select(Arrival)
    .options(lazyload("*"))
    .filter_by(incident_id=bindparam("incident_id"), resource_id=bindparam("resource_id"))
    .where(Arrival.state.in_(PRESENT)),
    Arrival.state,
    Arrival.resource_id,
    Arrival.resource,
    usually_empty=True,
)


def record_arrival(
    incident: Incident,
    actor: Actor,
    *,
    people: int,
    resource_id: int | None = None,
    place_id: int | None = None,
    at: datetime | None = None,
    **details: str,
) -> Arrival:
    """Record someone who came without an order. They are counted, but cannot be assigned or billed."""
    actor.require(Permission.TRACK, incident.requester_id)
    lock(incident)
    if incident.state is IncidentState.CLOSED:
        raise Conflict(f"{incident} is closed. Reopen it to record an arrival.")
    resource = fetch(Resource, resource_id, actor, field="resource_id") if resource_id else None
    arrival = Arrival(
        incident_id=incident.id,
        requester_id=incident.requester_id,
        people=people,
        place_id=find_open_place(incident, place_id).id if place_id else None,
        arrived_at=resolve_time(at, incident.timezone),
        **_name_and_agency(incident, resource, details),
    )
    events.record(add(arrival), "record", actor, f"{arrival} arrived unrequested", at=arrival.arrived_at)
    notify_of_arrival(arrival)
    return arrival


def accept_arrival(
    arrival: Arrival,
    actor: Actor,
    *,
    until: datetime | None = None,
    at: datetime | None = None,
    note: str = "",
) -> Arrival:
    """Let an arrival be assigned. With `until`, also order it from its owner, so that it can be billed."""
    ARRIVAL_LIFECYCLE.check(arrival, "accept", actor)
    arrival.accepted_at = at = resolve_time(at, arrival.timezone, after=arrival.arrived_at, what="it arrived")
    ARRIVAL_LIFECYCLE.move(arrival, "accept", actor, at=at, note=note)
    card = _make_card(arrival)
    card_status.add_to_history(card, StatusChange(duty=Duty.AVAILABLE, place_id=arrival.place_id, at=at))
    if until:
        _order_from_owner(arrival, actor, until)
    return arrival


def turn_away(arrival: Arrival, actor: Actor, *, reason: str, at: datetime | None = None) -> Arrival:
    """Send home an arrival that is not wanted."""
    return _record_leaving(arrival, "turn_away", actor, at, reason)


def check_out_arrival(
    arrival: Arrival, actor: Actor, *, at: datetime | None = None, note: str = ""
) -> Arrival:
    """Record that an unrequested arrival has left the incident."""
    return _record_leaving(arrival, ARRIVAL_CHECKED_OUT, actor, at, note)


def correctable(arrival: Arrival) -> dict[ArrivalStep, str]:
    times = _times_of(arrival).items()
    return {step: f"{label_for(step)}, {show_time(at, arrival.timezone)}" for step, at in times}


def correct_arrival(
    arrival: Arrival, actor: Actor, *, step: ArrivalStep, at: datetime, reason: str
) -> Arrival:
    """Correct when an unrequested arrival came, was accepted or left."""
    actor.require(Permission.TRACK, arrival.requester_id)
    lock(arrival)
    times, label, zone = _times_of(arrival), label_for(step), arrival.timezone
    if arrival.mission_id:
        raise Conflict(f"{arrival} now has a mission. Correct its times there.")
    if step not in times:
        raise Conflict(f"“{label}” has not been recorded, so there is nothing to correct.", field="step")
    line, place = [None, *times.values(), None], list(times).index(step)
    at = resolve_correction(at, zone, line[place], line[place + 2])
    setattr(arrival, _COLUMNS[step], at)
    if arrival.accepted_at and (card := card_of(arrival)):
        fit_history(card, arrival.accepted_at, arrival.left_at)
    summary = f"Corrected “{label}” from {show_time(times[step], zone)} to {show_time(at, zone)}"
    events.record(arrival, "correct", actor, summary, note=reason)
    return arrival


def card_of(arrival: Arrival) -> Card | None:
    return db.session.scalar(select(Card).filter_by(arrival_id=arrival.id))


def check_in_if_present(mission: Mission, actor: Actor) -> None:
    """Check in a new mission's unit if it is already here unrequested. Costs start at its acceptance."""
    arrival = _HERE.first(incident_id=mission.incident_id, resource_id=mission.resource_id)
    if arrival is None or mission.offer.awaits_signatures:
        return
    arrival.mission_id, at = mission.id, arrival.accepted_at or clock.now()
    ARRIVAL_LIFECYCLE.follow(arrival, "regularize", actor, note=mission.number)
    card = Card.of(mission)
    card.unnamed, card.people = max(0, arrival.people - card.people), max(arrival.people, card.people)
    card.leader = card.leader or arrival.leader
    if earlier := card_of(arrival):
        _move_history(earlier, card)
    movement.record_departure(mission, actor, at, "It came unrequested.")
    movement.record_check_in(mission, actor, at, place_id=arrival.place_id)


def _move_history(earlier: Card, card: Card) -> None:
    reread(earlier, "history")
    for change in list(earlier.history):
        change.card = card
    card.formation = earlier.formation
    db.session.delete(earlier)
    card_status.refresh(card)


def _name_and_agency(
    incident: Incident, resource: Resource | None, details: dict[str, str]
) -> dict[str, Any]:
    blank = dict.fromkeys(("name", "agency", "description", "leader", "contact"), "")
    if resource is None:
        if not details.get("name"):
            raise Invalid("Give a name, or choose a partner's resource.", field="name")
        return blank | details | {"agency": details.get("agency") or "No agency"}
    _check_unexpected(incident, resource)
    known = {"name": resource.name, "agency": resource.owner.name, "description": resource.title}
    return {**blank, **details, **known, "resource_id": resource.id, "agency_id": resource.owner_id}


def _check_unexpected(incident: Incident, resource: Resource) -> None:
    here = {"incident_id": incident.id, "resource_id": resource.id}
    if mission := db.session.scalar(select(Mission).filter_by(**here).where(Mission.state.in_(UNFINISHED))):
        raise Conflict(f"{resource} was ordered, on {mission}. Check it in there.", field="resource_id")
    if db.session.scalar(select(Arrival).filter_by(**here).where(Arrival.state.in_(PRESENT))):
        raise Conflict(f"{resource} is already recorded as here.", field="resource_id")


def _make_card(arrival: Arrival) -> Card:
    shared = ("incident_id", "requester_id", "agency_id", "name", "agency", "leader", "people")
    return add(
        Card(
            arrival_id=arrival.id,
            kind=kind_for(arrival.resource.definition if arrival.resource else None),
            title=arrival.description or "Not typed",
            **{name: getattr(arrival, name) for name in shared},
        )
    )


def _order_from_owner(arrival: Arrival, actor: Actor, until: datetime) -> None:
    resource, start = arrival.resource, clock.now() + timedelta(minutes=1)
    if resource is None or resource.definition is None:
        raise Invalid("Only a partner's typed resource can be ordered from its owner.", field="until")
    if until <= start:
        raise Invalid("This time has already passed.", field="until")
    line = {"definition": resource.definition.code, "type": resource.type, "quantity": 1}
    note = f"{arrival} came unrequested and was accepted."
    lines = [line | {"needed_by": start, "until": until}]
    order = orders.place_order(actor, incident_id=arrival.incident_id, lines=lines, note=note)
    offers.ask(actor, line_id=order.lines[0].id, resource_id=resource.id)


def _record_leaving(
    arrival: Arrival, move: EventKind[Arrival] | str, actor: Actor, at: datetime | None, note: str
) -> Arrival:
    ARRIVAL_LIFECYCLE.check(arrival, move, actor)
    last = arrival.accepted_at or arrival.arrived_at
    arrival.left_at = resolve_time(at, arrival.timezone, after=last, what="its last step")
    ARRIVAL_LIFECYCLE.move(arrival, move, actor, at=arrival.left_at, note=note)
    if card := card_of(arrival):
        take_off_board(card, arrival.left_at, note)
    return arrival


def _times_of(arrival: Arrival) -> dict[ArrivalStep, datetime]:
    return {step: at for step, column in _COLUMNS.items() if (at := getattr(arrival, column))}
