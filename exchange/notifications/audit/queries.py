"""Queries for the feed and the audit log. An event is no more visible than the record that it is about."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import (
    ColumnElement,
    Integer,
    Select,
    and_,
    bindparam,
    case,
    exists,
    false,
    or_,
    select,
    text,
    true,
)

from exchange.accounts.models import Administered, User, administers
from exchange.core import chain
from exchange.core.access import Actor, Guarded
from exchange.core.api import matching
from exchange.core.database import Base, db
from exchange.core.events import Event, Party
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.notifications.audit.schemas import Topic

# Anyone who can see an order gets these events, even if they are not a party to it.
ANNOUNCED_KINDS = ("order.approve", "order.reopen", "order.fill", "order.close", "order.cancel")
FIRST_STRETCH = 1000


def search_log(actor: Actor, query: dict[str, Any]) -> Select[Event]:
    """Search the events that concern the actor's organization, or the accounts of those that it administers.

    `since` and `until` are days in the reader's time zone, and both are included.
    """
    columns = (Event.summary, Event.note, Event.kind, Event.actor_name, Event.organization_name)
    _turn_off_jit()
    tables = set(db.session.scalars(_tables_of(true())))
    may_see = or_(_is_about_accounts(actor), _concerns(actor) & _subject_is_visible(tables, actor))
    rows = select(Event).where(may_see, matching(query.get("q", ""), *columns))
    if "about" in query:
        of_accounts = Event.subject_table.in_(_account_tables())
        rows = rows.where(of_accounts if query["about"] is Topic.ACCOUNTS else ~of_accounts)
    if "since" in query:
        rows = rows.where(Event.created_at >= _start_of(query["since"], actor))
    if "until" in query:
        rows = rows.where(Event.created_at < _start_of(query["until"] + timedelta(days=1), actor))
    return rows


def read_feed(actor: Actor, after: int, limit: int, kinds: list[str]) -> tuple[list[Event], int, bool]:
    """Return the events after a cursor, the next cursor, and whether more follow. A kind may be a prefix.

    The log is read in ever longer stretches, so that the cost follows the page and not the log's length.
    """
    _turn_off_jit()
    newest, _ = chain.head()
    found: list[Event] = []
    start, length = after, FIRST_STRETCH
    while start < newest and len(found) <= limit:
        end = min(newest, start + length)
        parameters = {"start": start, "end": end, "most": limit + 1 - len(found), **actor.parameters}
        tables = frozenset(db.session.scalars(_feed_tables(actor, *kinds), parameters))
        found += db.session.scalars(_feed(actor, tables, *kinds), parameters)
        start, length = end, length * 4
    if len(found) > limit:
        return found[:limit], found[limit - 1].position or 0, True
    return found, max(after, newest), False


@prebuilt
def _feed_tables(actor: Actor, *kinds: str) -> Select[str]:
    return _tables_of(_in_stretch(kinds) & _reaches_feed(actor))


@prebuilt
def _feed(actor: Actor, tables: frozenset[str], *kinds: str) -> Select[Event]:
    shared = _reaches_feed(actor) & _subject_is_visible(tables, actor)
    rows = select(Event).where(_in_stretch(kinds), or_(_is_about_accounts(actor), shared))
    return rows.order_by(Event.position).limit(bindparam("most", type_=Integer))


def _turn_off_jit() -> None:
    """PostgreSQL would take seconds to compile a query with so many visibility rules."""
    if db.engine.dialect.name == "postgresql":
        db.session.execute(text("SET LOCAL jit = off"))


def _in_stretch(kinds: Sequence[str]) -> ColumnElement[bool]:
    return and_(Event.position > bindparam("start"), Event.position <= bindparam("end"), _has_kind(kinds))


def _reaches_feed(actor: Actor) -> ColumnElement[bool]:
    return or_(_concerns(actor), Event.kind.in_(ANNOUNCED_KINDS))


def _account_tables() -> list[str]:
    administered = (name for name, model in _models().items() if issubclass(model, Administered))
    return [User.__tablename__, *administered]


def _is_about_accounts(actor: Actor) -> ColumnElement[bool]:
    if not actor.may(Permission.ADMINISTER):
        return false()
    administered = _has_party(administers(actor, Party.organization_id))
    return and_(Event.subject_table.in_(_account_tables()), administered)


def _concerns(actor: Actor) -> ColumnElement[bool]:
    """Everyone can see an organization, so events about its own record go to that organization alone."""
    own = _has_party(Party.organization_id == actor.own_id)
    if not actor.oversees_others:
        return own
    overseen = _has_party(actor.oversees(Party.organization_id))
    return or_(own, and_(Event.subject_table != "organizations", overseen))


def _tables_of(events: ColumnElement[bool]) -> Select[str]:
    """Finding the tables in use first costs far less than planning a query with every model's rule."""
    return select(Event.subject_table).where(events).distinct()


def _subject_is_visible(tables: Collection[str], actor: Actor) -> ColumnElement[bool]:
    """If the subject is deleted or has no visibility rule, only the acting organization's admins see it."""
    acted = Event.organization_id == actor.own_id if actor.may(Permission.ADMINISTER) else false()
    rules = {name: _is_visible(model, actor, acted) for name, model in _models().items() if name in tables}
    unruled = and_(Event.subject_table.in_(sorted(tables)), acted)
    return case(rules, value=Event.subject_table, else_=unruled) if rules else unruled


def _is_visible(model: type[Guarded], actor: Actor, if_gone: ColumnElement[bool]) -> ColumnElement[bool]:
    subject = exists().where(model.id == Event.subject_id).correlate(Event)
    return or_(subject.where(model.visible_to(actor)), and_(if_gone, ~subject))


def _has_party(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    return exists().where(Party.event_id == Event.id, condition)


def _has_kind(kinds: Sequence[str]) -> ColumnElement[bool]:
    if not kinds:
        return true()
    return or_(Event.kind.in_(kinds), *(Event.kind.startswith(f"{kind}.", autoescape=True) for kind in kinds))


@cache
def _models() -> dict[str, Any]:
    mapped = sorted((mapper.class_ for mapper in Base.registry.mappers), key=lambda one: one.__tablename__)
    return {model.__tablename__: model for model in mapped if issubclass(model, Guarded)}


def _start_of(day: date, actor: Actor) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(actor.timezone))
