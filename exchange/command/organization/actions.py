"""The forms and API routes that change the organization chart and check staff in and out."""

from functools import partial
from typing import Any

from flask import request

from exchange.command import commands
from exchange.command.models import Command
from exchange.command.organization import people, positions, schemas, transfers
from exchange.command.organization.chart import chart_of
from exchange.command.organization.models import Position, Staffer
from exchange.command.organization.titles import SUPERVISORS, PositionKind
from exchange.command.urls import CHART, chart_url
from exchange.core import fields as f
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.missions.t_card_board.schemas import WhenInput
from exchange.ui.actions import Action, Actions, Subject

_MOST_LISTED = 100

_on_chart = partial(Action, on=CHART, permission=Permission.ORDER, reply=schemas.ChartPositionSchema)
_on_position = partial(_on_chart, on=Subject(Position, chart_url))


def _supervisors(command: Command) -> dict[str, dict[int, str]]:
    supervising = {kind for kinds in SUPERVISORS.values() for kind in kinds} - {PositionKind.COMMANDER}
    chart = [node.position for node in chart_of(command.incident)]
    return {"parent_id": {one.id: one.title for one in chart if one is chart[0] or one.kind in supervising}}


def _candidates(position: Position) -> dict[str, dict[str, str]]:
    held = {one.person: f" (now {one})" for one in Position.of(position.command) if one is not position}
    found = people.checked_in(position.command, request.args.get("q", ""), _MOST_LISTED)
    listed = {one.key: f"{one.name}, {one.agency}{held.get(one.key, '')}" for one in found}
    if (
        position.person
        and position.person not in listed
        and people.is_checked_in(position.command, position.person)
    ):
        listed[position.person] = f"{position.holder}, {position.agency}"
    return {"person": listed}


def _with_search(position: Position) -> dict[str, Any]:
    return {"position": position, "searched": "person", "most": _MOST_LISTED}


def _other_incidents(command: Command) -> dict[str, dict[int, str]]:
    ours = visible(Incident, actor()).filter_by(requester_id=command.requester_id, state=IncidentState.OPEN)
    others = ours.where(Incident.id.not_in(people.incident_ids(command))).order_by(Incident.name)
    return {"incident_id": {one.id: one.name for one in db.session.scalars(others)}}


actions = Actions(
    "command",
    __name__,
    "Incident command",
    _on_chart(
        verb=positions.add_position,
        path="/incidents/<int:incident_id>/positions",
        input=schemas.ChartPositionInput,
        status=201,
        label="Add a position",
        initial=lambda _: {"kind": request.args.get("kind", PositionKind.DIVISION)},
        choices=lambda command: {"kind": schemas.ADDABLE, **_supervisors(command)},
        success=lambda position: f"Added {position}.",
    ),
    _on_position(
        verb=positions.fill_position,
        path="/positions/<int:position_id>/fill",
        input=schemas.HolderInput,
        title=lambda position: f"Fill: {position}",
        label="Save",
        initial=lambda position: {"person": position.person},
        choices=_candidates,
        template="command/fill.html",
        context=_with_search,
        success="Saved.",
    ),
    _on_position(
        verb=positions.move_position,
        path="/positions/<int:position_id>/move",
        input=schemas.PositionMove,
        label="Rename or move",
        initial=lambda position: {"name": position.name, "parent_id": position.parent_id},
        choices=lambda position: _supervisors(position.command),
        success="Saved.",
    ),
    _on_position(
        verb=positions.close_position,
        path="/positions/<int:position_id>/close",
        input=f.Schema,
        label="Close the position",
        success="Closed.",
    ),
    _on_position(
        verb=transfers.transfer_command,
        path="/positions/<int:position_id>/transfer",
        input=schemas.TransferInput,
        reply=schemas.TransferSchema,
        status=201,
        label="Transfer command",
        choices=_candidates,
        template="command/long_choices.html",
        context=_with_search,
        success=lambda transfer: (
            f"{transfer.incoming} is now in command. Everyone on the incident is being told."
        ),
    ),
    _on_chart(
        verb=commands.add_to_complex,
        path="/incidents/<int:incident_id>/complex",
        input=schemas.ComplexInput,
        status=201,
        lead="The other incident becomes a branch here, and its units count in this command's plans.",
        label="Add to the complex",
        choices=_other_incidents,
        success=lambda branch: f"{branch.incident} is now a branch of this command.",
    ),
    _on_chart(
        verb=people.check_in_staff,
        path="/incidents/<int:incident_id>/staffers",
        input=schemas.StafferInput,
        reply=schemas.StafferSchema,
        status=201,
        lead="For people who came with no order. Those who came with a unit are already checked in.",
        label="Check in staff",
        success=lambda staffer: f"Checked in {staffer}.",
    ),
    _on_chart(
        verb=transfers.check_out_staff,
        on=Subject(Staffer, chart_url),
        path="/staffers/<int:staffer_id>/check-out",
        input=WhenInput,
        reply=schemas.StafferSchema,
        label="Check out",
        success="Checked out.",
    ),
)
