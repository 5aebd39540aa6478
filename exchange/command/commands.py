"""Starting an incident's command, and saying what kind it is."""

from collections.abc import Sequence
from typing import Any

from exchange.command.models import Command, Member
from exchange.command.organization import people, positions
from exchange.command.organization.models import Position
from exchange.command.organization.titles import FIRST_POSITIONS, PositionKind
from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.words import listed
from exchange.directory.models import Organization
from exchange.incidents.models import Incident, IncidentState
from exchange.notifications.notices import notify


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
    head = add(
        Position(command=command, kind=PositionKind.COMMANDER, name="", organization_id=command.requester_id)
    )
    db.session.add_all(Position(command=command, kind=kind, name=name) for kind, name in FIRST_POSITIONS)
    staff = people.check_in_staff(command, actor, name=commander)
    positions.fill_position(head, actor, person=staff.key)
    return command


def classify(
    command: Command, actor: Actor, *, complexity: int, planned_event: bool, version: int | None = None
) -> Command:
    """Change an incident's complexity type, or whether it is a planned event."""
    command.take_turn(actor)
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
    command.take_turn(actor, Permission.SIGN)
    begin_edit(command, version)
    before = command.party_ids
    if members:
        _check_members(command, actor, members, ordering_point)
    command.members.clear()
    db.session.flush()
    command.members.extend(Member(**member) for member in members)
    command.ordering_point, command.cost_basis = (ordering_point, cost_basis) if members else ("", "")
    _seat_commanders(command)
    shares = listed(f"{member.organization} ({member.percent}%)" for member in command.members)
    summary = f"Unified the command of {command}: {shares}" if members else "Returned to a single command"
    events.record(command, "unify", actor, summary, note=command.cost_basis)
    for party in sorted((before | command.party_ids) - {actor.organization_id}):
        path = command.path if party in command.party_ids else "/coordination"
        notify(party, Permission.ORDER, f"The command of {command} has changed", about=command, path=path)
    return command


def require_open(incident: Incident) -> None:
    if incident.state is IncidentState.CLOSED:
        raise Conflict(f"{incident} is closed. Reopen it to plan more.")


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


def _seat_commanders(command: Command) -> None:
    """Each member has one commander, and nobody else has any."""
    seats = Position.of(command, kind=PositionKind.COMMANDER, is_open=True)
    for seat in seats:
        if seat.organization_id not in command.party_ids:
            seat.seat(None)
            seat.is_open = False
    for party in sorted(command.party_ids - {seat.organization_id for seat in seats}):
        add(Position(command=command, kind=PositionKind.COMMANDER, name="", organization_id=party))
    db.session.flush()
