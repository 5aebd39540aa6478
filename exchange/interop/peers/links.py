"""The keys by which two exchanges name one record. A peer can name nothing that has no key for it."""

import hashlib
import json
import re
from itertools import count
from typing import Any, TypeVar

from sqlalchemy import select

from exchange.core.database import Numbered, Record, add, db
from exchange.core.errors import Conflict
from exchange.interop.peers.models import Peer, PeerLink

Linked = TypeVar("Linked", bound=Record)


def own_key(record: Record) -> str:
    """It outlasts a restore, after which an ID alone may be given to another record."""
    return f"{record.id}-{record.created_at:%y%m%d%H%M%S%f}"


def own_record(model: type[Linked], key: str) -> Linked | None:
    """The record of ours with that key. Only for a key that this exchange itself has signed."""
    named = re.fullmatch(r"([0-9]{1,9})-[0-9]+", key)
    record = db.session.get(model, int(named[1])) if named else None
    return record if record and own_key(record) == key else None


def link_of(peer: Peer, record: Record) -> PeerLink | None:
    return db.session.get(PeerLink, (record.__tablename__, record.id, peer.id))


def linked(peer: Peer, record: Record) -> PeerLink:
    """A record's link, made if the peer has not yet heard of it."""
    return link_of(peer, record) or tie(peer, record, own_key(record))


def key_for(peer: Peer, record: Record) -> str:
    return linked(peer, record).key


def tie(peer: Peer, record: Record, key: str) -> PeerLink:
    if look_up(peer, type(record), key):
        raise Conflict(f"That {record.noun} has already been received.")
    untie(peer, record)
    return add(PeerLink(kind=record.__tablename__, record_id=record.id, peer=peer, key=key))


def untie(peer: Peer, record: Record) -> None:
    if link := link_of(peer, record):
        db.session.delete(link)
        db.session.flush()


def look_up(peer: Peer, model: type[Linked], key: str) -> Linked | None:
    named = select(PeerLink.record_id).filter_by(peer_id=peer.id, kind=model.__tablename__, key=key)
    record_id = db.session.scalar(named)
    return None if record_id is None else db.session.get_one(model, record_id)


def code_for(peer: Peer, model: type[Numbered], number: str) -> str:
    """Its number on the peer, after the peer's code. A restored peer may use a number again."""
    codes = (f"{peer.code}:{number}{f' ({nth})' if nth > 1 else ''}" for nth in count(1))
    return next(code for code in codes if not db.session.scalar(select(model.id).filter_by(code=code)))


def digest_of(facts: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()[:32]
