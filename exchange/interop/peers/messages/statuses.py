"""A unit's status on the incident, and the striking out of one that was entered by mistake."""

from sqlalchemy import select

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.fields import key, optional, words
from exchange.interop.peers.messages.movements import PeerMovement, mission_in
from exchange.interop.peers.messages.offers import PeerOfferStep
from exchange.interop.peers.models import PeerLink
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.missions.models import Mission
from exchange.missions.t_card_board import card_status
from exchange.missions.t_card_board.models import Card, Duty, Outage, StatusChange

_STANDING = ("duty", "outage", "back_at", "assignment")


class PeerDuty(PeerMovement):
    change = key()
    duty = f.Choice(Duty, required=True)
    outage = optional(f.Choice, Outage)
    back_at = optional(f.Moment)
    assignment = words()


class PeerStrike(PeerOfferStep):
    change = key()


def send_duty(mission: Mission, actor: Actor, event: events.Event) -> None:
    if peer := peer_to_send_to(mission.offer, actor):
        change = max(Card.of(mission).history, key=lambda one: one.id)
        said = {one: getattr(change, one) for one in (*_STANDING, "at")}
        send_about(mission.offer, "duty", actor, change=links.key_for(peer, change), note=event.note, **said)


def send_strike(mission: Mission, actor: Actor, event: events.Event) -> None:
    """The change has been deleted by now, so it is known by the link that it left behind."""
    if (peer := remote_organizations.peer_of(mission.requester, mission.provider)) is None:
        return
    is_there = select(StatusChange.id).where(StatusChange.id == PeerLink.record_id).exists()
    left = select(PeerLink).filter_by(peer_id=peer.id, kind=StatusChange.__tablename__).where(~is_there)
    for link in db.session.scalars(left).all():
        send_about(mission.offer, "strike_duty", actor, change=link.key, note=event.note)
        db.session.delete(link)


def take_duty(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester, mission.provider)
    if not mission.released_at or facts["at"] < mission.released_at:
        said = {one: facts[one] for one in (*_STANDING, "at", "note")}
        links.tie(received.peer, card_status.change_status(Card.of(mission), actor, **said), facts["change"])


def take_strike(received: Received, facts: Facts) -> None:
    """One that a recall overtook was never entered here."""
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    change = links.look_up(received.peer, StatusChange, facts["change"])
    if change and change.card.mission is mission:
        card_status.strike_out(change, actor, reason=facts["note"])


MESSAGE_TYPES = [
    MessageType("duty", "Status on the incident", PeerDuty, take_duty, MessageKind.STATUS),
    MessageType("strike_duty", "Status struck out", PeerStrike, take_strike, MessageKind.STATUS),
]
