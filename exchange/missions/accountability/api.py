"""API routes for alerts, the head count, and where an agency's own people are."""

from typing import Any

from exchange.core.api import ApiBlueprint, Paging, Plus, list_of, page_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.accountability import alerts
from exchange.missions.accountability.head_count import head_count, own_units_away
from exchange.missions.accountability.schemas import AlertSchema, AlertSearch, HeadCountSchema
from exchange.missions.t_card_board.schemas import CardSchema
from exchange.missions.urls import find_own_incident

api = ApiBlueprint("missions", __name__, "Missions")


@api.get("/incidents/<int:incident_id>/alerts")
@requires(Permission.VIEW)
@api.query(AlertSearch)
@api.response(200, list_of(AlertSchema))
def list_alerts(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the missions that raise one kind of alert. A provider sees its own."""
    kind = query.get("kind")
    found = page_of(alerts.missions_with(kind, alerts.scope_of(find(Incident, incident_id), actor())), query)
    items = [
        Plus(one, kind=kind or alerts.overdue_kind(one), message=alerts.message_for(one, kind))
        for one in found["items"]
    ]
    return found | {"items": items}


@api.get("/incidents/<int:incident_id>/head-count")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(HeadCountSchema))
def get_head_count(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Count an incident's people by agency and place."""
    return page_of_list(head_count(find_own_incident(incident_id)), query)


@api.get("/whereabouts")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(CardSchema))
def list_whereabouts(query: dict[str, Any]) -> dict[str, Any]:
    """List the cards of the caller's own units that are away."""
    return page_of(own_units_away(actor()), query)
