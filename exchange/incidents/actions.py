"""The forms and API routes that open, change and close incidents."""

from typing import Any

from exchange.core import clock
from exchange.core.guards import actor, find
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents import incidents
from exchange.incidents.models import Incident
from exchange.incidents.schemas import DeclarationInput, IncidentEdit, IncidentInput, IncidentSchema
from exchange.incidents.urls import INCIDENT, incident_url
from exchange.ui.actions import Action, Actions
from exchange.ui.forms import current_values


def _drop_stale_point(incident: Incident, data: dict[str, Any]) -> None:
    """Clear the form's prefilled coordinates if the user gave a new place or state."""
    unmoved = (data["latitude"], data["longitude"]) == (incident.latitude, incident.longitude)
    if data.get("place") or (unmoved and data["state_code"] != incident.state_code):
        data.update(latitude=None, longitude=None)


actions = Actions(
    "incidents",
    __name__,
    "Incidents",
    Action(
        verb=incidents.open_incident,
        path="/incidents",
        permission=Permission.ORDER,
        input=IncidentInput,
        reply=IncidentSchema,
        status=201,
        title="Open an incident",
        label="Open",
        initial=lambda _: {"state_code": find(Organization, actor().own_id).state_code},
        success=lambda incident: f"Opened {incident}.",
        then=incident_url,
        back="incidents.list_incidents",
    ),
    Action(
        verb=incidents.edit_incident,
        on=INCIDENT,
        method="PUT",
        path="/incidents/<int:incident_id>",
        permission=Permission.ORDER,
        party="requester_id",
        input=IncidentEdit,
        reply=IncidentSchema,
        title=lambda incident: f"Edit {incident}",
        label="Save",
        initial=lambda incident: current_values(IncidentEdit(), incident),
        adjust=_drop_stale_point,
        success=lambda incident: f"Saved {incident}.",
    ),
    Action(
        verb=incidents.record_declaration,
        on=INCIDENT,
        path="/incidents/<int:incident_id>/declaration",
        permission=Permission.ORDER,
        party="requester_id",
        input=DeclarationInput,
        reply=IncidentSchema,
        title="Record a declaration",
        lead="Agreements that need a declaration, such as EMAC, will then apply to this incident.",
        label="Record",
        initial=lambda incident: {"declared_on": clock.today(incident.timezone)},
        success=lambda incident: f"Recorded the declaration for {incident}.",
    ),
    Action(
        verb=incidents.close_incident,
        on=INCIDENT,
        path="/incidents/<int:incident_id>/close",
        permission=Permission.ORDER,
        reply=IncidentSchema,
        success=lambda incident: f"Closed {incident}.",
    ),
    Action(
        verb=incidents.reopen_incident,
        on=INCIDENT,
        path="/incidents/<int:incident_id>/reopen",
        permission=Permission.ORDER,
        reply=IncidentSchema,
        success=lambda incident: f"Reopened {incident}.",
    ),
)
