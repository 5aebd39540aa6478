"""The forms and API routes of a mission's steps, roster and supplies, and the patterns that others share."""

from functools import partial
from typing import Any

from exchange.core.api import ReasonInput
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.core.words import spoken
from exchange.missions import commitment, corrections, movement, schemas, undo
from exchange.missions.changes import recalls
from exchange.missions.choices import roster_choices
from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import Mission, Mode
from exchange.missions.rosters import rosters, swaps
from exchange.missions.rosters.models import EntryKind, RosterEntry, Swap
from exchange.missions.rosters.schemas import RosterInput, SwapSchema
from exchange.missions.schemas import MissionSchema
from exchange.missions.supplies import counts, supplies
from exchange.missions.supplies.models import SupplyUse
from exchange.missions.urls import MISSION, on_mission_page
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

mission_action = partial(Action, on=MISSION, permission=Permission.TRACK, reply=MissionSchema)


def step_action(move: str, **options: Any) -> Action:
    """Return the action for a move of the lifecycle, worded to suit a unit, a facility or a supply."""
    return mission_action(
        path=f"/missions/<int:mission_id>/{move.replace('_', '-')}",
        endpoint=f"step_{move}",
        label=lambda mission: lifecycle_of(mission).moves[move].label,
        success=lambda mission: f"{mission.resource} is {spoken(mission.stage)}.",
        **options,
    )


def strike_out_action(*, on: Subject, **options: Any) -> Action:
    """Return the action that strikes out a mistaken record, with a reason."""
    return mission_action(
        on=on,
        input=ReasonInput,
        lead="The timeline keeps it, with your reason.",
        label=f"Strike out the {on.model.noun}",
        success="Struck out.",
        **options,
    )


def _roster_label(mission: Mission) -> str:
    return "Swap the crew" if mission.departed_at and RosterEntry.of(mission) else "Name the roster"


actions = Actions(
    "missions",
    __name__,
    "Missions",
    step_action(
        "depart",
        verb=movement.depart,
        also_at=["/missions/<int:mission_id>/activate", "/missions/<int:mission_id>/ship"],
        input=schemas.TripInput,
        omit=lambda mission: ["eta"] if mission.mode is Mode.FACILITY else [],
    ),
    step_action("release", verb=movement.release, input=schemas.StepInput),
    step_action("head_home", verb=movement.head_home, input=schemas.TripInput),
    step_action(
        "return",
        verb=movement.arrive_home,
        also_at=["/missions/<int:mission_id>/deactivate"],
        input=schemas.ReturnInput,
        omit=lambda mission: ["ready_at"] if mission.mode is Mode.SUPPLY else [],
    ),
    step_action(
        "cancel",
        verb=commitment.cancel,
        input=schemas.TimedReasonInput,
        lead="This cancels the mission. Its line is short again.",
    ),
    step_action(
        "recall",
        verb=recalls.recall,
        input=schemas.TimedReasonInput,
        lead="The order's line will be short again.",
    ),
    step_action("turn_back", verb=recalls.turn_back, input=schemas.TimedReasonInput),
    mission_action(
        verb=movement.plan_travel,
        path="/missions/<int:mission_id>/travel",
        input=schemas.TravelInput,
        label="Plan the travel",
        initial=lambda mission: current_values(schemas.TravelInput(), mission),
        success="The travel is on the mission order.",
    ),
    mission_action(
        verb=movement.give_eta,
        path="/missions/<int:mission_id>/eta",
        input=schemas.EtaInput,
        label="Give an arrival time",
        success="Noted.",
    ),
    mission_action(
        verb=corrections.correct,
        path="/missions/<int:mission_id>/corrections",
        input=schemas.CorrectionInput,
        label="Correct a time",
        choices=lambda mission: {"step": corrections.correctable(mission, actor()) or {"": "None so far"}},
        success="Corrected. The timeline keeps both times.",
    ),
    mission_action(
        verb=undo.strike_step,
        path="/missions/<int:mission_id>/strike-out",
        input=schemas.StrikeStepInput,
        lead="For a step that never happened. The timeline keeps it, with your reason.",
        label="Strike out a step",
        choices=lambda mission: {"step": undo.strikable(mission, actor()) or {"": "None of yours"}},
        success=lambda mission: f"Struck out. {mission.resource} is {spoken(mission.stage)} again.",
    ),
    mission_action(
        verb=supplies.use_supplies,
        path="/missions/<int:mission_id>/use",
        input=schemas.SupplyUseInput,
        label="Record use",
        success=lambda mission: f"Recorded. {counts.tally(mission)['left']:,} are left.",
    ),
    strike_out_action(
        verb=supplies.strike_use,
        on=on_mission_page(SupplyUse),
        path="/supply-uses/<int:supply_use_id>/strike-out",
    ),
    mission_action(
        verb=rosters.change_roster,
        path="/missions/<int:mission_id>/roster",
        input=RosterInput,
        lead="Those chosen from the inventory have their credentials checked, and are held for this mission.",
        label=_roster_label,
        choices=lambda mission: {
            "leaving_ids": roster_choices(mission),
            "leader_id": roster_choices(mission, EntryKind.PERSON),
        },
        omit=lambda mission: [] if mission.departed_at else ["at", "note"],
        success="The roster is saved.",
    ),
    mission_action(
        verb=swaps.correct_swap,
        on=on_mission_page(Swap),
        path="/crew-swaps/<int:crew_swap_id>/corrections",
        input=schemas.RightTimeInput,
        reply=SwapSchema,
        label="Correct the time",
        initial=lambda swap: {"at": swap.at},
        success="Corrected. The timeline keeps both times.",
    ),
    strike_out_action(
        verb=swaps.strike_swap, on=on_mission_page(Swap), path="/crew-swaps/<int:crew_swap_id>/strike-out"
    ),
)
