"""A mission's way from home and back, with each step told by the side that took it."""

from datetime import datetime

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers import remote_organizations
from exchange.interop.peers.fields import optional
from exchange.interop.peers.messages.offers import PeerOfferStep, end_unheld
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import send_about
from exchange.missions import commitment, corrections, movement, steps
from exchange.missions.changes import recalls
from exchange.missions.changes.pending import pending_reassignment
from exchange.missions.events import MISSION_DEPARTED, MISSION_RECALLED
from exchange.missions.models import Mission, MissionState
from exchange.missions.notices import notify_other_side
from exchange.missions.timing import CLOCK_SLACK
from exchange.orders import recall_and_reassign
from exchange.orders.emac import signing
from exchange.orders.models import OfferState

_CROSSED = "It left home before word came that the mission was cancelled."


class PeerMovement(PeerOfferStep):
    at = f.Moment(required=True)
    eta = optional(f.Moment)


class PeerCorrection(PeerMovement):
    corrected = f.Choice(steps.MissionStep, required=True)


def mission_in(received: Received, facts: Facts) -> Mission:
    """The mission that a message is about, locked."""
    offer = received.offer(facts["offer"])
    if (mission := db.session.scalar(select(Mission).filter_by(offer_id=offer.id))) is None:
        raise Conflict(f"The offer of {offer.resource} is {offer.state}, so it has no mission.")
    lock(mission)
    return mission


def send_movement(mission: Mission, actor: Actor, event: events.Event) -> None:
    """Supplies that are used up close their mission on both sides by themselves."""
    name = event.kind.partition(".")[2]
    if not (name == "return" and mission.provider.peer_id):
        eta = mission.home_eta if mission.released_at else mission.eta
        send_about(mission.offer, name, actor, at=event.occurred_at, note=event.note, eta=eta)


def send_correction(mission: Mission, actor: Actor, event: events.Event) -> None:
    step_taken, at = steps.MissionStep(event.detail["step"]), datetime.fromisoformat(event.detail["to"])
    send_about(mission.offer, "correct", actor, corrected=step_taken, at=at, note=event.note)


def refuse_reassignment(mission: Mission, _: Actor, __: events.Event) -> None:
    change = pending_reassignment(mission)
    receivers = [change.line.order.requester] if change else []
    if peer := remote_organizations.peer_of(mission.requester, mission.provider, *receivers):
        raise Conflict(f"A unit cannot be reassigned across {peer}. Release it, and have it offered again.")


def depart(received: Received, facts: Facts) -> None:
    """A requester may give the departure at check-in. If both give it, the provider's time stands."""
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider, mission.requester)
    if mission.state is MissionState.COMMITTED:
        at = _when(mission, facts)
        movement.record_departure(mission, actor, at, facts["note"], _not_before(at, facts["eta"]))
    elif mission.state is MissionState.CANCELLED and mission.provider.peer_id:
        _revive_to_recall(mission, actor, facts)
    elif mission.provider.peer_id:
        mission.departed_at = min(facts["at"], mission.checked_in_at or facts["at"])


def cancel(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester, mission.provider)
    if mission.state is MissionState.COMMITTED:
        at = max(_when(mission, facts), mission.created_at)
        commitment.cancel(mission, actor, reason=facts["note"], at=at)
    elif mission.state is not MissionState.CANCELLED and actor.organization_id == mission.provider_id:
        end_unheld(mission, actor, facts["note"])
    elif mission.state is MissionState.EN_ROUTE:
        _call_back(mission, actor, f"{_CROSSED} {facts['note']}")
    elif mission.recalled_at and not mission.checked_in_at:
        mission.released_at = mission.recalled_at = mission.departed_at
    elif mission.state is not MissionState.CANCELLED:
        raise Conflict(f"{mission.resource} has left home, so its mission cannot be cancelled.")


def check_in(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    if mission.released_at and not mission.checked_in_at:
        _arrive_after_recall(mission, facts["at"])
    else:
        movement.check_in(mission, actor, at=_when(mission, facts), note=facts["note"])


def release(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    if not _has_ended_already(mission, facts):
        movement.release(mission, actor, at=_when(mission, facts), note=facts["note"])


def turn_back(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    if not _has_ended_already(mission, facts):
        recalls.turn_back(mission, actor, at=_when(mission, facts), reason=facts["note"])
    elif mission.state is MissionState.RELEASED:
        mission.state = MissionState.RETURNING


def recall(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider)
    if not _has_ended_already(mission, facts):
        recalls.recall(mission, actor, at=_when(mission, facts), reason=facts["note"])
    elif mission.offer.state is OfferState.ACCEPTED:
        mission.recalled_at = mission.released_at
        recall_and_reassign.reopen_line(mission.offer, actor, facts["note"])


def head_home(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor, at = received.acting_for(mission.provider), _when(mission, facts)
    if mission.state is MissionState.RETURNING:
        mission.left_at = at
    else:
        movement.head_home(mission, actor, at=at, note=facts["note"], eta=_not_before(at, facts["eta"]))


def arrive_home(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider)
    if mission.state is not MissionState.HOME:
        movement.arrive_home(mission, actor, at=_when(mission, facts), note=facts["note"])


def correct(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester, mission.provider)
    corrections.correct(mission, actor, step=facts["corrected"], at=facts["at"], reason=facts["note"])


def _when(mission: Mission, facts: Facts) -> datetime:
    """The time that the peer gives, within what is possible by our clock and our record."""
    at: datetime = min(facts["at"], clock.now() + CLOCK_SLACK)
    return max(at, movement.last_step_time(mission) or at)


def _not_before(at: datetime, eta: datetime | None) -> datetime | None:
    return eta and max(at, eta)


def _has_ended_already(mission: Mission, facts: Facts) -> bool:
    """Where a release and a recall cross, the service ended at the earlier."""
    if mission.released_at is None:
        return False
    began = mission.checked_in_at or mission.departed_at or mission.released_at
    mission.released_at = max(began, min(mission.released_at, facts["at"]))
    return True


def _arrive_after_recall(mission: Mission, at: datetime) -> None:
    """A recall crossed the check-in, and no later step can have come before that."""
    mission.checked_in_at = at = max(min(at, clock.now() + CLOCK_SLACK), mission.departed_at or at)
    for column in ("released_at", "recalled_at", "left_at", "home_at"):
        if (recorded := getattr(mission, column)) and recorded < at:
            setattr(mission, column, at)


def _revive_to_recall(mission: Mission, actor: Actor, facts: Facts) -> None:
    """The unit is on the road, and has costs, so its mission must go on until it is home."""
    mission.state, mission.departed_at, mission.cancelled_at = MissionState.EN_ROUTE, facts["at"], None
    signing.require_both_signatures(mission.offer)
    events.record(mission, MISSION_DEPARTED, actor, f"Departed on {mission}", at=facts["at"], note=_CROSSED)
    _call_back(mission, actor, _CROSSED)


def _call_back(mission: Mission, actor: Actor, reason: str) -> None:
    mission.released_at = mission.recalled_at = mission.departed_at
    movement.end_service(mission, MISSION_RECALLED, actor, clock.now(), reason)
    if mission.offer.state is OfferState.ACCEPTED:
        recall_and_reassign.reopen_line(mission.offer, actor, reason)
    notify_other_side(mission, actor, f"{mission.resource} must turn back", reason, urgent=True)


MESSAGE_TYPES = [
    MessageType("depart", "Departure", PeerMovement, depart, MessageKind.STATUS),
    MessageType("cancel", "Cancellation", PeerMovement, cancel, MessageKind.COMMIT),
    MessageType("check_in", "Check-in", PeerMovement, check_in, MessageKind.STATUS),
    MessageType("release", "Release", PeerMovement, release, MessageKind.RELEASE),
    MessageType("turn_back", "Turned back", PeerMovement, turn_back, MessageKind.RELEASE),
    MessageType("recall", "Recall", PeerMovement, recall, MessageKind.REQUEST_RETURN),
    MessageType("head_home", "Heading home", PeerMovement, head_home, MessageKind.STATUS),
    MessageType("return", "Home", PeerMovement, arrive_home, MessageKind.STATUS),
    MessageType("correct", "Corrected time", PeerCorrection, correct, MessageKind.STATUS),
]
