"""Routes and forms for a mission's steps."""

from collections.abc import Callable
from typing import Any

from exchange.core.guards import actor
from exchange.core.words import spoken
from exchange.missions import commitment, corrections, movement, schemas, undo
from exchange.missions.changes import recalls
from exchange.missions.doors import MISSION, Door, open_doors
from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import Mission, Mode
from exchange.missions.schemas import MissionSchema
from exchange.ui.forms import current_values


def step(name: str, verb: Callable[..., Mission], schema: Any, **options: Any) -> Door:
    """The door of one move, under the words that suit each mission."""
    return Door(
        MISSION,
        name.replace("_", "-"),
        verb,
        schema,
        MissionSchema,
        lambda mission: lifecycle_of(mission).moves[name].label,
        lambda mission: f"{mission.resource} is {spoken(mission.stage)}.",
        name=f"step_{name}",
        **options,
    )


_DEPART = step(
    "depart", movement.depart, schemas.TripInput, omit=lambda one: ["eta"] * (one.mode is Mode.FACILITY)
)
_RETURN = step(
    "return",
    movement.arrive_home,
    schemas.ReturnInput,
    omit=lambda one: ["ready_at"] * (one.mode is Mode.SUPPLY),
)
_DEPART.open_route("activate")
_DEPART.open_route("ship")
_RETURN.open_route("deactivate")

open_doors(
    _DEPART,
    _RETURN,
    step("release", movement.release, schemas.StepInput),
    step("head_home", movement.head_home, schemas.TripInput),
    step(
        "cancel",
        commitment.cancel,
        schemas.TimedReasonInput,
        lead="This cancels the mission. Its line is short again.",
    ),
    step("recall", recalls.recall, schemas.TimedReasonInput, lead="The order's line will be short again."),
    step("turn_back", recalls.turn_back, schemas.TimedReasonInput),
    Door(
        MISSION,
        "travel",
        movement.plan_travel,
        schemas.TravelInput,
        MissionSchema,
        "Plan the travel",
        "The travel is on the mission order.",
        initial=lambda mission: current_values(schemas.TravelInput(), mission),
    ),
    Door(
        MISSION, "eta", movement.give_eta, schemas.EtaInput, MissionSchema, "Give an arrival time", "Noted."
    ),
    Door(
        MISSION,
        "corrections",
        corrections.correct,
        schemas.CorrectionInput,
        MissionSchema,
        "Correct a time",
        "Corrected. The timeline keeps both times.",
        choices=lambda mission: {"step": corrections.correctable(mission, actor()) or {"": "None so far"}},
    ),
    Door(
        MISSION,
        "strike-out",
        undo.strike_step,
        schemas.StrikeStepInput,
        MissionSchema,
        "Strike out a step",
        lambda mission: f"Struck out. {mission.resource} is {spoken(mission.stage)} again.",
        lead="For a step that never happened. The timeline keeps it, with your reason.",
        choices=lambda mission: {"step": undo.strikable(mission, actor()) or {"": "None of yours"}},
    ),
)
