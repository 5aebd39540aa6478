"""Seals events into one hash chain as their transaction commits.

The chain's head is locked last and held until the commit, so positions have no gaps and appear in order.
That is what lets a reader's cursor skip nothing, and what shows an event to be changed or missing.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from datetime import UTC
from importlib import import_module
from typing import TYPE_CHECKING

from sqlalchemy import select, update
from sqlalchemy.orm import Mapped, Session, mapped_column

from exchange.core.database import Base, db

if TYPE_CHECKING:
    from exchange.core.events import Event


class ChainHead(Base):
    """The one row that says how long the chain is, and the seal of its last event."""

    __tablename__ = "chain_head"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    length: Mapped[int]
    seal: Mapped[str]


def head() -> tuple[int, str]:
    found = db.session.execute(select(ChainHead.length, ChainHead.seal)).first()
    return (found.length, found.seal) if found else (0, "")


def extend(session: Session, entries: Sequence[tuple["Event", str]]) -> None:
    """Seal each event with its content, as it was when it was recorded."""
    position, seal = _lock_head(session)
    for event, content in entries:
        position += 1
        event.position, event.seal = position, (seal := seal_of(content, position, seal))
    session.execute(update(ChainHead).values(length=position, seal=seal))


def content_of(event: "Event", more_places: Iterable[str] = ()) -> str:
    """Return the text that an event's seal covers, which is the same before and after it is stored."""
    what = [event.kind, event.subject, event.subject_table, event.subject_id, event.summary, event.note]
    who = [event.actor_name, event.user_id, event.token_id, event.organization_id, event.organization_name]
    when = [moment.astimezone(UTC).isoformat() for moment in (event.occurred_at, event.created_at)]
    where = [
        sorted([*(one.subject for one in event.places), *more_places]),
        sorted(one.organization_id for one in event.parties),
    ]
    return json.dumps(
        [event.id, what, json.loads(json.dumps(event.detail)), who, when, where], sort_keys=True
    )


def seal_of(content: str, position: int, previous: str) -> str:
    return hashlib.sha256(f"{previous} {position} {content}".encode()).hexdigest()


def _lock_head(session: Session) -> tuple[int, str]:
    dialect = import_module(f"sqlalchemy.dialects.{session.get_bind().dialect.name}")  # only the one in use
    first = dialect.insert(ChainHead).values(id=1, length=0, seal="")
    locking = first.on_conflict_do_update(index_elements=["id"], set_={"length": ChainHead.length})
    length, seal = session.execute(locking.returning(ChainHead.length, ChainHead.seal)).one()
    return length, seal
