"""Pairing with another exchange. It takes an admin on each side, who adds the other's key."""

from sqlalchemy import func, select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, begin_edit, db, forget
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.outbox import enqueue_once
from exchange.directory.models import Agreement
from exchange.interop.peers import delivering, keys, remote_organizations
from exchange.interop.peers.applying import apply_waiting
from exchange.interop.peers.messages.control import send_greeting
from exchange.interop.peers.models import Peer, PeerState, has_peers, is_host_admin
from exchange.notifications import outgoing


def require_host(actor: Actor) -> None:
    if not is_host_admin(actor):
        raise Forbidden("Only an admin of the exchange's host manages its peers.")


def add_peer(actor: Actor, *, code: str, name: str, url: str, key: str, agreement_id: int) -> Peer:
    """Approve a peer. Only a greeting is exchanged until it has approved this exchange too."""
    require_host(actor)
    agreement = fetch(Agreement, agreement_id, actor, field="agreement_id")
    if db.session.scalar(select(Peer.id).where(func.lower(Peer.code) == code.lower())):
        raise Conflict(f"There is already a peer with the code {code}.", field="code")
    details = {"url": _checked_url(url), "key": _checked_key(key), "our_key": keys.own_key()}
    peer = add(Peer(code=code, name=name, agreement=agreement, **details))
    forget(has_peers)
    events.record(peer, "add", actor, f"Approved {peer} as a peer", note=keys.fingerprint(key))
    send_greeting(peer)
    return peer


def edit_peer(peer: Peer, actor: Actor, *, name: str, url: str, key: str, version: int | None = None) -> Peer:
    """Change a peer's name, address or key."""
    require_host(actor)
    begin_edit(peer, version)
    peer.name, peer.url, peer.key = name, _checked_url(url), key if key == peer.key else _checked_key(key)
    events.record(peer, "edit", actor, f"Edited the peer {peer}", note=f"{url}, {keys.fingerprint(key)}")
    delivering.try_now(peer)
    return peer


def suspend(peer: Peer, actor: Actor) -> Peer:
    """Stop all messages. None is lost meanwhile.

    Messages wait on both sides, and the peer's resources are not proposed.
    """
    _set_state(peer, actor, PeerState.SUSPENDED, "suspend", f"Suspended the pairing with {peer}")
    return peer


def resume(peer: Peer, actor: Actor) -> Peer:
    """Take up a suspended pairing again."""
    state = PeerState.PAIRED if peer.their_scope else PeerState.WAITING
    _set_state(peer, actor, state, "resume", f"Resumed the pairing with {peer}")
    return retry(peer, actor)


def retry(peer: Peer, actor: Actor) -> Peer:
    """Send and apply what is waiting now."""
    require_host(actor)
    enqueue_once(apply_waiting, peer_id=peer.id)
    delivering.try_now(peer)
    return peer


def _set_state(peer: Peer, actor: Actor, state: PeerState, action: str, summary: str) -> None:
    require_host(actor)
    begin_edit(peer, None)
    if (peer.state is PeerState.SUSPENDED) == (state is PeerState.SUSPENDED):
        standing = "already" if state is PeerState.SUSPENDED else "not"
        raise Conflict(f"The pairing with {peer} is {standing} suspended.")
    peer.state = state
    remote_organizations.update_members(peer)
    events.record(peer, action, actor, summary)


def _checked_url(url: str) -> str:
    outgoing.check_url(url)
    if "?" in url or "#" in url:
        raise Invalid("Give the address of its home page, like https://aid.example.org.", field="url")
    return url.rstrip("/")


def _checked_key(key: str) -> str:
    if not keys.is_key(key):
        raise Invalid("That is not an exchange's key. Copy all of it from its Peers page.", field="key")
    if key == keys.own_key():
        raise Invalid("That is this exchange's own key. Ask the other's admin for theirs.", field="key")
    if taken := db.session.scalar(select(Peer).filter_by(key=key)):
        raise Conflict(f"That is already the key of {taken}.", field="key")
    return key
