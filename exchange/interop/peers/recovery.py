"""Asking a peer for copies of any messages that this exchange has lost, as when a backup is restored.

An exchange cannot tell that it was restored, so it asks whenever it starts and whenever numbers disagree. A
copy is trusted only with its author's signature, so a peer cannot make up a step of ours.
"""

import base64
import json
from collections.abc import Sequence
from typing import Any

from marshmallow import EXCLUDE, ValidationError
from sqlalchemy import func, or_, select

from exchange.core import events
from exchange.core.access import SYSTEM
from exchange.core.attachments import MEGABYTE
from exchange.core.database import add, db, lock, transaction
from exchange.core.outbox import enqueue_once
from exchange.interop.peers import client, keys, pruning, schemas, sending, wire
from exchange.interop.peers.applying import apply_waiting
from exchange.interop.peers.client import CallFailed
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState, Whose
from exchange.interop.peers.notices import notify_host

COPIES = "/peer-messages/copies"
_MOST_COPIES, _ENOUGH_BYTES = 100, MEGABYTE


def copies_for(peer: Peer, asked: bytes, *, sent: int, received: int) -> dict[str, Any]:
    """Return copies of the next messages after those that the peer knows it has `sent` and `received`."""
    pruning.require_kept(peer, sent=sent, received=received)
    is_theirs = PeerMessage.direction == Direction.RECEIVED
    is_receipted = ~is_theirs & (PeerMessage.state != PeerMessageState.WAITING)
    beyond = or_(is_theirs & (PeerMessage.number > sent), is_receipted & (PeerMessage.number > received))
    query = select(PeerMessage).filter_by(peer_id=peer.id).where(beyond).order_by(PeerMessage.number)
    copies: list[dict[str, Any]] = []
    for message in db.session.scalars(query.limit(_MOST_COPIES)).all():
        copies.append(_copy(peer, message))
        if sum(len(one["body"]) for one in copies) > _ENOUGH_BYTES:
            break
    return {"copies": copies, "receipt": keys.sign(_statement(peer.key, asked, copies))}


def recover_lost_messages(peer_id: int, url: str, key: str) -> None:
    """Fetch any missing messages, outside any transaction, and then clear the peer's `in_doubt`."""
    with transaction():
        known = _last_numbers(db.session.get_one(Peer, peer_id))
    while copies := _fetch(url, key, known):
        with transaction():
            lock(peer := db.session.get_one(Peer, peer_id))
            for copy in copies:
                _merge(peer, copy)
                known[copy["direction"]] = copy["number"]
    with transaction():
        lock(peer := db.session.get_one(Peer, peer_id))
        if peer.in_doubt:
            peer.in_doubt, peer.our_key = False, keys.own_key()
            if peer.catching_up is Whose.OURS:
                _renumber(peer)
            enqueue_once(apply_waiting, peer_id=peer.id)


def _copy(peer: Peer, message: PeerMessage) -> dict[str, Any]:
    """Return a signed copy of a message, with its direction as the peer sees it."""
    assert message.number is not None
    is_ours = message.direction is Direction.SENT
    signed = keys.statement("message", peer.key, message.number, message.body)
    return {
        "direction": Direction.RECEIVED if is_ours else Direction.SENT,
        "number": message.number,
        "content_type": message.content_type,
        "body": base64.b64encode(message.body).decode(),
        "signature": keys.sign(signed) if is_ours else message.signature,
    }


def _statement(recipient: str, asked: bytes, copies: Sequence[dict[str, Any]]) -> bytes:
    """Return the bytes to sign: the question and each copy's signature, so that none can be dropped."""
    signatures = "".join(one["signature"] for one in copies)
    return keys.statement("copies", recipient, 0, asked + signatures.encode())


def _last_numbers(peer: Peer) -> dict[str, int]:
    waiting = PeerMessage.between(peer.id, Direction.SENT).filter_by(state=PeerMessageState.WAITING)
    first = db.session.scalar(waiting.with_only_columns(func.min(PeerMessage.number)))
    return {Direction.SENT: first - 1 if first else peer.numbered, Direction.RECEIVED: peer.applied}


def _fetch(url: str, key: str, known: dict[str, int]) -> list[dict[str, Any]]:
    asked = json.dumps(known).encode()
    answer = client.post(url + COPIES, key, 0, asked, wire.JSON)
    try:
        page = schemas.PeerCopiesSchema().load(answer, unknown=EXCLUDE)
        copies = [one | {"body": base64.b64decode(one["body"])} for one in page["copies"]]
    except (ValidationError, ValueError):
        raise CallFailed(client.UNSIGNED) from None
    if not keys.is_signed_by(key, page["receipt"], _statement(keys.own_key(), asked, copies)):
        raise CallFailed(client.UNSIGNED)
    if any(one["number"] <= known[one["direction"]] for one in copies):
        raise CallFailed("It answered with copies that were not asked for.")
    return copies


def _merge(peer: Peer, copy: dict[str, Any]) -> None:
    same_way = PeerMessage.between(peer.id, copy["direction"])
    held = db.session.scalar(same_way.filter_by(number=copy["number"]))
    if copy["direction"] is Direction.RECEIVED:
        if held is None:
            _recover(peer, copy, PeerMessageState.WAITING)
        return
    if held and held.body != copy["body"]:
        held.number, held.state = None, PeerMessageState.WAITING  # newer than the backup, so renumber it
        db.session.flush()
    peer.numbered = max(peer.numbered, copy["number"])
    waiting = same_way.filter_by(state=PeerMessageState.WAITING, body=copy["body"])
    if duplicate := db.session.scalar(waiting.limit(1)):
        duplicate.number, duplicate.state = copy["number"], PeerMessageState.DELIVERED
    elif held is None or held.number is None:
        _recover(peer, copy, PeerMessageState.RECOVERED)


def _recover(peer: Peer, copy: dict[str, Any], state: PeerMessageState) -> None:
    _check_signed(peer, copy)
    content = wire.parse(copy["body"], copy["content_type"])
    add(PeerMessage(peer_id=peer.id, state=state, **content.columns, **copy))
    if peer.catching_up is not Whose.OURS:
        peer.catching_up = Whose.OURS
        events.record(peer, "fall_behind", SYSTEM, f"Found that messages with {peer} had been lost here")
        sending.send(peer, "catching_up", {})
        body = (
            "It seems to have been restored from a backup, and is taking again the steps that the peer kept."
        )
        notify_host(peer, f"This exchange is catching up with {peer}", body)


def _check_signed(peer: Peer, copy: dict[str, Any]) -> None:
    """Check a copy's signature. Our former key counts too, as a backup may be restored without its secret."""
    is_ours = copy["direction"] is Direction.SENT
    authors = (keys.own_key(), peer.our_key) if is_ours else (peer.key,)
    signed = keys.statement("message", peer.key if is_ours else keys.own_key(), copy["number"], copy["body"])
    if not any(keys.is_signed_by(author, copy["signature"], signed) for author in authors):
        raise CallFailed(f"Its copy of message {copy['number']:,} does not bear its author's signature.")


def _renumber(peer: Peer) -> None:
    """Number undelivered messages after all that the peer holds. Fill any gap with an empty message."""
    ours = PeerMessage.between(peer.id, Direction.SENT)
    held = ours.where(PeerMessage.state != PeerMessageState.WAITING)
    last_held = db.session.scalar(held.with_only_columns(func.max(PeerMessage.number))) or 0
    peer.numbered = max(last_held, peer.pruned_sent)
    for message in db.session.scalars(ours.where(PeerMessage.number > peer.numbered)).all():
        message.number = None
    used = set(db.session.scalars(ours.with_only_columns(PeerMessage.number)))
    for number in sorted({*range(peer.pruned_sent + 1, peer.numbered)} - used):
        sending.send(peer, "inventory", {}).number = number
