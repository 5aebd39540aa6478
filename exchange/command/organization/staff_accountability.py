"""Accounting for the command's own staff, who came with no unit and so have no T-card."""

from exchange.command.organization.models import Position, Staffer
from exchange.command.organization.titles import PositionKind
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.errors import Conflict
from exchange.core.words import listed
from exchange.incidents.models import Incident, IncidentState
from exchange.missions.accountability.staff import StaffMember


def list_staff(incident: Incident) -> list[StaffMember]:
    """Those in command stay to the end, and leave as the incident closes."""
    if not (staff := Staffer.of(incident)):
        return []
    titles = {position.person: position.title for position in Position.of(incident)}
    return [
        StaffMember(
            one.name,
            one.agency,
            one.contact,
            position=titles.get(one.key, ""),
            checked_in_at=one.checked_in_at,
            recorded_at=one.created_at,
            is_here=incident.state is IncidentState.OPEN and not one.checked_out_at,
        )
        for one in staff
    ]


def require_staff_checked_out(incident: Incident, _: Actor, __: events.Event) -> None:
    in_command = {position.person for position in Position.of(incident, kind=PositionKind.COMMANDER)}
    if here := [one.name for one in Staffer.of(incident, checked_out_at=None) if one.key not in in_command]:
        raise Conflict(f"{incident} cannot close until its staff have checked out: {listed(here)}.")
