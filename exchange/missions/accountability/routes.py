"""Routes and pages for alerts, the head count, and where an agency's own people are."""

from typing import Any

from flask import render_template, request, url_for
from marshmallow import fields
from sqlalchemy import Select, or_, select
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core import fields as f
from exchange.core.access import Actor, visible
from exchange.core.api import Paging, Plus, list_of, page_of, page_of_list
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.accountability import alerts
from exchange.missions.accountability.alerts import OVERDUE, RULES, AlertKind
from exchange.missions.accountability.head_count import Presence, head_count, people_by
from exchange.missions.arrivals.models import Arrival, ArrivalState
from exchange.missions.doors import api, incident_in_hand, mission_url, pages
from exchange.missions.models import AWAY, Mission, Mode
from exchange.missions.schemas import MissionSchema
from exchange.missions.t_card_board.models import Card
from exchange.missions.t_card_board.routes import card_url
from exchange.missions.t_card_board.schemas import CardSchema
from exchange.ui.feature import Queue, Task
from exchange.ui.pages import Page
from exchange.ui.tables import Column, Table, table_page


class AlertSearch(Paging):
    kind = f.Choice(AlertKind, help="Overdue arrivals and returns, if left out.")


class AlertSchema(MissionSchema):
    kind = fields.String()
    message = fields.String()


class HeadCountSchema(f.Schema):
    presence = fields.String()
    agency = fields.String()
    place = fields.String(allow_none=True)
    units = fields.Integer()
    people = fields.Integer()
    uncounted = fields.Integer()


@api.get("/incidents/<int:incident_id>/alerts")
@requires(Permission.VIEW)
@api.query(AlertSearch)
@api.response(200, list_of(AlertSchema))
def list_alerts(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the missions that raise one kind of alert. A provider sees its own."""
    kind = query.get("kind")
    found = page_of(_alerted(kind, _scope(find(Incident, incident_id))), query)
    items = [
        Plus(one, kind=kind or alerts.overdue_kind(one), message=_says(one, kind)) for one in found["items"]
    ]
    return found | {"items": items}


@api.get("/incidents/<int:incident_id>/head-count")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(HeadCountSchema))
def get_head_count(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Count an incident's people by agency and place."""
    return page_of_list(head_count(incident_in_hand(incident_id)), query)


@api.get("/whereabouts")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(CardSchema))
def list_whereabouts(query: dict[str, Any]) -> dict[str, Any]:
    """List the cards of the caller's own units that are away."""
    return page_of(_our_people(actor()), query)


@pages.get("/incidents/<int:incident_id>/alerts")
@requires(Permission.VIEW)
def show_alerts(incident_id: int) -> Page:
    incident, kind = find(Incident, incident_id), request.args.get("kind", type=AlertKind)
    table = Table(
        _alerted(kind, _scope(incident)),
        [
            Column("Unit", lambda one: one.resource.name, link=mission_url),
            Column("Agency", lambda one: one.provider.name, minor=True),
            Column("What is wrong", lambda one: _says(one, kind)),
            Column("Contact", lambda one: one.contact or one.resource.contact_phone, minor=True),
            Column("Status", lambda one: one.stage, "status", sort=Mission.state, minor=True),
        ],
    )
    context = {"incident": incident, "kind": kind, "rules": RULES, "counts": alerts.counts(*_scope(incident))}
    return table_page(table, "Alerts", template="missions/alerts.html", **context)


@pages.get("/incidents/<int:incident_id>/head-count")
@requires(Permission.VIEW)
def show_head_count(incident_id: int) -> Page:
    incident = incident_in_hand(incident_id)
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
        _our_people(actor()),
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
    waiting = select(Arrival).where(
        actor().oversees(Arrival.agency_id), Arrival.state == ArrivalState.WAITING
    )
    unrequested = db.session.scalars(waiting.options(selectinload(Arrival.incident))).all()
    return table_page(table, "Our people", template="missions/whereabouts.html", unrequested=unrequested)


def overdue_units(viewer: Actor) -> Queue | None:
    if not viewer.may(Permission.TRACK):
        return None
    return Queue.of(
        "Overdue",
        _alerted(None, [Mission.visible_to(viewer)]).order_by(Mission.id),
        lambda one: Task(one.resource.name, _says(one, None), mission_url(one), "Find out", "overdue"),
        url_for("missions.list_missions", attention="overdue"),
    )


def _scope(incident: Incident) -> list[Any]:
    """Leaving out a condition that is always true lets the indexes answer alone."""
    sees_all = incident.requester_id in actor().overseen
    return [Mission.incident_id == incident.id, *([] if sees_all else [Mission.visible_to(actor())])]


def _alerted(kind: AlertKind | None, scope: list[Any]) -> Select[Mission]:
    related = (Mission.resource, Mission.provider, Mission.requester, Mission.incident)
    return (
        select(Mission)
        .where(alerts.raising([kind] if kind else OVERDUE, *scope))
        .options(*map(selectinload, related))
    )


def _says(mission: Mission, kind: AlertKind | None) -> str:
    return RULES[kind or alerts.overdue_kind(mission)].says(mission)


def _our_people(viewer: Actor) -> Select[Card]:
    is_away = or_(Card.duty.is_not(None), Mission.state.in_(AWAY) & (Mission.mode == Mode.UNIT))
    rows = visible(Card, viewer).outerjoin(Card.mission).where(viewer.oversees(Card.agency_id), is_away)
    return rows.options(contains_eager(Card.mission), selectinload(Card.incident), selectinload(Card.place))
