"""The forms and API routes that record an unrequested arrival and decide what becomes of it."""

from functools import partial
from typing import Any

from exchange.core.roles import Permission
from exchange.missions.arrivals import arrivals, schemas
from exchange.missions.arrivals.models import Arrival
from exchange.missions.choices import place_choices
from exchange.missions.schemas import StepInput, TimedReasonInput
from exchange.missions.urls import INCIDENT, arrival_url
from exchange.ui.actions import Action, Actions, Subject

ARRIVAL = Subject(Arrival, arrival_url)

_arrival_action = partial(Action, on=ARRIVAL, permission=Permission.TRACK, reply=schemas.ArrivalSchema)


def _move_action(move: str, **options: Any) -> Action:
    return _arrival_action(
        path=f"/arrivals/<int:arrival_id>/{move.replace('_', '-')}",
        endpoint=f"arrival_{move}",
        label=arrivals.ARRIVAL_LIFECYCLE.moves[move].label,
        success="Recorded.",
        **options,
    )


actions = Actions(
    "missions",
    __name__,
    "Missions",
    _arrival_action(
        verb=arrivals.record_arrival,
        on=INCIDENT,
        path="/incidents/<int:incident_id>/arrivals",
        input=schemas.ArrivalInput,
        status=201,
        label="Record an unrequested arrival",
        choices=place_choices,
        success="Recorded. Keep them apart until an authorizer decides.",
        then=arrival_url,
    ),
    _move_action(
        "accept",
        verb=arrivals.accept_arrival,
        permission=Permission.SIGN,
        input=schemas.ArrivalAcceptanceInput,
        omit=lambda arrival: [] if arrival.resource else ["until"],
    ),
    _move_action("turn_away", verb=arrivals.turn_away, input=TimedReasonInput),
    _move_action("check_out", verb=arrivals.check_out_arrival, input=StepInput),
    _arrival_action(
        verb=arrivals.correct_arrival,
        path="/arrivals/<int:arrival_id>/corrections",
        input=schemas.ArrivalCorrectionInput,
        label="Correct a time",
        choices=lambda arrival: {"step": arrivals.correctable(arrival)},
        success="Corrected. The timeline keeps both times.",
    ),
)
