"""What the other side of a mission should read, though it changes none of its records."""

from exchange.core import events
from exchange.core.access import Actor
from exchange.interop.peers.fields import name
from exchange.interop.peers.messages.movements import mission_in
from exchange.interop.peers.messages.offers import PeerOfferStep
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import send_about
from exchange.missions.models import Mission
from exchange.missions.notices import notify_other_side


class PeerRemark(PeerOfferStep):
    summary = name()


def send_remark(mission: Mission, actor: Actor, event: events.Event) -> None:
    send_about(mission.offer, "remark", actor, summary=event.summary, note=event.note)


def take_remark(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester, mission.provider)
    events.record(mission, "remark", actor, facts["summary"], note=facts["note"])
    notify_other_side(mission, actor, f"{mission.resource}: {facts['summary']}", facts["note"])


MESSAGE_TYPES = [MessageType("remark", "Remark", PeerRemark, take_remark)]
