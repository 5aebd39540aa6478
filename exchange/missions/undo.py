"""Striking out a step that never happened. Its event stays, and a new one says why it does not count.

Steps are struck out last first. Higher packages undo their part on `STEP_STRUCK_OUT`.
"""

from collections.abc import Callable
from datetime import datetime

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.incidents.models import IncidentState
from exchange.inventory import holds, stock
from exchange.missions import movement, undo_blockers
from exchange.missions.corrections import correctable
from exchange.missions.demobilization import check_out
from exchange.missions.events import STEP_STRUCK_OUT
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters import rosters
from exchange.missions.steps import COLUMNS, MissionStep, label_of, recorder_of, times_of
from exchange.missions.supplies import counts
from exchange.missions.t_card_board import cards
from exchange.orders import recall_and_reassign
from exchange.orders.orders import lock_order


def strikable(mission: Mission, actor: Actor) -> dict[str, str]:
    """Return the last step with its name and time, if this actor may strike it out."""
    last = [step for step in list(times_of(mission))[-1:] if step in _UNDO]
    return {step: words for step, words in correctable(mission, actor).items() if step in last}


def undo_advice(mission: Mission) -> str:
    """Return advice on a mistaken cancellation or reassignment, which only a new consent can undo."""
    if mission.state is MissionState.CANCELLED:
        return (
            f"Cancelling freed {mission.resource}. To send it after all, {mission.provider} offers it again "
            f"for {mission.offer.line.number}, and {mission.requester} accepts."
        )
    if mission.state is MissionState.REASSIGNED:
        return (
            f"Three parties agreed to the reassignment. To undo it, {mission.requester} orders one more, the "
            "other incident turns the unit back or releases it, and its owner proposes to reassign it here."
        )
    return ""


def strike_step(mission: Mission, actor: Actor, *, step: MissionStep, reason: str) -> Mission:
    """Strike out the last step, which your side recorded by mistake."""
    actor.require(Permission.TRACK, recorder_of(mission, step))
    lock_for_undo(mission)
    _check_is_last(mission, step)
    undo_blockers.refuse_if_built_on(mission, step)
    summary = undo_step(mission, actor, step, reason)
    title = f"A step was struck out for {mission.resource}"
    notify_other_side(mission, actor, title, f"{summary}. {reason}", urgent=True)
    return mission


def lock_for_undo(mission: Mission) -> None:
    """Keep the incident from closing, and the order from being cancelled, while a step is undone."""
    lock(mission.incident)
    lock_order(mission.offer.line.order)
    lock(mission)


def undo_step(mission: Mission, actor: Actor, step: MissionStep, reason: str) -> str:
    """Undo the last step and return a summary. The caller must check that this is allowed."""
    if mission.incident.state is IncidentState.CLOSED:
        raise Conflict(f"{mission.incident} is closed. It must be reopened first.")
    undo_blockers.refuse_if_shared_with_peer(mission)
    at = times_of(mission)[step]
    summary = f"Struck out “{label_of(mission, step)}”, entered for {show_time(at, mission.timezone)}"
    setattr(mission, COLUMNS[step], None)
    if step is MissionStep.RELEASE and mission.recalled_at:
        mission.recalled_at = None
        recall_and_reassign.reinstate(mission.offer, actor, reason)
    mission.state = _state_by_times(mission)
    mission.offer.on_scene = mission.quantity if mission.state is MissionState.CHECKED_IN else 0
    events.record(
        mission,
        STEP_STRUCK_OUT,
        actor,
        summary,
        note=reason,
        detail={"step": step, "at": at.isoformat()},
        also=[mission.offer.line.order],
        own_effects=lambda: _remove_results(mission, actor, step, reason),
    )
    _UNDO[step](mission, actor)
    movement.update_location(mission)
    return summary


def _remove_results(mission: Mission, actor: Actor, step: MissionStep, reason: str) -> None:
    cards.undo_step(mission, step)
    if step is MissionStep.RETURN:
        check_out.call_off_rehabilitation(mission, actor)
    if step is MissionStep.CHECK_IN:
        counts.strike_all_losses(mission, actor, reason)
        rosters.forget_check_in(mission)
    counts.count_on_scene(mission)


def _check_is_last(mission: Mission, step: MissionStep) -> None:
    recorded = list(times_of(mission))
    if step not in recorded:
        label = label_of(mission, step)
        raise Conflict(f"“{label}” is not recorded, so it cannot be struck out.", field="step")
    if advice := undo_advice(mission):
        raise Conflict(f"Nothing on {mission} can be struck out. {advice}")
    if step is not recorded[-1]:
        label = label_of(mission, recorded[-1])
        raise Conflict(f"“{label}” came after it. Strike that out first.", field="step")


def _state_by_times(mission: Mission) -> MissionState:
    if mission.released_at:
        was_turned_back = not (mission.checked_in_at or mission.recalled_at)
        return MissionState.RETURNING if mission.left_at or was_turned_back else MissionState.RELEASED
    if mission.checked_in_at:
        return MissionState.CHECKED_IN
    return MissionState.EN_ROUTE if mission.departed_at else MissionState.COMMITTED


def _undo_departure(mission: Mission, actor: Actor) -> None:
    planned = {name: datetime.fromisoformat(at) for name, at in mission.detail_of("depart").items()}
    mission.eta = planned.get("planned_eta")
    if mission.hold:
        stock.unship(mission.hold, actor)
        holds.undo_departure(mission.hold, planned.get("held_from", mission.hold.starts_at))


def _undo_return(mission: Mission, actor: Actor) -> None:
    if mission.hold:
        holds.undo_release(mission.hold)
        stock.ship_again(mission.hold, actor)


def _reset_home_eta(mission: Mission, _: Actor) -> None:
    released = mission.released_at if mission.mode is Mode.UNIT else None
    mission.home_eta = released and released + mission.journey


_UNDO: dict[MissionStep, Callable[[Mission, Actor], None]] = {
    MissionStep.DEPART: _undo_departure,
    MissionStep.CHECK_IN: _reset_home_eta,
    MissionStep.RELEASE: _reset_home_eta,
    MissionStep.HEAD_HOME: _reset_home_eta,
    MissionStep.RETURN: _undo_return,
}
