"""A mission's movements and extensions. Each step is sent by the side that took it."""

from datetime import datetime

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.errors import Conflict
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.peers import remote_organizations
from exchange.interop.peers.fields import PeerMovement, PeerOfferStep
from exchange.interop.peers.messages.offers import end_mission_without_hold
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.missions import commitment, corrections, movement, steps
from exchange.missions.changes import extensions, pending, recalls
from exchange.missions.changes.models import ChangeState, Extension
from exchange.missions.changes.pending import pending_reassignment
from exchange.missions.events import EXTENSION_WITHDRAWN, MISSION_DEPARTED, MISSION_RECALLED
from exchange.missions.models import SERVING, Mission, MissionState
from exchange.missions.notices import notify_other_side
from exchange.missions.timing import CLOCK_SLACK
from exchange.orders import recall_and_reassign
from exchange.orders.emac import signing
from exchange.orders.emac.signing import support_agreement_of
from exchange.orders.models import OfferState

_CROSSED = "It left home before word came that the mission was cancelled."


class PeerCorrection(PeerMovement):
    corrected = f.Choice(steps.MissionStep, required=True)


class PeerExtension(PeerOfferStep):
    until = f.Moment(required=True)


def send_movement(mission: Mission, actor: Actor, event: events.Event) -> None:
    """Send a step, except a remote provider's return: used-up supplies close a mission on both sides."""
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


def apply_departure(received: Received, facts: Facts) -> None:
    """Record a departure. A requester may give it at check-in, but the provider's time wins."""
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider, mission.requester)
    if mission.state is MissionState.COMMITTED:
        at = _time_of_step(mission, facts)
        movement.record_departure(mission, actor, at, facts["note"], _not_before(at, facts["eta"]))
    elif mission.state is MissionState.CANCELLED and mission.provider.peer_id:
        _reopen_and_recall(mission, actor, facts)
    elif mission.provider.peer_id:
        mission.departed_at = min(facts["at"], mission.checked_in_at or facts["at"])


def apply_cancellation(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester, mission.provider)
    if mission.state is MissionState.COMMITTED:
        at = max(_time_of_step(mission, facts), mission.created_at)
        commitment.cancel(mission, actor, reason=facts["note"], at=at)
    elif mission.state is not MissionState.CANCELLED and actor.organization_id == mission.provider_id:
        end_mission_without_hold(mission, actor, facts["note"])
    elif mission.state is MissionState.EN_ROUTE:
        _recall_from_road(mission, actor, f"{_CROSSED} {facts['note']}")
    elif mission.recalled_at and not mission.checked_in_at:
        mission.released_at = mission.recalled_at = mission.departed_at
    elif mission.state is not MissionState.CANCELLED:
        raise Conflict(f"{mission.resource} has left home, so its mission cannot be cancelled.")


def apply_check_in(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    if mission.released_at and not mission.checked_in_at:
        _arrive_after_recall(mission, facts["at"])
    else:
        movement.check_in(mission, actor, at=_time_of_step(mission, facts), note=facts["note"])


def apply_release(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    if not _merge_ending(mission, facts):
        movement.release(mission, actor, at=_time_of_step(mission, facts), note=facts["note"])


def apply_turn_back(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    if not _merge_ending(mission, facts):
        recalls.turn_back(mission, actor, at=_time_of_step(mission, facts), reason=facts["note"])
    elif mission.state is MissionState.RELEASED:
        mission.state = MissionState.RETURNING


def apply_recall(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider)
    if not _merge_ending(mission, facts):
        recalls.recall(mission, actor, at=_time_of_step(mission, facts), reason=facts["note"])
    elif mission.offer.state is OfferState.ACCEPTED:
        mission.recalled_at = mission.released_at
        recall_and_reassign.reopen_line(mission.offer, actor, facts["note"])


def apply_head_home(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor, at = received.acting_for(mission.provider), _time_of_step(mission, facts)
    if mission.state is MissionState.RETURNING:
        mission.left_at = at
    else:
        movement.head_home(mission, actor, at=at, note=facts["note"], eta=_not_before(at, facts["eta"]))


def apply_return(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider)
    if mission.state is not MissionState.HOME:
        movement.arrive_home(mission, actor, at=_time_of_step(mission, facts), note=facts["note"])


def apply_correction(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester, mission.provider)
    corrections.correct(mission, actor, step=facts["corrected"], at=facts["at"], reason=facts["note"])


def send_extension_step(mission: Mission, actor: Actor, event: events.Event) -> None:
    if peer_to_send_to(mission.offer, actor):
        until = Extension.of(mission)[-1].until
        send_about(mission.offer, event.kind.partition(".")[2], actor, until=until, note=event.note)


def send_extension(mission: Mission, actor: Actor, _: events.Event) -> None:
    """Send the owner's consent to more time. Between states it is sent as an amendment instead."""
    if peer_to_send_to(mission.offer, actor) and not support_agreement_of(mission.offer):
        send_about(mission.offer, "extend", actor, until=mission.until)


def apply_extension_request(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    extensions.ask_extension(mission, actor, until=facts["until"], reason=facts["note"])


def apply_extension_withdrawal(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    if (asked := pending.pending_extension(mission)) and asked.state is ChangeState.REQUESTED:
        asked.state = ChangeState.WITHDRAWN
        events.record(mission, EXTENSION_WITHDRAWN, actor, "No longer asks for more time", note=facts["note"])


def apply_extension(received: Received, facts: Facts) -> None:
    """Extend the mission as granted, even if a request for another time crossed the grant."""
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider)
    asked = [one for one in Extension.of(mission) if one.until == facts["until"]]
    if asked and mission.state in SERVING:
        asked[-1].state = ChangeState.REQUESTED
        extensions.grant_extension(asked[-1], actor)


def apply_extension_refusal(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider)
    if (asked := pending.pending_extension(mission)) and asked.until == facts["until"]:
        extensions.decline_extension(asked, actor, reason=facts["note"])


def _time_of_step(mission: Mission, facts: Facts) -> datetime:
    """Return the time that the peer gives, limited to what our clock and our record allow."""
    at: datetime = min(facts["at"], clock.now() + CLOCK_SLACK)
    return max(at, movement.last_step_time(mission) or at)


def _not_before(at: datetime, eta: datetime | None) -> datetime | None:
    return eta and max(at, eta)


def _merge_ending(mission: Mission, facts: Facts) -> bool:
    """Return whether the service has already ended. If a release and a recall cross, the earlier counts."""
    if mission.released_at is None:
        return False
    began = mission.checked_in_at or mission.departed_at or mission.released_at
    mission.released_at = max(began, min(mission.released_at, facts["at"]))
    return True


def _arrive_after_recall(mission: Mission, at: datetime) -> None:
    """Record a check-in that crossed a recall, and move any later step so that it does not precede it."""
    mission.checked_in_at = at = max(min(at, clock.now() + CLOCK_SLACK), mission.departed_at or at)
    for column in ("released_at", "recalled_at", "left_at", "home_at"):
        if (recorded := getattr(mission, column)) and recorded < at:
            setattr(mission, column, at)


def _reopen_and_recall(mission: Mission, actor: Actor, facts: Facts) -> None:
    """Reopen a cancelled mission and recall it, because its unit is on the road and has costs."""
    mission.state, mission.departed_at, mission.cancelled_at = MissionState.EN_ROUTE, facts["at"], None
    signing.require_both_signatures(mission.offer)
    events.record(mission, MISSION_DEPARTED, actor, f"Departed on {mission}", at=facts["at"], note=_CROSSED)
    _recall_from_road(mission, actor, _CROSSED)


def _recall_from_road(mission: Mission, actor: Actor, reason: str) -> None:
    mission.released_at = mission.recalled_at = mission.departed_at
    movement.end_service(mission, MISSION_RECALLED, actor, clock.now(), reason)
    if mission.offer.state is OfferState.ACCEPTED:
        recall_and_reassign.reopen_line(mission.offer, actor, reason)
    notify_other_side(mission, actor, f"{mission.resource} must turn back", reason, urgent=True)


MESSAGE_TYPES = [
    MessageType("depart", "Departure", PeerMovement, apply_departure, Kind.STATUS),
    MessageType("cancel", "Cancellation", PeerMovement, apply_cancellation, Kind.COMMIT),
    MessageType("check_in", "Check-in", PeerMovement, apply_check_in, Kind.STATUS),
    MessageType("release", "Release", PeerMovement, apply_release, Kind.RELEASE),
    MessageType("turn_back", "Turned back", PeerMovement, apply_turn_back, Kind.RELEASE),
    MessageType("recall", "Recall", PeerMovement, apply_recall, Kind.REQUEST_RETURN),
    MessageType("head_home", "Heading home", PeerMovement, apply_head_home, Kind.STATUS),
    MessageType("return", "Home", PeerMovement, apply_return, Kind.STATUS),
    MessageType("correct", "Corrected time", PeerCorrection, apply_correction, Kind.STATUS),
    MessageType(
        "ask_extension",
        "Request for more time",
        PeerExtension,
        apply_extension_request,
        Kind.REQUEST_EXTENSION,
    ),
    MessageType(
        "withdraw_extension",
        "Request for more time withdrawn",
        PeerExtension,
        apply_extension_withdrawal,
        Kind.REQUEST_EXTENSION,
    ),
    MessageType("extend", "More time granted", PeerExtension, apply_extension, Kind.EXTENSION_RESPONSE),
    MessageType(
        "decline_extension",
        "More time declined",
        PeerExtension,
        apply_extension_refusal,
        Kind.EXTENSION_RESPONSE,
    ),
]
