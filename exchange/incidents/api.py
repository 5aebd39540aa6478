"""API routes that read incidents."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Search, list_of, matching, page_of
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.incidents.schemas import IncidentSchema

api = ApiBlueprint("incidents", __name__, "Incidents")


@api.get("/incidents")
@requires(Permission.VIEW)
@api.query(Search)
@api.response(200, list_of(IncidentSchema))
def list_incidents(query: dict[str, Any]) -> dict[str, Any]:
    """List incidents."""
    return page_of(
        visible(Incident, actor()).where(matching(query["q"], Incident.name, Incident.number)), query
    )


api.reads("/incidents/<int:incident_id>", Incident, IncidentSchema, "Read an incident.")
