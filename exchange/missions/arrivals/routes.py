"""Routes and pages for unrequested arrivals."""

from collections.abc import Callable
from typing import Any

from flask import render_template, request, url_for
from marshmallow import fields
from sqlalchemy.orm import selectinload

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import Actor, visible
from exchange.core.api import RecordSchema, matching
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.inventory.models import Resource
from exchange.missions.arrivals import arrivals, corrections
from exchange.missions.arrivals.models import Arrival, ArrivalState
from exchange.missions.doors import INCIDENT, Door, Subject, api, incident_in_hand, open_doors, pages
from exchange.missions.schemas import (
    PlaceBrief,
    RightTimeInput,
    StepInput,
    TimedReasonInput,
    optional_text,
    when,
)
from exchange.missions.t_card_board.routes import place_choices
from exchange.missions.t_card_board.schemas import MOST_PEOPLE
from exchange.ui.feature import Queue, Task
from exchange.ui.pages import PICKER_ROWS, Page, picker_options
from exchange.ui.tables import Column, Filter, Table, table_page


class ArrivalInput(f.Schema):
    resource_id = f.Id(label="A partner's resource", picker="missions.pick_resource", load_default=None)
    name = optional_text(label="Or a name", width="half")
    agency = optional_text(width="half")
    description = optional_text(label="What it is", help="Such as two flat-bottomed boats.")
    leader = optional_text(width="half")
    contact = optional_text(label="Phone or radio", width="half")
    people = f.Count(0, MOST_PEOPLE, required=True)
    place_id = f.Id(label="Where it waits", load_default=None)
    at = when()


class ArrivalAcceptanceInput(StepInput):
    until = f.Moment(
        label="Order it until",
        load_default=None,
        help="Asks its owner for an offer; accepting that lets it be billed. Blank means unpaid help.",
    )


class _WhichArrivalStep(f.Schema):
    step = f.Choice(corrections.ArrivalStep, required=True)


class ArrivalCorrectionInput(RightTimeInput, _WhichArrivalStep):
    pass


class ArrivalSchema(RecordSchema):
    number = fields.String()
    state = fields.String()
    incident_id = fields.Integer()
    resource_id = fields.Integer(allow_none=True)
    mission_id = fields.Integer(allow_none=True)
    billable = fields.Boolean()
    name = fields.String()
    agency = fields.String()
    description = fields.String()
    leader = fields.String()
    contact = fields.String()
    people = fields.Integer()
    place = fields.Nested(PlaceBrief, allow_none=True)
    arrived_at = fields.DateTime()
    accepted_at = fields.DateTime(allow_none=True)
    left_at = fields.DateTime(allow_none=True)


def arrival_url(arrival: Arrival) -> str:
    return url_for("missions.show_arrival", arrival_id=arrival.id)


ARRIVAL = Subject(Arrival, "arrivals", arrival_url)


@api.get("/arrivals/<int:arrival_id>")
@requires(Permission.VIEW)
@api.response(200, ArrivalSchema)
def get_arrival(arrival_id: int) -> Arrival:
    """Read an unrequested arrival."""
    return find(Arrival, arrival_id)


@pages.get("/incidents/<int:incident_id>/unrequested")
@requires(Permission.VIEW)
def list_arrivals(incident_id: int) -> Page:
    incident = incident_in_hand(incident_id)
    table = Table(
        visible(Arrival, actor()).where(Arrival.incident_id == incident.id),
        [
            Column("Who", lambda one: one.name, sort=Arrival.name, link=arrival_url),
            Column("Agency", lambda one: one.agency, sort=Arrival.agency, minor=True),
            Column("People", lambda one: one.people, "number", Arrival.people),
            Column("Place", lambda one: one.place and one.place.name, minor=True),
            Column(
                "Arrived", lambda one: one.arrived_at, "time", zone=lambda _: incident.timezone, minor=True
            ),
            Column("Status", lambda one: one.state, "status", Arrival.state),
        ],
        search=[Arrival.name, Arrival.agency, Arrival.leader],
        filters=[Filter.by("state", "Status", Arrival.state, ArrivalState)],
    )
    return table_page(table, "Unrequested arrivals", template="missions/arrivals.html", incident=incident)


@pages.get("/arrivals/<int:arrival_id>")
@requires(Permission.VIEW)
def show_arrival(arrival_id: int) -> Page:
    arrival = find(Arrival, arrival_id)
    return render_template(
        "missions/arrival.html",
        arrival=arrival,
        card=arrivals.card_of(arrival),
        moves=arrivals.ARRIVAL_LIFECYCLE.moves_for(arrival, actor()),
        timeline=events.timeline(arrival),
    )


@pages.get("/arrivals/resources")
@requires(Permission.TRACK)
def pick_resource() -> Page:
    rows = visible(Resource, actor()).where(matching(request.args.get("q", ""), Resource.name, Resource.code))
    found = db.session.scalars(rows.order_by(Resource.name).limit(PICKER_ROWS))
    return picker_options((one.id, one.name, f"{one.owner}, {one.title}") for one in found)


def waiting_arrivals(viewer: Actor) -> Queue | None:
    if not viewer.may(Permission.SIGN):
        return None
    rows = visible(Arrival, viewer).filter_by(requester_id=viewer.own_id, state=ArrivalState.WAITING)
    return Queue.of(
        "Unrequested arrivals",
        rows.options(selectinload(Arrival.incident)).order_by(Arrival.id),
        lambda one: Task(one.name, f"{one.agency}, at {one.incident}", arrival_url(one), "Decide"),
        url_for("incidents.list_incidents"),
    )


def _move(name: str, verb: Callable[..., Arrival], schema: type[f.Schema], **options: Any) -> Door:
    label = arrivals.ARRIVAL_LIFECYCLE.moves[name].label
    path = name.replace("_", "-")
    return Door(
        ARRIVAL, path, verb, schema, ArrivalSchema, label, "Recorded.", name=f"arrival_{name}", **options
    )


INCIDENT.lists("arrivals", Arrival.incident_id, ArrivalSchema, "List an incident's unrequested arrivals.")
open_doors(
    Door(
        INCIDENT,
        "arrivals",
        arrivals.record_arrival,
        ArrivalInput,
        ArrivalSchema,
        "Record an unrequested arrival",
        "Recorded. Keep them apart until an authorizer decides.",
        status=201,
        choices=place_choices,
        then=arrival_url,
    ),
    _move(
        "accept",
        arrivals.accept_arrival,
        ArrivalAcceptanceInput,
        permission=Permission.SIGN,
        omit=lambda arrival: [] if arrival.resource else ["until"],
    ),
    _move("turn_away", arrivals.turn_away, TimedReasonInput),
    _move("check_out", arrivals.check_out_arrival, StepInput),
    Door(
        ARRIVAL,
        "corrections",
        corrections.correct_arrival,
        ArrivalCorrectionInput,
        ArrivalSchema,
        "Correct a time",
        "Corrected. The timeline keeps both times.",
        choices=lambda arrival: {"step": corrections.correctable(arrival)},
    ),
)
