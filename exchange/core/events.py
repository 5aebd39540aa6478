"""The event log: who did what, for which organization, when it happened and when it was recorded."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import ForeignKey, insert, inspect, select
from sqlalchemy.orm import Mapped, Session, SessionTransaction, mapped_column, relationship

from exchange.core import chain, clock
from exchange.core.access import Actor
from exchange.core.database import Base, Listeners, Record, add, db
from exchange.core.hooks import Hook
from exchange.core.workflow import EventKind, SubjectT, action_of, current_workflow


class Event(Record):
    """Written once and never changed. `created_at` is when it was recorded.

    Its `position` and `seal` are given as its transaction commits.
    """

    __tablename__ = "events"
    noun = "event"

    kind: Mapped[str]
    subject: Mapped[str]
    subject_table: Mapped[str]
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


# Called once in each transaction that recorded events, just before it commits.
events_recorded = Hook[[], None]()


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
    records: list[Record] = [subject, *also]
    concerned = {
        actor.organization_id,
        *parties,
        *(one for each in records for one in _organizations_of(each)),
    }
    event = Event(
        kind=EventKind(type(subject), action_of(action)).name,
        subject=key_of(subject),
        subject_table=subject.__tablename__,
        subject_id=subject.id,
        summary=summary,
        note=note,
        detail=detail or {},
        occurred_at=at or clock.now(),
        actor_name=actor.name,
        user_id=actor.user_id,
        token_id=actor.token_id,
        organization_id=actor.organization_id,
        organization_name=actor.organization_name,
        places=[TimelinePlace(subject=key) for key in sorted({*map(key_of, records)})],
        parties=[Party(organization_id=one) for one in concerned if one is not None],
    )
    more = _place_in_bulk(add(event), also_ids or {})
    db.session.info.setdefault("unsealed", []).append((event, chain.content_of(event, more)))
    current_workflow().run(subject, actor, event, own_effects)
    return event


def timeline(*subjects: Record) -> list[Event]:
    """Return the events of these records, oldest first. The caller must check that they may be seen."""
    placed = select(TimelinePlace.event_id).where(TimelinePlace.subject.in_([*map(key_of, subjects)]))
    return list(
        db.session.scalars(select(Event).where(Event.id.in_(placed)).order_by(Event.occurred_at, Event.id))
    )


def key_of(subject: Record) -> str:
    return f"{subject.__tablename__}/{subject.id}"


def _place_in_bulk(event: Event, ids: Mapping[type[Record], Iterable[int]]) -> set[str]:
    keys = {f"{model.__tablename__}/{one}" for model, its in ids.items() for one in its}
    if keys:
        places = [{"subject": key, "event_id": event.id} for key in sorted(keys)]
        db.session.connection().execute(insert(TimelinePlace), places)
    return keys


def _organizations_of(subject: Record) -> list[int | None]:
    return [getattr(subject, name) for name in _organization_columns(type(subject))]


@cache
def _organization_columns(model: type[Record]) -> list[str]:
    if model.__tablename__ == "organizations":
        return ["id"]
    keys = model.__table__.foreign_keys
    return [key.parent.key for key in keys if key.target_fullname == "organizations.id"]


def _seal(session: Session) -> None:
    if session.in_nested_transaction():
        return
    # One that was undone with a savepoint is no longer persistent.
    if kept := [entry for entry in session.info.pop("unsealed", ()) if inspect(entry[0]).persistent]:
        events_recorded()
        session.flush()
        chain.extend(session, kept)


def _forget_undone(session: Session, ended: SessionTransaction) -> None:
    if ended.parent is None:
        session.info.pop("unsealed", None)


SESSION_LISTENERS: Listeners = [("before_commit", _seal), ("after_transaction_end", _forget_undone)]
