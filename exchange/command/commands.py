"""Starting an incident's command, and making it a unified command or a complex of several incidents."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import select

from exchange.command import notices
from exchange.command.models import Command, Member
from exchange.command.organization import people, positions
from exchange.command.organization.models import Position
from exchange.command.organization.titles import FIRST_POSITIONS, PositionKind
from exchange.command.planning.models import Period
from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.words import listed
from exchange.directory.models import Organization
from exchange.incidents.models import Incident, IncidentState


def start_command(
    incident: Incident, actor: Actor, *, commander: str, complexity: int = 3, planned_event: bool = False
) -> Command:
    """Start planning an incident: name its commander, to whom every other position falls until filled."""
    actor.require(Permission.ORDER, incident.requester_id)
    lock(incident)
    require_open(incident)
    if db.session.get(Command, incident.id):
        raise Conflict(f"{incident} already has a command.")
    kind = {"complexity": complexity, "planned_event": planned_event}
    command = add(Command(id=incident.id, requester_id=incident.requester_id, **kind))
    events.record(command, "start", actor, f"Established command of {incident}")
    head = _add_commander(command, command.requester_id)
    db.session.add_all(Position(command=command, kind=kind, name=name) for kind, name in FIRST_POSITIONS)
    staff = people.check_in_staff(command, actor, name=commander)
    positions.fill_position(head, actor, person=staff.key)
    return command


def classify(
    command: Command, actor: Actor, *, complexity: int, planned_event: bool, version: int | None = None
) -> Command:
    """Change an incident's complexity type, or whether it is a planned event."""
    command.lock_and_check(actor)
    begin_edit(command, version)
    command.complexity, command.planned_event = complexity, planned_event
    kind = "planned event" if planned_event else "incident"
    events.record(command, "classify", actor, f"Classed {command} as a Type {complexity} {kind}")
    return command


def unify(
    command: Command,
    actor: Actor,
    *,
    members: Sequence[dict[str, Any]],
    ordering_point: str = "",
    cost_basis: str = "",
    version: int | None = None,
) -> Command:
    """Set a unified command's members, ordering point and cost split. No members make it single again."""
    actor.require(Permission.SIGN, command.requester_id)
    command.lock_and_check(actor, Permission.SIGN)
    begin_edit(command, version)
    before = command.party_ids
    if members:
        _check_members(command, actor, members, ordering_point)
    command.members.clear()
    db.session.flush()
    command.members.extend(Member(**member) for member in members)
    command.ordering_point, command.cost_basis = (ordering_point, cost_basis) if members else ("", "")
    _match_commanders_to_members(command)
    shares = listed(f"{member.organization} ({member.percent}%)" for member in command.members)
    summary = f"Unified the command of {command}: {shares}" if members else "Returned to a single command"
    events.record(command, "unify", actor, summary, note=command.cost_basis)
    notices.members_changed(command, before, actor)
    return command


def require_open(incident: Incident) -> None:
    if incident.state is IncidentState.CLOSED:
        raise Conflict(f"{incident} is closed. Reopen it to plan more.")


def add_to_complex(command: Command, actor: Actor, *, incident_id: int | None = None) -> Position:
    """Bring another incident under this command. Closing its branch takes it out again."""
    command.lock_and_check(actor)
    if incident_id is None:
        raise Invalid("Choose another open incident of this jurisdiction.", field="incident_id")
    incident = fetch(Incident, incident_id, actor, field="incident_id")
    actor.require(Permission.ORDER, incident.requester_id)
    lock(incident)
    require_open(incident)
    if reason := _reason_not_to_add(command, incident):
        raise Conflict(reason, field="incident_id")
    branch = positions.add_position(command, actor, kind=PositionKind.BRANCH, name=incident.name)
    branch.incident = incident
    events.record(command, "absorb", actor, f"Brought {incident} into the complex {command}", also=[incident])
    return branch


def complex_of(incident: Incident | Command) -> Command | None:
    """Return the command that has this incident as a branch of its Operations Section, if any."""
    return db.session.scalar(select(Command).join(Position).where(Position.incident_id == incident.id))


def _check_members(command: Command, actor: Actor, members: Sequence[dict[str, Any]], point: str) -> None:
    ids = [member["organization_id"] for member in members]
    for index, one in enumerate(ids):
        field = f"members.{index}.organization_id"
        organization = fetch(Organization, one, actor, field=field)
        if one in ids[:index]:
            raise Invalid(f"{organization} is listed twice.", field=field)
    if command.requester_id not in ids or len(ids) < 2:
        raise Invalid(f"List {command.incident.requester} and at least one other member.", field="members")
    if (whole := sum(member["percent"] for member in members)) != 100:
        raise Invalid(f"The shares come to {whole}%. They must come to 100%.", field="members")
    if not point:
        raise Invalid("Name the one place through which every member orders.", field="ordering_point")


def _match_commanders_to_members(command: Command) -> None:
    """Give each member one commander's position, and close those of former members."""
    seats = Position.of(command, kind=PositionKind.COMMANDER, is_open=True)
    for seat in seats:
        if seat.organization_id not in command.party_ids:
            seat.set_holder(None)
            seat.is_open = False
    for party in sorted(command.party_ids - {seat.organization_id for seat in seats}):
        _add_commander(command, party)
    db.session.flush()


def _reason_not_to_add(command: Command, incident: Incident) -> str | None:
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


def _add_commander(command: Command, member_id: int) -> Position:
    return add(Position(command=command, kind=PositionKind.COMMANDER, name="", organization_id=member_id))
