"""Seals events into one hash chain as their transaction commits.

The chain's head is locked last and held until the commit, so positions have no gaps and appear in order.
That is what lets a reader's cursor skip nothing, and what shows an event to be changed or missing.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from datetime import UTC
from functools import cache
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Executable, select, update
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.database import Base, db, insert_for

if TYPE_CHECKING:
    from exchange.core.events import Event


class ChainHead(Base):
    """The one row that says how long the chain is, and the seal of its last event."""

    __tablename__ = "chain_head"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    length: Mapped[int]
    seal: Mapped[str]


_WHAT = ("kind", "subject", "subject_table", "subject_id", "summary", "note")
_WHO = ("actor_name", "user_id", "token_id", "organization_id", "organization_name")
_MOVE_HEAD = update(ChainHead)


def head() -> tuple[int, str]:
    found = db.session.execute(select(ChainHead.length, ChainHead.seal)).first()
    return (found.length, found.seal) if found else (0, "")


def lock_head(connection: Connection) -> tuple[int, str]:
    """Return the chain's length and last seal, which nobody else can now change until the commit."""
    length, seal = connection.execute(_locking_head(connection.dialect.name)).one()
    return length, seal


def move_head(connection: Connection, length: int, seal: str) -> None:
    connection.execute(_MOVE_HEAD, {"length": length, "seal": seal})


def content_of(event: "Event") -> str:
    """Return the text that a stored event's seal covers."""
    columns = {name: getattr(event, name) for name in event.__table__.columns.keys()}  # noqa: SIM118
    places, parties = [one.subject for one in event.places], [one.organization_id for one in event.parties]
    return content_from(columns, places, parties)


def content_from(columns: Mapping[str, Any], places: Iterable[str], parties: Iterable[int]) -> str:
    """Return the text that an event's seal covers, which is the same before and after it is stored."""
    what, who = [columns[name] for name in _WHAT], [columns[name] for name in _WHO]
    when = [columns[name].astimezone(UTC).isoformat() for name in ("occurred_at", "created_at")]
    where = [sorted(places), sorted(parties)]
    return json.dumps([columns["id"], what, columns["detail"], who, when, where], sort_keys=True)


def seal_of(content: str, position: int, previous: str) -> str:
    return hashlib.sha256(f"{previous} {position} {content}".encode()).hexdigest()


@cache
def _locking_head(dialect_name: str) -> Executable:
    first = insert_for(dialect_name, ChainHead).values(id=1, length=0, seal="")
    locking = first.on_conflict_do_update(index_elements=["id"], set_={"length": ChainHead.length})
    return locking.returning(ChainHead.length, ChainHead.seal)
