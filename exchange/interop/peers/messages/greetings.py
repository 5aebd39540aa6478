"""The first message of a pairing, which says what agreement its sender has on file."""

from marshmallow import fields
from sqlalchemy import select

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db
from exchange.directory.models import Agreement
from exchange.directory.vocabulary import Scope
from exchange.interop.peers import remote_organizations
from exchange.interop.peers.models import Peer, PeerState
from exchange.interop.peers.notices import notify_host
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import send


class PeerGreeting(f.Schema):
    scope = f.Choice(Scope, required=True)
    terms = fields.Dict(load_default=dict)


def greet(peer: Peer) -> None:
    send(peer, "greeting", {"scope": peer.agreement.scope, "terms": peer.agreement.terms})


def send_changed_agreement(agreement: Agreement, _: Actor, __: events.Event) -> None:
    for peer in db.session.scalars(select(Peer).filter_by(agreement_id=agreement.id)).all():
        remote_organizations.enrol(peer)
        greet(peer)


def be_greeted(received: Received, facts: Facts) -> None:
    """Its signature shows that an admin there has added our key, as one here has added its."""
    received.check_actual()
    peer = received.peer
    peer.their_scope, peer.their_terms = facts["scope"], facts["terms"]
    if peer.state is PeerState.WAITING:
        peer.state = PeerState.PAIRED
        events.record(peer, "pair", SYSTEM, f"Paired with {peer}")
        notify_host(peer, f"This exchange is paired with {peer}", "Owners can now share resources with it.")
    remote_organizations.enrol(peer)
    if peer.disagreement:
        notify_host(peer, f"Compare your agreement with that of {peer}", peer.disagreement)


MESSAGE_TYPES = [MessageType("greeting", "Greeting", PeerGreeting, be_greeted, is_news_only=True)]
