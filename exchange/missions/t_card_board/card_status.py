"""A unit's status, place and assignment, and their history."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

from sqlalchemy.orm import selectinload
from sqlalchemy.orm.attributes import set_committed_value

from exchange.core import clock, events
from exchange.core.access import Actor, visible
from exchange.core.database import add, db, reread
from exchange.core.errors import Conflict, Invalid, NotFound
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.incidents.models import Incident, Place
from exchange.incidents.places import find_open_place
from exchange.missions.events import STATUS_CHANGED, STATUS_STRUCK_OUT
from exchange.missions.models import Mode
from exchange.missions.t_card_board.models import Card, CardStatus, Duty, Outage, StatusChange
from exchange.missions.t_card_board.work_rest import MOST_WORK, rest_due
from exchange.missions.timing import resolve_time

_STATUS_COLUMNS = ("duty", "outage", "back_at", "assignment")


def set_status(incident: Incident, actor: Actor, *, card_ids: Sequence[int], **change: Any) -> list[Card]:
    """Change many units at once, or none. `change` is what `change_status` takes."""
    cards = cards_on(incident, actor, card_ids)
    for card in cards:
        change_status(card, actor, **change)
    return cards


def set_one_status(card: Card, actor: Actor, **change: Any) -> Card:
    """Change one unit's status, assignment or place."""
    return set_status(card.incident, actor, card_ids=[card.id], **change)[0]


def cards_on(incident: Incident, actor: Actor, card_ids: Sequence[int]) -> list[Card]:
    """Lock and return some of an incident's cards. The actor must be allowed to run its board."""
    actor.require(Permission.TRACK, incident.requester_id)
    db.session.flush()
    wanted = visible(Card, actor).where(Card.incident_id == incident.id, Card.id.in_(card_ids))
    wanted = wanted.options(selectinload(Card.history), selectinload(Card.mission)).order_by(Card.id)
    locked = wanted.with_for_update(of=Card).execution_options(populate_existing=True)
    cards = list(db.session.scalars(locked))
    if len(cards) < len(set(card_ids)):
        raise NotFound("One of those units is not on this incident's board.", field="card_ids")
    return cards


def change_status(
    card: Card,
    actor: Actor,
    *,
    duty: Duty | None = None,
    outage: Outage | None = None,
    back_at: datetime | None = None,
    assignment: str = "",
    place_id: int | None = None,
    at: datetime | None = None,
    note: str = "",
) -> StatusChange:
    """Add a change at its place in a card's history. What is not given stays as it was at that time."""
    zone, first = card.incident.timezone, card.history[0].at if card.history else None
    if not first or (card.duty is None and at is None):
        raise Conflict(f"{card} is not checked in, so it has no status to change.")
    at = resolve_time(at, zone, after=first if at else card.since, what=f"the check-in of {card}")
    before = next(one for one in reversed(card.history) if one.at <= at)
    if before.duty is None:
        raise Conflict(f"{card} had been released by then.", field="at")
    if not (duty or outage or back_at or assignment or place_id):
        raise Invalid("Give a status, an assignment or a place.", field="duty")
    change = _next_status(before, duty, outage, back_at, assignment)
    change.at, change.note = at, note
    change.place_id = find_open_place(card.incident, place_id).id if place_id else before.place_id
    if back_at and back_at <= at:
        raise Invalid("The expected return must come after this change.", field="back_at")
    add_to_history(card, change)
    add(change)
    detail = {"duty": change.duty, "outage": change.outage, "assignment": change.assignment}
    summary = describe(change)
    events.record(card.subject, STATUS_CHANGED.action, actor, summary, at=at, note=note, detail=detail)
    return change


def strike_out(change: StatusChange, actor: Actor, *, reason: str) -> Card:
    """Take back a status change that was entered by mistake. The timeline keeps both."""
    (card,) = cards_on(change.card.incident, actor, [change.card_id])
    if change.duty is None or change is card.history[0]:
        raise Conflict("That is a check-in or a release. Correct it, or strike it out, from the mission.")
    summary = f"Struck out “{describe(change)}”, entered for {show_time(change.at, card.timezone)}"
    db.session.delete(change)
    refresh(card)
    events.record(card.subject, STATUS_STRUCK_OUT.action, actor, summary, note=reason)
    return card


def add_to_history(card: Card, change: StatusChange) -> None:
    """Add to a card's history, and bring the card into line with it."""
    change.place = db.session.get(Place, change.place_id) if change.place_id else None
    change.card_id, change.assignment, change.created_at = card.id, change.assignment or "", clock.now()
    set_committed_value(card, "history", sorted([*card.history, change], key=lambda one: one.at))
    db.session.add(change)
    _show_latest(card)


def refresh(card: Card) -> None:
    """Make a card show the last entry of its history."""
    reread(card, "history")
    _show_latest(card)


def _show_latest(card: Card) -> None:
    latest = card.history[-1] if card.history else StatusChange(assignment="")
    for name in _STATUS_COLUMNS:
        setattr(card, name, getattr(latest, name))
    card.place, card.since = latest.place, latest.at
    card.rest_due_at = _rest_due(card) if latest.duty is Duty.ASSIGNED else None
    if latest.duty is None:
        card.formation = None


def describe(change: StatusChange) -> str:
    """Return words such as `Assigned: Division A, at North Staging`."""
    doing = f"{change.status}: {change.assignment}" if change.assignment else change.status
    return f"{doing}, at {change.place}" if change.place and change.duty else doing


def _next_status(
    before: CardStatus, duty: Duty | None, outage: Outage | None, back_at: datetime | None, assignment: str
) -> StatusChange:
    duty = duty or (Duty.OUT_OF_SERVICE if outage else Duty.ASSIGNED if assignment else before.duty)
    if duty is Duty.OUT_OF_SERVICE:
        outage, back_at = outage or before.outage, back_at or (None if outage else before.back_at)
        if outage is None:
            raise Invalid("Say why it is out of service: rest, mechanical or personnel.", field="outage")
    elif outage or back_at:
        field = "outage" if outage else "back_at"
        raise Invalid("Only a unit that is out of service has a reason and an expected return.", field=field)
    if duty is Duty.AVAILABLE and assignment:
        raise Invalid("An available unit has no assignment. Choose “Assigned”.", field="assignment")
    assignment = "" if duty is Duty.AVAILABLE else assignment or before.assignment
    if duty is Duty.ASSIGNED and not assignment:
        raise Invalid("Say what it is assigned to, such as Division A.", field="assignment")
    return StatusChange(duty=duty, outage=outage, back_at=back_at, assignment=assignment)


def _rest_due(card: Card) -> datetime | None:
    if card.mission and card.mission.mode is not Mode.UNIT:
        return None
    worked = [(one.at, then.at) for one, then in pairwise(card.history) if one.duty is Duty.ASSIGNED]
    arrived = card.history[0].at
    if card.mission and card.mission.departed_at:
        # A longer journey had a night's rest in it, of which there is no record.
        worked.append((max(card.mission.departed_at, arrived - MOST_WORK), arrived))
    return rest_due(worked, card.history[-1].at)
