"""Routes and forms for check-in, cards, places and formations."""

from typing import Any

from flask import request, url_for
from sqlalchemy.orm import selectinload

from exchange.core import fields as f
from exchange.core.api import equal_to, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents import places
from exchange.incidents.models import Incident, Place
from exchange.missions.actions import step
from exchange.missions.doors import INCIDENT, Door, Subject, api, board_url, mission_url, open_doors, striking
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.rosters.routes import serving_choices
from exchange.missions.t_card_board import card_status, formations, schemas
from exchange.missions.t_card_board.check_in import check_in
from exchange.missions.t_card_board.models import Card, Formation, StatusChange
from exchange.missions.t_card_board.racks import on_board
from exchange.missions.t_card_board.schemas import CardSchema, FormationSchema, PlaceInput, PlaceSchema
from exchange.ui.forms import current_values


def card_url(card: Card) -> str:
    if card.mission_id:
        return url_for("missions.show_mission", mission_id=card.mission_id)
    return url_for("missions.show_arrival", arrival_id=card.arrival_id)


def place_choices(incident: Incident) -> dict[str, dict[int, str]]:
    is_ours = incident.requester_id in actor().overseen
    return {"place_id": {place.id: place.name for place in places.places_of(incident) if is_ours}}


def _places_url(place: Place) -> str:
    return url_for("missions.show_map", incident_id=place.incident_id)


CARD = Subject(Card, "cards", card_url)
CHANGE = Subject(StatusChange, "status-changes", lambda one: card_url(one.card), card_status.describe)
FORMATION = Subject(Formation, "formations", lambda one: board_url(one.incident_id))
PLACE = Subject(Place, "places", _places_url)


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


def _not_for_check_in(mission: Mission) -> list[str]:
    counted = ["others", "people"] if mission.mode is Mode.SUPPLY else ["received", "damaged"]
    return counted if mission.state is MissionState.COMMITTED else [*counted, "departed_at"]


def _after_check_in(mission: Mission) -> str:
    from_desk = request.args.get("desk")
    return (
        url_for("missions.show_desk", incident_id=mission.incident_id) if from_desk else mission_url(mission)
    )


_CHECK_IN = step(
    "check_in",
    check_in,
    schemas.CheckInInput,
    template="missions/check_in.html",
    context=lambda mission: {"mission": mission, "named": serving_choices(mission)},
    initial=lambda _: {"place_id": request.args.get("place_id")},
    choices=lambda mission: {**place_choices(mission.incident), "missing_ids": serving_choices(mission)},
    omit=_not_for_check_in,
    then=_after_check_in,
)
_CHECK_IN.open_route("receive")

INCIDENT.lists("places", Place.incident_id, PlaceSchema, "List an incident's places.")
INCIDENT.lists("formations", Formation.incident_id, FormationSchema, "List strike teams and task forces.")
CARD.lists("history", StatusChange.card_id, schemas.StatusChangeSchema, "List a unit's status changes.")
Door(
    INCIDENT,
    "formations",
    formations.create_formation,
    schemas.FormationInput,
    FormationSchema,
    "",
    "",
    status=201,
).open_route("formations")

open_doors(
    _CHECK_IN,
    Door(
        CARD,
        "status",
        card_status.set_one_status,
        schemas.StatusInput,
        CardSchema,
        "Change the status",
        "The status is changed.",
        choices=lambda card: place_choices(card.incident),
    ),
    striking(CHANGE, card_status.strike_out, CardSchema),
    Door(
        FORMATION,
        "dissolve",
        formations.dissolve,
        schemas.WhenInput,
        FormationSchema,
        "Dissolve",
        "Dissolved.",
    ),
    Door(
        INCIDENT,
        "places",
        places.add_place,
        PlaceInput,
        PlaceSchema,
        "Add a place",
        lambda place: f"Added {place}.",
        status=201,
        then=_places_url,
    ),
    Door(
        PLACE,
        "edit",
        places.edit_place,
        PlaceInput,
        PlaceSchema,
        "Edit",
        "Saved.",
        submit="Save",
        initial=lambda place: current_values(PlaceInput(), place),
    ),
    Door(PLACE, "close", places.close_place, f.Schema, PlaceSchema, "Close the place", "Closed."),
)
