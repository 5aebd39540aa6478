"""Pages for alerts, the head count, and where an agency's own people are."""

from flask import render_template, request, url_for
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.accountability import alerts
from exchange.missions.accountability.alerts import RULES, AlertKind
from exchange.missions.accountability.head_count import Presence, head_count, own_units_away, people_by
from exchange.missions.arrivals.models import Arrival, ArrivalState
from exchange.missions.models import Mission
from exchange.missions.t_card_board.models import Card
from exchange.missions.urls import card_url, find_own_incident, mission_url
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Table, table_page

pages = page_blueprint("missions", __name__)


@pages.get("/incidents/<int:incident_id>/alerts")
@requires(Permission.VIEW)
def show_alerts(incident_id: int) -> Page:
    incident, kind = find(Incident, incident_id), request.args.get("kind", type=AlertKind)
    scope = alerts.scope_of(incident, actor())
    table = Table(
        alerts.missions_with(kind, scope),
        [
            Column("Unit", lambda one: one.resource.name, link=mission_url),
            Column("Agency", lambda one: one.provider.name, minor=True),
            Column("What is wrong", lambda one: alerts.message_for(one, kind)),
            Column("Contact", lambda one: one.contact or one.resource.contact_phone, minor=True),
            Column("Status", lambda one: one.stage, "status", sort=Mission.state, minor=True),
        ],
    )
    context = {"incident": incident, "kind": kind, "rules": RULES, "counts": alerts.counts(*scope)}
    return table_page(table, "Alerts", template="missions/alerts.html", **context)


@pages.get("/incidents/<int:incident_id>/head-count")
@requires(Permission.VIEW)
def show_head_count(incident_id: int) -> Page:
    incident = find_own_incident(incident_id)
    tallies = head_count(incident)
    here = [one for one in tallies if one.presence in (Presence.CHECKED_IN, Presence.UNREQUESTED)]
    return render_template(
        "missions/head_count.html",
        incident=incident,
        presences=list(Presence),
        tallies=tallies,
        by_agency=people_by(tallies, "agency"),
        by_place={
            place: people_by((one for one in here if one.place == place), "agency")
            for place in people_by(here, "place")
        },
    )


@pages.get("/whereabouts")
@requires(Permission.VIEW)
def show_whereabouts() -> Page:
    table = Table(
        own_units_away(actor()),
        [
            Column("Unit", lambda one: one.name, sort=Card.name, link=card_url),
            Column("People", lambda one: one.people or None, "number", Card.people),
            Column("Leader", lambda one: one.leader, minor=True),
            Column("Incident", lambda one: one.incident.name),
            Column("Status", lambda one: one.duty or one.mission.stage, "status"),
            Column("Place", lambda one: one.place and one.place.name, minor=True),
            Column("Assignment", lambda one: one.assignment, minor=True),
            Column(
                "Last position", lambda one: one.located_at, "time", zone=lambda one: one.timezone, minor=True
            ),
        ],
        search=[Card.name, Card.leader, Card.agency],
    )
    waiting = select(Arrival).filter_by(state=ArrivalState.WAITING).where(actor().oversees(Arrival.agency_id))
    unrequested = db.session.scalars(waiting.options(selectinload(Arrival.incident))).all()
    return table_page(table, "Our people", template="missions/whereabouts.html", unrequested=unrequested)


def overdue_units(viewer: Actor) -> Queue | None:
    def task(one: Mission) -> Task:
        return Task(one.resource.name, alerts.message_for(one, None), mission_url(one), "Find out", "overdue")

    if not viewer.may(Permission.TRACK):
        return None
    rows = alerts.missions_with(None, [Mission.visible_to(viewer)]).order_by(Mission.id)
    return Queue("Overdue", rows, task, url_for("missions.list_missions", attention="overdue"))
