"""Routes and pages for the organization."""

from typing import Any

from flask import render_template, request

from exchange.command.doors import Subject, door, page_of_command, pages
from exchange.command.models import Command
from exchange.command.organization import complexes, people, positions, schemas, transfers
from exchange.command.organization.chart import chart_of
from exchange.command.organization.models import Position, Staffer, Transfer
from exchange.command.organization.schemas import ChartPositionSchema, StafferSchema, TransferSchema
from exchange.command.organization.titles import SUPERVISORS, PositionKind
from exchange.core import fields as f
from exchange.core.access import visible
from exchange.core.api import Plus, list_of
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.missions.t_card_board.schemas import WhenInput
from exchange.ui.pages import Page

chart_url = page_of_command("show_organization")

CHART = Subject(Command, "incidents", chart_url)
POSITION = Subject(Position, "positions", chart_url)
STAFFER = Subject(Staffer, "staffers", chart_url)

SUPERVISING = {kind for kinds in SUPERVISORS.values() for kind in kinds}


@pages.get("/incidents/<int:incident_id>/organization")
@requires(Permission.VIEW)
def show_organization(incident_id: int) -> Page:
    command = find(Command, incident_id)
    return render_template(
        "command/organization.html",
        command=command,
        chart=chart_of(command.incident),
        staff=Staffer.of(command, checked_out_at=None),
        transfers=Transfer.of(command),
    )


def _nodes(command: Command) -> dict[str, Any]:
    nodes = [
        Plus(node.position, acting_id=node.acting and node.acting.id, span=node.span, warning=node.warning)
        for node in chart_of(command.incident)
    ]
    return {"items": nodes, "next": None}


def _supervisors(command: Command) -> dict[str, dict[int, str]]:
    chart = [node.position for node in chart_of(command.incident)]
    others = [one for one in chart if one.kind in SUPERVISING - {PositionKind.COMMANDER}]
    return {"parent_id": {one.id: one.title for one in (chart[0], *others)}}


def _candidates(position: Position) -> dict[str, dict[str, str]]:
    held = {one.person: f" (now {one})" for one in Position.of(position.command) if one is not position}
    everyone = people.checked_in(position.command)
    return {"person": {one.key: f"{one.name}, {one.agency}{held.get(one.key, '')}" for one in everyone}}


def _other_incidents(command: Command) -> dict[str, dict[int, str]]:
    ours = visible(Incident, actor()).filter_by(requester_id=command.requester_id, state=IncidentState.OPEN)
    others = ours.where(Incident.id.not_in(people.incident_ids(command))).order_by(Incident.name)
    return {"incident_id": {one.id: one.name for one in db.session.scalars(others)}}


CHART.reads(
    "positions", list_of(schemas.ChartNodeSchema), "Read the chart, with each span of control.", _nodes
)
CHART.reads(
    "command/people",
    list_of(schemas.CheckedInPersonSchema),
    "List the checked-in people who can hold a position.",
    lambda command: {"items": [one._asdict() for one in people.checked_in(command)], "next": None},
)
CHART.lists("staffers", Staffer.command_id, StafferSchema, "List the staff who have checked in.")
CHART.lists("transfers", Transfer.command_id, TransferSchema, "List transfers of command.")

door(
    CHART,
    "positions",
    positions.add_position,
    schemas.ChartPositionInput,
    ChartPositionSchema,
    "Add a position",
    lambda position: f"Added {position}.",
    status=201,
    initial=lambda _: {"kind": request.args.get("kind", PositionKind.DIVISION)},
    choices=lambda command: {"kind": schemas.ADDABLE, **_supervisors(command)},
)
door(
    CHART,
    "staffers",
    people.check_in_staff,
    schemas.StafferInput,
    StafferSchema,
    "Check in staff",
    lambda staffer: f"Checked in {staffer}.",
    status=201,
    lead="For people who came with no order. Those who came with a unit are already checked in.",
)
door(
    CHART,
    "complex",
    complexes.add_to_complex,
    schemas.ComplexInput,
    ChartPositionSchema,
    "Add to the complex",
    lambda branch: f"{branch.incident} is now a branch of this command.",
    status=201,
    lead="The other incident becomes a branch here, and its units count in this command's plans.",
    choices=_other_incidents,
)
door(
    POSITION,
    "fill",
    positions.fill_position,
    schemas.HolderInput,
    ChartPositionSchema,
    "Fill",
    "Saved.",
    submit="Save",
    template="command/fill.html",
    initial=lambda position: {"person": position.person},
    choices=_candidates,
    context=lambda position: {"position": position},
)
door(
    POSITION,
    "move",
    positions.move_position,
    schemas.PositionMove,
    ChartPositionSchema,
    "Rename or move",
    "Saved.",
    initial=lambda position: {"name": position.name, "parent_id": position.parent_id},
    choices=lambda position: _supervisors(position.command),
)
door(
    POSITION,
    "transfer",
    transfers.transfer_command,
    schemas.TransferInput,
    TransferSchema,
    "Transfer command",
    lambda transfer: f"{transfer.incoming} is now in command. Everyone on the incident is being told.",
    status=201,
    choices=_candidates,
)
door(
    POSITION,
    "close",
    positions.close_position,
    f.Schema,
    ChartPositionSchema,
    "Close the position",
    "Closed.",
)
door(STAFFER, "check-out", transfers.check_out_staff, WhenInput, StafferSchema, "Check out", "Checked out.")
