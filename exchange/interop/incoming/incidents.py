"""Matching a message to an incident, and finding the place of a new one."""

from contextlib import suppress
from typing import Any

from sqlalchemy import func, select

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.places import find_place
from exchange.core.states import parse_state
from exchange.incidents.models import Incident, IncidentState
from exchange.interop.edxl.messages import ContactRole, Location, Message, Schedule
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.incoming.needs import ARRIVALS
from exchange.interop.models import ReceivedMessage
from exchange.orders.models import Order


def known_incident(incoming: IncomingMessage, *, own: bool = True) -> Incident | None:
    """Find the open incident by what the sender's ID meant before, by its number here, or by its name."""
    message, rows = incoming.message, visible(Incident, incoming.viewer)
    rows = rows.where(Incident.state == IncidentState.OPEN, Incident.exercise == incoming.is_exercise)
    rows = rows.where(Incident.requester_id == incoming.sender.id) if own else rows
    before = select(Order.incident_id).join(ReceivedMessage, ReceivedMessage.order_id == Order.id)
    before = before.where(
        ReceivedMessage.organization_id == incoming.sender.id,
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


def new_incident(incoming: IncomingMessage) -> dict[str, Any]:
    """Return the details of a new incident, with coordinates only if the message's place is known."""
    message, place = incoming.message, place_named(incoming.message) or Location()
    name = message.incident_name or place.description or message.incident_id or f"Request {message.id}"
    details: dict[str, Any] = {"name": name[:200], "state_code": incoming.sender.state_code}
    try:
        details["state_code"] = parse_state(place.state or incoming.sender.state_code)
    except ValueError:
        return details
    names = filter(None, (place.postcode[:5], place.city, place.description))
    found = (find_place(words[:200], details["state_code"]) for words in names)
    if point := place.point or next(filter(None, found), None):
        details |= point._asdict()
    return details


def suggested_place(incoming: IncomingMessage) -> dict[str, Any]:
    """Return the details of a new incident, at the requester's own address if no place is known."""
    details = new_incident(incoming)
    requester = incoming.message.contact(ContactRole.REQUESTER)
    if "latitude" not in details and requester and (home := requester.place):
        with suppress(ValueError):
            state_code = parse_state(home.state or details["state_code"])
            if find_place(words := (home.city or home.postcode or home.description)[:200], state_code):
                details |= {"state_code": state_code, "place": words}
    return details
