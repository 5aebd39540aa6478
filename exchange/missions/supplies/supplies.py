"""Counting supplies in, and using them up."""

from datetime import datetime

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.words import spoken
from exchange.missions import movement, undo
from exchange.missions.events import MISSION_RELEASED, SUPPLIES_USED
from exchange.missions.lifecycle import lock_as_requester
from exchange.missions.models import HOMEWARD, Mission, MissionState, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.steps import MissionStep
from exchange.missions.supplies.counts import count_on_scene, strike_loss, tally
from exchange.missions.supplies.models import Fate, SupplyUse
from exchange.missions.timing import resolve_time


def count_in(mission: Mission, actor: Actor, at: datetime, received: int | None, damaged: int) -> None:
    """Compare a delivery with what was shipped. `received` includes the damaged."""
    received = mission.quantity if received is None else received
    if received > mission.quantity:
        raise Invalid(f"Only {mission.quantity:,} were shipped.", field="received")
    if damaged > received:
        raise Invalid(f"Only {received:,} were received.", field="damaged")
    for fate, quantity in ((Fate.SHORT, mission.quantity - received), (Fate.DAMAGED, damaged)):
        if quantity:
            summary = _record_loss(mission, actor, fate, quantity, at, "")
            title = f"A delivery of {mission.resource} arrived {fate}"
            notify_other_side(mission, actor, title, f"{summary}.")
    _close_if_none_left(mission, actor, at)


def use_supplies(
    mission: Mission,
    actor: Actor,
    *,
    quantity: int,
    fate: Fate = Fate.USED,
    at: datetime | None = None,
    note: str = "",
) -> Mission:
    """Record, as the requester, supplies that were used up, damaged or found short."""
    lock_as_requester(mission, actor)
    if mission.mode is not Mode.SUPPLY:
        raise Conflict(f"{mission.resource} is not a supply, so it is not used up.")
    if mission.checked_in_at is None or mission.state not in (MissionState.CHECKED_IN, *HOMEWARD):
        raise Conflict(f"{mission.number} is {spoken(mission.stage)}, so you have none to use.")
    if quantity > (left := tally(mission)["left"]):
        raise Invalid(f"Only {left:,} are left.", field="quantity")
    at = resolve_time(at, mission.timezone, after=mission.checked_in_at, what="they were received")
    _record_loss(mission, actor, fate, quantity, at, note)
    _close_if_none_left(mission, actor, at)
    return mission


def strike_use(loss: SupplyUse, actor: Actor, *, reason: str) -> Mission:
    """Strike out, as the requester, a use, damage or shortage that was recorded by mistake."""
    mission = loss.mission
    actor.require(Permission.TRACK, mission.requester_id)
    undo.lock_for_undo(mission)
    loss.refuse_if_struck_out()
    if mission.state is MissionState.HOME:
        _reopen(mission, actor, reason)
    summary = strike_loss(loss, actor, reason)
    title = f"The count of {mission.resource} was corrected"
    notify_other_side(mission, actor, title, f"{summary}. {reason}")
    return mission


def _record_loss(mission: Mission, actor: Actor, fate: Fate, quantity: int, at: datetime, note: str) -> str:
    add(SupplyUse(mission_id=mission.id, fate=fate, quantity=quantity, at=at, note=note))
    summary, detail = f"{quantity:,} of {mission.quantity:,} {fate}", {"fate": fate, "quantity": quantity}
    events.record(mission, SUPPLIES_USED, actor, summary, at=at, note=note, detail=detail)
    count_on_scene(mission)
    return summary


def _reopen(mission: Mission, actor: Actor, reason: str) -> None:
    """Reopen a mission that closed when nothing was left. Only the owner may undo a restocking."""
    if tally(mission)["left"]:
        raise Conflict(f"{mission.provider} has restocked the rest, and must strike that out first.")
    undo.undo_step(mission, actor, MissionStep.RETURN, reason)
    if mission.detail_of("release", "recall").get("none_left"):
        undo.undo_step(mission, actor, MissionStep.RELEASE, reason)


def _close_if_none_left(mission: Mission, actor: Actor, at: datetime) -> None:
    if tally(mission)["left"]:
        return
    at = max(at, movement.last_step_time(mission) or at, *(loss.at for loss in SupplyUse.of(mission)))
    if mission.state is MissionState.CHECKED_IN:
        mission.released_at = at
        movement.end_service(mission, MISSION_RELEASED, actor, at, detail={"none_left": True})
    movement.record_return(mission, actor, at, "Nothing is left to send back.")
