"""Complexes: several incidents under one command, each as a branch of its Operations Section."""

from sqlalchemy import select

from exchange.command.commands import require_open
from exchange.command.models import Command
from exchange.command.organization import people, positions
from exchange.command.organization.models import Position
from exchange.command.organization.titles import PositionKind
from exchange.command.planning.models import Period
from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.incidents.models import Incident


def add_to_complex(command: Command, actor: Actor, *, incident_id: int | None = None) -> Position:
    """Bring another incident under this command. Closing its branch takes it out again."""
    command.take_turn(actor)
    if incident_id is None:
        raise Invalid("Choose another open incident of this jurisdiction.", field="incident_id")
    incident = fetch(Incident, incident_id, actor, field="incident_id")
    actor.require(Permission.ORDER, incident.requester_id)
    lock(incident)
    require_open(incident)
    if reason := _obstacle(command, incident):
        raise Conflict(reason, field="incident_id")
    branch = positions.add_position(command, actor, kind=PositionKind.BRANCH, name=incident.name)
    branch.incident = incident
    events.record(command, "absorb", actor, f"Brought {incident} into the complex {command}", also=[incident])
    return branch


def complex_of(incident: Incident | Command) -> Command | None:
    return db.session.scalar(select(Command).join(Position).where(Position.incident_id == incident.id))


def _obstacle(command: Command, incident: Incident) -> str | None:
    if incident.id == command.id or len(people.incident_ids(incident)) > 1:
        return f"{incident} has the command of a complex, so it cannot be a branch of one."
    for one in (incident, command):
        if above := complex_of(one):
            return f"{one} is already part of the complex {above}."
    if incident.requester_id != command.requester_id:
        return f"{incident} is another jurisdiction's. An Area Command can oversee both."
    if incident.exercise != command.incident.exercise:
        return "An exercise and a real incident cannot be in one complex."
    if any(period.ends_at > clock.now() for period in Period.of(incident)):
        return f"{incident} has an operational period of its own that has not ended."
    return None
