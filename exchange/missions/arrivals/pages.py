"""Pages that list and show unrequested arrivals."""

from flask import render_template, request, url_for
from sqlalchemy.orm import selectinload

from exchange.core import events
from exchange.core.access import Actor, visible
from exchange.core.api import matching
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.inventory.models import Resource
from exchange.missions.arrivals import arrivals
from exchange.missions.arrivals.models import Arrival, ArrivalState
from exchange.missions.urls import arrival_url, find_own_incident
from exchange.ui.pages import PICKER_ROWS, Page, page_blueprint, picker_options
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("missions", __name__)


@pages.get("/incidents/<int:incident_id>/unrequested")
@requires(Permission.VIEW)
def list_arrivals(incident_id: int) -> Page:
    incident = find_own_incident(incident_id)
    table = Table(
        visible(Arrival, actor()).where(Arrival.incident_id == incident.id),
        [
            Column("Who", lambda one: one.name, sort=Arrival.name, link=arrival_url),
            Column("Agency", lambda one: one.agency, sort=Arrival.agency, minor=True),
            Column("People", lambda one: one.people, "number", Arrival.people),
            Column("Place", lambda one: one.place and one.place.name, minor=True),
            Column("Arrived", lambda one: one.arrived_at, "time", zone=lambda one: one.timezone, minor=True),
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
    return Queue(
        "Unrequested arrivals",
        rows.options(selectinload(Arrival.incident)).order_by(Arrival.id),
        lambda one: Task(one.name, f"{one.agency}, at {one.incident}", arrival_url(one), "Decide"),
        url_for("incidents.list_incidents"),
    )
