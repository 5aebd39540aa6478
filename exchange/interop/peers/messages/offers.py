"""How an offer or a request ends. Where two steps cross in the post, the one that ends it prevails."""

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.errors import Refusal
from exchange.core.workflow import EventKind
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers import links
from exchange.interop.peers.fields import key, words
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import send_about
from exchange.missions import commitment, movement
from exchange.missions.changes import recalls
from exchange.missions.models import HOMEWARD, Mission, MissionState
from exchange.orders import fit, offers, recall_and_reassign
from exchange.orders.events import (
    OFFER_ACCEPTED,
    OFFER_DECLINED,
    OFFER_EXPIRED,
    OFFER_RETRACTED,
    OFFER_TURNED_DOWN,
    OFFER_WITHDRAWN,
)
from exchange.orders.models import PENDING_STATES, Offer, OfferState


class PeerOfferStep(f.Schema):
    offer = key()
    note = words()


class PeerTrim(PeerOfferStep):
    quantity = f.Count(required=True)


def send_ending(offer: Offer, actor: Actor, event: events.Event) -> None:
    name = "decline" if offer.state is OfferState.DECLINED else "withdraw"
    step_name = "expire" if offer.state is OfferState.EXPIRED else name
    send_about(offer, step_name, actor, note=event.note)


def send_trim(offer: Offer, actor: Actor, _: events.Event) -> None:
    send_about(offer, "trim", actor, quantity=offer.quantity)


def send_acceptance(offer: Offer, actor: Actor, _: events.Event) -> None:
    send_about(offer, "accept", actor)


def be_accepted(received: Received, facts: Facts) -> None:
    """If the offer ended first, the requester is already being told."""
    offer = received.offer(facts["offer"])
    actor = received.acting_for(offer.requester)
    if offer.state is not OfferState.OFFERED:
        return
    offer.deviations, offer.arrives_at = offer.cautions, offer.expected_at
    offer.line.quantity = max(offer.line.quantity, offer.line.committed + offer.quantity)
    offers.OFFER_LIFECYCLE.check(offer, OFFER_ACCEPTED, actor)
    offers.record_acceptance(offer, actor)
    try:
        if not received.is_replayed:
            fit.check_still_lendable(offer)
    except Refusal as refusal:
        commitment.cancel(commitment.mission_of(offer), SYSTEM, reason=refusal.message)


def be_trimmed(received: Received, facts: Facts) -> None:
    offer = received.offer(facts["offer"])
    actor = received.acting_for(offer.requester)
    if offer.state in PENDING_STATES and facts["quantity"] < offer.quantity:
        offers.trim(offer, facts["quantity"], actor)


def be_declined(received: Received, facts: Facts) -> None:
    _end(received, facts, providers=OFFER_DECLINED, requesters=OFFER_TURNED_DOWN)


def be_withdrawn(received: Received, facts: Facts) -> None:
    _end(received, facts, providers=OFFER_WITHDRAWN, requesters=OFFER_RETRACTED)


def be_expired(received: Received, facts: Facts) -> None:
    _end(received, facts, providers=OFFER_EXPIRED, requesters=OFFER_EXPIRED)


def end_unheld(mission: Mission, actor: Actor, reason: str) -> None:
    """Its owner's exchange holds nothing for it, so it ends here, even if it was recorded as having come."""
    if mission.state is MissionState.COMMITTED:
        commitment.cancel(mission, actor, reason=reason)
        return
    reason = f"{reason.strip()} If the unit is with you, ask its owner to offer it again."
    if mission.released_at is None:
        recalls.recall(mission, actor, at=movement.last_step_time(mission), reason=reason)
    elif mission.offer.state is OfferState.ACCEPTED:
        mission.recalled_at = mission.released_at
        recall_and_reassign.reopen_line(mission.offer, actor, reason)
    if mission.state in HOMEWARD:
        movement.arrive_home(mission, actor, at=movement.last_step_time(mission), note=reason)


def _end(
    received: Received, facts: Facts, *, providers: EventKind[Offer], requesters: EventKind[Offer]
) -> None:
    if links.look_up(received.peer, Offer, facts["offer"]) is None:
        return  # it was refused when it came
    offer = received.offer(facts["offer"])
    actor = received.acting_for(offer.requester, offer.provider)
    is_providers = actor.organization_id == offer.provider_id
    move = providers if is_providers else requesters
    if offer.state in PENDING_STATES:
        is_possible = offer.state in offers.OFFER_LIFECYCLE.moves[move.action].sources
        offers.end(offer, move if is_possible else OFFER_RETRACTED, actor, facts["note"])
    elif offer.state is OfferState.ACCEPTED and is_providers:
        reason = f"The offer ended before the acceptance reached its owner. {facts['note']}"
        end_unheld(commitment.mission_of(offer), actor, reason)


MESSAGE_TYPES = [
    MessageType("accept", "Acceptance", PeerOfferStep, be_accepted, MessageKind.COMMIT),
    MessageType("trim", "Fewer needed", PeerTrim, be_trimmed, MessageKind.REQUEST),
    MessageType("decline", "Declined", PeerOfferStep, be_declined, MessageKind.RESPONSE),
    MessageType("withdraw", "Withdrawn", PeerOfferStep, be_withdrawn, MessageKind.RESPONSE),
    MessageType("expire", "Expired", PeerOfferStep, be_expired, MessageKind.RESPONSE),
]
