"""API routes that list cards, places and formations, and that change many units at once."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.api import ApiBlueprint, equal_to, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, Place
from exchange.missions.t_card_board import card_status, formations, schemas
from exchange.missions.t_card_board.models import Card, Formation, StatusChange
from exchange.missions.t_card_board.racks import on_board
from exchange.missions.t_card_board.schemas import CardSchema, FormationSchema, PlaceSchema

api = ApiBlueprint("missions", __name__, "Missions")


@api.get("/incidents/<int:incident_id>/cards")
@requires(Permission.VIEW)
@api.query(schemas.CardSearch)
@api.response(200, list_of(CardSchema))
def list_cards(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the T-cards of the units on an incident. A provider sees its own."""
    rows = on_board(find(Incident, incident_id), actor(), query["q"]).options(selectinload(Card.place))
    wanted = equal_to(query, Card.duty, Card.place_id, Card.formation_id, Card.assignment)
    return page_of(rows.where(*wanted), query)


@api.post("/incidents/<int:incident_id>/status")
@requires(Permission.TRACK)
@api.body(schemas.ManyStatusInput)
@api.response(200, list_of(CardSchema))
def set_status(incident_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """Change the status, assignment or place of many units at once, or of none."""
    return {"items": card_status.set_status(find(Incident, incident_id), actor(), **body), "next": None}


@api.post("/incidents/<int:incident_id>/formations")
@requires(Permission.TRACK)
@api.body(schemas.FormationInput)
@api.response(201, FormationSchema)
def create_formation(incident_id: int, body: dict[str, Any]) -> Formation:
    """Put two or more units under one leader."""
    return formations.create_formation(find(Incident, incident_id), actor(), **body)


api.lists(
    "/incidents/<int:incident_id>/formations",
    Incident,
    Formation.incident_id,
    FormationSchema,
    "List strike teams and task forces.",
)
api.lists(
    "/incidents/<int:incident_id>/places",
    Incident,
    Place.incident_id,
    PlaceSchema,
    "List an incident's places.",
)
api.lists(
    "/cards/<int:card_id>/history",
    Card,
    StatusChange.card_id,
    schemas.StatusChangeSchema,
    "List a unit's status changes.",
)
