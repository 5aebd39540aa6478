"""Opening, changing and closing incidents."""

from datetime import date
from typing import Any

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, begin_edit, db
from exchange.core.errors import Conflict, Invalid
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.places import resolve_point, timezone_at
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents.events import INCIDENT_CLOSED
from exchange.incidents.models import Incident
from exchange.incidents.models import IncidentState as State

INCIDENT_LIFECYCLE = Lifecycle[Incident](
    Move("close", [State.OPEN], State.CLOSED, Permission.ORDER, ["requester_id"], "Close", "Closed"),
    Move("reopen", [State.CLOSED], State.OPEN, Permission.ORDER, ["requester_id"], "Reopen", "Reopened"),
)


def open_incident(
    actor: Actor,
    *,
    name: str,
    declared: bool = False,
    exercise: bool = False,
    requester_id: int | None = None,
    code: str | None = None,
    **location: Any,
) -> Incident:
    """Open an incident."""
    requester = fetch(Organization, requester_id or actor.own_id, actor, field="requester_id")
    actor.require(Permission.ORDER, requester.id)
    if code and db.session.scalar(select(Incident.id).filter_by(code=code)):
        raise Conflict(f"There is already an incident {code}.", field="code")
    incident = Incident(name=name, declared=declared, exercise=exercise, code=code)
    _locate(incident, requester, **location)
    incident.requester = requester
    events.record(add(incident), "open", actor, f"Opened {incident}")
    return incident


def edit_incident(
    incident: Incident,
    actor: Actor,
    *,
    name: str,
    declared: bool,
    version: int | None = None,
    **location: Any,
) -> Incident:
    """Replace an incident's name, place and declaration."""
    actor.require(Permission.ORDER, incident.requester_id)
    begin_edit(incident, version)
    newly_declared = declared and not incident.declared
    incident.name, incident.declared = name, declared
    if not declared:
        incident.declaration, incident.declared_on = "", None
    _locate(incident, incident.requester, **location)
    events.record(
        incident, "edit", actor, f"{'Recorded the declaration for' if newly_declared else 'Edited'} {name}"
    )
    return incident


def record_declaration(incident: Incident, actor: Actor, *, declaration: str, declared_on: date) -> Incident:
    """Record an emergency declaration, which opens the agreements that need one."""
    actor.require(Permission.ORDER, incident.requester_id)
    begin_edit(incident, None)
    if declared_on > clock.today(incident.timezone):
        raise Invalid("That day has not come yet. Record a declaration once it is made.", field="declared_on")
    incident.declared, incident.declaration, incident.declared_on = True, declaration, declared_on
    events.record(incident, "declare", actor, f"Recorded the declaration for {incident}", note=declaration)
    return incident


def close_incident(incident: Incident, actor: Actor) -> Incident:
    """Close an incident on which nobody is still out."""
    INCIDENT_LIFECYCLE.move(incident, INCIDENT_CLOSED, actor)
    return incident


def reopen_incident(incident: Incident, actor: Actor) -> Incident:
    """Reopen a closed incident."""
    INCIDENT_LIFECYCLE.move(incident, "reopen", actor)
    return incident


def _locate(
    incident: Incident,
    requester: Organization,
    state_code: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    place: str | None = None,
) -> None:
    """Set the incident's location and time zone, which default to its requester's."""
    incident.state_code = state_code or requester.state_code
    point = resolve_point(latitude, longitude, place, incident.state_code)
    if point is None and incident.state_code != requester.state_code:
        raise Invalid("Say where it is, since it is outside your own state.", field="place")
    incident.latitude, incident.longitude = point or requester.point or (None, None)
    incident.timezone = timezone_at(point, incident.state_code) if point else requester.timezone
