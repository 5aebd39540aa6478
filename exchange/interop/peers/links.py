"""The keys by which two exchanges name one record. A peer can name only records that have a key for it."""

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
    """Return our key for a record. It includes the creation time, since IDs may be reused after a restore."""
    return f"{record.id}-{record.created_at:%y%m%d%H%M%S%f}"


def own_record(model: type[Linked], key: str) -> Linked | None:
    """Return our record with that key. Pass only a key that this exchange itself has signed."""
    named = re.fullmatch(r"([0-9]{1,9})-[0-9]+", key)
    record = db.session.get(model, int(named[1])) if named else None
    return record if record and own_key(record) == key else None


def link_of(peer: Peer, record: Record) -> PeerLink | None:
    return db.session.get(PeerLink, (record.__tablename__, record.id, peer.id))


def ensure_link(peer: Peer, record: Record) -> PeerLink:
    """Return a record's link, and create it if the peer has not yet heard of the record."""
    return link_of(peer, record) or create_link(peer, record, own_key(record))


def key_for(peer: Peer, record: Record) -> str:
    return ensure_link(peer, record).key


def create_link(peer: Peer, record: Record, key: str) -> PeerLink:
    if look_up(peer, type(record), key):
        raise Conflict(f"That {record.noun} has already been received.")
    _remove_link(peer, record)
    return add(PeerLink(kind=record.__tablename__, record_id=record.id, peer=peer, key=key))


def _remove_link(peer: Peer, record: Record) -> None:
    if link := link_of(peer, record):
        db.session.delete(link)
        db.session.flush()


def look_up(peer: Peer, model: type[Linked], key: str) -> Linked | None:
    named = select(PeerLink.record_id).filter_by(peer_id=peer.id, kind=model.__tablename__, key=key)
    record_id = db.session.scalar(named)
    return None if record_id is None else db.session.get_one(model, record_id)


def code_for(peer: Peer, model: type[Numbered], number: str) -> str:
    """Return the peer's code and number, with a suffix if a restored peer has used the number again."""
    codes = (f"{peer.code}:{number}{f' ({nth})' if nth > 1 else ''}" for nth in count(1))
    return next(code for code in codes if not db.session.scalar(select(model.id).filter_by(code=code)))


def digest_of(facts: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()[:32]
