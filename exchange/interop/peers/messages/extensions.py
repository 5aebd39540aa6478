"""More time. Between states, the owner's consent travels as an amendment for both to sign."""

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers.messages.movements import mission_in
from exchange.interop.peers.messages.offers import PeerOfferStep
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.missions.changes import extensions, pending
from exchange.missions.changes.models import ChangeState, Extension
from exchange.missions.events import EXTENSION_WITHDRAWN
from exchange.missions.models import SERVING, Mission
from exchange.orders.emac.signing import support_agreement_of


class PeerExtension(PeerOfferStep):
    until = f.Moment(required=True)


def send_question_or_refusal(mission: Mission, actor: Actor, event: events.Event) -> None:
    if peer_to_send_to(mission.offer, actor):
        until = Extension.of(mission)[-1].until
        send_about(mission.offer, event.kind.partition(".")[2], actor, until=until, note=event.note)


def send_consent(mission: Mission, actor: Actor, _: events.Event) -> None:
    if peer_to_send_to(mission.offer, actor) and not support_agreement_of(mission.offer):
        send_about(mission.offer, "extend", actor, until=mission.until)


def be_asked(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    extensions.ask_extension(mission, actor, until=facts["until"], reason=facts["note"])


def be_unasked(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    if (asked := pending.pending_extension(mission)) and asked.state is ChangeState.REQUESTED:
        asked.state = ChangeState.WITHDRAWN
        events.record(mission, EXTENSION_WITHDRAWN, actor, "No longer asks for more time", note=facts["note"])


def be_granted(received: Received, facts: Facts) -> None:
    """What was granted holds, even if a request for another time crossed it."""
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider)
    asked = [one for one in Extension.of(mission) if one.until == facts["until"]]
    if asked and mission.state in SERVING:
        asked[-1].state = ChangeState.REQUESTED
        extensions.grant_extension(asked[-1], actor)


def be_declined(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider)
    if (asked := pending.pending_extension(mission)) and asked.until == facts["until"]:
        extensions.decline_extension(asked, actor, reason=facts["note"])


MESSAGE_TYPES = [
    MessageType(
        "ask_extension", "Request for more time", PeerExtension, be_asked, MessageKind.REQUEST_EXTENSION
    ),
    MessageType(
        "withdraw_extension",
        "Request for more time withdrawn",
        PeerExtension,
        be_unasked,
        MessageKind.REQUEST_EXTENSION,
    ),
    MessageType("extend", "More time granted", PeerExtension, be_granted, MessageKind.EXTENSION_RESPONSE),
    MessageType(
        "decline_extension", "More time declined", PeerExtension, be_declined, MessageKind.EXTENSION_RESPONSE
    ),
]
