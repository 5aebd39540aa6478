"""Moving a unit to another incident without its going home. One mission ends as the next begins."""

from datetime import datetime

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, lock
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.words import capitalized
from exchange.missions import movement
from exchange.missions.changes.models import ChangeState, Consent, Reassignment
from exchange.missions.changes.pending import pending_reassignment
from exchange.missions.commitment import mission_of
from exchange.missions.demobilization.check_out import check_signed_off
from exchange.missions.events import MISSION_REASSIGNED, REASSIGNMENT_PROPOSED
from exchange.missions.lifecycle import lifecycle_of, require_party
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.notices import notify_of_reassignment
from exchange.missions.timing import resolve_time
from exchange.orders import recall_and_reassign
from exchange.orders.models import Line, OrderState


def consents_owed_by(change: Reassignment, actor: Actor) -> list[Consent]:
    """Return the consents that are still missing and that this actor could give."""
    return [one for one in change.missing_consents if actor.may(one.permission, one.party.id)]


def may_reassign(mission: Mission) -> bool:
    is_movable = mission.mode is Mode.UNIT and not mission.recalled_at
    return is_movable and mission.state in lifecycle_of(mission).moves["reassign"].sources


def propose_reassignment(
    mission: Mission, actor: Actor, *, line_id: int, reason: str = "", at: datetime | None = None
) -> Reassignment:
    """Propose, as either party, that a unit go on to fill a line of another incident."""
    require_party(mission, actor)
    line = fetch(Line, line_id, actor, field="line_id")
    lock(mission)
    _check_possible(mission, line)
    if pending_reassignment(mission):
        raise Conflict(f"A reassignment of {mission.resource} is already waiting for an answer.")
    at = at and resolve_time(at, mission.timezone, after=movement.last_step_time(mission))
    asked = {"line_id": line.id, "receiver_id": line.order.requester_id, "reason": reason, "at": at}
    change = add(Reassignment(mission_id=mission.id, **asked))
    events.record(mission, REASSIGNMENT_PROPOSED, actor, "Proposed a reassignment", note=reason)
    _give_consent(change, actor)
    notify_of_reassignment(change, change.missing_consents, f"Agree to reassign {mission.resource}?")
    return change


def agree_to_reassignment(change: Reassignment, actor: Actor) -> Reassignment:
    """Give your side's consent. The last one moves the unit, and splits its costs at that moment."""
    _lock_open_request(change)
    if not consents_owed_by(change, actor):
        raise Forbidden("No consent that is still missing is yours to give.")
    _give_consent(change, actor)
    return change


def decline_reassignment(change: Reassignment, actor: Actor, *, reason: str) -> Reassignment:
    """Stop a reassignment, as any of its three parties."""
    _lock_open_request(change)
    if not any(actor.may(one.permission, one.party.id) for one in change.consents):
        raise Forbidden("Only someone who could agree to a reassignment may decline it.")
    change.state = ChangeState.DECLINED
    events.record(change.mission, "decline_reassignment", actor, "Declined the reassignment", note=reason)
    title = f"{change.mission.resource} will not be reassigned"
    notify_of_reassignment(change, change.consents, title, reason)
    return change


def _lock_open_request(change: Reassignment) -> None:
    lock(change.line.order)
    lock(change.mission)
    lock(change)
    if change.state is not ChangeState.REQUESTED:
        raise Conflict(f"That reassignment is already {change.state}.")


def _check_possible(mission: Mission, line: Line) -> None:
    if not may_reassign(mission):
        raise Conflict("Only a unit that has checked in and is not recalled or home can be reassigned.")
    if line.order.incident_id == mission.incident_id:
        raise Invalid(
            "That line is on the same incident. Change its assignment on the board.", field="line_id"
        )
    if line.order.incident.exercise != mission.incident.exercise:
        raise Invalid("A unit cannot move between an exercise and a real incident.", field="line_id")
    if line.order.state is not OrderState.OPEN or line.gap < mission.quantity:
        raise Conflict(f"{capitalized(str(line))} does not need {mission.quantity:,} more.", field="line_id")


def _give_consent(change: Reassignment, actor: Actor) -> None:
    for one in consents_owed_by(change, actor):
        setattr(change, one.column, actor.name)
    if not change.missing_consents:
        _reassign(change, actor)


def _reassign(change: Reassignment, actor: Actor) -> None:
    mission = change.mission
    _check_possible(mission, change.line)
    if mission.state is MissionState.CHECKED_IN:
        check_signed_off(mission)
    change.at = at = resolve_time(change.at, mission.timezone, after=movement.last_step_time(mission))
    change.state, mission.offer.on_scene = ChangeState.ACCEPTED, 0
    mission.reassigned_at, mission.released_at = at, mission.released_at or at
    movement.end_service(mission, MISSION_REASSIGNED, actor, at, change.reason)
    following = mission_of(recall_and_reassign.accept_for_next_line(mission.offer, change.line, actor, at))
    following.departure_point, following.contact = mission.incident.name, mission.contact
    following.travel_method = mission.travel_method
    if following.state is MissionState.COMMITTED and not following.offer.awaits_signatures:
        eta = max(at, following.offer.arrives_at or at + following.journey)
        movement.record_departure(following, actor, at, f"Reassigned from {mission}.", eta)
    notify_of_reassignment(change, change.consents, f"{mission.resource} is reassigned")
