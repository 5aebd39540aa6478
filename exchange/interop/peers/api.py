"""API routes that add peers, read them and share with them, and those that peers themselves call."""

from typing import Any

from flask import g, request

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, equal_to, list_of, page_of
from exchange.core.errors import NotSignedIn
from exchange.core.guards import actor, body_limit, checks_own_secret, find, requires
from exchange.core.roles import Permission
from exchange.interop.peers import keys, pairing, publishing, receiving, recovery, schemas
from exchange.interop.peers.client import LARGEST_MESSAGE
from exchange.interop.peers.delivering import INBOX
from exchange.interop.peers.models import Peer, PeerMessage

api = ApiBlueprint("peers", __name__, "Other exchanges that this one lends to and borrows from")


def _signing_peer() -> str:
    names = ("Peer-Key", "Peer-Number", "Peer-Signature")
    key, number, signature = (request.headers.get(name, "") for name in names)
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        raise NotSignedIn("A peer's message has the headers Peer-Key, Peer-Number and Peer-Signature.")
    g.peer = receiving.sender_of(key, int(number), signature, request.get_data())
    return f"peer {g.peer.id}"


@api.post(INBOX)
@checks_own_secret(_signing_peer)
@body_limit(LARGEST_MESSAGE)
@api.response(202, schemas.PeerDeliverySchema)
def deliver_message() -> dict[str, str]:
    """Deliver a signed message, as a peer exchange. It takes no token."""
    number, signature = int(request.headers["Peer-Number"]), request.headers["Peer-Signature"]
    return {"receipt": receiving.receive(g.peer, number, signature, request.get_data(), request.mimetype)}


@api.post(recovery.COPIES)
@checks_own_secret(_signing_peer)
@api.body(schemas.PeerCopiesInput)
@api.response(200, schemas.PeerCopiesSchema)
def copy_messages(body: dict[str, Any]) -> dict[str, Any]:
    """Get copies of messages that you may have lost, as a peer exchange. It takes no token."""
    return recovery.copies_for(g.peer, request.get_data(), **body)


@api.get("/peer-key")
@requires(Permission.ADMINISTER)
@api.response(200, schemas.PeerKeySchema)
def get_own_key() -> dict[str, str]:
    """Get this exchange's public key, to give to a peer's admin."""
    return {"key": keys.own_key(), "fingerprint": keys.fingerprint(keys.own_key())}


@api.get("/peers")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.PeerSchema))
def list_peers(query: dict[str, Any]) -> dict[str, Any]:
    """List the peers whose agreement covers you."""
    return page_of(visible(Peer, actor()), query)


@api.post("/peers")
@requires(Permission.ADMINISTER)
@api.body(schemas.PeerInput)
@api.response(201, schemas.PeerSchema)
def add_peer(body: dict[str, Any]) -> Peer:
    """Approve a peer. It is paired once it has approved this exchange."""
    return pairing.add_peer(actor(), **body)


api.reads("/peers/<int:peer_id>", Peer, schemas.PeerSchema, "Get a peer.")


@api.get("/peers/<int:peer_id>/sharing")
@requires(Permission.VIEW)
@api.response(200, schemas.PeerSharingSchema)
def get_sharing(peer_id: int) -> dict[str, Any]:
    """Say whether your organization's resources are listed on a peer."""
    return _sharing(find(Peer, peer_id))


@api.put("/peers/<int:peer_id>/sharing")
@requires(Permission.KEEP_INVENTORY)
@api.body(schemas.PeerSharingInput)
@api.response(200, schemas.PeerSharingSchema)
def set_sharing(peer_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """List your organization's resources on a peer, or take them off it."""
    return _sharing(publishing.share(find(Peer, peer_id), actor(), **body))


@api.get("/peers/<int:peer_id>/messages")
@requires(Permission.ADMINISTER)
@api.query(schemas.PeerMessageQuery)
@api.response(200, list_of(schemas.PeerMessageSchema))
def list_messages(peer_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the messages to and from a peer, and what became of each."""
    messages = visible(PeerMessage, actor()).filter_by(peer_id=find(Peer, peer_id).id)
    return page_of(messages.where(*equal_to(query, PeerMessage.direction, PeerMessage.state)), query)


def _sharing(peer: Peer) -> dict[str, Any]:
    return {"peer_id": peer.id, "shared": peer.id in publishing.peers_shared_with(actor().own_id)}
