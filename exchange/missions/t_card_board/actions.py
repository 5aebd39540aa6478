"""The forms and API routes for check-in, a card's status, formations and places."""

from functools import partial

from flask import request, url_for

from exchange.core import fields as f
from exchange.core.roles import Permission
from exchange.incidents import places
from exchange.incidents.models import Place
from exchange.missions.actions import step_action, strike_out_action
from exchange.missions.choices import place_choices, roster_choices
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.t_card_board import card_status, formations, schemas
from exchange.missions.t_card_board.check_in import check_in
from exchange.missions.t_card_board.models import Card, Formation, StatusChange
from exchange.missions.t_card_board.schemas import CardSchema, FormationSchema, PlaceInput, PlaceSchema
from exchange.missions.urls import INCIDENT, board_url, card_url, mission_url
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

PLACE = Subject(Place, lambda place: url_for("missions.show_map", incident_id=place.incident_id))

_place_action = partial(Action, on=PLACE, permission=Permission.TRACK, input=PlaceInput, reply=PlaceSchema)


def _unused_at_check_in(mission: Mission) -> list[str]:
    counted = ["others", "people"] if mission.mode is Mode.SUPPLY else ["received", "damaged"]
    return counted if mission.state is MissionState.COMMITTED else [*counted, "departed_at"]


def _after_check_in(mission: Mission) -> str:
    if request.args.get("desk"):
        return url_for("missions.show_desk", incident_id=mission.incident_id)
    return mission_url(mission)


actions = Actions(
    "missions",
    __name__,
    "Missions",
    step_action(
        "check_in",
        verb=check_in,
        also_at=["/missions/<int:mission_id>/receive"],
        input=schemas.CheckInInput,
        initial=lambda _: {"place_id": request.args.get("place_id")},
        choices=lambda mission: {**place_choices(mission.incident), "missing_ids": roster_choices(mission)},
        omit=_unused_at_check_in,
        template="missions/check_in.html",
        context=lambda mission: {"mission": mission, "named": roster_choices(mission)},
        then=_after_check_in,
    ),
    Action(
        verb=card_status.set_one_status,
        on=Subject(Card, card_url),
        path="/cards/<int:card_id>/status",
        permission=Permission.TRACK,
        input=schemas.StatusInput,
        reply=CardSchema,
        label="Change the status",
        choices=lambda card: place_choices(card.incident),
        success="The status is changed.",
    ),
    strike_out_action(
        verb=card_status.strike_out,
        on=Subject(StatusChange, lambda change: card_url(change.card), card_status.describe),
        path="/status-changes/<int:status_change_id>/strike-out",
        reply=CardSchema,
    ),
    Action(
        verb=formations.dissolve,
        on=Subject(Formation, lambda formation: board_url(formation.incident_id)),
        path="/formations/<int:formation_id>/dissolve",
        permission=Permission.TRACK,
        input=schemas.WhenInput,
        reply=FormationSchema,
        label="Dissolve",
        success="Dissolved.",
    ),
    _place_action(
        verb=places.add_place,
        on=INCIDENT,
        path="/incidents/<int:incident_id>/places",
        status=201,
        label="Add a place",
        success=lambda place: f"Added {place}.",
        then=PLACE.url,
    ),
    _place_action(
        verb=places.edit_place,
        method="PUT",
        path="/places/<int:place_id>",
        title=lambda place: f"Edit: {place}",
        label="Save",
        initial=lambda place: current_values(PlaceInput(), place),
        success="Saved.",
    ),
    _place_action(
        verb=places.close_place,
        path="/places/<int:place_id>/close",
        input=f.Schema,
        label="Close the place",
        success="Closed.",
    ),
)
