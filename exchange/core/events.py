"""The event log: who did what, for which organization, when it happened and when it was recorded."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, ForeignKey, Integer, bindparam, func, insert, select, update
from sqlalchemy.orm import Mapped, Session, SessionTransaction, mapped_column, relationship

from exchange.core import chain, clock
from exchange.core.access import Actor
from exchange.core.bulk import Rows
from exchange.core.database import Base, Listeners, Record, db
from exchange.core.flushing import fill_in_keys, next_sqlite_ids
from exchange.core.hooks import Hook
from exchange.core.workflow import EventKind, SubjectT, action_of, current_workflow


class Event(Record):
    """Written once and never changed. `created_at` is when it was recorded.

    It is stored as its transaction commits, and has no `id`, `position` or `seal` until then.
    """

    __tablename__ = "events"
    noun = "event"

    kind: Mapped[str]
    subject: Mapped[str]
    subject_table: Mapped[str] = mapped_column(index=True)
    subject_id: Mapped[int]
    summary: Mapped[str]
    note: Mapped[str] = mapped_column(default="")
    detail: Mapped[dict[str, Any]] = mapped_column(default=dict)
    occurred_at: Mapped[datetime]
    actor_name: Mapped[str]
    user_id: Mapped[int | None]
    token_id: Mapped[int | None]
    organization_id: Mapped[int | None]
    organization_name: Mapped[str]
    position: Mapped[int | None] = mapped_column(unique=True)
    seal: Mapped[str | None]

    places: Mapped[list["TimelinePlace"]] = relationship()
    parties: Mapped[list["Party"]] = relationship()


class Party(Base):
    """An organization that an event concerns. That alone does not let it see the event."""

    __tablename__ = "event_parties"

    organization_id: Mapped[int] = mapped_column(primary_key=True)
    event_id: Mapped[int] = mapped_column(ForeignKey("events.id"), primary_key=True, index=True)


class TimelinePlace(Base):
    """Puts an event on one record's timeline. An event may stand on several."""

    __tablename__ = "timeline_places"

    subject: Mapped[str] = mapped_column(primary_key=True)
    event_id: Mapped[int] = mapped_column(ForeignKey("events.id"), primary_key=True, index=True)


class _Entry(NamedTuple):
    """An event, with the rows that will be stored for it."""

    event: Event
    columns: dict[str, Any]
    places: list[str]
    parties: list[int]


@dataclass
class _Journal:
    """A transaction's events, how many of them are stored already, and both counts at each savepoint."""

    entries: list[_Entry] = field(default_factory=list)
    stored: int = 0
    savepoints: dict[SessionTransaction, tuple[int, int]] = field(default_factory=dict)


_MANY_PLACES = 100
_JOURNAL = "events of this transaction"
_NEXT_IDS = select(func.nextval(func.pg_get_serial_sequence("events", "id"))).select_from(
    func.generate_series(1, bindparam("count", type_=Integer))
)
_INSERT_EVENTS, _INSERT_PLACES, _INSERT_PARTIES = insert(Event), insert(TimelinePlace), insert(Party)
_SEAL_STORED = update(Event).where(Event.id == bindparam("event_id"))


# The events on the timelines whose keys are given as `subjects`.
ON_TIMELINES = select(Event).where(
    Event.id.in_(select(TimelinePlace.event_id).where(TimelinePlace.subject.in_(bindparam("subjects"))))
)
_OLDEST_FIRST = ON_TIMELINES.order_by(Event.occurred_at, Event.id)

# Called once in each transaction that recorded events, just before it commits, with their kinds and the IDs
# of the organizations that they concern.
events_recorded = Hook[[set[str], set[int]], None]()


def record(
    subject: SubjectT,
    action: EventKind[SubjectT] | str,
    actor: Actor,
    summary: str,
    *,
    at: datetime | None = None,
    note: str = "",
    detail: dict[str, Any] | None = None,
    also: Iterable[Record] = (),
    also_ids: Mapping[type[Record], Iterable[int]] | None = None,
    parties: Iterable[int] = (),
    own_effects: Callable[[], object] | None = None,
) -> Event:
    """Append an event to the timelines of `subject` and of `also`, and run its step of the workflow.

    `action` is a constant from the feature's `events.py` if the workflow lists it, and otherwise a word.
    The event concerns the actor's organization, each one that those records name, and any further `parties`.
    `also_ids` names records that are too many to load. `own_effects` is work of the caller's that must come
    between the workflow's checks and its effects. Do not change the event afterwards: it is sealed as it is.
    """
    fill_in_keys()
    records: list[Record] = [subject, *also]
    concerned = {
        actor.organization_id,
        *parties,
        *(one for each in records for one in _organizations_of(each)),
    }
    now = clock.now()
    columns = {
        "kind": EventKind(type(subject), action_of(action)).name,
        "subject": key_of(subject),
        "subject_table": subject.__tablename__,
        "subject_id": subject.id,
        "summary": summary,
        "note": note,
        "detail": json.loads(json.dumps(detail)) if detail else {},
        "occurred_at": at or now,
        "created_at": now,
        "actor_name": actor.name,
        "user_id": actor.user_id,
        "token_id": actor.token_id,
        "organization_id": actor.organization_id,
        "organization_name": actor.organization_name,
    }
    many = (f"{model.__tablename__}/{one}" for model, ids in (also_ids or {}).items() for one in ids)
    places = sorted({*map(key_of, records), *many})
    event = Event(**columns)
    entry = _Entry(event, columns, places, sorted(one for one in concerned if one is not None))
    _journal(db.session()).entries.append(entry)
    current_workflow().run(subject, actor, event, own_effects)
    return event


def timeline(*subjects: Record, only: ColumnElement[bool] | None = None) -> list[Event]:
    """Return the events of these records, oldest first. The caller must check that they may be seen."""
    store_recorded()
    rows = _OLDEST_FIRST if only is None else _OLDEST_FIRST.where(only)
    return list(db.session.scalars(rows, {"subjects": [*map(key_of, subjects)]}))


def store_recorded() -> None:
    """Store this transaction's events now, unsealed, so that a query of the log finds them."""
    journal = db.session.info.get(_JOURNAL)
    if journal and (waiting := journal.entries[journal.stored :]):
        _give_ids(db.session.connection(), waiting)
        _insert(db.session.connection(), waiting)
        journal.stored = len(journal.entries)


def stored(event: Event) -> Event:
    """Return an event that this transaction recorded as a stored record, to which others can refer."""
    store_recorded()
    return db.session.get_one(Event, event.id)


def key_of(subject: Record) -> str:
    return f"{subject.__tablename__}/{subject.id}"


def _organizations_of(subject: Record) -> list[int | None]:
    return [getattr(subject, name) for name in _organization_columns(type(subject))]


@cache
def _organization_columns(model: type[Record]) -> list[str]:
    if model.__tablename__ == "organizations":
        return ["id"]
    keys = model.__table__.foreign_keys
    return [key.parent.key for key in keys if key.target_fullname == "organizations.id"]


def _journal(session: Session) -> _Journal:
    if _JOURNAL not in session.info:
        session.connection()  # begins the transaction whose end discards the journal
        session.info[_JOURNAL] = _Journal()
    return session.info[_JOURNAL]


def _give_ids(connection: Connection, entries: Sequence[_Entry]) -> None:
    """Choose the IDs before the rows are inserted, because a seal covers its event's ID."""
    ids: Iterable[int]
    if connection.dialect.name == "sqlite":
        ids = next_sqlite_ids(db.session(), Event)
    else:
        ids = sorted(connection.scalars(_NEXT_IDS, {"count": len(entries)}))
    for entry, one in zip(entries, ids, strict=False):
        entry.event.id = entry.columns["id"] = one


def _insert(connection: Connection, entries: Sequence[_Entry]) -> None:
    connection.execute(_INSERT_EVENTS, [entry.columns for entry in entries])
    places = []
    for one in entries:
        if len(one.places) > _MANY_PLACES:
            Rows.of(TimelinePlace, {"subject": one.places}, event_id=one.columns["id"]).insert()
        else:
            places += [{"subject": key, "event_id": one.columns["id"]} for key in one.places]
    if places:
        connection.execute(_INSERT_PLACES, places)
    parties = [
        {"organization_id": it, "event_id": one.columns["id"]} for one in entries for it in one.parties
    ]
    if parties:
        connection.execute(_INSERT_PARTIES, parties)


def _store_and_seal(session: Session) -> None:
    journal = session.info.get(_JOURNAL)
    if session.in_nested_transaction() or not (journal and journal.entries):
        return
    kinds = {entry.columns["kind"] for entry in journal.entries}
    events_recorded(kinds, {one for entry in journal.entries for one in entry.parties})
    session.flush()  # the chain's head must be the last thing that is locked
    connection = session.connection()
    early, waiting = journal.entries[: journal.stored], journal.entries[journal.stored :]
    if waiting:
        _give_ids(connection, waiting)
    position, seal = chain.lock_head(connection)
    for event, columns, places, parties in journal.entries:
        position += 1
        seal = chain.seal_of(chain.content_from(columns, places, parties), position, seal)
        event.position, event.seal = columns["position"], columns["seal"] = position, seal
    if early:
        seals = [{"event_id": one.id, "position": one.position, "seal": one.seal} for one, *_ in early]
        connection.execute(_SEAL_STORED, seals)
    if waiting:
        _insert(connection, waiting)
    chain.move_head(connection, position, seal)


def _mark_savepoint(session: Session, begun: SessionTransaction) -> None:
    if begun.nested and (journal := session.info.get(_JOURNAL)):
        journal.savepoints[begun] = len(journal.entries), journal.stored


def _forget_undone(session: Session) -> None:
    if journal := session.info.get(_JOURNAL):
        recorded, journal.stored = journal.savepoints.get(session.get_nested_transaction(), (0, 0))
        del journal.entries[recorded:]


def _discard_journal(session: Session, ended: SessionTransaction) -> None:
    if ended.parent is None:
        session.info.pop(_JOURNAL, None)


SESSION_LISTENERS: Listeners = [
    ("before_commit", _store_and_seal),
    ("after_transaction_create", _mark_savepoint),
    ("after_rollback", _forget_undone),
    ("after_transaction_end", _discard_journal),
]
