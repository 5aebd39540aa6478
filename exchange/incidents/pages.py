"""Pages that list and show incidents."""

from flask import render_template, url_for

from exchange.core.access import visible
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents import incidents
from exchange.incidents.models import Incident, IncidentState
from exchange.incidents.urls import incident_url
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page
from exchange.ui.timelines import latest_events

pages = page_blueprint("incidents", __name__)


@pages.get("/incidents")
@requires(Permission.VIEW)
def list_incidents() -> Page:
    table = Table(
        visible(Incident, actor()),
        [
            Column("Incident", lambda one: one.name, sort=Incident.name, link=incident_url),
            Column(
                "Kind",
                lambda one: "Exercise" if one.exercise else "Incident",
                sort=Incident.exercise,
                minor=True,
            ),
            Column("Requester", lambda one: one.requester.name),
            Column(
                "Declared", lambda one: "Yes" if one.declared else "No", sort=Incident.declared, minor=True
            ),
            Column("Opened", lambda one: one.created_at, "time", sort=Incident.created_at, minor=True),
            Column("Status", lambda one: one.state, "status", sort=Incident.state),
        ],
        search=[Incident.name, Incident.number],
        filters=[Filter.by("state", "Status", Incident.state, IncidentState)],
    )
    actions = {"Open an incident": url_for(".open_incident")} if actor().may(Permission.ORDER) else {}
    return table_page(table, "Incidents", empty="No incidents. Open one when you need help.", actions=actions)


@pages.get("/incidents/<int:incident_id>")
@requires(Permission.VIEW)
def show_incident(incident_id: int) -> Page:
    incident = find(Incident, incident_id)
    return render_template(
        "incidents/incident.html",
        incident=incident,
        moves=incidents.INCIDENT_LIFECYCLE.moves_for(incident, actor()),
        timeline=latest_events(incident) if incident.requester_id in actor().overseen else [],
    )
