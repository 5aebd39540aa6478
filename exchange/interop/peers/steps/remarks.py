"""What the other side of a mission should read, though it changes none of its records."""

from exchange.core import events
from exchange.core.access import Actor
from exchange.interop.peers.fields import name
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import tell_of
from exchange.interop.peers.steps.movements import mission_in
from exchange.interop.peers.steps.offers import PeerOfferStep
from exchange.missions.models import Mission
from exchange.missions.telling import tell_others


class PeerRemark(PeerOfferStep):
    summary = name()


def send_remark(mission: Mission, actor: Actor, event: events.Event) -> None:
    tell_of(mission.offer, "remark", actor, summary=event.summary, note=event.note)


def take_remark(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester, mission.provider)
    events.record(mission, "remark", actor, facts["summary"], note=facts["note"])
    tell_others(mission, actor, f"{mission.resource}: {facts['summary']}", facts["note"])


MESSAGE_TYPES = [MessageType("remark", "Remark", PeerRemark, take_remark)]
