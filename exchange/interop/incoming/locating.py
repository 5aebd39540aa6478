"""The incident that a message means, and the place of a new one."""

from contextlib import suppress
from typing import Any

from sqlalchemy import func, select

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.places import find_place
from exchange.core.states import parse_state
from exchange.incidents.models import Incident, IncidentState
from exchange.interop.edxl.messages import ContactRole, Location, Message, Schedule
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.incoming.needs import ARRIVALS
from exchange.interop.models import ReceivedMessage
from exchange.orders.models import Order


def known_incident(delivery: IncomingMessage, *, own: bool = True) -> Incident | None:
    """By what the sender's ID for it meant before, by its number here, or by its name."""
    message, rows = delivery.message, visible(Incident, delivery.viewer)
    rows = rows.where(Incident.state == IncidentState.OPEN, Incident.exercise == delivery.is_exercise)
    rows = rows.where(Incident.requester_id == delivery.sender.id) if own else rows
    before = select(Order.incident_id).join(ReceivedMessage, ReceivedMessage.order_id == Order.id)
    before = before.where(
        ReceivedMessage.organization_id == delivery.sender.id,
        ReceivedMessage.incident_reference == message.incident_id,
    )
    by_name = func.lower(Incident.name) == (message.incident_name or message.incident_id).lower()
    # Another exchange numbers its incidents as this one does, so a name that is given must agree.
    by_number = [Incident.number == message.incident_id, *([by_name] if message.incident_name else [])]
    for way in ([Incident.id.in_(before)], by_number, [by_name]) if message.incident_id else ([by_name],):
        if len(found := db.session.scalars(rows.where(*way).limit(2)).all()) == 1:
            return found[0]
    return None


def place_named(message: Message) -> Location | None:
    places = (item.place(Schedule.REPORT_TO, *ARRIVALS) for item in message.items)
    return next(filter(None, places), None)


def new_incident(delivery: IncomingMessage) -> dict[str, Any]:
    """What the message says of an incident. It has coordinates only if the place is known."""
    message, place = delivery.message, place_named(delivery.message) or Location()
    name = message.incident_name or place.description or message.incident_id or f"Request {message.id}"
    details: dict[str, Any] = {"name": name[:200], "state_code": delivery.sender.state_code}
    try:
        details["state_code"] = parse_state(place.state or delivery.sender.state_code)
    except ValueError:
        return details
    names = filter(None, (place.postcode[:5], place.city, place.description))
    found = (find_place(words[:200], details["state_code"]) for words in names)
    if point := place.point or next(filter(None, found), None):
        details |= point._asdict()
    return details


def suggested_place(delivery: IncomingMessage) -> dict[str, Any]:
    """Failing a known place, the requester's own address is the best guess."""
    details = new_incident(delivery)
    requester = delivery.message.contact(ContactRole.REQUESTER)
    if "latitude" not in details and requester and (home := requester.place):
        with suppress(ValueError):
            state_code = parse_state(home.state or details["state_code"])
            if find_place(words := (home.city or home.postcode or home.description)[:200], state_code):
                details |= {"state_code": state_code, "place": words}
    return details
