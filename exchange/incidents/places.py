"""Setting up, changing and closing an incident's command post, base, camps and staging areas."""

from typing import Any

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, NotFound
from exchange.core.places import resolve_point
from exchange.core.roles import Permission
from exchange.incidents.events import PLACE_CLOSED
from exchange.incidents.models import Incident, Place, PlaceKind


def add_place(incident: Incident, actor: Actor, **details: Any) -> Place:
    """Set up a command post, base, camp or staging area."""
    place = Place(incident_id=incident.id)
    _set_details(place, incident, actor, **details)
    events.record(add(place), "add", actor, f"Set up {place}")
    return place


def edit_place(place: Place, actor: Actor, **details: Any) -> Place:
    """Change a place."""
    _set_details(place, place.incident, actor, **details)
    events.record(place, "edit", actor, f"Edited {place}")
    return place


def close_place(place: Place, actor: Actor) -> Place:
    """Close a place. Features that still have someone there refuse this, by following its event."""
    actor.require(Permission.TRACK, place.incident.requester_id)
    lock(place)
    if not place.is_open:
        raise Conflict(f"{place} is already closed.")
    place.is_open = False
    events.record(place, PLACE_CLOSED, actor, f"Closed {place}")
    return place


def places_of(incident: Incident) -> list[Place]:
    """Return the incident's open places, from the command post outwards."""
    places = db.session.scalars(select(Place).filter_by(incident_id=incident.id, is_open=True))
    return sorted(places, key=lambda place: (list(PlaceKind).index(place.kind), place.name))


def find_open_place(incident: Incident, place_id: int) -> Place:
    """Return the incident's place with this ID, or refuse if there is none or it is closed."""
    place = db.session.get(Place, place_id)
    if place is None or place.incident_id != incident.id:
        raise NotFound(f"{incident} has no such place.", field="place_id")
    if not place.is_open:
        raise Conflict(f"{place} is closed.", field="place_id")
    return place


def _set_details(
    record: Place,
    incident: Incident,
    actor: Actor,
    *,
    kind: PlaceKind,
    name: str,
    address: str = "",
    contact: str = "",
    latitude: float | None = None,
    longitude: float | None = None,
    place: str | None = None,
) -> None:
    actor.require(Permission.TRACK, incident.requester_id)
    lock(incident)
    for other in (one for one in places_of(incident) if one is not record):
        if other.name.casefold() == name.casefold():
            raise Conflict(f"{incident} already has a place called {other}.", field="name")
        if kind is other.kind is PlaceKind.COMMAND_POST:
            raise Conflict(f"An incident has one command post, and this one's is {other}.", field="kind")
    point = resolve_point(latitude, longitude, place, incident.state_code)
    record.kind, record.name, record.address, record.contact = kind, name, address, contact
    record.latitude, record.longitude = point or (None, None)
