"""Messages about the pairing itself: greetings, refusals, and catching up after a restore."""

from marshmallow import fields
from sqlalchemy import select

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.roles import Permission
from exchange.directory.models import Agreement
from exchange.directory.vocabulary import Scope
from exchange.interop.peers import remote_organizations, remote_resources
from exchange.interop.peers.fields import text
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState, PeerState, Whose
from exchange.interop.peers.notices import notify_host, recovery_outcome
from exchange.interop.peers.protocol import Facts, MessageType, Received, title_of
from exchange.interop.peers.sending import send
from exchange.notifications.notices import notify
from exchange.orders import offers, orders
from exchange.orders.events import DECLINED_BY_OWNER, WITHDRAWN_BY_REQUESTER
from exchange.orders.models import Offer, OfferState

# A request or an offer that the peer refused is ended here too.
_ENDINGS = {
    ("request", OfferState.REQUESTED): DECLINED_BY_OWNER,
    ("offer", OfferState.OFFERED): WITHDRAWN_BY_REQUESTER,
}


class PeerGreeting(f.Schema):
    scope = f.Choice(Scope, required=True)
    terms = fields.Dict(load_default=dict)


class PeerRefusal(f.Schema):
    number = f.Count(required=True)
    note = text()


class PeerCaughtUp(f.Schema):
    not_redone = f.Count(0, required=True)


def send_greeting(peer: Peer) -> None:
    """Send the first message of a pairing, which says what agreement this exchange has on file."""
    send(peer, "greeting", {"scope": peer.agreement.scope, "terms": peer.agreement.terms})


def send_changed_agreement(agreement: Agreement, _: Actor, __: events.Event) -> None:
    for peer in db.session.scalars(select(Peer).filter_by(agreement_id=agreement.id)).all():
        remote_organizations.update_members(peer)
        send_greeting(peer)


def apply_greeting(received: Received, facts: Facts) -> None:
    """Complete the pairing. A signed greeting shows that the peer's admin has added our key too."""
    received.check_actual()
    peer = received.peer
    peer.their_scope, peer.their_terms = facts["scope"], facts["terms"]
    if peer.state is PeerState.WAITING:
        peer.state = PeerState.PAIRED
        events.record(peer, "pair", SYSTEM, f"Paired with {peer}")
        notify_host(peer, f"This exchange is paired with {peer}", "Owners can now share resources with it.")
    remote_organizations.update_members(peer)
    if peer.disagreement:
        notify_host(peer, f"Compare your agreement with that of {peer}", peer.disagreement)


def apply_refusal(received: Received, facts: Facts) -> None:
    """Record that the peer could not apply one of our messages, and why."""
    received.check_actual()
    peer = received.peer
    ours = PeerMessage.between(peer.id, Direction.SENT).filter_by(number=facts["number"])
    if (message := db.session.scalar(ours)) is None:
        raise NotFound("No message with that number was sent.")
    message.state, message.reason = PeerMessageState.REFUSED, facts["note"]
    title = f"{peer} refused a message: {title_of(message.step).lower()}"
    table, _, record_id = message.subject.partition("/")
    offer = db.session.get_one(Offer, int(record_id)) if table == Offer.__tablename__ else None
    if offer is None or not _record_on_offer(offer, message, title):
        notify_host(peer, title, message.reason)


def apply_catching_up(received: Received, _: Facts) -> None:
    received.check_actual()
    peer = received.peer
    peer.catching_up = peer.catching_up or Whose.THEIRS
    body = "It was restored from a backup. Until it has caught up, its people may not see your messages."
    notify_host(peer, f"{peer} is catching up with this exchange", body)


def apply_caught_up(received: Received, facts: Facts) -> None:
    """Unlist the peer's resources. It may have forgotten what it listed, so it lists everything again."""
    received.check_actual()
    peer, not_redone = received.peer, facts["not_redone"]
    if peer.catching_up is Whose.THEIRS:
        peer.catching_up = None
    remote_resources.unlist_all(peer)
    title = f"{peer} has caught up with this exchange"
    notify_host(peer, title, recovery_outcome(not_redone), urgent=bool(not_redone))


def _record_on_offer(offer: Offer, message: PeerMessage, title: str) -> bool:
    """Record a refusal, and return whether that settles it. If not, people must reconcile the records."""
    orders.lock_order(offer.line.order)
    if move := _ENDINGS.get((message.step, offer.state)):
        offers.end(offer, move, SYSTEM, message.reason)
    if message.step in ("request", "offer"):
        return True
    events.record(offer, "peer_refusal", SYSTEM, title, note=message.reason)
    if message.sender_id:
        path = f"/offers/{offer.id}"
        notify(message.sender_id, Permission.VIEW, title, about=offer, path=path, body=message.reason)
    return False


MESSAGE_TYPES = [
    MessageType("greeting", "Greeting", PeerGreeting, apply_greeting, is_news_only=True),
    MessageType("refusal", "Refusal", PeerRefusal, apply_refusal, is_news_only=True),
    MessageType("catching_up", "Catching up after a restore", f.Schema, apply_catching_up, is_news_only=True),
    MessageType("caught_up", "Caught up", PeerCaughtUp, apply_caught_up, is_news_only=True),
]
